from ._batch import run_batch as run_batch
from ._figure import draw_results as draw_results
from ._plan import (
    BATCH as BATCH,
    METHODS as METHODS,
    STUDIES as STUDIES,
    batch_files as batch_files,
)
from ._summary import write_results as write_results
