"""The type of a whole study's settings, put together from each stage's."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict, cast

from memm.analysis import MediationAnalysis
from memm.cohort import CohortAnalysis, CohortSettings
from memm.genetics import GeneticsAnalysis, GeneticsSettings
from memm.imaging import ImagingAnalysis, ImagingSettings
from memm.settings import load_settings


class Analysis(CohortAnalysis, GeneticsAnalysis, ImagingAnalysis, MediationAnalysis):
    pass


class Settings(TypedDict):
    format_version: int
    synthetic: bool
    seed: int
    phenotypes: CohortSettings
    genetics: GeneticsSettings
    imaging: ImagingSettings
    analyses: dict[str, Analysis]


def study_settings(configs: Sequence[Path]) -> Settings:
    return cast(Settings, load_settings(configs))
