from ._archive import (
    Record as Record,
    SeriesFile as SeriesFile,
    SeriesReader as SeriesReader,
    reading_series as reading_series,
    writing_series_into as writing_series_into,
)
from ._reading import (
    add_person as add_person,
    cache_files_in_use as cache_files_in_use,
    read_batch as read_batch,
    without_withdrawn as without_withdrawn,
)
