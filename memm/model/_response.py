"""The outcome on its additive scale."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._tables import listed
from memm.model._arrays import Floats
from memm.model._residuals import covariate_basis, extended_basis, residuals
from memm.model.outcomes import Observed, Outcome, Scale, outcome_named


@dataclass(frozen=True)
class Response:
    """The scale's arrays have a row for each person with the outcome."""

    outcome_type: str
    kind: Outcome
    scale: Scale
    leading: str

    @property
    def values(self) -> Floats:
        return self.scale.columns[self.leading]

    @property
    def unit(self) -> str:
        """With `{unit}` still in it."""
        return self.scale.unit.replace("{name}", self.leading)

    @property
    def note(self) -> str:
        return self.scale.note.replace("{name}", self.leading)


def on_its_scale(observed: Observed, outcome_type: str) -> Response:
    """The first of its columns leads."""
    if len(levels := observed.coded[1]) == 1:
        raise MemmError(f"y is {levels[0]} for everyone. Choose an outcome that varies.")
    named = outcome_named(outcome_type, observed)
    kind = named.treated_as(observed)
    scale = kind.additive(observed)
    return Response(named.name, kind, scale, next(iter(scale.columns)))


def response_of(observed: Observed, outcome_type: str, X: Floats, covariates: Floats) -> Response:
    """Of several columns, the one of which the exposures explain most leads."""
    response = on_its_scale(observed, outcome_type)
    if len(columns := response.scale.columns) == 1:
        return response
    basis = covariate_basis(covariates)
    rest = residuals(np.column_stack(list(columns.values())), basis)
    explained = ((extended_basis(basis, X).T @ rest) ** 2).sum(axis=0)
    shares = explained / np.maximum((rest**2).sum(axis=0), 1e-300)
    return replace(response, leading=list(columns)[shares.round(10).argmax()])


def flags_of(column: pd.Series, name: str) -> np.ndarray:
    numbers = pd.to_numeric(column.astype(object), errors="coerce")
    if len(others := column[~numbers.isin([0, 1])].unique()):
        raise MemmError(
            f"`{name}` must hold only 0 and 1, or False and True, and has "
            f"{listed(map(str, others), 3)}. Give 1 for yes and 0 for no."
        )
    return numbers.to_numpy(float) == 1
