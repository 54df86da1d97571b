from ._batches import BUILT_IN_GROUPS as BUILT_IN_GROUPS, ScanPlan as ScanPlan
from ._command import connectivity_command as connectivity_command
from ._listing import (
    files_for_cleaning as files_for_cleaning,
    files_read as files_read,
    list_runs as list_runs,
)
from ._mediators import Outputs as Outputs, build_mediators as build_mediators
from ._people import write_people as write_people
from ._reading import read_batch as read_batch
