"""What stands in for all the other mediators when a few are regressed on.

Left out, a mediator that moves the outcome would lend its effect to any that it correlates with.
"""

import numpy as np

from memm.model._arrays import Floats, Indices
from memm.model._residuals import (
    Residuals,
    covariate_basis,
    extended_basis,
    residuals,
    rows_times,
    standardised_residuals,
)
from memm.model.inference._components import leading_components
from memm.model.inference._indirect import OtherMediators
from memm.model.inference._paths import PathData

# Up to this many mediators, and one for each ten complete people, all are adjusted for.
_FEW_MEDIATORS, _PEOPLE_PER_MEDIATOR = 100, 10
# Components need no more people than this. They never see the outcome.
_PEOPLE_FOR_COMPONENTS = 3000
_JITTER = 1e-7
_SEARCH_STEPS, _ADDED_PER_STEP = 8, 5


class Adjusters:
    """The mediators' leading components, and those mediators that clearly predict the outcome.

    Attributes
    ----------
    components, scale
        Weights on the raw mediators, a column for each component, and their reciprocal SDs.
    scores
        The scanned people's values of these.
    mediators
        Positions of the single mediators, strongest first.
    """

    def __init__(self, data: PathData) -> None:
        self._data, q = data, data.sample.M.shape[1]
        few = q <= min(_FEW_MEDIATORS, len(data.complete.people) / _PEOPLE_PER_MEDIATOR)
        components, self.scale = _components(data)
        self.components = components[:, :0] if few else components
        self.scores = rows_times(data.sample.M, np.arange(len(data.sample.M)), self.components)
        strong = _predictors(data, self.scores)
        self.mediators = np.append(strong, np.setdiff1d(np.arange(q), strong)) if few else strong

    def beside(self, selected: Indices, held_out: np.ndarray) -> OtherMediators:
        """For the held-out scanned people, from adjusters that hold no selected mediator.

        What they share with the selected comes from everyone's scans, and their effect from the
        training people's outcomes, so the held-out regression spends one degree of freedom on them.
        """
        data, sample = self._data, self._data.sample
        singles = self.mediators[~np.isin(self.mediators, selected)][: data.complete.dof // 4]
        chosen = sample.M[:, selected]
        others = np.hstack([self.scores - chosen @ self.components[selected], sample.M[:, singles]])
        others, chosen = (
            standardised_residuals(others, data.scanned.basis)[0],
            data.scanned.residuals(chosen.astype(float)),
        )
        training = ~held_out[sample.complete]
        design = np.hstack([others, chosen / np.maximum(chosen.std(axis=0), 1e-300)])
        design = design[sample.scan_rows(sample.complete[training])]
        outcome = data.complete.residuals(sample.y[sample.complete])[training]
        effects = _least_squares(design, outcome)[: others.shape[1]]
        own = others[held_out[sample.scanned]]
        return OtherMediators(own @ _least_squares(others, chosen), own @ effects)


def _least_squares(design: Floats, response: Floats) -> Floats:
    """For columns of unit variance, which may be copies or outnumber the rows."""
    gram = design.T @ design + _JITTER * len(design) * np.eye(design.shape[1])
    return np.linalg.solve(gram, design.T @ response)


def _components(data: PathData) -> tuple[Floats, Floats]:
    rows = np.arange(0, len(data.sample.M), -(-len(data.sample.M) // _PEOPLE_FOR_COMPONENTS))
    whole = len(rows) == len(data.sample.M)
    basis = data.scanned.basis if whole else covariate_basis(data.scanned.basis[rows])
    R = Residuals(data.sample.M, rows, basis)
    varying = int(np.count_nonzero(R.scale))
    shape = max(len(rows) - basis.shape[1], 1), varying
    _, vectors = leading_components(
        lambda v: R.transposed_times(R.times(v)), R.shape[1], len(rows) * varying, shape
    )
    return vectors * R.scale[:, None], R.scale


def _predictors(data: PathData, scores: Floats) -> Indices:
    """Forward selection, at about the largest z-score that chance gives among the mediators."""
    sample, complete = data.sample, data.complete
    rows = sample.scan_rows(complete.people)
    basis = extended_basis(complete.basis, scores[rows])
    R = Residuals(sample.M, rows, basis)
    threshold = np.sqrt(2 * np.log(R.shape[1]) + 1)
    rest = residuals(complete.residuals(sample.y[complete.people]), basis)
    found = np.empty(0, np.intp)
    for _ in range(_SEARCH_STEPS):
        dof = len(rows) - basis.shape[1]
        z = abs(R.transposed_times(rest)) * np.sqrt(max(dof, 0) / len(rows) / (rest @ rest or 1))
        best = np.argsort(-z.round(8), kind="stable")[:_ADDED_PER_STEP]
        if not len(best := best[z[best] > threshold]):
            break
        found, basis = np.append(found, best), extended_basis(basis, R.take(slice(None), best))
        rest = residuals(rest, basis)
    return found
