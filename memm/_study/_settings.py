"""The type of a whole study's settings, put together from each stage's."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypedDict, cast

from memm.cohort import CohortSettings
from memm.genetics import GeneticsSettings
from memm.imaging import ImagingSettings
from memm.settings import load_settings


class Settings(TypedDict):
    format_version: int
    synthetic: bool
    seed: int
    phenotypes: CohortSettings
    genetics: GeneticsSettings
    imaging: ImagingSettings
    analyses: dict[str, Any]


def study_settings(configs: Sequence[Path]) -> Settings:
    return cast(Settings, load_settings(configs))
