from ._jobs import (
    failures_since as failures_since,
    job as job,
    plain_cause as plain_cause,
    progress as progress,
    show_progress as show_progress,
)
from ._launcher import run_simulation as run_simulation, run_workflow as run_workflow
from ._stamps import digest as digest, file_status as file_status, stamp_of as stamp_of
