"""Power and precision of the share through all candidates, without simulating people.

Only the gene score's slopes and the estimate's error are drawn. Their variances are those that
`_estimate.py` estimates, for an outcome of unit variance.
"""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm.model._arrays import Floats
from memm.model._limits import DEFAULT_CONFIDENCE, MIN_PEOPLE_TO_INFER
from memm.model.inference._estimate import Estimate
from memm.model.inference._indirect import PEOPLE_PER_MEDIATOR
from memm.model.inference._paths import room_for_exposures
from memm.model.inference._regression import MAX_EXACT_SHARE, relative_penalty

_DRAWS = 2000
_MAX_GENES = 3000


def power(
    complete: Any,
    scan_only: Any = 0,
    outcome_only: Any = 0,
    *,
    genes: int = 21,
    edges: int = 635,
    gene_variance: float = 0.01,
    edge_variance: float = 0.05,
    proportion: float = 0.4,
    alignment: float = 0.75,
    gene_correlation: float = 0.8,
) -> pd.DataFrame:
    """Foresee the power of the test of mediation, and the width of the proportion's interval.

    The figures are for unrelated people and the share through all candidates. A strong, sparse
    signal can do better through the selected connections.

    Parameters
    ----------
    complete, scan_only, outcome_only : int or sequence of int
        The numbers of people with a scan and the outcome, and with only one of them.
    genes, edges : int, default 21 and 635
        The numbers of candidates.
    gene_variance : float, default 0.01
        The share of the outcome's variance that the genes explain.
    edge_variance : float, default 0.05
        The share that the edges explain besides.
    proportion : float, default 0.4
        The true proportion mediated.
    alignment : float, default 0.75
        The correlation between the combination of edges that the genes move most and the one
        that moves the outcome. It is lower if the genes also move edges that do not matter.
    gene_correlation : float, default 0.8
        That of neighbouring genes' expression. It fades geometrically with distance.

    Returns
    -------
    DataFrame
        A row for each set of sizes, with the `power` at the 5% level and the median `width` of
        the 95% interval, which is infinite if the total effect is mostly not detected.

    Examples
    --------
    >>> import memm
    >>> memm.power(710, [0, 40_000], [0, 30_000])["power"].round(1).tolist()
    [0.1, 1.0]
    """
    sizes = _sizes(complete=complete, scan_only=scan_only, outcome_only=outcome_only)
    _require(genes, "genes", 1, _MAX_GENES, whole=True)
    _require(edges, "edges", 1, np.inf, whole=True)
    _require(gene_variance, "gene_variance", 1e-9, 0.99)
    _require(edge_variance, "edge_variance", 1e-9, 0.99 - gene_variance)
    _require(proportion, "proportion", -10, 10)
    _require(alignment, "alignment", 0.01, 1)
    _require(gene_correlation, "gene_correlation", 0, 0.99)
    places = np.arange(genes)
    variances = np.linalg.eigvalsh(gene_correlation ** abs(places[:, None] - places))
    effects = gene_variance, edge_variance, proportion, alignment
    found = [_foresee(n, s, o, variances, edges, *effects) for n, s, o in sizes.to_numpy()]
    return sizes.join(pd.DataFrame(found, columns=["power", "width"]))


def _foresee(
    complete: int,
    scan_only: int,
    outcome_only: int,
    variances: Floats,
    edges: int,
    gene_variance: float,
    edge_variance: float,
    proportion: float,
    alignment: float,
) -> tuple[float, float]:
    genes, scanned, measured = len(variances), complete + scan_only, complete + outcome_only
    if genes + 1 > room_for_exposures(complete):
        return 0.0, np.inf
    rng, noise = np.random.default_rng(0), (1 - gene_variance) / measured
    truth = rng.standard_normal((_DRAWS, genes)) * np.sqrt(variances)
    truth *= np.sqrt(gene_variance) / np.linalg.norm(truth, axis=1, keepdims=True)
    slopes = truth + np.sqrt(noise) * rng.standard_normal(truth.shape)
    shrinkage = 1 - 1 / (1 + gene_variance * variances / genes / noise)
    gain = shrinkage / np.linalg.norm(shrinkage * slopes, axis=1, keepdims=True)
    true_total = (gain * slopes * truth).sum(axis=1)
    total = (gain * (slopes**2 - noise)).sum(axis=1)
    total_variance = noise * (1 + noise * (gain**2).sum(axis=1))
    if genes == 1:
        true_total, total = abs(truth[:, 0]), (slopes * np.sign(truth))[:, 0]
        total_variance = np.full(_DRAWS, noise)

    dof, true_indirect = complete - genes - 1, proportion * true_total
    fitted = complete if PEOPLE_PER_MEDIATOR * edges <= dof else scanned
    unexplained = 1 - gene_variance - edge_variance * complete / fitted
    gene_path = true_indirect**2 / (edge_variance * alignment**2) + edges / scanned
    inflation = _inflation(edges / (fitted - genes - 1))
    variance = edge_variance / scanned + gene_path * unexplained * inflation / dof
    covariance = edge_variance * complete / (scanned * measured)
    indirect = true_indirect + covariance / total_variance * (total - true_total)
    indirect += np.sqrt(variance - covariance**2 / total_variance) * rng.standard_normal(_DRAWS)
    shares = [
        Estimate(*draw, covariance, dof, 0.0, genes == 1).share(DEFAULT_CONFIDENCE)
        for draw in zip(total, indirect, total_variance, variance, strict=True)
    ]
    rejected = np.mean([share.p_value < 1 - DEFAULT_CONFIDENCE for share in shares])
    widths = sorted(share.proportion.ci_high - share.proportion.ci_low for share in shares)
    return float(rejected), widths[_DRAWS // 2]


def _inflation(ratio: float) -> float:
    """What so many mediators for each degree of freedom do to a coefficient's variance."""
    if ratio <= MAX_EXACT_SHARE:
        return 1 / (1 - ratio)
    # The ridge's, from the Stieltjes transform of the Marchenko–Pastur law and its derivative.
    penalty = relative_penalty(ratio)
    shift = 1 - ratio + penalty
    root = np.sqrt(shift**2 + 4 * ratio * penalty)
    transform = (root - shift) / (2 * ratio * penalty)
    derivative = transform * (1 + ratio * transform) / root
    return float((transform - penalty * derivative) / (1 - penalty * transform) ** 2)


def _sizes(**given: Any) -> pd.DataFrame:
    try:
        columns = np.broadcast_arrays(*map(np.ravel, given.values()))
    except ValueError:
        raise MemmError("Give each group one size, or the same number of sizes.") from None
    for name, values in zip(given, columns, strict=True):
        for value in values:
            _require(value, name, MIN_PEOPLE_TO_INFER * (name == "complete"), np.inf, whole=True)
    return pd.DataFrame(dict(zip(given, columns, strict=True))).astype(int)


def _require(value: Any, name: str, low: float, high: float, whole: bool = False) -> None:
    is_number = isinstance(value, Real) and np.isfinite(float(value))
    if not (is_number and low <= value <= high and (not whole or value == int(value))):
        bounds = f"of {low:g} or more" if np.isinf(high) else f"from {low:g} to {high:g}"
        raise MemmError(f"{name} must be a {'whole ' * whole}number {bounds}, not {value}.")
