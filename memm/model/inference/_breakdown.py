"""All that comes of the regression on every candidate: the share, its parts and its direction."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._tables import listed
from memm.model._arrays import Floats
from memm.model._sample import Sample
from memm.model.inference._adjustment import Adjustment
from memm.model.inference._direction import (
    Reverse,
    negative_controls,
    reverse_causation,
    through_controls,
)
from memm.model.inference._estimate import Estimate
from memm.model.inference._networks import network_estimates
from memm.model.inference._parts import shares_table
from memm.model.inference._paths import PathData, ThroughAll, model_of_all, through_all

UNGROUPED = "(no group)"


@dataclass(frozen=True)
class Breakdown:
    all: ThroughAll
    networks: list[Estimate]
    reverse: Reverse
    controls: Adjustment | None
    through_controls: Estimate | None


def break_down(
    data: PathData, groups: pd.Series | None, products: Floats | None, testable: bool = True
) -> Breakdown:
    model, score = model_of_all(data, products), data.score
    whole = through_all(data, model)
    tries = len(data.sample.response.scale.columns)
    whole = replace(whole, estimate=replace(whole.estimate, tries=tries))
    controls = negative_controls(data) if testable else None
    tested = whole if testable else replace(whole, estimate=whole.estimate.untested())
    networks = []
    if groups is not None:
        networks = network_estimates(score, model, tested, pd.factorize(groups, sort=True)[0])
    return Breakdown(
        whole,
        networks,
        reverse_causation(score, model, tested),
        controls,
        through_controls(score, model, controls) if controls else None,
    )


def group_labels(given: Any, names: list[str]) -> pd.Series | None:
    """Each mediator's group as text, from a list in their order or a mapping from their names."""
    if given is None:
        return None
    is_named = isinstance(given, dict) or (
        isinstance(given, pd.Series) and not given.index.equals(pd.RangeIndex(len(names)))
    )
    if is_named:
        labels = pd.Series(given).rename(index=str)
        if labels.index.has_duplicates or not labels.index.isin(names).any():
            raise MemmError(
                f"`mediator_groups` must name mediators, such as {listed(names[:2])}, once each."
            )
        labels = labels.reindex(names)
    elif np.ndim(given) != 1 or len(labels := pd.Series(list(given))) != len(names):
        raise MemmError(
            f"`mediator_groups` must have a label for each of the {len(names):,} mediators, or "
            "map their names to labels."
        )
    return labels.astype(object).fillna(UNGROUPED).astype(str).reset_index(drop=True)


def networks_table(
    estimates: list[Estimate], groups: pd.Series | None, confidence: float
) -> pd.DataFrame:
    sizes = pd.Series(dtype=int) if groups is None else groups.value_counts().sort_index()
    named = pd.DataFrame({"network": sizes.index.astype(str), "mediators": sizes.to_numpy()})
    return named.join(shares_table(estimates, confidence))


def levels_table(sample: Sample, leading: Estimate, confidence: float) -> pd.DataFrame:
    """The share through all candidates for each category of an outcome that has several."""
    response, rows, estimates = sample.response, [], []
    for level, values in response.scale.columns.items() if leading.tries > 1 else ():
        y = sample.y.copy()
        y[sample.with_outcome] = values
        estimate = replace(leading, tries=1)
        if level != response.leading:
            estimate = through_all(PathData(replace(sample, y=y))).estimate
            estimate = estimate if np.isfinite(leading.total_variance) else estimate.untested()
        estimates.append(estimate)
        people = int(y[sample.complete].sum())
        rows.append((level, people, level == response.leading, *estimate.share(confidence).total))
    columns = ["level", "people", "leading", "total_effect", "total_ci_low", "total_ci_high"]
    return pd.DataFrame(rows, columns=columns).join(shares_table(estimates, confidence))
