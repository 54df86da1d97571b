"""The sparse fit on some of the people: screen, tune and fit."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from memm._errors import MemmError
from memm.model._arrays import Floats, Indices
from memm.model._blocks import assign_blocks, folds_of_everyone, split_blocks
from memm.model._moments import (
    Folds,
    Moments,
    fold_from,
    folds_from,
    moments_from,
    score_correlations,
)
from memm.model._pathways import Found, Pathway, find_pathways
from memm.model._products import Products
from memm.model._reproducible import one_blas_thread
from memm.model._sample import Sample
from memm.model._screening import columns_to_keep, screen
from memm.model.solvers import Paths, Solution, Solver, paths

_COPY_CORRELATION = 1 - 1e-10


@dataclass(frozen=True)
class Score:
    """One learned score. Every array has an entry for each of the block's columns.

    `weights` apply to standardised residuals, and `raw_weights` to the columns as given.
    """

    weights: Floats
    raw_weights: Floats
    screened_in: np.ndarray
    constant: np.ndarray
    has_copy: np.ndarray


@dataclass(frozen=True)
class Learned:
    """Both scores, and their in-sample paths. `shortlist` is as in `SplitFit`."""

    exposures: Score
    mediators: Score
    paths: Paths
    solution: Solution
    shortlist: Floats


class SplitFit(NamedTuple):
    """All that is kept of the fit to one split's training people. It holds nobody's data.

    `shortlist` is the mediators' weights before those that seem to have one path alone are
    dropped. Shares are summed over it, since such a mediator adds 0, and a weak true one more.
    """

    exposure_weights: Floats
    mediator_weights: Floats
    shortlist: Floats
    converged: bool


class Learner:
    """Reads the rows once, then fits everyone or any split."""

    def __init__(self, sample: Sample, solver: Solver, seed: int) -> None:
        self.sample, self.solver, self.seed = sample, solver, seed
        self._rng = np.random.default_rng([seed, 0])
        self.block_of_person = assign_blocks(sample, self._rng)
        with one_blas_thread():
            self.products = Products(sample, self.block_of_person)
        self.exposure_scale, mediator_scale = np.split(self.products.scale, [sample.X.shape[1]])
        for kind, scale in (("exposure", self.exposure_scale), ("mediator", mediator_scale)):
            if not scale.any():
                raise MemmError(
                    f"Every {kind} is constant, or explained by the covariates. Give {kind}s that "
                    "vary."
                )

    def fit_everyone(self) -> Learned:
        with one_blas_thread():
            return self._learn(folds_of_everyone(), deepcopy(self._rng))

    def fit_splits(self, splits: Iterable[int], threads: int = 1) -> list[SplitFit]:
        with one_blas_thread():
            if threads == 1:
                return [self._fit_split(split) for split in splits]
            # The solvers and BLAS release the interpreter lock, and threads share the data.
            with ThreadPoolExecutor(threads) as pool:
                return list(pool.map(self._fit_split, splits))

    def pathways(self, fit: Learned, count: int | None) -> list[Pathway]:
        """Of everyone, or as many as the data show for None. One pathway is `fit` itself."""
        found = [] if count == 1 else self.pathways_in(folds_of_everyone().ravel(), count)
        if len(found) > 1:
            return [Pathway(each.a, each.b) for each in found]
        return [Pathway(fit.exposures.weights, fit.mediators.weights)]

    def pathways_in(self, blocks: Indices, count: int | None) -> list[Found]:
        products, n = self.products, self.products.count(blocks)
        m, q = columns_to_keep(products.m, n), columns_to_keep(products.q, n)
        everything = (m, q) == (products.m, products.q)
        with one_blas_thread():
            columns = np.arange(m + q) if everything else screen(products, blocks, m, q)
            moments = moments_from(products.matrix(blocks, columns), m, products.complete_share)
            exposures = columns[:m], slice(0, products.m)
            sides = exposures, *[(columns[m:], slice(products.m, None))] * 2
            return [
                Found._make(
                    self._score(blocks, own, weights, place).weights
                    for weights, (own, place) in zip(found, sides, strict=True)
                )
                for found in find_pathways(moments, count)
            ]

    def _fit_split(self, split: int) -> SplitFit:
        folds, _ = split_blocks(self.seed, split)
        learned = self._learn(folds, np.random.default_rng([self.seed, 2, split]))
        weights = learned.exposures.weights, learned.mediators.weights
        return SplitFit(*weights, learned.shortlist, learned.solution.converged)

    def _learn(self, blocks_by_fold: Indices, rng: np.random.Generator) -> Learned:
        blocks = blocks_by_fold.ravel()
        columns, folds = self._folds(blocks_by_fold)
        moments = folds.everyone
        self._refuse_copies(moments, columns)
        solution = self.solver.solve(folds, rng)
        exposures, mediators = np.split(columns, [len(solution.a)])
        m, q = self.products.m, self.products.q
        shortlist = solution.b if solution.shortlist is None else solution.shortlist
        if np.count_nonzero(self.exposure_scale) == 1:
            # One exposure is its own score, even if it lowers the outcome.
            sign = np.sign(solution.a.sum())
            solution = replace(solution, a=sign * solution.a + 0.0, b=sign * solution.b + 0.0)
        return Learned(
            self._score(blocks, exposures, solution.a, slice(0, m)),
            self._score(blocks, mediators, solution.b, slice(m, m + q)),
            paths(*score_correlations(moments, solution.a, solution.b)),
            solution,
            self._score(blocks, mediators, shortlist, slice(m, m + q)).weights,
        )

    def _folds(self, blocks_by_fold: Indices) -> tuple[Indices, Folds]:
        products, blocks = self.products, blocks_by_fold.ravel()
        n, share = products.count(blocks), products.complete_share
        m, q = columns_to_keep(products.m, n), columns_to_keep(products.q, n)
        if (m, q) == (products.m, products.q):
            columns = np.arange(m + q)
            parts = [products.matrix(fold, columns) for fold in blocks_by_fold]
            return columns, folds_from(parts, m, share)
        # Each fold screens for itself, or its error would favour columns that fit by chance.
        folds = []
        for test in blocks_by_fold:
            train = np.setdiff1d(blocks, test)
            own = screen(products, train, m, q)
            folds.append(
                fold_from(products.matrix(train, own), products.matrix(test, own), m, share)
            )
        columns = screen(products, blocks, m, q)
        return columns, Folds(moments_from(products.matrix(blocks, columns), m, share), folds)

    def _refuse_copies(self, moments: Moments, columns: Indices) -> None:
        m = len(moments.xy)

        def named(index: np.intp) -> str:
            names = self.sample.exposure_names + self.sample.mediator_names
            return f"{'exposure' if index < m else 'mediator'} {names[columns[index]]!r}"

        with_outcome = np.append(moments.xy, moments.my)
        copies = [(named(j), "outcome") for j in np.flatnonzero(_is_copy(with_outcome))]
        copies += [(named(j), named(m + k)) for j, k in np.argwhere(_is_copy(moments.xm))]
        if copies:
            raise MemmError(
                "The {} is a copy of the {}. Give each variable one role.".format(*copies[0])
            )

    def _score(self, blocks: Indices, columns: Indices, fitted: Floats, place: slice) -> Score:
        """Put weights in their original columns. Copies cannot be told apart, so they share one."""
        selected = np.flatnonzero(fitted)
        correlations = self.products.correlations(blocks, columns[selected], columns)
        copies = np.sign(correlations) * _is_copy(correlations)
        counts = abs(copies).sum(axis=1)
        weights = (fitted[selected] / np.maximum(counts, 1)) @ copies + 0.0
        scale = self.products.scale

        def placed(values: np.ndarray) -> np.ndarray:
            full = np.zeros(len(scale), values.dtype)
            full[columns] = values
            return full[place]

        return Score(
            placed(weights),
            placed(weights * scale[columns]),
            placed(np.ones(len(weights), bool)),
            placed(scale[columns] == 0),
            placed(copies[counts > 1].any(axis=0)),
        )


def _is_copy(correlations: Floats) -> np.ndarray:
    return abs(correlations) > _COPY_CORRELATION
