"""The participant flow: the only way in which anybody leaves a cohort."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._flow import FlowRow, flow_row

MIN_PEOPLE = 3


class Flow:
    def __init__(self, everyone: pd.Index, path: PathLike) -> None:
        self._everyone = everyone
        self._path = path
        self.kept = np.ones(len(everyone), bool)
        self._subject = np.ones(len(everyone), bool)
        self.steps: list[FlowRow] = []
        self.remove("In the phenotype table", ~self.kept)

    @property
    def people(self) -> pd.Index:
        return self._everyone[self.kept]

    @contextmanager
    def among(self, people: np.ndarray) -> Iterator[None]:
        """Apply the steps in the block to these people alone."""
        before, self._subject = self._subject, people
        try:
            yield
        finally:
            self._subject = before

    def remove(self, step: str, leaving: pd.Series | np.ndarray, *, always: bool = True) -> None:
        """Count each person at the first step that applies. `leaving` covers the whole table."""
        leaving = np.asarray(leaving) & self._subject
        removed = int(np.count_nonzero(self.kept & leaving))
        self.kept = self.kept & ~leaving
        remaining = int(np.count_nonzero(self.kept))
        if removed or always:
            self.steps.append(flow_row(step, remaining + removed, remaining))
        if remaining < MIN_PEOPLE:
            losses = [f"{s['step']}: {s['removed']:,}" for s in self.steps if s["removed"]]
            raise input_error(
                self._path,
                f"only {remaining} of its {len(self.kept):,} people remain"
                + (f" ({'; '.join(losses)})." if losses else "."),
                "Check the columns, lists and exclusions behind these counts.",
            )
