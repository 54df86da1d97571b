"""A block's eigenbasis, in which a step under the unit-variance constraint is a root search."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from memm.model._arrays import Floats
from memm.model._compiled import compiled
from memm.model._moments import Moments

_RANK_TOLERANCE = 1e-10
_ROOT_TOLERANCE = 1e-10
_MAX_ROOT_STEPS = 60


class Eigenbasis(NamedTuple):
    """Σ = V·diag(values)·Vᵀ, without its null space, and the other correlations rotated to match.

    `into` is V and `out_of` is Vᵀ. `from_other` has a row per direction of the other block.
    """

    values: Floats
    into: NDArray[Any]
    out_of: NDArray[Any]
    with_outcome: Floats
    from_other: Floats


def eigenbases(moments: Moments, dtype: type = np.float64) -> tuple[Eigenbasis, Eigenbasis]:
    """Decompose both blocks. `dtype` is the precision of the rotations, which take most time."""
    x_values, x_vectors = _range_of(moments.xx)
    m_values, m_vectors = _range_of(moments.mm)
    cross = x_vectors.T @ moments.xm @ m_vectors

    def basis(values: Floats, vectors: Floats, with_outcome: Floats, other: Floats) -> Eigenbasis:
        return Eigenbasis(
            values,
            np.ascontiguousarray(vectors, dtype),
            np.ascontiguousarray(vectors.T, dtype),
            with_outcome @ vectors,
            np.ascontiguousarray(other),
        )

    return (
        basis(x_values, x_vectors, moments.xy, cross.T),
        basis(m_values, m_vectors, moments.my, cross),
    )


def _range_of(gram: Floats) -> tuple[Floats, Floats]:
    values, vectors = np.linalg.eigh(gram)
    kept = values > _RANK_TOLERANCE * values[-1]
    return values[kept], vectors[:, kept]


@compiled
def constrained_step(values: Floats, target: Floats, rho: float, mu: float, out: Floats) -> None:
    """Minimise ½ρ‖w‖² − targetᵀw subject to Σ valuesᵢ·wᵢ² = 1, for ascending `values`.

    The solution is target/(ρ + μ·values). Newton's method finds μ from the guess `mu`; it works
    on 1/SD, which is nearly linear in μ.
    """
    lowest = -rho / values[-1]
    variance = 1.0
    for _ in range(_MAX_ROOT_STEPS):
        variance = slope = 0.0
        for i in range(len(values)):
            inverse = 1.0 / (rho + mu * values[i])
            out[i] = target[i] * inverse
            part = values[i] * out[i] * out[i]
            variance += part
            slope += part * values[i] * inverse
        excess = np.sqrt(variance) - 1.0
        if abs(excess) < _ROOT_TOLERANCE:
            return
        mu = max(mu + excess * variance / slope, lowest + 0.1 * (mu - lowest))
    for i in range(len(values)):  # no root: the target has no part along the first component
        out[i] /= np.sqrt(variance)
