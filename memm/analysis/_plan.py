"""What the workflow's fitting jobs depend on. The Snakefile imports it, so it stays light."""

from typing import Any, TypedDict

from memm.model import SPLITS_PER_ROUND

TABLE_NAMES = (
    *("exposures", "mediators", "networks", "loci", "pathways", "pathway_members", "levels"),
    *("splits", "sensitivity", "cross_validation", "history"),
)


class InferenceSettings(TypedDict):
    everyone: bool
    splits: int
    outcome_type: str
    horizon: float | None
    pathways: int | str
    mediator_groups: str | None


class AdaptiveOptions(TypedDict):
    lambda_n: float | None


class PublishedOptions(TypedDict):
    penalties: list[float] | None
    penalty_scale: float


class MediationAnalysis(TypedDict):
    methods: list[str]
    inference: InferenceSettings
    adaptive: AdaptiveOptions
    published: PublishedOptions


def fit_settings(settings: dict[str, Any], analysis: str, method: str) -> dict[str, Any]:
    """Only this method's options, so that changing another's reruns nothing here.

    The number of splits decides which jobs there are, and not what one does.
    """
    chosen = settings["analyses"][analysis]
    own = {"method": method, "options": chosen[method], "horizon": chosen["inference"]["horizon"]}
    return {**own, "seed": settings["seed"]}


def split_batches(splits: int) -> list[str]:
    """A job per round, named by its first and last split. Asking for more keeps those done."""
    starts = range(0, splits, SPLITS_PER_ROUND)
    return [f"{start}-{min(start + SPLITS_PER_ROUND, splits) - 1}" for start in starts]


def splits_in(batch: str) -> range:
    first, last = map(int, batch.split("-"))
    return range(first, last + 1)
