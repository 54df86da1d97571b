"""Several pathways: groups of true mediators that different combinations of exposures move.

Each mediator's slopes on the exposures point along its pathway's gene score. So the pathways are
lines through the origin, and their number is the rank of those slopes.
"""

from numbers import Integral
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtri

from memm._errors import MemmError
from memm.model._arrays import Floats, Indices
from memm.model._moments import Moments, score_correlations
from memm.model._sample import Sample
from memm.model.solvers import TwoPaths, exposure_pairs, oriented, paths, refit

MAX_PATHWAYS = 10
# Tracy and Widom's law at 99.9%: the mediators were chosen for their large slopes.
_RANK_QUANTILE = 3.27
_GENE_ERROR_RATE = 0.01
_ROUNDS, _STARTS, _STEPS = 3, 8, 20
_PEOPLE_PER_COLUMN = 4
_NEGLIGIBLE = 1e-6


class Pathway(NamedTuple):
    """One gene score, and the mediator score through which it acts.

    Attributes
    ----------
    exposure_weights, mediator_weights : ndarray of shape (m,) and (q,)
        On the standardised columns. An exposure may serve several pathways, and a mediator one.
    """

    exposure_weights: Floats
    mediator_weights: Floats


def pathway_count(asked: object, sample: Sample) -> int | None:
    """None stands for "auto"."""
    if isinstance(asked, str) and asked == "auto":
        return None
    most = min(MAX_PATHWAYS, sample.X.shape[1], sample.M.shape[1])
    if not (isinstance(asked, Integral) and 1 <= int(asked) <= most):
        raise MemmError(
            f"`pathways` must be 'auto' or a whole number from 1 to {most}, not {asked!r}. Each "
            f"needs an exposure and a mediator of its own, and the limit is {MAX_PATHWAYS}."
        )
    return int(asked)


class Found(NamedTuple):
    """A pathway's weights, and those of all the mediators that its gene score clearly moves."""

    a: Floats
    b: Floats
    shortlist: Floats


def find_pathways(moments: Moments, count: int | None) -> list[Found]:
    """The largest indirect effect first."""
    search = _Search(moments)
    most = count or search.rank(search.mediating(search.any_direction, 1))
    if most > min(len(search.z), len(search.varying)):
        raise MemmError(
            f"{count} pathways need as many exposures and mediators that vary and are not copies. "
            "Ask for fewer."
        )
    for tried in range(most, 0, -1):
        members, lines, line_of = search.clusters(tried)
        # Chance slopes can raise the first rank, but no other mediator follows their line.
        if count or search.rank(members) >= tried:
            break
    along = lines @ search.z
    nearest = abs(along).argmax(axis=0)
    nearest[members] = line_of
    moved = abs(along).max(axis=0) > np.sqrt(2 * np.log(len(nearest) + 1))
    moved[members] = True
    found = [
        Found(*_weights(moments, members[line_of == line], z), z * (moved & (nearest == line)))
        for line, z in enumerate(along)
    ]
    return sorted(found, key=lambda each: -_indirect_effect(moments, each.a, each.b))


class _Search:
    """`z` holds the mediators' slopes on uncorrelated scores that span the exposures."""

    def __init__(self, moments: Moments) -> None:
        self._moments, self._directions = moments, _uncorrelated_scores(moments)
        total = moments.xy @ self._directions
        self._paths = TwoPaths(moments, self._directions @ total / np.linalg.norm(total))
        self._linked = np.asarray(exposure_pairs(moments)[1].any(axis=0))
        self.z, self.varying = self._paths.gene_z(self._directions.T), np.flatnonzero(moments.my)
        p_values = np.maximum(chdtrc(len(self.z), (self.z**2).sum(axis=0)), 1e-300)
        self.any_direction = np.copysign(ndtri(p_values / 2), total @ self.z)

    def mediating(self, gene_z: Floats, at_least: int) -> Indices:
        found = self._paths.likeliest(gene_z, self._linked, self.varying)
        strength = abs(gene_z * self._paths.outcome_z)[self.varying]
        ranking = self.varying[np.lexsort((-strength.round(8), ~np.isin(self.varying, found)))]
        room = self._moments.n_complete // _PEOPLE_PER_COLUMN
        return np.sort(ranking[: max(min(len(found), room), at_least)])

    def clusters(self, count: int) -> tuple[Indices, Floats, Indices]:
        """The true mediators, the lines, and the line of each. Each sharpens the other."""
        gene_z = self.any_direction
        for _ in range(_ROUNDS):
            members = self.mediating(gene_z, count)
            lines, line_of = _lines(self.z[:, members], count)
            gene_z = self._along(lines, members, line_of)
        return members, lines, line_of

    def rank(self, members: Indices) -> int:
        """How many canonical correlations of the exposures with these mediators exceed chance."""
        moments, slopes = self._moments, self._directions.T @ self._moments.xm[:, members]
        values, vectors = np.linalg.eigh(moments.mm[np.ix_(members, members)] - slopes.T @ slopes)
        whitened = slopes @ (vectors / np.sqrt(np.maximum(values, _NEGLIGIBLE)))
        roots = np.linalg.svd(whitened, compute_uv=False) ** 2 * (moments.n - sum(slopes.shape))
        rows, columns = (np.sqrt(size - np.arange(len(roots))) for size in slopes.shape)
        spread = _RANK_QUANTILE * np.cbrt(1 / rows + 1 / columns)
        above = roots > (rows + columns) * (rows + columns + spread)
        return int(np.clip(np.cumprod(above).sum(), 1, MAX_PATHWAYS))

    def _along(self, lines: Floats, members: Indices, line_of: Indices) -> Floats:
        """Each mediator's z-score on its nearest line. A member's own is drawn without it."""
        z, along = self.z, lines @ self.z
        for line in range(len(lines)):
            own = members[line_of == line]
            pulls = z[:, own] * along[line, own]
            others = _unit_rows(pulls.sum(axis=1) - pulls.T)
            alone = len(own) == 1
            along[line, own] = self.any_direction[own] if alone else (others.T * z[:, own]).sum(0)
        return along[abs(along).argmax(axis=0), np.arange(z.shape[1])]


