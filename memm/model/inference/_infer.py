"""`memm.infer`: check the data, fit the splits, and assemble the result."""

from numbers import Real
from typing import Any

import numpy as np

from memm._errors import MemmError
from memm.model._learning import Learner
from memm.model._limits import (
    DEFAULT_CONFIDENCE,
    DEFAULT_SPLITS,
    MAX_IMPUTED_PER_COLUMN,
    MAX_IMPUTED_PER_PERSON,
    MIN_PEOPLE_TO_INFER,
)
from memm.model._reproducible import require_count, seed_of, threads_of
from memm.model._result import InferenceResult
from memm.model._sample import Sample, sample_of
from memm.model.inference._assemble import assemble, questions_of
from memm.model.solvers import solver_named

_MIN_GROUPS = 20
_MIN_PER_LEVEL = 20


def infer(
    X: Any,
    M: Any,
    y: Any,
    *,
    covariates: Any = None,
    groups: Any = None,
    everyone: bool = False,
    impute: bool = False,
    method: str = "adaptive",
    outcome_type: str = "auto",
    event: Any = None,
    horizon: float | None = None,
    mediator_groups: Any = None,
    pathways: int | str = 1,
    negative_controls: Any = None,
    splits: int = DEFAULT_SPLITS,
    confidence: float = DEFAULT_CONFIDENCE,
    random_state: int | np.random.RandomState | None = 0,
    n_jobs: int | None = 1,
    lambda_n: float | None = None,
    penalties: tuple[float, float, float] | None = None,
    penalty_scale: float = 1.0,
) -> InferenceResult:
    """Estimate and test how much of the exposures' effect runs through the mediators.

    Parameters
    ----------
    X, M, y : arrays or pandas objects of shape (n, m), (n, q) and (n,)
        Exposures, mediators and outcome. Pandas objects are matched by their index. An exposure
        that is text or an unordered category gets a 0/1 column for each level but its first.
    covariates : array or DataFrame of shape (n, p), optional
        Text and categorical columns are dummy-coded.
    groups : array or Series of shape (n,), optional
        Families or cages. A group is never split, and errors become cluster-robust.
    everyone : bool, default False
        Also use people without the outcome (NaN in `y`) or without a scan (a row of NaN in
        `M`). If every input is indexed by ID, `M` and `y` may instead leave them out. A
        covariate may be missing for the whole of either group.
    impute : bool, default False
        Fill scattered gaps in `M` and `covariates` from each person's other values, without the
        outcome. A person may lack 20% of the mediators, and a column 10% of the people. Without
        this and `everyone`, no value may be missing.
    method, lambda_n, penalties, penalty_scale, pathways
        As in `memm.MEMM`.
    outcome_type : str, default "auto"
        Or "continuous", "binary", "survival", "ordinal", "count" or "multinomial". With "auto",
        an `event` makes `y` a survival time, and ordered labels are ordinal. Two levels are
        binary, and give differences in the risk of the level that sorts last.
    event : array or Series of shape (n,), optional
        1 where the time `y` ended in the event, and 0 where it was censored.
    horizon : float, optional
        Effects on a survival time are in event-free time lost before it. By default it is the
        time to which a tenth of the people are followed.
    mediator_groups : list, Series or dict, optional
        Each mediator's network or other group, in order or by name. Each group gets its share.
    negative_controls : array or Series of shape (n,), optional
        True for people who cannot have the outcome, such as never-smokers. It needs `everyone`.
    splits : int, default 12
        Each selects on three quarters of the people, and judges the selection in the rest.
    confidence : float, default 0.95
        The level of every interval.
    random_state : int, RandomState or None, default 0
    n_jobs : int, default 1
        Splits fitted at once, or -1 for every core. The result does not depend on it.

    Returns
    -------
    InferenceResult

    Examples
    --------
    >>> import memm
    >>> data = memm.datasets.make_mediation(random_state=0)
    >>> X, M, y = data.exposures, data.mediators, data.outcome
    >>> result = memm.infer(X, M, y, covariates=data.covariates)
    >>> low, high = result.interval
    >>> low < data.true_proportion < high, result.p_value < 0.001
    (True, True)
    """
    solver = solver_named(
        method, lambda_n=lambda_n, penalties=penalties, penalty_scale=penalty_scale
    )
    seed, threads = seed_of(random_state), threads_of(n_jobs)
    require_count(splits, "splits")
    if not (isinstance(confidence, Real) and 0 < confidence < 1):
        raise MemmError(f"`confidence` must lie between 0 and 1, like 0.95, not {confidence!r}.")
    sample = sample_of(
        *(X, M, y, covariates, groups, everyone),
        outcome_type=outcome_type,
        event=event,
        horizon=horizon,
        controls=negative_controls,
        impute=impute,
    )
    _require_few_gaps(sample)
    require_enough(sample)
    questions = questions_of(sample, mediator_groups, pathways, confidence)
    learner = Learner(sample, solver, seed)
    fit = learner.fit_everyone()
    return assemble(learner, fit, learner.fit_splits(range(splits), threads), questions)


def _require_few_gaps(sample: Sample) -> None:
    names = {"mediator": sample.mediator_names, "covariate": sample.covariate_names}
    for noun, (by_person, by_column) in sample.gaps.items():
        if (sparse := by_column > MAX_IMPUTED_PER_COLUMN * len(by_person)).any():
            raise MemmError(
                f"The {noun} {names[noun][sparse.argmax()]!r} is missing for over "
                f"{MAX_IMPUTED_PER_COLUMN:.0%} of people, which is too many to impute. Drop it, "
                "or the people who lack it."
            )
    if gaps := sample.gaps.get("mediator"):
        allowed = max(1, MAX_IMPUTED_PER_PERSON * len(gaps.by_column))
        if people := np.count_nonzero(gaps.by_person > allowed):
            raise MemmError(
                f"{people:,} people lack over {MAX_IMPUTED_PER_PERSON:.0%} of the mediators, which "
                "is too many to impute. Drop them, or with `everyone=True` set all theirs to NaN."
            )


def require_enough(sample: Sample) -> None:
    """Refuse a sample that is too small for inference."""
    complete = sample.complete
    which = "" if sample.all_complete else " with both mediators and the outcome"
    if len(complete) < MIN_PEOPLE_TO_INFER:
        raise MemmError(
            f"There are {len(complete)} people{which}, and inference needs {MIN_PEOPLE_TO_INFER} "
            "or more."
        )
    if sample.groups is not None and (count := len(set(sample.groups[complete]))) < _MIN_GROUPS:
        raise MemmError(
            f"There are {count} groups{which}, and cluster-robust errors need {_MIN_GROUPS} or "
            "more. Adjust for a few large groups, such as sites, as a categorical covariate."
        )
    rows = np.searchsorted(sample.with_outcome, complete)
    for description, members in sample.response.scale.counts.items():
        if (people := np.count_nonzero(members[rows])) < _MIN_PER_LEVEL:
            raise MemmError(
                f"Only {people} people{which} {description}, and inference needs "
                f"{_MIN_PER_LEVEL} or more. Use more people or a commoner outcome."
            )
