from ._cleaning import Cleaning as Cleaning, clean as clean
from ._dense import read_dense_series as read_dense_series
from ._scans import (
    Scan as Scan,
    check_companions as check_companions,
    open_standard_scan as open_standard_scan,
    read_scan as read_scan,
    run_header as run_header,
)
