"""The leading principal components of the mediators."""

from collections.abc import Callable

import numpy as np

from memm.model._arrays import Floats

MAX_COMPONENTS = 40
_SPARE_VECTORS = 10
_ITERATIONS = 4


def leading_components(
    times: Callable[[Floats], Floats], size: int, trace: float, shape: tuple[int, int]
) -> tuple[Floats, Floats]:
    """Eigenvalues above the Marchenko–Pastur edge, largest first, and their eigenvectors.

    Parameters
    ----------
    times, size, trace
        Of R'R or R R', whichever is at hand: its product with a matrix, its order and its trace.
    shape
        R's degrees of freedom, and its number of columns.
    """
    dof, q = shape
    most = min(MAX_COMPONENTS, dof // 10, q // 4)
    vectors = np.random.default_rng(0).standard_normal((size, min(size, most + _SPARE_VECTORS)))
    for _ in range(_ITERATIONS):
        vectors = np.linalg.qr(times(vectors))[0]
    values, rotation = np.linalg.eigh(vectors.T @ times(vectors))
    values, rotation = values[::-1][:most], rotation[:, ::-1][:, :most]
    # Each is judged against the mean of those after it, which the larger ones do not inflate.
    rest = (trace - np.cumsum(values)) / (q - 1 - np.arange(most))
    above = values > np.maximum(rest * (1 + np.sqrt(q / dof)) ** 2, 1e-9 * trace)
    count = int(np.cumprod(above).sum())
    return values[:count], vectors @ rotation[:, :count]
