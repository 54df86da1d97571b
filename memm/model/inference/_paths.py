"""The gene score with the people who inform each path: what every estimate starts from."""

from dataclasses import dataclass

import numpy as np

from memm.model._arrays import Floats
from memm.model._residuals import covariate_basis, times_rows
from memm.model._sample import Sample
from memm.model.inference._adjustment import Adjustment
from memm.model.inference._estimate import Estimate, Misfit, estimate_effects
from memm.model.inference._gene_score import GeneScore
from memm.model.inference._indirect import Indirect, OutcomeModel

# Adjusting for the exposures must leave this much of the complete people's degrees of freedom.
_MIN_DOF, _MIN_DOF_SHARE = 20, 0.1


class PathData:
    def __init__(self, sample: Sample) -> None:
        self.sample, self.score = sample, GeneScore(sample)
        self.scanned = self.score.within(sample, sample.scanned)
        all_measured = len(sample.complete) == len(sample.scanned)
        self.complete = self.scanned if all_measured else self.score.within(sample, sample.complete)

    def within(self, chosen: np.ndarray) -> tuple[Adjustment, Adjustment]:
        """The scanned and the complete among the people marked."""
        sample, X = self.sample, self.score.X
        scanned = Adjustment(sample, X, sample.scanned[chosen[sample.scanned]])
        if self.complete is self.scanned:
            return scanned, scanned
        return scanned, Adjustment(sample, X, sample.complete[chosen[sample.complete]])


@dataclass(frozen=True)
class ThroughAll:
    estimate: Estimate
    misfit: Misfit
    indirect: Indirect


def model_of_all(data: PathData, products: Floats | None = None) -> OutcomeModel:
    """`products` of the mediators given the covariates, if at hand, save a pass over the people."""
    sample, scanned = data.sample, data.scanned
    if products is not None:
        directions = scanned.basis[:, scanned.covariates.shape[1] :]
        explained = times_rows(directions, sample.M, np.arange(len(sample.M)))
        products = products - explained.T @ explained
    return OutcomeModel(sample.M, sample, scanned, data.complete, products=products)


def through_all(data: PathData, model: OutcomeModel | None = None) -> ThroughAll:
    """θ over every candidate, with no selection and nothing random."""
    indirect = (model or model_of_all(data)).indirect(data.score.own_power)
    return ThroughAll(*estimate_effects(data.score, indirect), indirect)


def room_for_exposures(complete: int) -> float:
    """How many exposures and covariate terms so many people can be adjusted for."""
    return complete - max(_MIN_DOF, _MIN_DOF_SHARE * complete)


def can_adjust_for_exposures(sample: Sample) -> bool:
    people = sample.complete
    room = room_for_exposures(len(people))
    columns = np.hstack([sample.covariates[people], sample.X[people]])
    if columns.shape[1] + 1 <= room:
        return True
    return columns.shape[1] <= 3 * len(people) and covariate_basis(columns).shape[1] <= room
