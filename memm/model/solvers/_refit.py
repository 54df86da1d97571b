"""Unpenalised refit on the selected columns, which undoes the lasso's shrinkage."""

import numpy as np

from memm.model._arrays import Floats, Indices
from memm.model._compiled import compiled
from memm.model._moments import Moments
from memm.model.solvers._coordinate import descend
from memm.model.solvers._objective import Objective

_JITTER = 1e-9  # keeps linearly dependent columns solvable


@compiled
def _submatrix(matrix: Floats, rows: Indices, columns: Indices) -> Floats:
    part = np.empty((len(rows), len(columns)))
    for i in range(len(rows)):
        for j in range(len(columns)):
            part[i, j] = matrix[rows[i], columns[j]]
    return part


@compiled
def _cholesky(gram: Floats, columns: Indices) -> Floats:
    part = _submatrix(gram, columns, columns)
    for i in range(len(columns)):
        part[i, i] += _JITTER
    return np.linalg.cholesky(part)


@compiled
def _whiten_rows(lower: Floats, rows: Floats) -> None:
    """Replace each row r by L⁻¹r."""
    for row in rows:
        for i in range(len(row)):
            total = row[i]
            for j in range(i):
                total -= lower[i, j] * row[j]
            row[i] = total / lower[i, i]


@compiled
def _whitened_weights(lower: Floats, weights: Floats, columns: Indices) -> Floats:
    whitened = np.zeros(len(columns))
    for i in range(len(columns)):
        for j in range(i + 1):
            whitened[j] += lower[i, j] * weights[columns[i]]
    return whitened


@compiled
def _original_weights(lower: Floats, whitened: Floats, columns: Indices, size: int) -> Floats:
    weights = np.zeros(size)
    for i in range(len(columns) - 1, -1, -1):
        weight = weights[columns[i]] = whitened[i] / lower[i, i]
        for j in range(i):
            whitened[j] -= lower[i, j] * weight
    return weights


@compiled
def refit(
    moments: Moments,
    mediator_weight: float,
    a: Floats,
    b: Floats,
    exposures: Indices,
    mediators: Indices,
    tolerance: float,
    max_iterations: int,
) -> tuple[Floats, Floats, bool]:
    """Minimise Φ with every λ at 0 over the given columns, starting from `a` and `b`.

    In whitened coordinates each lasso step is exact after one sweep, however correlated
    the columns are.
    """
    lower_x, lower_m = _cholesky(moments.xx, exposures), _cholesky(moments.mm, mediators)
    first = np.zeros(1, np.intp)
    xy = _submatrix(moments.xy.reshape(1, -1), first, exposures)
    my = _submatrix(moments.my.reshape(1, -1), first, mediators)
    xm = _submatrix(moments.xm, exposures, mediators)
    _whiten_rows(lower_x, xy)
    _whiten_rows(lower_m, my)
    _whiten_rows(lower_m, xm)
    mx = xm.T.copy()
    _whiten_rows(lower_x, mx)
    m, q = len(exposures), len(mediators)
    whitened = Moments(
        np.eye(m), np.eye(q), mx.T.copy(), xy[0], my[0], moments.n, moments.n_complete
    )
    u, w = _whitened_weights(lower_x, a, exposures), _whitened_weights(lower_m, b, mediators)
    unpenalised = Objective(mediator_weight, 1.0, 0.0, np.zeros(m), np.zeros(q))
    _, converged = descend(whitened, unpenalised, u, w, tolerance, max_iterations)
    return (
        _original_weights(lower_x, u, exposures, len(a)),
        _original_weights(lower_m, w, mediators, len(b)),
        converged,
    )
