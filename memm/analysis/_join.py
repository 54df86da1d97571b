"""Finding the people who have exposures with an outcome or mediators, and counting the rest."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._files import PathLike, read_json, write_json, written_whole
from memm._flow import flow_row
from memm._tables import write_table
from memm.cohort import refuse_other_spelling
from memm.model import MIN_PEOPLE_TO_INFER

Description = dict[str, Any]


class Source(NamedTuple):
    """The flow's step for those who lack something, where it is kept, and who has it."""

    step: str
    path: PathLike
    ids: pd.Index


def join(
    cohort: pd.DataFrame,
    description: Description,
    exposures: Sequence[Source],
    mediators: Sequence[Source],
) -> tuple[pd.DataFrame, Description]:
    """Keep the cohort's people who are in every source, sorted by ID.

    A cohort of everyone has the column `imaged`. In it, those with the outcome stay without
    mediators too.
    """
    everyone, keeps_unimaged = pd.Index(cohort["id"]), "imaged" in cohort
    lacking = _terms_that_the_unimaged_lack(cohort)
    flow, sources = list(description["flow"]), [*exposures, *mediators]
    for number, (step, path, ids) in enumerate(sources):
        refuse_other_spelling(ids, path, everyone)
        present = cohort["id"].isin(ids)
        if keeps_unimaged and number >= len(exposures):
            cohort = cohort.assign(imaged=cohort["imaged"] & present)
            step, present = f"{step}, and no outcome", cohort["imaged"] | cohort["outcome"].notna()
        flow.append(flow_row(step, len(cohort), present.sum()))
        cohort = cohort[present]
    complete = np.count_nonzero(cohort["outcome"].notna() & cohort.get("imaged", True))
    if complete < MIN_PEOPLE_TO_INFER:
        counts = dict.fromkeys(_count(str(path), ids) for _, path, ids in sources)
        steps = [
            f"  {row['step']}: {row['removed']:,} removed, {row['remaining']:,} left"
            for row in flow
        ]
        raise MemmError(
            "\n".join(
                [
                    f"Only {complete} people have an outcome, covariates, exposures and "
                    f"mediators, and {MIN_PEOPLE_TO_INFER} or more are needed.",
                    _count("With an outcome and covariates", everyone),
                    *counts,
                    *steps,
                    "Check that the IDs are of one kind, and the step that loses most people.",
                ]
            )
        )
    if keeps_unimaged:
        # Those whose scan proved unusable join a group that may lack a covariate which they have.
        cohort = cohort.copy()
        cohort.loc[~cohort["imaged"], lacking] = np.nan
    return cohort.sort_values("id", ignore_index=True), {**description, "flow": flow}


def _terms_that_the_unimaged_lack(cohort: pd.DataFrame) -> list[str]:
    unimaged = cohort[~cohort["imaged"]] if "imaged" in cohort else cohort.head(0)
    terms = unimaged.filter(regex="^covariate:")
    return [name for name, column in terms.items() if len(column) and column.isna().all()]


def imaged_ids(people: pd.DataFrame) -> pd.Index:
    return pd.Index(people["id"][people["imaged"]] if "imaged" in people else people["id"])


def _count(source: str, ids: pd.Index) -> str:
    example = f", such as {ids[0]!r}" if len(ids) else ""
    return f"  {source}: {len(ids):,} people{example}"


def write_flow(people: pd.DataFrame, description: Description, path: PathLike) -> None:
    """The last row always counts the complete people."""
    rows = list(description["flow"])
    if "imaged" in people:
        imaged, measured = people["imaged"], people["outcome"].notna()
        groups = {
            "Of those, without the outcome: they inform the path to the mediators": ~measured,
            "Of those, without mediators: they inform the score and the total effect": ~imaged,
            "Of those, complete: they inform every path": imaged & measured,
        }
        rows += [flow_row(step, members.sum(), members.sum()) for step, members in groups.items()]
    write_table(pd.DataFrame(rows)[["step", "removed", "remaining"]], path)


def join_stages(
    *,
    cohort: PathLike,
    cohort_description: PathLike,
    exposures: PathLike,
    exposures_description: PathLike,
    mediators: PathLike,
    mediators_description: PathLike,
    people: PathLike,
    description: PathLike,
    flow: PathLike,
) -> None:
    """Join the workflow's stages into `people`, and gather their warnings in `description`."""
    sources = [
        [Source(step, path, pd.Index(pd.read_parquet(path, columns=["id"])["id"]))]
        for step, path in (("No genetic data", exposures), ("No usable imaging data", mediators))
    ]
    joined, described = join(pd.read_parquet(cohort), read_json(cohort_description), *sources)
    for stage in (exposures_description, mediators_description):
        described["warnings"] += read_json(stage)["warnings"]
    with written_whole(people) as partial:
        joined.to_parquet(partial, index=False)
    write_json(described, description)
    write_flow(joined, described, flow)
