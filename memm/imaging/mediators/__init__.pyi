from ._build import (
    Outputs as Outputs,
    build_mediators as build_mediators,
    write_people as write_people,
)
from ._edge_table import write_edge_table as write_edge_table
from ._methods import Account as Account, template_warning as template_warning
from ._phenotype_table import (
    select_columns as select_columns,
    write_phenotype_table as write_phenotype_table,
)
