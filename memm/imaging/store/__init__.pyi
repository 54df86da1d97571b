from ._archive import (
    Record as Record,
    SeriesReader as SeriesReader,
    reading_series as reading_series,
)
from ._reading import (
    cache_files_in_use as cache_files_in_use,
    read_batch as read_batch,
    without_withdrawn as without_withdrawn,
)
