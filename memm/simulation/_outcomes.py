"""Other kinds of outcome, made from a continuous one and independent noise.

With normal exposures and mediators, every such outcome keeps the proportion mediated (Stein's
lemma). Each function gives the arguments of `memm.infer` that describe the outcome.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from memm.model import Floats

Arguments = dict[str, Any]


def _survival(y: Floats, rng: np.random.Generator) -> Arguments:
    """Proportional hazards, with staggered follow-up that censors about half."""
    onset, end = rng.exponential(np.exp(-y)), rng.uniform(0.1, 1.5, len(y))
    return {"y": np.minimum(onset, end) + 0 * y, "event": onset <= end}


def _rare_survival(y: Floats, rng: np.random.Generator) -> Arguments:
    """About 5% have the event."""
    onset, end = rng.exponential(25 * np.exp(-y)), rng.uniform(0.1, 1.5, len(y))
    return {"y": np.minimum(onset, end) + 0 * y, "event": onset <= end}


def _ordinal(y: Floats, _: np.random.Generator) -> Arguments:
    return {"y": np.digitize(y, [-0.3, 0.4, 0.9, 1.6]) + 0 * y, "outcome_type": "ordinal"}


def _count(y: Floats, rng: np.random.Generator) -> Arguments:
    """Overdispersed, with many zeros."""
    rate = np.exp(0.7 * np.nan_to_num(y)) * rng.gamma(4, 1 / 4, len(y))
    return {"y": rng.poisson(rate) + 0 * y, "outcome_type": "count"}


def _multinomial(y: Floats, rng: np.random.Generator) -> Arguments:
    utilities = np.outer(np.nan_to_num(y), [0, 2, -1, 0.5]) + rng.gumbel(size=(len(y), 4))
    return {"y": utilities.argmax(axis=1) + 0 * y, "outcome_type": "multinomial"}


def _rare_binary(y: Floats, _: np.random.Generator) -> Arguments:
    return {"y": (y > np.nanquantile(y, 0.98)) + 0 * y}


# Adding 0·y keeps an absent outcome absent.
OUTCOME_DESIGNS: dict[str, Callable[[Floats, np.random.Generator], Arguments]] = {
    "continuous": lambda y, _: {"y": y},
    "survival": _survival,
    "ordinal": _ordinal,
    "count": _count,
    "multinomial": _multinomial,
    "rare survival": _rare_survival,
    "rare binary": _rare_binary,
}
