from . import datasets as datasets
from ._errors import MemmError as MemmError
from .genetics import (
    Expression as Expression,
    Twas as Twas,
    aggregate_tissues as aggregate_tissues,
    predict_expression as predict_expression,
    run_summary_twas as run_summary_twas,
    run_twas as run_twas,
    select_genes as select_genes,
)
from .imaging import (
    connectivity_edges as connectivity_edges,
    connectivity_matrix as connectivity_matrix,
    regional_series as regional_series,
)
from .model import (
    MEMM as MEMM,
    Effect as Effect,
    InferenceResult as InferenceResult,
    infer as infer,
)
from .results import (
    plot_connectome as plot_connectome,
    plot_manhattan as plot_manhattan,
    plot_measures as plot_measures,
    plot_qq as plot_qq,
)

__version__: str
