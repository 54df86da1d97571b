"""Logistic regression of one outcome on fixed covariates and, in turn, many small sets of terms.

statsmodels gives the same fits, but would start the covariates from nothing for every gene.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, special

_BLOCK = 8192  # people at a time, so that a step's arrays stay in the processor's cache
_NEAR_STEPS, _NEWTON_STEPS = 12, 100
# Both bound a change in anyone's log odds.
_SETTLED, _NEAR = 1e-6, 2.0
_CERTAIN = 1e-10  # the chance of the other outcome, for someone who is separated


class Fit(NamedTuple):
    slopes: np.ndarray
    information: np.ndarray  # the inverse of the slopes' covariance
    shifts: np.ndarray  # of the covariates' coefficients, from the fit without the terms
    separated: bool  # the likelihood rises for ever, so the slopes mean nothing


class LogisticModel:
    """The fit to the covariates alone, from which the others start. `basis` spans them."""

    def __init__(self, outcome: np.ndarray, basis: np.ndarray) -> None:
        log_odds = np.zeros(len(outcome))
        coefficients, _, separated = _newton(outcome, basis, log_odds)
        log_odds = coefficients @ basis
        # People whom the covariates separate add nothing to any test, and would stall every fit.
        doubt = special.expit(log_odds * (1 - 2 * outcome))
        self.informative = doubt > _CERTAIN if separated else np.ones(len(outcome), bool)
        self._people = np.flatnonzero(self.informative) if separated else slice(None)
        self._outcome, self._log_odds = outcome[self._people], log_odds[self._people]
        if not self.informative.any():
            return
        if separated:
            basis = linalg.orth(basis[:, self._people].T, rcond=1e-7).T
        risk = special.expit(self._log_odds)
        self._residual, self._weights = self._outcome - risk, risk * (1 - risk)
        self._deviance = _deviance(self._outcome, self._log_odds)
        # In this basis the covariates' information is the identity.
        root = np.linalg.cholesky((basis * self._weights) @ basis.T)
        self._basis = np.ascontiguousarray(linalg.solve_triangular(root, basis, lower=True))
        self._reach = np.abs(self._basis).max(axis=1)

    def adjusted(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What the covariates leave of `rows`, fit to be terms, and its weighted Gram matrix."""
        rows = rows[:, self._people]
        rows = rows - (rows * self._weights) @ self._basis.T @ self._basis
        return rows, (rows * self._weights) @ rows.T / self._weights.mean()

    def fit(self, terms: np.ndarray) -> Fit:
        return self._fit_nearby(terms) or self._fit_anywhere(terms)

    def likelihood_ratio(self, terms: np.ndarray, fit: Fit) -> float:
        log_odds = self._log_odds + fit.shifts @ self._basis + fit.slopes @ terms
        return max(self._deviance - _deviance(self._outcome, log_odds), 0.0)

    def _fit_anywhere(self, terms: np.ndarray) -> Fit:
        count, design = len(self._basis), np.vstack([self._basis, terms])
        coefficients, covariance, separated = _newton(self._outcome, design, self._log_odds)
        information = np.linalg.pinv(covariance[count:, count:])
        return Fit(coefficients[count:], information, coefficients[:count], separated)

    def _fit_nearby(self, terms: np.ndarray) -> Fit | None:
        """Newton's method for the usual small effects; None if they prove large.

        The covariates' own information, the costly part, is left at the identity. That slows
        the steps a little but does not move their end, where the gradient is zero and `overlap`
        has made the terms orthogonal to the covariates under the final weights.
        """
        reach = np.concatenate([self._reach, np.abs(terms).max(axis=1)])
        slopes = np.linalg.solve((terms * self._weights) @ terms.T, terms @ self._residual)
        shifts, overlap = np.zeros(len(self._basis)), np.zeros((len(terms), len(self._basis)))
        for _ in range(_NEAR_STEPS):
            if np.abs(np.concatenate([shifts, slopes])) @ reach > _NEAR:
                break
            with_basis, with_terms = self._derivatives(terms, shifts, slopes, overlap)
            gradient, left = with_basis[0], with_basis[1:]
            information = with_terms[1:] - left @ left.T
            step = np.linalg.solve(information, with_terms[0] - left @ gradient)
            overlap += left
            shift = gradient - step @ overlap
            shifts, slopes = shifts + shift, slopes + step
            settled = np.abs(np.concatenate([shift, step])) @ reach < _SETTLED
            if settled and np.sum(left**2) < 1e-9 * np.linalg.eigvalsh(information)[0]:
                return Fit(slopes, information, shifts, False)
        return None

    def _derivatives(
        self, terms: np.ndarray, shifts: np.ndarray, slopes: np.ndarray, overlap: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Products of the residual (row 0) and the weighted terms with the basis and the terms."""
        with_basis = np.zeros((1 + len(terms), len(shifts)))
        with_terms = np.zeros((1 + len(terms), len(terms)))
        for start in range(0, len(self._outcome), _BLOCK):
            block = slice(start, start + _BLOCK)
            basis, own = self._basis[:, block], terms[:, block]
            log_odds = self._log_odds[block] + shifts @ basis + np.dot(slopes, own)
            risk = special.expit(log_odds)
            if overlap.any():
                own = own - overlap @ basis
            rows = np.empty((1 + len(own), len(risk)))
            np.subtract(self._outcome[block], risk, out=rows[0])
            np.multiply(own, risk * (1 - risk), out=rows[1:])
            # A row at a time, since BLAS would copy the basis for a product of matrices.
            with_basis += [basis @ row for row in rows]
            with_terms += [own @ row for row in rows]
        return with_basis, with_terms


def _newton(
    outcome: np.ndarray, design: np.ndarray, log_odds: np.ndarray
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Fit from `log_odds` on: the coefficients, their covariance, and whether they diverge."""
    coefficients, deviance = np.zeros(len(design)), _deviance(outcome, log_odds)
    weighted = np.empty_like(design)
    for _ in range(_NEWTON_STEPS):
        risk, safety = special.expit(log_odds), special.expit(-log_odds)
        np.multiply(design, np.sqrt(risk * safety), out=weighted)
        information = weighted @ weighted.T
        # The ridge is at rounding's level, but keeps a separated fit invertible.
        ridge = 1e-15 * information.trace() * np.eye(len(design))
        covariance = np.linalg.inv(information + ridge)
        gradient = design @ np.where(outcome, safety, -risk)
        step = covariance @ gradient
        change = step @ design
        # A separated fit gains next to nothing from steps that never shrink.
        separated = bool(np.abs(change).max() > 1e-3)
        if step @ gradient < 1e-14:
            return coefficients + step * (not separated), covariance, separated
        for _ in range(30):
            if (trial := _deviance(outcome, log_odds + change)) <= deviance * (1 + 1e-12):
                break
            step, change = step / 2, change / 2
        coefficients, log_odds, deviance = coefficients + step, log_odds + change, trial
    return coefficients, covariance, separated


def _deviance(outcome: np.ndarray, log_odds: np.ndarray) -> float:
    against = log_odds * (1 - 2 * outcome)
    return 2 * float(np.sum(np.log1p(np.exp(-np.abs(against))) + np.maximum(against, 0)))
