from ._archive import (
    Record as Record,
    SeriesReader as SeriesReader,
    reading_series as reading_series,
)
from ._reading import read_batch as read_batch
