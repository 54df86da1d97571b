from ._check import check as check
from ._plan import (
    BATCH as BATCH,
    IMPORTED as IMPORTED,
    batch_members as batch_members,
    expression_inputs as expression_inputs,
    gene_list_input as gene_list_input,
    genotype_inputs as genotype_inputs,
    grex_inputs as grex_inputs,
    grex_sources as grex_sources,
    input_files as input_files,
    model_inputs as model_inputs,
    twas_inputs as twas_inputs,
    twas_megabytes as twas_megabytes,
    twas_settings as twas_settings,
    twas_source as twas_source,
    twas_stamp as twas_stamp,
)
from ._settings import chromosomes_of as chromosomes_of
from .exposures._build import build_exposures as build_exposures
from .exposures._selection import needs_p_values as needs_p_values
from .grex._command import grex_command as grex_command
from .grex._genes import describe_genes as describe_genes
from .grex._import import import_expression as import_expression
from .grex._predict import predict_batch as predict_batch
from .twas._run import write_twas as write_twas
