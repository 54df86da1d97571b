"""Each mediator's two paths as z-scores, from the correlations alone."""

import numpy as np

from memm.model._arrays import Floats, Indices
from memm.model._moments import Moments
from memm.model.solvers._evidence import shared_factors
from memm.model.solvers._mixture import CLEAR_Z, chance_of_both

_JITTER = 1e-8
# A factor this closely tied to the gene score may be the path itself, and is not noise.
_FACTOR_Z = 3.5
_SEARCH_STEPS, _ADDED_PER_STEP = 10, 5
# Of the complete people, the exposures and the mediators adjusted for may each take this share.
_MAX_ADJUSTED_SHARE = 0.25
# A mediator needs this share of the best one's chance of having both paths. It is relative so that
# all stay where the data cannot tell, and a fit always has a score.
_MIN_CHANCE = 0.6


class TwoPaths:
    """The mediators' shared factors are noise to both paths, and are found once.

    Exposures that are too many to adjust for give way to `score`, which has unit variance.
    """

    def __init__(self, moments: Moments, score: Floats) -> None:
        self._moments = moments
        self._room = int(_MAX_ADJUSTED_SHARE * moments.n_complete)
        self._exposures = np.eye(len(score)) if len(score) <= self._room else score[:, None]
        # Without the exposures' part, or the mediators that they move would form a factor.
        gram = self._exposures.T @ moments.xx @ self._exposures
        cross = self._exposures.T @ moments.xm
        explained = cross.T @ np.linalg.solve(gram + _JITTER * np.eye(len(gram)), cross)
        vectors = shared_factors(moments._replace(mm=moments.mm - explained))[0]
        self._factors = vectors / np.sqrt(np.einsum("kf,kf->f", vectors, moments.mm @ vectors))
        self._with_factors = moments.mm @ self._factors
        self._predictors, self.outcome_z = self._forward_selection()

    def likeliest(self, gene_z: Floats, linked: np.ndarray, among: Indices) -> Indices:
        """Those of `among` that have both paths. The `linked` have a clear one from some gene."""
        gene_z = np.where(linked, np.copysign(CLEAR_Z, gene_z), gene_z)
        chance = chance_of_both(gene_z, self.outcome_z)
        # True mediators too weak to be found alone add noise to the others' tests until now.
        known = np.union1d(self._predictors, np.flatnonzero(chance > _MIN_CHANCE))
        if len(self._predictors) < len(known) <= self._room:
            chance = chance_of_both(gene_z, self._given(known))
        return among[chance[among] >= _MIN_CHANCE * chance[among].max()]

    def gene_z(self, directions: Floats) -> Floats:
        """A row for each of the `directions`, which are weights of uncorrelated, unit scores."""
        plain, n = directions @ self._moments.xm, self._moments.n
        of_factors = plain @ self._factors
        is_noise = abs(of_factors).max(axis=0, initial=0) * np.sqrt(n) < _FACTOR_Z
        loadings = self._with_factors[:, is_noise]
        cleaned = plain - of_factors[:, is_noise] @ loadings.T
        rest = 1 - np.einsum("kf,kf->k", loadings, loadings) - (cleaned**2).sum(axis=0)
        return np.sqrt(n) * cleaned / np.sqrt(np.maximum(rest, 0.05))

    def _forward_selection(self) -> tuple[Indices, Floats]:
        """The mediators that clearly predict the outcome, and everyone's z-score given them."""
        threshold = np.sqrt(2 * np.log(len(self._moments.my) + 1))
        found = np.empty(0, np.intp)
        z = self._given(found)
        for _ in range(_SEARCH_STEPS):
            outside = abs(z)
            outside[found] = 0
            best = np.argsort(-outside.round(8), kind="stable")[:_ADDED_PER_STEP]
            best = best[outside[best] > threshold][: self._room - len(found)]
            if not len(best):
                break
            found = np.append(found, best)
            z = self._given(found)
        return found, z

    def _given(self, mediators: Indices) -> Floats:
        """Each mediator's path to the outcome, given the exposures, the factors and these."""
        moments, exposures, count = self._moments, self._exposures, self._exposures.shape[1]
        with_exposures = exposures.T @ moments.xm
        cross = np.vstack([with_exposures, self._with_factors.T, moments.mm[mediators]])
        of_mediators = np.hstack([cross @ self._factors, cross[:, mediators]])
        gram = np.empty((len(cross), len(cross)))
        gram[:, count:], gram[count:] = of_mediators, of_mediators.T
        gram[:count, :count] = exposures.T @ moments.xx @ exposures
        gram[np.diag_indices(len(gram))] += _JITTER
        direct = moments.xy @ exposures
        with_outcome = np.concatenate([direct, moments.my @ self._factors, moments.my[mediators]])
        precision = np.linalg.inv(gram)
        slopes, coefficients = precision @ cross, precision @ with_outcome
        variances = np.maximum(1 - np.einsum("jk,jk->k", slopes, cross), _JITTER)
        z = (moments.my - with_outcome @ slopes) / np.sqrt(variances)
        own = slice(len(gram) - len(mediators), None)
        z[mediators] = (coefficients / np.sqrt(np.diag(precision)))[own]
        # The covariances of people without the outcome cannot take any noise out of it.
        share = min(moments.n_complete / moments.n, 1.0)
        by_exposures = direct @ np.linalg.solve(gram[:count, :count], direct)
        noise = 1 - share * with_outcome @ coefficients - (1 - share) * by_exposures
        dof = max(moments.n_complete - share * len(gram), 1)
        return z * np.sqrt(dof / max(noise, 1e-6))
