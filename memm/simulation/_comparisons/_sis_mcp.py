"""Sure independence screening, MCP and joint significance (HIMA: Zhang and others, 2016)."""

import numpy as np
from scipy.special import stdtr

from memm.model import Floats, Indices
from memm.simulation._comparisons._regression import penalised_path
from memm.simulation._comparisons._sample import Estimate, Sample

_CONCAVITY = 3.0
_PENALTY_SHARES = np.geomspace(1.0, 1e-3, 100)
_LEVEL = 0.05


def sis_mcp(sample: Sample, rng: np.random.Generator) -> Estimate:
    screened = screen(sample)
    b = np.zeros(sample.q)
    b[screened] = _mcp_by_bic(sample, screened)
    survivors = np.flatnonzero(b)
    selected = np.zeros(sample.q, bool)
    selected[survivors] = len(survivors) * joint_p_values(sample, survivors) < _LEVEL
    return Estimate(float(sample.slopes[selected] @ b[selected]) / sample.total_effect, selected)


def screen(sample: Sample) -> Indices:
    """The ⌈2n/log n⌉ mediators with the least p-values in y ~ x + Mⱼ, in their first order."""
    covariance = sample.residual_covariance
    strength = covariance[-1, :-1] ** 2 / np.diag(covariance)[:-1]
    return np.sort(np.argsort(-strength)[: int(np.ceil(2 * sample.n / np.log(sample.n)))])


def _outcome_model(sample: Sample, mediators: Indices) -> tuple[Floats, Floats]:
    columns = np.append(0, mediators + 1)
    return sample.correlations[np.ix_(columns, columns)], sample.correlations[-1, columns]


def _mcp_by_bic(sample: Sample, mediators: Indices) -> Floats:
    gram, target = _outcome_model(sample, mediators)
    penalties = np.abs(sample.residual_covariance[-1, mediators]).max() * _PENALTY_SHARES
    path = penalised_path(gram, target, penalties, _CONCAVITY, 1)
    error = 1 - 2 * path @ target + np.sum((path @ gram) * path, axis=1)
    bic = sample.n * np.log(error) + np.log(sample.n) * np.count_nonzero(path, axis=1)
    return path[bic.argmin(), 1:]


def joint_p_values(sample: Sample, mediators: Indices) -> Floats:
    """The larger of each mediator's p-values in Mⱼ ~ x and in y ~ x + all of `mediators`."""
    a, freedom_a = sample.slopes[mediators], sample.n - 2
    t_a = a * np.sqrt(freedom_a / (1 - a**2))
    gram, target = _outcome_model(sample, mediators)
    inverse, freedom_b = np.linalg.inv(gram), sample.n - len(gram) - 1
    b = inverse @ target
    t_b = (b / np.sqrt(np.diag(inverse) * (1 - b @ target) / freedom_b))[1:]
    return 2 * np.maximum(stdtr(freedom_a, -np.abs(t_a)), stdtr(freedom_b, -np.abs(t_b)))
