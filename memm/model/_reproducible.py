"""What makes a seed give the same numbers on any number of cores."""

from contextlib import AbstractContextManager
from functools import cache
from numbers import Integral
from typing import Any

import numpy as np
import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the controller looks)
from threadpoolctl import ThreadpoolController

from memm._errors import MemmError


def seed_of(random_state: int | np.random.RandomState | np.random.Generator | None) -> int:
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return int(np.random.default_rng(random_state).integers(2**32))
    if not isinstance(random_state, Integral) or random_state < 0:
        raise MemmError(f"The seed must be a whole number of 0 or more, not {random_state!r}.")
    return int(random_state)


def threads_of(n_jobs: int | None) -> int:
    """As in scikit-learn: None is 1, -1 is every core, and -2 all but one."""
    if isinstance(n_jobs, Integral) and n_jobs < 0:
        from joblib import effective_n_jobs

        return effective_n_jobs(n_jobs)
    require_count(threads := 1 if n_jobs is None else n_jobs, "jobs")
    return threads


def require_count(value: int, name: str) -> None:
    if not isinstance(value, Integral) or value < 1:
        raise MemmError(f"The number of {name} must be a whole number of 1 or more, not {value!r}.")


def one_blas_thread() -> AbstractContextManager[Any]:
    """BLAS sums in an order that depends on its thread count, so splits are spread instead."""
    return _controller().limit(limits=1, user_api="blas")


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
