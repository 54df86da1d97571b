"""Simulation designs with a known truth: M = XL + E and y = γXa + ηMb + ε."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from memm.model import Floats

PATTERNS = ("diagonal", "rank_one", "dense")


@dataclass(frozen=True)
class Simulated:
    """One data set, the true weights on the raw columns and the true mediation proportion.

    `shares` are the mediators' parts of it, and `pathways` the true weights of each, where known.
    """

    X: Floats
    M: Floats
    y: Floats
    a: Floats
    b: Floats
    proportion: float
    shares: Floats | None = None
    pathways: tuple[tuple[Floats, Floats], ...] = ()


@dataclass(frozen=True)
class Design:
    """The paper's kind of design, with equicorrelated exposures and mediator noise.

    Attributes
    ----------
    proportion
        The mediation proportion that sets γ, before any path is cut.
    weight
        The active weights, c.
    gene_path, outcome_path
        False cuts X → M (L = 0) or M → y (η = 0), and leaves γ as it was.
    """

    pattern: str = "diagonal"
    n: int = 200
    m: int = 20
    q: int = 20
    rho_x: float = 0.0
    rho_m: float = 0.0
    proportion: float = 0.5
    weight: float = 0.5
    noise_variance: float = 1.0
    gene_path: bool = True
    outcome_path: bool = True
    skewed: bool = False

    def draw(self, rng: np.random.Generator) -> Simulated:
        active = round(self.m / 4) if self.pattern == "diagonal" else 5
        a = self.weight * (np.arange(self.m) < active)
        b = self.weight * (np.arange(self.q) < active)
        loadings, eta = self._loadings(active)
        covariance_a = (1 - self.rho_x) * a + self.rho_x * a.sum()
        alpha = covariance_a @ loadings @ b / (covariance_a @ a)
        gamma = alpha * eta * (1 - self.proportion) / self.proportion
        X = equicorrelated(rng, self.n, self.m, self.rho_x)
        M = self.gene_path * (X @ loadings) + equicorrelated(rng, self.n, self.q, self.rho_m)
        noise = np.sqrt(self.noise_variance) * noise_of(rng, self.n, self.skewed)
        y = gamma * (X @ a) + self.outcome_path * eta * (M @ b) + noise
        return Simulated(X, M, y, a, b, self.proportion * self.gene_path * self.outcome_path)

    def _loadings(self, active: int) -> tuple[Floats, float]:
        """Return L and η."""
        loadings = np.zeros((self.m, self.q))
        if self.pattern == "diagonal":
            loadings[range(active), range(active)] = 1.0
            return loadings, 1.0
        driving = {"rank_one": active, "dense": self.m}[self.pattern]
        loadings[:driving, :active] = -0.5
        return loadings, -0.5


@dataclass(frozen=True)
class StudyDesign:
    """The size of the nicotine analysis: 6 of 21 genes act through 32 of 635 connections.

    `genetic_effect` scales every path from the gene score, so τ = 0.6·genetic_effect while
    the proportion stays 0.4. Cutting a path keeps τ.
    """

    n: int = 710
    q: int = 635
    genetic_effect: float = 1.0
    gene_path: bool = True
    outcome_path: bool = True
    skewed: bool = False

    def draw(self, rng: np.random.Generator) -> Simulated:
        m, factors, active = 21, 12, 32
        correlation = 0.6 ** np.abs(np.subtract.outer(np.arange(m), np.arange(m)))
        X = rng.standard_normal((self.n, m)) @ np.linalg.cholesky(correlation).T
        a = (np.arange(m) % 4 == 0).astype(float)
        a /= np.sqrt(a @ correlation @ a)
        driver = self.genetic_effect * (X @ a)
        signs = np.zeros(self.q)
        signs[rng.choice(self.q, active, replace=False)] = rng.choice([-1.0, 1.0], active)
        M = rng.standard_normal((self.n, self.q))
        M *= np.sqrt(0.7)
        for factor in range(factors):
            M[:, factor::factors] += np.sqrt(0.3) * rng.standard_normal((self.n, 1))
        M[:, signs != 0] += self.gene_path * 0.2 * np.outer(driver, signs[signs != 0])
        mediated = self.gene_path and self.outcome_path
        y = (0.36 if mediated else 0.6) * driver + self.outcome_path * 0.3 * (M @ signs / 8)
        y += noise_of(rng, self.n, self.skewed)
        return Simulated(X, M, y, a, signs / 8, 0.4 * mediated)


def table_cells(pattern: str = "diagonal") -> list[Design]:
    """The 16 cells of the paper's Tables 1 and 2, in its order."""
    return [
        Design(pattern, m=size, q=size, rho_x=rho_x, rho_m=rho_m, proportion=proportion)
        for proportion, size, rho_m, rho_x in product((1.0, 0.5), (20, 50), (0.0, 0.3), (0.0, 0.3))
    ]


def as_binary(data: Simulated, prevalence: float = 0.3) -> Simulated:
    """Treat y as a liability, and diagnose the people at its top."""
    return replace(data, y=(data.y > np.quantile(data.y, 1 - prevalence)).astype(float))


def equicorrelated(rng: np.random.Generator, n: int, columns: int, rho: float) -> Floats:
    own = rng.standard_normal((n, columns))
    return np.sqrt(1 - rho) * own + np.sqrt(rho) * rng.standard_normal((n, 1))


def noise_of(rng: np.random.Generator, n: int, skewed: bool) -> Floats:
    """Mean 0 and variance 1: normal, or log-normal with a skewness of 6.2."""
    normal = rng.standard_normal(n)
    return (np.exp(normal) - np.exp(0.5)) / np.sqrt(np.e * (np.e - 1)) if skewed else normal
