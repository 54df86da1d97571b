"""Designs like a biobank: weak genes, correlated edges, and people who lack a measure."""

from dataclasses import dataclass, field

import numpy as np

from memm.model import Floats
from memm.simulation._designs import Simulated, noise_of

_FACTOR_SHARE = 0.45
_FAMILY_SHARE = 0.5
_ACTIVE_EXPOSURES = 4


@dataclass(frozen=True)
class BiobankDesign:
    """M = x·l + R and y = γx + Mβ + ε, with x, R's columns and y of about unit variance.

    `y` is NaN for the scan-only people, and `M` for the outcome-only ones.

    Attributes
    ----------
    shape
        "sparse": l ∝ β on `active` mediators. "diffuse": β is normal, and l is β plus as much
        noise. "network": β lies along the fourth factor, and l along it and half the eighth.
    total, proportion, explained
        τ, θ/τ, and the share of y's variance that Rβ explains.
    gene_path, outcome_path, apart
        Cut l, cut β, or move l to other mediators. τ stays as it is.
    decoys
        How many further mediators have only the gene path, and how many only the outcome's.
    same_sign
        Sparse effects all point one way, and so along the mediators' first factor.
    reverse
        Neither path exists. Instead y moves `active` mediators, which then explain `explained`.
    family
        People in a family share half the variance of their genes, mediators and noise.
    edges
        Real mediators to use as R, a row for each scanned person.
    """

    complete: int = 710
    scan_only: int = 0
    outcome_only: int = 0
    m: int = 21
    q: int = 635
    shape: str = "sparse"
    active: int = 32
    total: float = 0.1
    proportion: float = 0.4
    explained: float = 0.05
    gene_path: bool = True
    outcome_path: bool = True
    apart: bool = False
    decoys: tuple[int, int] = (0, 0)
    same_sign: bool = False
    reverse: bool = False
    linkage: float = 0.8
    active_exposures: int = _ACTIVE_EXPOSURES
    skewed: bool = False
    family: int = 1
    edges: Floats | None = field(default=None, repr=False, compare=False)

    @property
    def groups(self) -> np.ndarray | None:
        people = self.complete + self.scan_only + self.outcome_only
        return np.arange(people) // self.family if self.family > 1 else None

    def draw(self, rng: np.random.Generator) -> Simulated:
        scanned = self.complete + self.scan_only
        people = scanned + self.outcome_only
        X, a = self._exposures(rng, people)
        x = X @ a
        R, loadings = self._mediator_noise(rng, scanned)
        if self.reverse:
            return self._reversed(rng, X, a, R)
        gene_paths, beta = _SHAPES[self.shape](self, rng, loadings)
        beta *= np.sqrt(self.explained) / (R @ beta).std()
        gene_paths *= self.proportion * self.total / (gene_paths @ beta)
        true = beta * (gene_paths != 0)
        if self.apart:
            gene_paths = np.roll(gene_paths, self.q // 2)
        order = rng.permutation(self.q) if self.shape == "sparse" else np.arange(self.q)
        gene_paths, beta = self.gene_path * gene_paths[order], self.outcome_path * beta[order]
        if beta.any():  # the order changes how the effects correlate
            scale = np.sqrt(self.explained) / (R @ beta).std()
            gene_paths, beta = gene_paths / scale, beta * scale
        carried = np.append(R @ beta, (R @ beta).std() * rng.standard_normal(self.outcome_only))
        noise_variance = 1 - self.total**2 - self.explained * self.outcome_path
        y = self.total * x + carried + np.sqrt(noise_variance) * self._noise(rng, people)
        y[self.complete : scanned] = np.nan
        M = np.full((people, self.q), np.nan, R.dtype)
        M[:scanned] = R
        moved = np.flatnonzero(gene_paths)
        M[:scanned, moved] += np.outer(x[:scanned], gene_paths[moved])
        shares = gene_paths * beta / self.total
        return Simulated(X, M, y, a, true[order], float(shares.sum()), shares)

    def _reversed(self, rng: np.random.Generator, X: Floats, a: Floats, R: Floats) -> Simulated:
        rest = 1 - self.total**2
        y = self.total * (X @ a) + np.sqrt(rest) * self._noise(rng, len(X))
        moved = rng.choice(self.q, self.active, replace=False)
        # Each mediator's own noise stands in for all that the others cannot predict of it.
        odds = self.explained / (1 - self.explained)
        size = np.sqrt(odds * (1 - _FACTOR_SHARE) / rest / self.active)
        M = np.full((len(X), self.q), np.nan, R.dtype)
        M[: len(R)] = R
        M[: len(R), moved] += np.outer(y[: len(R)], size * rng.choice([-1, 1], self.active))
        y[self.complete : len(R)] = np.nan
        return Simulated(X, M, y, a, np.zeros(self.q), 0.0, np.zeros(self.q))

    def _exposures(self, rng: np.random.Generator, people: int) -> tuple[Floats, Floats]:
        places = np.arange(self.m)
        correlation = self.linkage ** np.abs(np.subtract.outer(places, places))
        a = np.zeros(self.m)
        a[np.linspace(0, self.m - 1, min(self.active_exposures, self.m)).round().astype(int)] = 1
        X = self._normal(rng, people, self.m) @ np.linalg.cholesky(correlation).T
        return X, a / np.sqrt(a @ correlation @ a)

    def _mediator_noise(self, rng: np.random.Generator, people: int) -> tuple[Floats, Floats]:
        factors = min(40, max(8, self.q // 10))
        loadings = (
            rng.standard_normal((factors, self.q)) / np.sqrt(np.arange(1, factors + 1))[:, None]
        )
        loadings *= np.sqrt(_FACTOR_SHARE) / np.linalg.norm(loadings, axis=0)
        if self.edges is not None:
            return (self.edges - self.edges.mean(axis=0)) / self.edges.std(axis=0), loadings
        R = self._normal(rng, people, self.q)
        R *= np.float32(np.sqrt(1 - _FACTOR_SHARE))
        R += self._normal(rng, people, factors) @ loadings.astype(np.float32)
        return R, loadings

    def _normal(self, rng: np.random.Generator, people: int, columns: int) -> Floats:
        own = rng.standard_normal((people, columns), np.float32)
        if self.family == 1:
            return own
        shared = rng.standard_normal((people, columns), np.float32)[
            np.arange(people) // self.family
        ]
        return (1 - _FAMILY_SHARE) ** 0.5 * own + _FAMILY_SHARE**0.5 * shared

    def _noise(self, rng: np.random.Generator, people: int) -> Floats:
        return noise_of(rng, people, True) if self.skewed else self._normal(rng, people, 1)[:, 0]


@dataclass(frozen=True)
class PathwayDesign:
    """Each pathway has its own exposures and mediators, among those of `base`.

    The first pathway's score also moves the gene-only decoys, and every score acts directly.
    """

    pathways: int = 2
    exposures: int = 3
    mediators: int = 8
    gene_path: float = 0.3
    outcome_path: float = 0.25
    direct: float = 0.15
    base: BiobankDesign = BiobankDesign(700, m=20, q=200, linkage=0.6, decoys=(10, 5))

    def draw(self, rng: np.random.Generator) -> Simulated:
        base, n = self.base, self.base.complete
        X, M = base._exposures(rng, n)[0], base._mediator_noise(rng, n)[0].astype(float)
        genes, edges = rng.permutation(base.m), rng.permutation(base.q)
        signs, y, truth = rng.choice([-1.0, 1.0], base.q), rng.standard_normal(n), []
        for number in range(self.pathways):
            a, b = np.zeros(base.m), np.zeros(base.q)
            a[genes[number * self.exposures :][: self.exposures]] = 1
            own = edges[number * self.mediators :][: self.mediators]
            b[own], a = signs[own], a / (X @ a).std()
            M += self.gene_path * np.outer(X @ a, b)
            y += self.direct * (X @ a)
            truth.append((a, b))
        a, b = (np.sum(weights, axis=0) for weights in zip(*truth, strict=True))
        gene_only, outcome_only = np.split(edges[::-1][: sum(base.decoys)], base.decoys[:1])
        M[:, gene_only] += self.gene_path * np.outer(X @ truth[0][0], signs[gene_only])
        y += self.outcome_path * (M @ b + M[:, outcome_only] @ signs[outcome_only])
        indirect = self.gene_path * self.outcome_path * self.mediators
        return Simulated(X, M, y, a, b, indirect / (indirect + self.direct), None, tuple(truth))


def _sparse(design: BiobankDesign, rng: np.random.Generator, _: Floats) -> tuple[Floats, Floats]:
    signs = np.ones(design.q) if design.same_sign else rng.choice([-1.0, 1.0], design.q)
    ends = np.cumsum([design.active, *design.decoys])
    kind = np.searchsorted(ends, np.arange(design.q), side="right")
    return signs * np.isin(kind, (0, 1)), signs * np.isin(kind, (0, 2))


def _diffuse(design: BiobankDesign, rng: np.random.Generator, _: Floats) -> tuple[Floats, Floats]:
    beta, noise = rng.standard_normal((2, design.q))
    return beta + noise, beta


def _network(_: BiobankDesign, __: np.random.Generator, loadings: Floats) -> tuple[Floats, Floats]:
    fourth, eighth = (loadings[k] / np.linalg.norm(loadings[k]) for k in (3, 7))
    return fourth + eighth / 2, fourth


_SHAPES = {"sparse": _sparse, "diffuse": _diffuse, "network": _network}
