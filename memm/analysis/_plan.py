"""What the workflow's fitting jobs depend on. The Snakefile imports it, so it stays light."""

from typing import Any

from memm.model import SPLITS_PER_ROUND

TABLE_NAMES = ("exposures", "mediators", "splits", "sensitivity", "cross_validation", "history")


def fit_settings(settings: dict[str, Any], analysis: str, method: str) -> dict[str, Any]:
    """Only this method's options, so that changing another's reruns nothing here."""
    chosen = settings["analyses"][analysis]
    return {
        "method": {"name": method, **chosen[method]},
        "seed": settings["seed"],
        "outcome_type": chosen["inference"]["outcome_type"],
    }


def split_batches(splits: int) -> list[str]:
    """A job per round, named by its first and last split. Asking for more keeps those done."""
    starts = range(0, splits, SPLITS_PER_ROUND)
    return [f"{start}-{min(start + SPLITS_PER_ROUND, splits) - 1}" for start in starts]


def splits_in(batch: str) -> range:
    first, last = map(int, batch.split("-"))
    return range(first, last + 1)
