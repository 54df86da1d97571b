from . import datasets as datasets
from ._errors import MemmError as MemmError
from .model import (
    MEMM as MEMM,
    Effect as Effect,
    InferenceResult as InferenceResult,
    infer as infer,
)

__version__: str
