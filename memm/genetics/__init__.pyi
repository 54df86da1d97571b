from ._command import grex_command as grex_command
from ._exposures import build_exposures as build_exposures
from ._genes import describe_genes as describe_genes
from ._grex import predict_batch as predict_batch
from ._locate import chromosomes_of as chromosomes_of
from ._metaxcan import import_expression as import_expression
from ._plan import (
    covariance_inputs as covariance_inputs,
    expression_inputs as expression_inputs,
    gene_list_input as gene_list_input,
    genotype_inputs as genotype_inputs,
    model_inputs as model_inputs,
    twas_source as twas_source,
)
from ._selection import needs_p_values as needs_p_values
from ._twas import run_twas as run_twas
