"""The types of the config's `imaging` section and of an analysis's imaging keys."""

from typing import NamedTuple, NotRequired, TypedDict

from memm._errors import MemmError


class CleaningSettings(TypedDict):
    confounds: str | None
    global_signal: bool
    fd_threshold: float | None
    detrend: bool
    low_pass: float | None
    high_pass: float | None
    t_r: float | None


class QualitySettings(TypedDict):
    min_coverage: float
    min_volumes: int
    max_motion: float | None
    max_missing_share: float
    max_failed_share: float


class MeasureTable(TypedDict):
    path: str
    columns: NotRequired[list[str]]
    kind: NotRequired[str]
    labels: NotRequired[str]
    id_pattern: NotRequired[str]


class ImagingSettings(TypedDict):
    source: str
    path: NotRequired[str | list[str]]
    atlas: str | None
    labels: str | None
    groups: str | None
    mask: str | None
    task: str
    sessions: list[str]
    parcellations: list[str]
    matrix_scale: str | None
    scan_space: str | None
    atlas_space: str | None
    batch_size: int
    cleaning: CleaningSettings
    quality: QualitySettings
    measures: list[MeasureTable]


class EdgeSettings(TypedDict):
    touching: list[str]
    within: list[str]
    list: str | None
    measure: str


class ImagingAnalysis(TypedDict):
    mediators: str
    edges: EdgeSettings
    measures: list[str]


class ChosenMediators(NamedTuple):
    edges: bool  # or the columns of `source: table`
    measures: bool


def chosen_mediators(imaging: ImagingSettings, analysis: ImagingAnalysis) -> ChosenMediators:
    """What an analysis takes from the study, refusing a choice that would do nothing."""
    choice, edges = analysis["mediators"], analysis["edges"]
    chosen = ChosenMediators(
        edges="path" in imaging and choice != "measures",
        measures=bool(imaging["measures"]) and choice != "edges",
    )
    selects_edges = (
        edges["touching"] or edges["within"] or edges["list"] or edges["measure"] != "pearson"
    )
    if not chosen.edges and (selects_edges or choice == "edges"):
        cause = "`mediators` is measures" if "path" in imaging else "imaging.path is not set"
        raise MemmError(f"The analysis asks for edges, but {cause}. Change one or the other.")
    if not chosen.measures and (analysis["measures"] or choice == "measures"):
        cause = "`mediators` is edges" if imaging["measures"] else "imaging.measures is not set"
        raise MemmError(f"The analysis asks for measures, but {cause}. Change one or the other.")
    if not any(chosen):
        raise MemmError("`imaging` names no data. Set imaging.path or imaging.measures.")
    return chosen
