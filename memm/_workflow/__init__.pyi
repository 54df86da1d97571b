from ._config import workflow_settings as workflow_settings
from ._events import Plan as Plan, has_listener as has_listener
from ._jobs import (
    ERROR_PREFIX as ERROR_PREFIX,
    failures_since as failures_since,
    job as job,
    plain_cause as plain_cause,
    progress as progress,
    show_progress as show_progress,
)
from ._launcher import Launcher as Launcher
from ._lock import claimed as claimed
from ._options import Options as Options
from ._records import PROVENANCE as PROVENANCE
from ._snakemake import quote_python as quote_python, supervise as supervise
from ._stamps import digest as digest, file_status as file_status, stamp_of as stamp_of
