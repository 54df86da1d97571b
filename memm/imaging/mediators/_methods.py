"""Saying in words what was done, for a report's methods paragraph and its warnings."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from memm.imaging._settings import EdgeSettings
from memm.imaging.extraction import Cleaning
from memm.imaging.sources import RunSource

_MEASURES = {
    "pearson": "Pearson correlation, without shrinkage",
    "partial": "partial correlation given all other usable regions, without shrinkage",
    "partial_ledoit_wolf": "partial correlation given all other usable regions, with Ledoit-Wolf "
    "shrinkage",
}


class Account(NamedTuple):
    """All that is known about a table of mediators, apart from its values."""

    annotation: pd.DataFrame
    quality: pd.DataFrame
    withdrawn: int
    asked: int
    measure: str | None
    warnings: list[str]
    methods: str


def describe_connectivity(
    source: RunSource,
    edges: EdgeSettings,
    region_count: int,
    asked_and_kept: tuple[int, int],
    *,
    several_runs: bool,
    warped: bool,
) -> str:
    quality = source.imaging["quality"]
    asked, kept = asked_and_kept
    atlas = f" of the atlas {Path(source.atlas.path).name}" if source.atlas else ""
    motion = quality["max_motion"]
    moved = f" or a mean framewise displacement above {motion:g} mm" if motion else ""
    uncovered = f", or had less than {percent(quality['min_coverage'])} of its volume covered,"
    missing_share = percent(quality["max_missing_share"])
    sentences = [
        source.describe_origin(f"{region_count} regions{atlas}", warped),
        _describe_cleaning(source.cleaning),
        f"Runs with fewer than {quality['min_volumes']} volumes{moved} were excluded.",
        f"Connectivity was the Fisher z of the {_MEASURES[edges['measure']]} (nilearn).",
        "Several runs of a person were averaged, weighted by their volumes."
        if several_runs
        else "",
        f"The candidate mediators were {_describe_selection(edges, asked)}.",
        f"A region that was flat{uncovered if source.needs_atlas else ''} counted "
        f"as missing. Edges of regions missing in more than {missing_share} "
        f"of people were dropped, leaving {kept:,}, and then people who lacked a needed region.",
    ]
    return " ".join(filter(None, sentences))


def describe_table(asked: int, kept: int, max_missing_share: float) -> str:
    return (
        f"The candidate mediators were {asked:,} imaging phenotypes from a ready-made table. Those "
        f"missing in more than {percent(max_missing_share)} of people were dropped, leaving "
        f"{kept:,}, and then people who lacked any of the rest."
    )


def template_warning(scans: str | None, atlas: str | None, runs: int) -> str | None:
    # A bare "MNI152" or "MNI" names no particular template.
    if scans is None or scans.casefold() in ("mni", "mni152", (atlas or "").casefold()):
        return None
    subject = f"{runs:,} runs are" if runs > 1 else "1 run is"
    if atlas is None:
        return (
            f"{subject} in {scans}, and the atlas's template is unknown. Make sure that it is the "
            "same, and name it in imaging.atlas_space."
        )
    return (
        f"{subject} in {scans}, but the atlas is in {atlas}. Templates differ by millimetres, "
        f"which matters for small nuclei: use the atlas's version for {scans}."
    )


def _describe_cleaning(cleaning: Cleaning) -> str:
    steps = []
    if cleaning.detrend:
        steps.append("linearly detrended")
    if cleaning.filters:
        cuts = {"high-pass": cleaning.high_pass, "low-pass": cleaning.low_pass}
        bands = ", ".join(f"{name} {cut:g} Hz" for name, cut in cuts.items() if cut)
        steps.append(f"Butterworth-filtered ({bands})")
    if cleaning.confounds != "none":
        step = f"cleaned of confounds by nilearn's {cleaning.confounds} strategy"
        if cleaning.global_signal:
            step += " plus the global signal"
        if cleaning.confounds == "scrubbing":
            step += f" (framewise displacement threshold {cleaning.fd_threshold:g} mm, "
            step += "with its default limits on DVARS and segment length)"
        steps.append(step)
    return f"The series were {' and '.join(steps) or 'not cleaned further'}."


def _describe_selection(edges: EdgeSettings, asked: int) -> str:
    groups = {"touching": edges["touching"], "within": edges["within"]}
    parts = [f"{key} {' or '.join(names)}" for key, names in groups.items() if names]
    if edges["list"]:
        parts.append(f"listed in {Path(edges['list']).name}")
    return f"the {asked:,} edges {', or '.join(parts)}" if parts else f"all {asked:,} edges"


def percent(share: float) -> str:
    return f"{100 * share:g}%"
