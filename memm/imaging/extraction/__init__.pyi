from ._cleaning import Cleaning as Cleaning, check_cleaning as check_cleaning, clean as clean
from ._scans import (
    Scan as Scan,
    open_standard_scan as open_standard_scan,
    read_scan as read_scan,
    require_fitting_mask as require_fitting_mask,
    run_header as run_header,
)
