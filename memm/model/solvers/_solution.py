"""What a fitting method is, and what it returns."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from numbers import Real
from typing import ClassVar

import numpy as np

from memm._errors import MemmError
from memm.model._arrays import Floats
from memm.model._moments import Folds

_SYMBOLS = {"lambda_a": "λa", "lambda_b": "λb", "lambda_n": "λn", "w_m": "wM"}


@dataclass(frozen=True)
class Solution:
    """Weights on standardised columns, with unit-variance scores, τ > 0 and α > 0.

    Attributes
    ----------
    penalties
        The settings of the final fit: `lambda_a`, `lambda_b`, `lambda_n` and any others.
    cross_validation
        A row per grid point tried: its penalties, `cv_error` and `cv_se`.
    at_grid_edge
        Names of the penalties whose best value may lie beyond the grid.
    history
        A row per iteration of the final fit, where the method keeps one.
    shortlist
        The mediators' weights before any with one path alone were dropped, if the method does so.
    """

    a: Floats
    b: Floats
    converged: bool
    iterations: int
    penalties: dict[str, float]
    cross_validation: list[dict[str, float]] = field(default_factory=list)
    at_grid_edge: tuple[str, ...] = ()
    history: list[dict[str, float]] = field(default_factory=list)
    shortlist: Floats | None = None


@dataclass(frozen=True)
class Solver(ABC):
    """A fitting method. A subclass's fields are its options, in Python and in a config."""

    name: ClassVar[str]

    @abstractmethod
    def solve(self, folds: Folds, rng: np.random.Generator) -> Solution: ...

    @abstractmethod
    def describe(self, solution: Solution) -> str:
        """Finish the methods text's sentence "Weights were learned by"."""


def require_penalty(value: object) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) < np.inf):
        raise MemmError(f"Penalties must be numbers of 0 or more, not {value!r}.")


def written_penalties(penalties: dict[str, float]) -> str:
    return ", ".join(f"{_SYMBOLS[k]} = {v:.3g}" for k, v in penalties.items() if k in _SYMBOLS)
