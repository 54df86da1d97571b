"""Correlation matrices and cross-validation folds: all that the solvers see of the data."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from memm.model._arrays import Floats, Indices
from memm.model._compiled import compiled

FOLD_COUNT = 5
_DUPLICATE_CORRELATION = 1 - 1e-10
_CONSTANT_VARIANCE = 1e-10


class Moments(NamedTuple):
    """Correlations within and between exposures (x), mediators (m) and the outcome (y).

    A constant column, or a copy of an earlier one in its block, is correlated with nothing.
    No solver then selects it, and rounding cannot decide between copies.
    `n` people inform the correlations with exposures, and `n_complete` those of m with y.
    """

    xx: Floats
    mm: Floats
    xm: Floats
    xy: Floats
    my: Floats
    n: int
    n_complete: int


class Fold(NamedTuple):
    """Training correlations, and what is needed to score weights on the people left out."""

    train: Moments
    test_products: Floats
    train_mean: Floats
    train_scale: Floats


@dataclass(frozen=True)
class Folds:
    """Correlations of everyone, and the folds.

    After screening, each fold has its own columns: weights do not carry from one to another.
    """

    everyone: Moments
    folds: list[Fold]


def products_of(X: Floats, M: Floats, y: Floats) -> Floats:
    """Sums of products of the columns [X, M, y, 1], which should be roughly standardised."""
    columns = np.column_stack([X, M, y, np.ones(len(y))])
    return columns.T @ columns


def moments_of(X: Floats, M: Floats, y: Floats) -> Moments:
    return moments_from(products_of(X, M, y), X.shape[1])


def moments_from(products: Floats, exposure_count: int, complete_share: float = 1.0) -> Moments:
    return _standardise(products, exposure_count, complete_share)[0]


def fold_from(train: Floats, test: Floats, exposure_count: int, complete_share: float) -> Fold:
    moments, mean, scale = _standardise(train, exposure_count, complete_share)
    return Fold(moments, test, mean, scale)


def folds_of(X: Floats, M: Floats, y: Floats, fold_of_row: Indices) -> Folds:
    in_fold = (fold_of_row == fold for fold in np.unique(fold_of_row))
    return folds_from([products_of(X[rows], M[rows], y[rows]) for rows in in_fold], X.shape[1])


def folds_from(parts: list[Floats], exposure_count: int, complete_share: float = 1.0) -> Folds:
    """A fold's training products are the total less its own."""
    total = parts[0].copy()
    for part in parts[1:]:
        total += part
    scratch = np.empty_like(total)
    folds = [
        fold_from(np.subtract(total, part, out=scratch), part, exposure_count, complete_share)
        for part in parts
    ]
    return Folds(moments_from(total, exposure_count, complete_share), folds)


@compiled
def _scaled_block(
    products: Floats, mean: Floats, scale: Floats, top: int, bottom: int, left: int, right: int
) -> Floats:
    n = products[-1, -1]
    block = np.empty((bottom - top, right - left))
    column_mean, column_scale = mean[left:right], scale[left:right]
    for i in range(top, bottom):
        source, row = products[i, left:right], block[i - top]
        centre, factor = n * mean[i], scale[i] / n
        for j in range(right - left):
            row[j] = (source[j] - centre * column_mean[j]) * factor * column_scale[j]
    return block


@compiled
def _correlations_without_copies(
    products: Floats, mean: Floats, scale: Floats, start: int, stop: int
) -> Floats:
    """Correlate one block with itself, setting the scale of each copied column to zero."""
    block = _scaled_block(products, mean, scale, start, stop, start, stop)
    for i in range(stop - start):
        row = block[i]
        copies = 0
        for j in range(i):
            copies += abs(row[j]) > _DUPLICATE_CORRELATION
        if copies:
            scale[start + i] = 0.0
            for j in range(stop - start):
                block[i, j] = block[j, i] = 0.0
        block[i, i] = 1.0
    return block


def _standardise(products: Floats, m: int, complete_share: float) -> tuple[Moments, Floats, Floats]:
    """Return the correlations, the means and the reciprocal SDs."""
    n = products[-1, -1]
    outcome = len(products) - 2
    mean = products[-1] / n
    mean_square = np.diag(products) / n
    variance = mean_square - mean**2
    varies = variance > _CONSTANT_VARIANCE * np.maximum(mean_square, _CONSTANT_VARIANCE)
    scale = varies / np.sqrt(np.where(varies, variance, 1.0))
    xx = _correlations_without_copies(products, mean, scale, 0, m)
    mm = _correlations_without_copies(products, mean, scale, m, outcome)
    xm = _scaled_block(products, mean, scale, 0, m, m, outcome)
    with_outcome = _scaled_block(products, mean, scale, outcome, outcome + 1, 0, outcome)[0]
    sizes = round(n), max(round(n * complete_share), 4)
    return Moments(xx, mm, xm, with_outcome[:m], with_outcome[m:], *sizes), mean, scale


@compiled
def score_correlations(moments: Moments, a: Floats, b: Floats) -> tuple[float, float, float]:
    """Return t = cor(x*, y), s = cor(m*, y) and α = cor(x*, m*) for unit-variance scores."""
    t = s = alpha = 0.0
    for k in range(len(b)):
        s += b[k] * moments.my[k]
    for j in range(len(a)):
        if a[j] != 0.0:
            t += a[j] * moments.xy[j]
            row = moments.xm[j]
            for k in range(len(b)):
                alpha += a[j] * row[k] * b[k]
    return t, s, alpha


@compiled
def _mean_square(fold: Fold, weights: Floats) -> float:
    """Held-out mean square of a combination of [X, M, y], standardised as in training."""
    raw = np.empty(len(weights) + 1)
    raw[-1] = 0.0
    for i in range(len(weights)):
        raw[i] = weights[i] * fold.train_scale[i]
        raw[-1] -= raw[i] * fold.train_mean[i]
    used = np.flatnonzero(raw)
    total = 0.0
    for row in used:
        for column in used:
            total += raw[row] * fold.test_products[row, column] * raw[column]
    return total / fold.test_products[-1, -1]


@compiled
def held_out_errors(fold: Fold, a: Floats, b: Floats) -> tuple[float, float, float]:
    """Held-out mean squared errors of y ~ x*, y ~ x* + m* and m* ~ x*, as fitted in training."""
    t, s, alpha = score_correlations(fold.train, a, b)
    spread = max(1.0 - alpha * alpha, 1e-12)
    gamma, eta = (t - alpha * s) / spread, (s - alpha * t) / spread
    errors = np.empty(3)
    weights = np.empty(len(a) + len(b) + 1)
    models = ((-t, 0.0, 1.0), (-gamma, -eta, 1.0), (-alpha, 1.0, 0.0))
    for index, (of_x, of_m, of_y) in enumerate(models):
        for j in range(len(a)):
            weights[j] = of_x * a[j]
        for k in range(len(b)):
            weights[len(a) + k] = of_m * b[k]
        weights[-1] = of_y
        errors[index] = _mean_square(fold, weights)
    return errors[0], errors[1], errors[2]
