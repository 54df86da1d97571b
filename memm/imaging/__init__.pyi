from ._api import (
    connectivity_edges as connectivity_edges,
    connectivity_matrix as connectivity_matrix,
    regional_series as regional_series,
)
from ._check import check as check
from ._command import connectivity_command as connectivity_command
from ._plan import (
    ScanPlan as ScanPlan,
    analysis_settings as analysis_settings,
    imaging_inputs as imaging_inputs,
)
from ._settings import ImagingAnalysis as ImagingAnalysis, ImagingSettings as ImagingSettings
from .mediators import (
    Outputs as Outputs,
    build_mediators as build_mediators,
    write_people as write_people,
)
from .store import cache_files_in_use as cache_files_in_use, read_batch as read_batch
