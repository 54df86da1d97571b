"""The types of the config's `imaging` section and of an analysis's `edges`."""

from typing import TypedDict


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


class ImagingSettings(TypedDict):
    source: str
    path: str | list[str]
    atlas: str | None
    labels: str | None
    groups: str | None
    mask: str | None
    task: str
    scan_space: str | None
    atlas_space: str | None
    batch_size: int
    cleaning: CleaningSettings
    quality: QualitySettings


class EdgeSettings(TypedDict):
    touching: list[str]
    within: list[str]
    list: str | None
    measure: str


class ImagingAnalysis(TypedDict):
    edges: EdgeSettings
