"""PrediXcan and MultiXcan: testing one gene's GReX against an outcome, given covariates."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from memm.genetics.twas._logistic import LogisticModel
from memm.genetics.twas._tails import chi2_neglog10, f_neglog10
from memm.model import covariate_basis

_ROUNDING = 1e-10  # a share of variance that is only rounding error


@dataclass
class GeneTest:
    """A gene's row of the TWAS table, and a row for each of its tissues."""

    joint: dict[str, Any]
    tissues: list[dict[str, Any]] = field(default_factory=list)
    separated: bool = False  # its expression foretells some people's binary outcome perfectly


def leading_components(
    correlation: np.ndarray, condition_number: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """Eigenvalues of at least the largest over `condition_number`, and their eigenvectors."""
    values, vectors = np.linalg.eigh(correlation)
    kept = values >= values[-1] * (1 / condition_number if condition_number else _ROUNDING)
    return values[kept], vectors[:, kept]


def _basis_rows(covariates: np.ndarray) -> np.ndarray:
    """The covariates' basis with people along each row, as expression has them."""
    return np.ascontiguousarray(covariate_basis(covariates).T)


def _centred(expression: dict[str, np.ndarray]) -> np.ndarray:
    rows = np.empty((len(expression), len(next(iter(expression.values())))))
    for row, values in zip(rows, expression.values(), strict=True):
        np.subtract(values, values.mean(), out=row)
    return rows


def _directions(gram: np.ndarray, adjusted: np.ndarray, condition: float | None) -> np.ndarray:
    """Combinations of tissues that span the leading components, orthonormal once adjusted."""
    scale = np.sqrt(np.diag(gram))
    _, vectors = leading_components(gram / np.outer(scale, scale), condition)
    components = vectors / scale[:, None]
    values, rotation = np.linalg.eigh(components.T @ adjusted @ components)
    kept = values > _ROUNDING  # the covariates explain the others entirely
    return components @ rotation[:, kept] / np.sqrt(values[kept])


class LinearTest:
    """Least squares. MetaXcan adjusts only the outcome: `adjust_expression=False` does the same."""

    def __init__(
        self,
        outcome: np.ndarray,
        covariates: np.ndarray,
        condition_number: float | None,
        adjust_expression: bool = True,
    ) -> None:
        basis = _basis_rows(covariates)
        self._residual = outcome - outcome @ basis.T @ basis
        self._total = float(self._residual @ self._residual)
        cubes = float(np.sum(self._residual**3))
        self.skewness = cubes * np.sqrt(len(outcome)) / max(self._total, 1e-100) ** 1.5
        self._basis = basis if adjust_expression else _basis_rows(covariates[:, :0])
        self._df = len(outcome) - len(self._basis)
        self._condition = condition_number
        self.explained_by_covariates = self._total <= _ROUNDING * len(outcome) * outcome.var()

    def __call__(self, expression: dict[str, np.ndarray]) -> GeneTest | None:
        rows = _centred(expression)
        gram, overlap = rows @ rows.T, rows @ self._basis.T
        adjusted, products = gram - overlap @ overlap.T, rows @ self._residual
        directions = _directions(gram, adjusted, self._condition)
        if not (rank := directions.shape[1]):
            return None
        explained = float(np.sum((products @ directions) ** 2))
        statistic = explained / rank / self._error_variance(explained, rank)
        neglog10_p = f_neglog10(statistic, rank, self._df - rank)
        test = GeneTest({"test": "F", "statistic": statistic, "df": rank, "neglog10_p": neglog10_p})
        for i, tissue in enumerate(expression):
            if adjusted[i, i] > _ROUNDING * gram[i, i]:
                effect = products[i] / adjusted[i, i]
                se = np.sqrt(self._error_variance(effect * products[i], 1) / adjusted[i, i])
                neglog10_p = f_neglog10((effect / se) ** 2, 1, self._df - 1)
                test.tissues.append(tissue_row(tissue, effect, se, effect / se, neglog10_p))
        return test

    def _error_variance(self, explained: float, rank: int) -> float:
        return max(self._total - explained, 1e-15 * self._total) / (self._df - rank)


class LogisticTest:
    """A likelihood-ratio test across tissues, and a Wald test in each."""

    def __init__(
        self, outcome: np.ndarray, covariates: np.ndarray, condition_number: float | None
    ) -> None:
        self._model = LogisticModel(outcome, _basis_rows(covariates))
        self._condition = condition_number
        self.separated_people = int((~self._model.informative).sum())
        self.explained_by_covariates = self.separated_people == len(outcome)

    def __call__(self, expression: dict[str, np.ndarray]) -> GeneTest | None:
        rows = _centred(expression)
        gram = rows @ rows.T
        rows, adjusted = self._model.adjusted(rows)
        directions = _directions(gram, adjusted, self._condition)
        if not (rank := directions.shape[1]):
            return None
        components = directions.T @ rows
        fit = self._model.fit(components)
        statistic = self._model.likelihood_ratio(components, fit)
        joint = {"test": "chi2", "statistic": statistic, "df": rank}
        joint["neglog10_p"] = chi2_neglog10(statistic, rank)
        test = GeneTest(joint, separated=fit.separated)
        for i, tissue in enumerate(expression):
            if adjusted[i, i] <= _ROUNDING * gram[i, i]:
                continue
            scale = np.sqrt(adjusted[i, i])
            term = rows[i : i + 1] / scale
            fit = self._model.fit(term)
            if fit.separated:  # Wald's z would tend to 0, however strong the association
                effect, se, test.separated = np.nan, np.nan, True
                z = np.sign(fit.slopes[0]) * np.sqrt(self._model.likelihood_ratio(term, fit))
            else:
                effect, se = fit.slopes[0] / scale, fit.information[0, 0] ** -0.5 / scale
                z = effect / se
            test.tissues.append(tissue_row(tissue, effect, se, z, chi2_neglog10(z**2, 1)))
        return test


def tissue_row(tissue: str, effect: float, se: float, z: float, neglog10_p: float) -> dict:
    return {"tissue": tissue, "effect": effect, "se": se, "statistic": z, "neglog10_p": neglog10_p}