def _uncorrelated_scores(moments: Moments) -> Floats:
    """Weights of scores that span the exposures, or as many of them as the people can bear."""
    strength = np.maximum(abs(moments.xm).max(axis=1), abs(moments.xy))
    kept = np.argsort(-strength, kind="stable")[: max(moments.n // _PEOPLE_PER_COLUMN, 1)]
    kept = kept[strength[kept] > 0]
    values, vectors = np.linalg.eigh(moments.xx[np.ix_(kept, kept)])
    varies = values > _NEGLIGIBLE
    directions = np.zeros((len(strength), np.count_nonzero(varies)))
    directions[kept] = vectors[:, varies] / np.sqrt(values[varies])
    return directions


def _lines(z: Floats, count: int) -> tuple[Floats, Indices]:
    """As k-means, for lines: their directions as rows, and the line of each column of `z`."""
    best = None
    for first in np.argsort(-(z**2).sum(axis=0), kind="stable")[:_STARTS]:
        pivots = [first]
        for _ in range(count - 1):
            left = (z**2).sum(axis=0) - ((_unit_rows(z[:, pivots].T) @ z) ** 2).max(axis=0)
            left[pivots] = -np.inf
            pivots.append(left.argmax())
        line_of = abs(_unit_rows(z[:, pivots].T) @ z).argmax(axis=0)
        line_of[pivots] = np.arange(count)
        for _ in range(_STEPS):
            lines = np.array([_leading(z[:, line_of == line]) for line in range(count)])
            nearest = abs(lines @ z).argmax(axis=0)
            if (nearest == line_of).all() or len(set(nearest)) < count:
                break
            line_of = nearest
        fit = round(float(((lines @ z) ** 2).max(axis=0).sum()), 6)
        if best is None or fit > best[0]:
            best = fit, lines, line_of
    assert best is not None
    return best[1:]


def _leading(z: Floats) -> Floats:
    return np.linalg.svd(z, full_matrices=False)[0][:, 0]


def _unit_rows(rows: Floats) -> Floats:
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)


def _weights(moments: Moments, members: Indices, gene_z: Floats) -> tuple[Floats, Floats]:
    """Find the exposures that move these mediators, and minimise Φ over both sets."""
    gram = moments.mm[np.ix_(members, members)]
    b: Floats = np.zeros(len(gene_z))
    b[members] = np.linalg.solve(gram + _NEGLIGIBLE * np.eye(len(gram)), gene_z[members])
    b /= np.sqrt(b @ moments.mm @ b)
    exposures, a = _stepwise(moments, moments.xm @ b)
    a, b, _ = refit(moments, moments.n / moments.n_complete, a, b, exposures, members, 1e-12, 5000)
    return oriented(moments, a, b)


def _stepwise(moments: Moments, with_score: Floats) -> tuple[Indices, Floats]:
    """Regress a score on the exposures. An early proxy leaves once its causes are in."""
    xx, n = moments.xx, moments.n
    threshold = ndtri(_GENE_ERROR_RATE / 2 / len(xx)) ** 2
    chosen = [int(abs(with_score).argmax())]
    for _ in range(4 * min(len(xx), n // _PEOPLE_PER_COLUMN)):
        precision = np.linalg.inv(xx[np.ix_(chosen, chosen)])
        slopes, a = precision @ with_score[chosen], np.zeros(len(xx))
        a[chosen] = slopes
        noise = max(1 - float(slopes @ with_score[chosen]), _NEGLIGIBLE) / (n - len(chosen))
        inside = slopes**2 / np.diag(precision) / noise
        own = 1 - np.einsum("jk,jk->k", precision @ xx[chosen], xx[chosen])
        outside = (own > _NEGLIGIBLE) * (with_score - xx @ a) ** 2 / np.maximum(own, _NEGLIGIBLE)
        if len(chosen) > 1 and inside.min() < threshold:
            chosen.pop(inside.argmin())
        elif outside.max() > threshold * noise:
            chosen.append(int(outside.argmax()))
        else:
            break
    return np.flatnonzero(a), a / np.sqrt(a @ xx @ a)


def _indirect_effect(moments: Moments, a: Floats, b: Floats) -> float:
    found = paths(*score_correlations(moments, a, b))
    return abs(found.alpha * found.eta)
