from . import datasets as datasets
from ._errors import MemmError as MemmError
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
from .results import plot_connectome as plot_connectome, plot_measures as plot_measures

__version__: str
