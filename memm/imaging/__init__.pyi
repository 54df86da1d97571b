from ._api import (
    connectivity_edges as connectivity_edges,
    connectivity_matrix as connectivity_matrix,
    regional_series as regional_series,
)
from ._check import check as check
from ._command import connectivity_command as connectivity_command
from ._plan import ScanPlan as ScanPlan, imaging_inputs as imaging_inputs
from ._settings import EdgeSettings as EdgeSettings, ImagingSettings as ImagingSettings
from .mediators import (
    Outputs as Outputs,
    build_mediators as build_mediators,
    write_people as write_people,
)
from .store import read_batch as read_batch
