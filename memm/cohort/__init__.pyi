from ._cohort import cohort_from_columns as cohort_from_columns, write_cohort as write_cohort
from ._id_lists import (
    has_withdrawn as has_withdrawn,
    refuse_other_spelling as refuse_other_spelling,
)
from ._request import cohort_request as cohort_request, request_files as request_files
