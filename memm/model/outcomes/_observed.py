"""An outcome as it was given, among those who have it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._tables import listed
from memm.model._arrays import Floats, Indices


@dataclass(frozen=True)
class Observed:
    """`event` marks the times that are not censored, and `horizon` ends the follow-up."""

    values: pd.Series
    event: Floats | None = None
    horizon: float | None = None

    @property
    def is_ordered(self) -> bool:
        return isinstance(self.values.dtype, pd.CategoricalDtype) and self.values.cat.ordered

    @cached_property
    def coded(self) -> tuple[Indices, list[str]]:
        """Each person's level, and the levels in their order."""
        codes, levels = pd.factorize(self.values, sort=True)
        return codes, [str(level) for level in levels]

    @cached_property
    def numbers(self) -> Floats | None:
        """None if the values are labels."""
        numbers = pd.to_numeric(self.values.astype(object), errors="coerce").to_numpy(float)
        readable = ~np.isnan(numbers)
        if readable.all():
            return numbers
        if len(set(numbers[readable])) > len(self.coded[1]) / 2:
            raise MemmError(
                f"y must hold numbers only, and has {listed(self.values[~readable].unique(), 3)}. "
                "Correct those values, or drop their rows."
            )
        return None

    def amounts(self) -> Floats:
        is_label = isinstance(self.values.dtype, pd.CategoricalDtype) and not self.is_ordered
        if is_label or self.numbers is None:
            raise MemmError(
                f"y is an unordered category ({listed(self.coded[1], 4)}), whose labels are not "
                "amounts. Use the outcome type 'multinomial' or 'ordinal', keep two levels, or "
                "convert it to numbers if they are amounts."
            )
        return self.numbers
