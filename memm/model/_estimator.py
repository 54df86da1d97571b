"""The scikit-learn style estimator."""

import warnings
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_is_fitted

from memm._errors import MemmError
from memm._tables import listed
from memm.model._alignment import as_table, is_labelled
from memm.model._arrays import Floats
from memm.model._learning import Learner
from memm.model._numbers import covariate_terms, numbers_of, one_column, with_dummies
from memm.model._pathways import Pathway, pathway_count
from memm.model._reproducible import seed_of
from memm.model._residuals import covariate_basis, residuals
from memm.model._response import on_its_scale
from memm.model._sample import sample_of
from memm.model._summary import Summary
from memm.model.outcomes import Observed
from memm.model.solvers import solver_named


class MEMM(BaseEstimator):
    """Multi-exposure, multi-mediator mediation (Wang, Slud and Ma).

    Finds sparse weights for a gene score x* = Xa and a mediator score m* = Mb. Everything it
    reports is in sample, and so optimistic: use `memm.infer` for numbers to publish.

    Parameters
    ----------
    method : {"adaptive", "published"}, default "adaptive"
        Adaptive penalties with a refit, or the paper's ADMM.
    random_state : int, RandomState or None, default 0
        Seeds the folds and restarts.
    lambda_n : float, optional
        For "adaptive": the reward for mediation, by default min(0.02, τ²/10).
    penalties : (λa, λb, λn), optional
        For "published": fixed penalties in place of cross-validation.
    penalty_scale : float, default 1
        For "published": the factor C_λ on λa and λb.
    pathways : int or "auto", default 1
        How many pathways to look for, each with its own exposures and mediators. With "auto",
        as many as the data show.

    Attributes
    ----------
    exposure_weights_, mediator_weights_ : ndarray of shape (m,) and (q,)
        Weights on the standardised, covariate-adjusted columns. Identical columns share their
        weight equally, and a constant column has none.
    pathways_ : list of Pathway
        The largest first. One pathway is the fit itself. With more, the other attributes still
        describe the best single pair of scores.
    exposure_names_, mediator_names_ : list of str
        The columns' names, in the order of the weights.
    feature_names_in_, mediator_names_in_ : ndarray of str
        The columns of X and of M, if they were DataFrames. Later DataFrames are matched by them.
    n_features_in_ : int
        The number of exposures.
    mediation_proportion_ : float
        In-sample αη/τ, not clipped to [0, 1]. A value outside brings a warning.
    path_coefficients_ : dict
        Standardised `tau` (total), `alpha` (x* → m*), `eta` (m* → y) and `gamma` (direct). The
        scores are signed so that `alpha` and `tau` are positive, but one exposure keeps its sign.
    penalties_ : dict
        The penalties of the final fit.
    cv_results_, history_ : DataFrame
        A row per grid point tried; for "published", a row per iteration of the final fit.
    converged_ : bool
    n_iter_ : int

    Examples
    --------
    >>> import memm
    >>> data = memm.datasets.make_mediation(random_state=0)
    >>> blocks = data.exposures, data.mediators
    >>> fit = memm.MEMM().fit(*blocks, data.outcome, covariates=data.covariates)
    >>> fit.mediator_names_in_[fit.mediator_weights_ != 0].tolist()
    ['edge1', 'edge2', 'edge3', 'edge4']
    >>> gene_score, mediator_score = fit.transform(*blocks, covariates=data.covariates)
    """

    # A fit pickled in format 1 finds these on the class.
    pathways: int | str = 1
    _exposure_levels: dict[str, list[str]] | None = None

    def __init__(
        self,
        method: str = "adaptive",
        *,
        random_state: int | np.random.RandomState | None = 0,
        lambda_n: float | None = None,
        penalties: tuple[float, float, float] | None = None,
        penalty_scale: float = 1.0,
        pathways: int | str = 1,
    ) -> None:
        self.method = method
        self.random_state = random_state
        self.lambda_n = lambda_n
        self.penalties = penalties
        self.penalty_scale = penalty_scale
        self.pathways = pathways

    def fit(self, X: Any, M: Any, y: Any, *, covariates: Any = None, groups: Any = None) -> Self:
        """Learn the weights.

        Parameters
        ----------
        X, M, y : arrays or pandas objects of shape (n, m), (n, q) and (n,)
            No value may be missing. Pandas objects are matched by their index. An exposure that
            is text or an unordered category gets a 0/1 column for each level but its first.
        covariates : array or DataFrame of shape (n, p), optional
            Removed from X, M and y. Text and categorical columns are dummy-coded.
        groups : array or Series of shape (n,), optional
            People of one group, such as a family, stay in one fold.
        """
        solver = solver_named(self.method, **self.get_params())
        sample = sample_of(X, M, y, covariates, groups)
        count = pathway_count(self.pathways, sample)
        if sample.response.note:
            warnings.warn(f"{sample.response.note} memm.infer gives the effects.", stacklevel=2)
        learner = Learner(sample, solver, seed_of(self.random_state))
        learned = learner.fit_everyone()
        solution = learned.solution
        self._pathways = learner.pathways(learned, count)
        self._exposure_levels = sample.exposure_levels
        self.exposure_weights_ = learned.exposures.weights
        self.mediator_weights_ = learned.mediators.weights
        self.exposure_names_ = sample.exposure_names
        self.mediator_names_ = sample.mediator_names
        self.n_features_in_ = len(sample.exposure_names)
        self._named_columns = is_labelled(X), is_labelled(M)
        self.path_coefficients_ = learned.paths._asdict()
        self.mediation_proportion_ = self.path_coefficients_.pop("proportion")
        self.penalties_ = solution.penalties
        self.cv_results_ = pd.DataFrame(solution.cross_validation)
        self.history_ = pd.DataFrame(solution.history)
        self.converged_ = solution.converged
        self.n_iter_ = solution.iterations

        self._raw_weights = learned.exposures.raw_weights, learned.mediators.raw_weights
        scores = [
            block[:, weights != 0] @ weights[weights != 0]
            for block, weights in zip((sample.X, sample.M), self._raw_weights, strict=True)
        ]
        self._covariate_names = sample.covariate_names
        design = np.column_stack([np.ones(len(sample.y)), sample.covariates])
        norms = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
        slopes = np.linalg.lstsq(design / norms, np.column_stack([*scores, sample.y]))[0]
        self._covariate_slopes, outcome_slopes = np.hsplit(slopes / norms[:, None], [2])
        self._outcome_sd = float((sample.y - design @ outcome_slopes[:, 0]).std())
        if not 0 <= self.mediation_proportion_ <= 1:
            warnings.warn(
                f"The in-sample proportion, {self.mediation_proportion_:.3g}, is outside 0 to 1: "
                "the direct and indirect paths have opposite signs, perhaps by chance.",
                stacklevel=2,
            )
        if not self.converged_:
            warnings.warn("The fit did not converge.", ConvergenceWarning, stacklevel=2)
        return self

    def transform(self, X: Any, M: Any, *, covariates: Any = None) -> tuple[Floats, Floats]:
        """Return the gene and mediator scores, row by row in the order given.

        Both have mean 0 and variance 1 in the people fitted. A model fitted with covariates
        needs them here too.
        """
        check_is_fitted(self)
        tables = [with_dummies(as_table(X, "X"), self._exposure_levels or {}), as_table(M, "M")]
        terms = pd.DataFrame(index=range(len(tables[0])))
        if covariates is not None:
            terms = covariate_terms(as_table(covariates, "covariates"))
        indexes = [v.index for v in (X, M, covariates) if is_labelled(v)]
        if {len(tables[1]), len(terms)} != {len(tables[0])} or not all(
            index.equals(indexes[0]) for index in indexes
        ):
            raise MemmError("X, M and any covariates must list the same people in the same order.")
        scores = np.column_stack(
            [
                self._in_fitted_order(given, tables[block], block) @ self._raw_weights[block]
                for block, given in enumerate((X, M))
            ]
        )
        scores -= self._covariate_slopes[0] + self._terms(terms) @ self._covariate_slopes[1:]
        return scores[:, 0], scores[:, 1]

    def score(self, X: Any, M: Any, y: Any, *, covariates: Any = None) -> float:
        """Return the R² of the fitted paths: how much of y, given the covariates, they predict."""
        x, m = self.transform(X, M, covariates=covariates)
        outcome = as_table(y, "y")
        if len(outcome) != len(x) or (
            is_labelled(X) and is_labelled(y) and not outcome.index.equals(X.index)
        ):
            raise MemmError("X, M and y must list the same people in the same order.")
        terms: Floats = np.empty((len(x), 0))
        if covariates is not None:
            terms = self._terms(covariate_terms(as_table(covariates, "covariates")))
        paths = self.path_coefficients_
        values = on_its_scale(Observed(one_column(outcome, "y")), "auto").values
        columns = np.column_stack([values, paths["gamma"] * x + paths["eta"] * m])
        observed, predicted = residuals(columns, covariate_basis(terms)).T
        # A fit pickled in format 1 did not keep the outcome's scale.
        predicted = predicted * getattr(self, "_outcome_sd", observed.std())
        return float(r2_score(observed, predicted))

    def summary(self) -> Summary:
        """The selected exposures and mediators with their weights, as text that prints plainly."""
        check_is_fitted(self)
        weights = {
            "exposure": pd.Series(self.exposure_weights_, self.exposure_names_),
            "mediator": pd.Series(self.mediator_weights_, self.mediator_names_),
        }
        selected = {k: w[w != 0].sort_values(key=abs, ascending=False) for k, w in weights.items()}
        paths = ", ".join(
            f"{name} = {value:.3f}" for name, value in self.path_coefficients_.items()
        )
        note = (
            f"In sample: {paths}; proportion mediated {self.mediation_proportion_:.2f}. These are "
            "optimistic. memm.infer gives the numbers to publish."
        )
        table = pd.concat(selected).round(3).to_frame("weight")
        pathways = [
            f"Pathway {number}: {listed(np.array(self.exposure_names_)[a != 0], quote=False)} → "
            f"{listed(np.array(self.mediator_names_)[b != 0], quote=False)}."
            for number, (a, b) in enumerate(self.pathways_, 1)
            if self.pathways != 1
        ]
        return Summary.of(f"MEMM, {self.method} method", table, [*pathways, note])

    @property
    def pathways_(self) -> list[Pathway]:
        only = Pathway(self.exposure_weights_, self.mediator_weights_)
        return getattr(self, "_pathways", [only])

    @property
    def feature_names_in_(self) -> np.ndarray:
        return self._names_in(0)

    @property
    def mediator_names_in_(self) -> np.ndarray:
        return self._names_in(1)

    def _names_in(self, block: int) -> np.ndarray:
        if not self._was_named(block):
            raise AttributeError("The model was fitted on an array, whose columns have no names.")
        return np.array((self.exposure_names_, self.mediator_names_)[block], object)

    def _was_named(self, block: int) -> bool:
        if hasattr(self, "_named_columns"):
            return self._named_columns[block]
        # A fit pickled in format 1 did not note it, and named an array's columns x0, x1, ...
        names = (self.exposure_names_, self.mediator_names_)[block]
        return names != [f"{'xm'[block]}{index}" for index in range(len(names))]

    def _in_fitted_order(self, given: Any, table: pd.DataFrame, block: int) -> Floats:
        names = (self.exposure_names_, self.mediator_names_)[block]
        columns = table.columns.to_flat_index().astype(str)
        positions = np.arange(len(columns))
        if isinstance(given, pd.DataFrame) and (
            self._was_named(block) or set(columns) == set(names)
        ):
            positions = columns.get_indexer_for(names)
        if len(columns) != len(names) or len(positions) != len(names) or (positions < 0).any():
            raise MemmError(
                f"{'XM'[block]} must have the {len(names)} columns that the model was fitted on: "
                f"{listed(names)}."
            )
        return numbers_of(table, "XM"[block])[:, positions]

    def _terms(self, terms: pd.DataFrame) -> Floats:
        """Order the covariates as in the fit. A level that nobody here has is all zeros."""
        names = terms.columns.astype(str)
        variables = {name.partition("=")[0] for name in self._covariate_names}
        if {name.partition("=")[0] for name in names} != variables or not names.isin(
            self._covariate_names
        ).all():
            raise MemmError(
                f"The model was fitted with the covariates {self._covariate_names}, not "
                f"{list(names)}. Pass the same ones."
            )
        ordered = terms.set_axis(names, axis=1).reindex(columns=self._covariate_names, fill_value=0)
        return ordered.to_numpy(float)
