from ._check import check as check
from ._cohort import cohort_from_columns as cohort_from_columns, write_cohort as write_cohort
from ._imputation import DEFAULT_LIMITS as DEFAULT_LIMITS, plan_imputation as plan_imputation
from ._observed import labelled_outcome as labelled_outcome, twas_response as twas_response
from ._request import cohort_request as cohort_request, request_files as request_files
from ._settings import (
    CohortAnalysis as CohortAnalysis,
    CohortSettings as CohortSettings,
    MissingSettings as MissingSettings,
)
from .exclusions import (
    has_withdrawn as has_withdrawn,
    read_id_list as read_id_list,
    refuse_other_spelling as refuse_other_spelling,
)
from .fields import as_categories as as_categories
