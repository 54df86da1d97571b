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
    Pathway as Pathway,
    Share as Share,
    infer as infer,
    power as power,
    residualise as residualise,
)
from .results import (
    plot_connectome as plot_connectome,
    plot_manhattan as plot_manhattan,
    plot_measures as plot_measures,
    plot_qq as plot_qq,
)

__version__: str
from .results import (
    plot_correlations as plot_correlations,
    plot_effects as plot_effects,
    plot_mediator_paths as plot_mediator_paths,
    plot_networks as plot_networks,
    plot_path_diagram as plot_path_diagram,
    plot_power as plot_power,
    plot_sensitivity as plot_sensitivity,
    plot_shares as plot_shares,
    plot_tuning as plot_tuning,
)
