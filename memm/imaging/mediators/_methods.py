"""Saying in words what was done, for a report's methods paragraph."""

from pathlib import Path

from memm._tables import joined
from memm.imaging._settings import EdgeSettings
from memm.imaging.extraction import Cleaning
from memm.imaging.mediators._quality import Person
from memm.imaging.sources import RunSource

_MEASURES = {
    "pearson": "Pearson correlation, without shrinkage",
    "partial": "partial correlation given all other usable regions, without shrinkage",
    "partial_ledoit_wolf": "partial correlation given all other usable regions, with Ledoit-Wolf "
    "shrinkage",
}


def describe_connectivity(
    source: RunSource,
    edges: EdgeSettings,
    people: list[Person],
    region_count: int,
    asked: int,
    kept: int,
) -> str:
    quality = source.imaging["quality"]
    records = [run.record for person in people for run in person.good_runs]
    atlas = f" of the atlas {Path(source.atlas.path).name}" if source.atlas else ""
    if source.fetched_atlas:
        atlas += f" ({source.fetched_atlas.citation}, from TemplateFlow)"
    sentences = [source.describe_origin(f"{region_count} regions{atlas}", records)]
    if sessions := source.imaging["sessions"]:
        sentences.append(f"Runs came from session {joined(sessions)}.")
    if source.gives_series:
        motion = quality["max_motion"]
        moved = f" or a mean framewise displacement above {motion:g} mm" if motion else ""
        if any(record["volumes_kept"] < record["volumes"] for record in records):
            sentences.append("Censored volumes were left out.")
        sentences += [
            _describe_cleaning(source.cleaning),
            f"Runs with fewer than {quality['min_volumes']} volumes{moved} were excluded.",
            f"Connectivity was the Fisher z of the {_MEASURES[edges['measure']]}.",
        ]
    else:
        sentences.append("Volumes and head motion were unknown, so no run was excluded for them.")
    if any(len(person.good_runs) > 1 for person in people):
        weighted = ", weighted by their volumes" if source.gives_series else ""
        sentences.append(f"Several runs of a person were averaged{weighted}.")
    knows_coverage = source.needs_atlas or any(
        ((run.coverage > 0) & (run.coverage < 1)).any()
        for person in people
        for run in person.good_runs
    )
    uncovered = f", or had less than {percent(quality['min_coverage'])} of its volume covered,"
    sentences += [
        f"The candidate mediators were {_describe_selection(edges, asked)}.",
        f"A region that was flat{uncovered if knows_coverage else ''} counted as missing. Edges of "
        f"regions missing in more than {percent(quality['max_missing_share'])} of people were "
        f"dropped, leaving {kept:,}, and then people who lacked a needed region.",
    ]
    return " ".join(sentences)


def describe_missing_values(kept: int, max_missing_share: float) -> str:
    return (
        f"Those missing in more than {percent(max_missing_share)} of people were dropped, leaving "
        f"{kept:,}, and then people who lacked any of the rest."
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
    elif cleaning.global_signal:
        steps.append("cleaned of the global signal by regression")
    if not steps:
        return "The series were not cleaned further."
    return f"The series were {' and '.join(steps)} (nilearn; Abraham et al. 2014)."


def _describe_selection(edges: EdgeSettings, asked: int) -> str:
    groups = {"touching": edges["touching"], "within": edges["within"]}
    parts = [f"{key} {' or '.join(names)}" for key, names in groups.items() if names]
    if edges["list"]:
        parts.append(f"listed in {Path(edges['list']).name}")
    return f"the {asked:,} edges {', or '.join(parts)}" if parts else f"all {asked:,} edges"


def percent(share: float) -> str:
    return f"{100 * share:g}%"
