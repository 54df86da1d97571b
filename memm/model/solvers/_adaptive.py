"""The default method: adaptive lasso penalties, an unpenalised refit, and tuned w_M."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from memm.model._arrays import Floats, Indices
from memm.model._compiled import compiled
from memm.model._moments import Fold, Folds, Moments, held_out_errors
from memm.model.solvers._coordinate import descend
from memm.model.solvers._evidence import Evidence, weigh_evidence
from memm.model.solvers._objective import Objective, oriented
from memm.model.solvers._refit import refit
from memm.model.solvers._solution import Solution, Solver, require_penalty, written_penalties
from memm.model.solvers._two_paths import TwoPaths

# 0 suits strongly correlated mediators, 1 many weak ones, and 0.2 what lies between.
MEDIATOR_WEIGHTS = (0.0, 0.2, 1.0)
# Held-out error of m* ~ x* counts this much in choosing w_M: enough to settle near-ties.
_GENE_PATH_SHARE = 0.1
# Each λ is this share of the last. The refit makes the error flat between steps, so few are needed;
# eighteen span four orders of magnitude, as the squared penalty factors do.
_PATH_STEP = 0.55
_MAX_PATH_LENGTH = 18
# Stop after this many fits that are no better: one or two can be a fold's noise.
_PATIENCE = 3
# The usual one-standard-error rule.
_STANDARD_ERRORS = 1.0
# An unpenalised refit with fewer people for each mediator mostly fits noise.
_PEOPLE_PER_MEDIATOR = 4
# While λb is tuned, λa is this share of the value at which the first exposure enters, so that
# no exposure that matters is missing.
_LOOSE_EXPOSURE_PENALTY = 0.03
# The smallest λn of the paper's grid: a larger one inflates the in-sample proportion.
_MAX_REWARD = 0.02
# Tolerance on the fall in Φ, and the iteration limit.
_IN_FOLDS = (1e-7, 60)
_IN_FINAL_FIT = (1e-12, 5000)


@dataclass(frozen=True)
class Adaptive(Solver):
    """`lambda_n` is the reward for mediation, by default from the data."""

    name: ClassVar[str] = "adaptive"
    lambda_n: float | None = None

    def __post_init__(self) -> None:
        require_penalty(self.lambda_n or 0)

    def solve(self, folds: Folds, rng: np.random.Generator) -> Solution:
        return fit_adaptive(folds, reward=self.lambda_n)

    def describe(self, solution: Solution) -> str:
        return (
            "memm's adaptive method, which departs from the paper's: it uses adaptive lasso "
            "penalties (Zou 2006) and an unpenalised refit, it drops mediators that a mixture "
            "model finds likely to have one path alone, and five-fold cross-validation tuned "
            "the penalties λa and λb and the weight wM of the mediator model (in the whole "
            f"sample, {written_penalties(solution.penalties)})"
        )


@dataclass(frozen=True)
class _Path:
    """Cross-validation along one penalty.

    `errors` is steps × folds × the three models, as logarithms of held-out mean squared errors:
    the scale of a likelihood, on which a well-predicted outcome is not drowned by the rest.
    """

    settings: Floats  # steps × (λa, λb, λn, w_M)
    errors: Floats
    sizes: Floats

    @property
    def objective_errors(self) -> Floats:
        """The held-out counterpart of Φ's squared errors, steps × folds."""
        return self.errors @ np.array([1.0, 1.0, self.settings[0, 3]])

    @property
    def chosen(self) -> int:
        """The sparsest step whose loss to the best, fold by fold, is within its standard error."""
        errors = self.objective_errors
        losses = errors - errors[errors.mean(axis=1).round(10).argmin()]
        close = losses.mean(axis=1) <= _STANDARD_ERRORS * _standard_error(losses) + 1e-9
        return int(np.where(close, self.sizes, np.inf).argmin())

    def rows(self) -> list[dict[str, float]]:
        errors = self.objective_errors
        return [
            {**_named(settings), "cv_error": error, "cv_se": se, "selected": size}
            for settings, error, se, size in zip(
                self.settings,
                errors.mean(axis=1).tolist(),
                _standard_error(errors).tolist(),
                self.sizes.tolist(),
                strict=True,
            )
        ]


