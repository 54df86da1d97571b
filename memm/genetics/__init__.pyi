from ._batches import (
    BATCH as BATCH,
    batch_members as batch_members,
    grex_inputs as grex_inputs,
    grex_sources as grex_sources,
    twas_inputs as twas_inputs,
)
from ._check import check as check
from ._plan import (
    IMPORTED as IMPORTED,
    expression_inputs as expression_inputs,
    gene_list_input as gene_list_input,
    genotype_inputs as genotype_inputs,
    input_files as input_files,
    model_inputs as model_inputs,
    twas_settings as twas_settings,
    twas_source as twas_source,
    weight_sets as weight_sets,
)
from ._settings import (
    GeneticsAnalysis as GeneticsAnalysis,
    GeneticsSettings as GeneticsSettings,
    chromosomes_of as chromosomes_of,
)
from .api._expression import (
    aggregate_tissues as aggregate_tissues,
    predict_expression as predict_expression,
)
from .api._results import Expression as Expression, Twas as Twas
from .api._twas import (
    run_summary_twas as run_summary_twas,
    run_twas as run_twas,
    select_genes as select_genes,
)
from .exposures._build import build_exposures as build_exposures
from .exposures._selection import needs_p_values as needs_p_values
from .fetch._command import fetch_command as fetch_command
from .grex._command import grex_command as grex_command
from .grex._genes import describe_genes as describe_genes
from .grex._import import import_expression as import_expression
from .grex._predict import predict_batch as predict_batch
from .twas._run import write_twas as write_twas
