"""Finding the people who have an outcome, exposures and mediators, and counting the rest."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from memm._errors import MemmError
from memm._files import PathLike, read_json, write_json, written_whole
from memm._tables import write_table
from memm.cohort import refuse_other_spelling
from memm.model import MIN_PEOPLE_TO_INFER

Description = dict[str, Any]


def join(
    cohort: pd.DataFrame,
    description: Description,
    sources: Sequence[tuple[str, PathLike, pd.Index]],
) -> tuple[pd.DataFrame, Description]:
    """Keep the cohort's people who are in every source, sorted by ID.

    Each source is the flow step of those who lack it, its path, and its IDs.
    """
    everyone = pd.Index(cohort["id"])
    flow = list(description["flow"])
    for step, path, ids in sources:
        refuse_other_spelling(ids, path, everyone)
        present = cohort["id"].isin(ids)
        cohort = cohort[present]
        flow.append({"step": step, "removed": int((~present).sum()), "remaining": len(cohort)})
    if len(cohort) < MIN_PEOPLE_TO_INFER:
        counts = dict.fromkeys(_count(str(path), ids) for _, path, ids in sources)
        steps = [
            f"  {row['step']}: {row['removed']:,} removed, {row['remaining']:,} left"
            for row in flow
        ]
        raise MemmError(
            "\n".join(
                [
                    f"Only {len(cohort)} people have an outcome, covariates, exposures and "
                    f"mediators, and {MIN_PEOPLE_TO_INFER} or more are needed.",
                    _count("With an outcome and covariates", everyone),
                    *counts,
                    *steps,
                    "Check that the IDs are of one kind, and the step that loses most people.",
                ]
            )
        )
    return cohort.sort_values("id", ignore_index=True), {**description, "flow": flow}


def _count(source: str, ids: pd.Index) -> str:
    example = f", such as {ids[0]!r}" if len(ids) else ""
    return f"  {source}: {len(ids):,} people{example}"


def write_flow(description: Description, path: PathLike) -> None:
    write_table(pd.DataFrame(description["flow"])[["step", "removed", "remaining"]], path)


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
        (step, path, pd.Index(pd.read_parquet(path, columns=["id"])["id"]))
        for step, path in (("No genetic data", exposures), ("No usable imaging data", mediators))
    ]
    joined, described = join(pd.read_parquet(cohort), read_json(cohort_description), sources)
    for stage in (exposures_description, mediators_description):
        described["warnings"] += read_json(stage)["warnings"]
    with written_whole(people) as partial:
        joined.to_parquet(partial, index=False)
    write_json(described, description)
    write_flow(described, flow)