def fit_adaptive(folds: Folds, *, reward: float | None = None) -> Solution:
    """Tune λb for each w_M, choose w_M, tune λa, then fit everyone. `reward` is λn."""
    moments = folds.everyone
    evidence = weigh_evidence(moments)
    if reward is None:
        # Φ's squared errors scale with τ², and a fixed reward would swamp a weak genetic effect.
        reward = min(_MAX_REWARD, float(evidence.a @ moments.xy) ** 2 / 10)
    in_folds = (tuple(folds.folds), tuple(weigh_evidence(fold.train) for fold in folds.folds))
    steps = _PATH_STEP ** np.arange(_MAX_PATH_LENGTH)

    def walk(lambda_a: Floats | float, lambda_b: Floats | float, w_m: float) -> _Path:
        settings = np.column_stack(np.broadcast_arrays(lambda_a, lambda_b, reward, w_m))
        errors, sizes = _cross_validate(*in_folds, settings)
        return _Path(settings[: len(sizes)], errors, sizes)

    mediator_paths = []
    # As in a likelihood, the mediator model counts for as many people as inform it.
    scans_per_outcome = moments.n / moments.n_complete
    for w_m in scans_per_outcome * np.array(MEDIATOR_WEIGHTS):
        entry_a, entry_b = _entry_penalties(moments, evidence, w_m)
        generous = max(
            _LOOSE_EXPOSURE_PENALTY * entry_a[0], entry_a[moments.n // 10 :].max(initial=0.0)
        )
        mediator_paths.append(walk(generous, entry_b[0] * steps, w_m))
    shares = np.array([1.0, 1.0, _GENE_PATH_SHARE * scans_per_outcome])
    mediator_path = min(
        mediator_paths, key=lambda path: (path.errors[path.chosen] @ shares).mean().round(10)
    )
    _, lambda_b, _, w_m = mediator_path.settings[mediator_path.chosen]
    exposure_path = walk(_entry_penalties(moments, evidence, w_m)[0][0] * steps, lambda_b, w_m)
    settings = exposure_path.settings[exposure_path.chosen]

    a, b, exposures, mediators, iterations, settled = _select(
        moments, evidence, settings, *_IN_FINAL_FIT
    )
    a, b, refitted = refit(moments, w_m, a, b, exposures, mediators, *_IN_FINAL_FIT)
    a, b = oriented(moments, a, b)
    blocks = (("lambda_a", exposure_path, a), ("lambda_b", mediator_path, b))
    shortlist = b
    # Cross-validation cannot do this: a mediator with either path alone improves a prediction.
    if len(kept := _with_both_paths(moments, evidence, a, mediators)) < len(mediators):
        b = np.where(np.isin(np.arange(len(b)), kept), b, 0.0)
        b /= np.sqrt(b @ moments.mm @ b)
        a, b, refitted = refit(moments, w_m, a, b, exposures, kept, *_IN_FINAL_FIT)
        a, b = oriented(moments, a, b)
    return Solution(
        a,
        b,
        settled and refitted,
        iterations,
        _named(settings),
        [row for path in (*mediator_paths, exposure_path) for row in path.rows()],
        tuple(name for name, path, weights in blocks if _at_edge(path, weights)),
        shortlist=shortlist,
    )


def _with_both_paths(moments: Moments, evidence: Evidence, a: Floats, listed: Indices) -> Indices:
    paths = TwoPaths(moments, a)
    return paths.likeliest(paths.gene_z(a[None])[0], np.asarray(evidence.links.any(axis=0)), listed)


def _named(settings: Floats) -> dict[str, float]:
    return dict(zip(("lambda_a", "lambda_b", "lambda_n", "w_m"), settings.tolist(), strict=True))


def _standard_error(by_fold: Floats) -> Floats:
    return by_fold.std(axis=1, ddof=1) / np.sqrt(by_fold.shape[1])


def _at_edge(path: _Path, weights: Floats) -> bool:
    """Whether a still sparser or still denser fit might have been better."""
    selected = np.count_nonzero(weights)
    if selected == len(weights):
        return False
    return path.chosen == len(path.sizes) - 1 or (path.chosen == 0 and selected == 1)


def _entry_penalties(moments: Moments, evidence: Evidence, w_m: float) -> tuple[Floats, Floats]:
    """Roughly the λ at which each exposure and mediator enters, largest first."""
    with_x_score, with_m_score = evidence.a @ moments.xm, moments.xm @ evidence.b
    t, s, alpha = evidence.a @ moments.xy, evidence.b @ moments.my, evidence.b @ with_x_score
    pull_a = abs(t * moments.xy) + w_m * abs(alpha * with_m_score)
    pull_b = abs(s * moments.my) + w_m * abs(alpha * with_x_score)
    return (
        np.sort(pull_a / evidence.exposure_factors)[::-1] * np.sqrt(moments.n),
        np.sort(pull_b / evidence.mediator_factors)[::-1] * np.sqrt(moments.n),
    )


@compiled
def _select(
    moments: Moments, evidence: Evidence, settings: Floats, tolerance: float, max_iterations: int
) -> tuple[Floats, Floats, Indices, Indices, int, bool]:
    """Fit the penalised objective, and list the columns to refit on.

    An exposure firmly linked to a selected mediator is listed too: it acts on the outcome
    through that mediator, even where noise in the outcome hides it.
    """
    root_n = np.sqrt(moments.n)
    costs_a = evidence.exposure_factors * (settings[0] / root_n)
    costs_b = evidence.mediator_factors * (settings[1] / root_n)
    a, b = evidence.a.copy(), evidence.b.copy()
    objective = Objective(settings[3], 1.0, settings[2], costs_a, costs_b)
    iterations, converged = descend(moments, objective, a, b, tolerance, max_iterations)
    mediators = np.flatnonzero(b)
    listed = a != 0.0
    for j in range(len(a)):
        for k in mediators:
            listed[j] |= evidence.links[j, k]
    return a, b, np.flatnonzero(listed), mediators, iterations, converged


@compiled
def _cross_validate(
    folds: tuple[Fold, ...], evidence: tuple[Evidence, ...], settings: Floats
) -> tuple[Floats, Floats]:
    """Follow falling penalties until the error keeps rising or the fits grow too dense."""
    errors = np.empty((len(settings), len(folds), 3))
    sizes = np.zeros(len(settings))
    used = np.zeros((len(folds), len(evidence[0].a) + len(evidence[0].b)), np.bool_)
    best, steps_since_best = np.inf, 0
    for step in range(len(settings)):
        w_m, total, changed = settings[step, 3], 0.0, False
        for index in range(len(folds)):
            fold = folds[index]
            a, b, exposures, mediators, _, _ = _select(
                fold.train, evidence[index], settings[step], *_IN_FOLDS
            )
            if step > 0 and _PEOPLE_PER_MEDIATOR * len(mediators) > fold.train.n_complete:
                return errors[:step], sizes[:step]
            sizes[step] += (len(exposures) + len(mediators)) / len(folds)
            if _note_columns(used[index], exposures, mediators + len(a)):
                a, b, _ = refit(fold.train, w_m, a, b, exposures, mediators, *_IN_FOLDS)
                for model, error in enumerate(held_out_errors(fold, a, b)):
                    errors[step, index, model] = np.log(max(error, 1e-12))
                changed = True
            else:
                for model in range(3):
                    errors[step, index, model] = errors[step - 1, index, model]
            now = errors[step, index]
            total += now[0] + now[1] + w_m * now[2]
        if total < best:
            best, steps_since_best = total, 0
        elif changed:
            steps_since_best += 1
            if steps_since_best == _PATIENCE:
                return errors[: step + 1], sizes[: step + 1]
    return errors, sizes


@compiled
def _note_columns(used: np.ndarray, exposures: Indices, mediators: Indices) -> bool:
    """Mark the columns in use, and say whether they differ from those marked before."""
    kept = 0
    for columns in (exposures, mediators):
        for column in columns:
            kept += used[column]
    same = kept == used.sum() == len(exposures) + len(mediators)
    used[:] = False
    for columns in (exposures, mediators):
        for column in columns:
            used[column] = True
    return not same
