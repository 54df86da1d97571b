"""The adaptive method's start and penalty factors, from each column's own evidence."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtri, ndtri_exp

from memm._errors import MemmError
from memm.model._arrays import Floats
from memm.model._moments import Moments

# Ties to the outcome with z below this are too noisy to rank mediators by.
_OUTCOME_Z_FLOOR = 3.0
# Family-wise, over all exposure-mediator pairs, since a link forces its exposure into the fit.
_LINK_ERROR_RATE = 0.05
# Enough for the networks that dominate connectivity, while the search stays a small cost.
_MAX_FACTORS = 24
# With fewer, the true mediators themselves could form a factor and be removed with it.
_MIN_MEDIATORS_FOR_FACTORS = 100
# Keeps the starting weights stable among genes in tight LD, however many people there are.
_MIN_RIDGE = 0.05
# Each round is cheap, and the two scores change little after the second.
_SHARPENING_ROUNDS = 3
# The start leaves out mediators below this share of the best evidence, whose sum is mostly noise.
_START_THRESHOLD = 0.3


class Evidence(NamedTuple):
    """Starting weights, penalty factors p ≥ 1, and which exposure is linked to which mediator."""

    a: Floats
    b: Floats
    exposure_factors: Floats
    mediator_factors: Floats
    links: NDArray[np.bool_]


def weigh_evidence(moments: Moments) -> Evidence:
    m = len(moments.xy)
    if not (moments.xy.any() and moments.my.any()):
        raise MemmError(
            "In a cross-validation fold, the outcome, all exposures or all mediators are "
            "constant. Use more people, or variables that vary in more of them."
        )
    ridge = np.linalg.inv(moments.xx + (_MIN_RIDGE + m / moments.n) * np.eye(m))
    pair_z, links = exposure_pairs(moments)
    best_pair_z = best_of_many_z(pair_z.max(axis=0), m)
    factors = shared_factors(moments)
    outcome_z = _z_scores(moments.my, moments.n_complete, *factors)
    on_outcome = ridge @ moments.xy
    a = _unit_variance(on_outcome, moments.xx)
    # The mediators sharpen the gene score, which in turn sharpens the mediators' evidence.
    for _ in range(_SHARPENING_ROUNDS):
        gene_z = _z_scores(a @ moments.xm, moments.n, *factors)
        strength = mediator_strength(np.maximum(abs(gene_z), best_pair_z), outcome_z)
        b = np.sign(gene_z + outcome_z) * np.maximum(
            strength - _START_THRESHOLD * strength.max(), 0.0
        )
        b = _unit_variance(b, moments.mm)
        with_m_score = moments.xm @ b
        on_m_score = ridge @ with_m_score
        a = (a @ moments.xy) * on_outcome + (a @ with_m_score) * on_m_score
        a = _unit_variance(a, moments.xx)
    exposure_strength = abs(on_outcome) + abs(on_m_score)
    return Evidence(a, b, _factors(exposure_strength), _factors(strength) ** 2, links)


def mediator_strength(gene_z: Floats, outcome_z: Floats) -> Floats:
    return gene_z * np.hypot(outcome_z, _OUTCOME_Z_FLOOR)


def best_of_many_z(z: Floats, count: int) -> Floats:
    """The z-score that the largest of `count` is worth after a Bonferroni correction."""
    return -ndtri_exp(np.minimum(log_ndtr(-z) + np.log(count), np.log(0.5)))


def correlation_z(correlation: Floats, n: int) -> Floats:
    return np.sqrt(n - 3) * np.arctanh(np.clip(correlation, -1 + 1e-12, 1 - 1e-12))


def exposure_pairs(moments: Moments) -> tuple[Floats, NDArray[np.bool_]]:
    """Test each exposure on each mediator given the other exposures, so that LD links nothing."""
    m = len(moments.xy)
    if 2 * m > moments.n:
        return abs(correlation_z(moments.xm, moments.n)), np.zeros(moments.xm.shape, bool)
    precision = np.linalg.inv(moments.xx + 1e-3 * np.eye(m))
    slopes = precision @ moments.xm
    unexplained = np.maximum(1.0 - np.einsum("jk,jk->k", slopes, moments.xm), 1e-12)
    partial = slopes / np.sqrt(slopes**2 + np.outer(np.diag(precision), unexplained))
    z = abs(correlation_z(partial, moments.n - m))
    return z, z > -ndtri(_LINK_ERROR_RATE / 2 / z.size)


def shared_factors(moments: Moments) -> tuple[Floats, Floats]:
    """Eigenvectors of the mediators above the Marchenko–Pastur edge, and each column's rest SD."""
    q = len(moments.my)
    if q < _MIN_MEDIATORS_FOR_FACTORS:
        return np.zeros((q, 0)), np.ones(q)
    # Starting from the matrix's own columns keeps the result the same if a column's sign flips.
    start = moments.mm[np.linspace(0, q - 1, _MAX_FACTORS).astype(int)]
    basis = np.linalg.qr((start @ moments.mm @ moments.mm).T)[0]
    values, rotation = np.linalg.eigh(basis.T @ moments.mm @ basis)
    strong = values > (1 + np.sqrt(q / moments.n)) ** 2
    vectors = basis @ rotation[:, strong]
    return vectors, np.sqrt(np.maximum(1.0 - vectors**2 @ values[strong], 0.05))


def _z_scores(correlations: Floats, n: int, vectors: Floats, rest_sd: Floats) -> Floats:
    """The larger of the plain z-score and the one with the mediators' shared noise removed."""
    plain = correlation_z(correlations, n)
    cleaned = np.sqrt(n) * (correlations - vectors @ (correlations @ vectors)) / rest_sd
    return np.where((abs(cleaned) > abs(plain)) & (correlations != 0), cleaned, plain)


def _unit_variance(weights: Floats, gram: Floats) -> Floats:
    return weights / np.sqrt(weights @ gram @ weights)


def _factors(strength: Floats) -> Floats:
    return strength.max() / np.maximum(strength, 1e-12 * strength.max())
