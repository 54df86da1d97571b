from ._answers import (
    has_several as has_several,
    split_answers as split_answers,
    with_pipes as with_pipes,
)
from ._catalogue import Catalogue as Catalogue
from ._code_list import CodeList as CodeList
from ._code_syntax import is_icd as is_icd, range_fault as range_fault
from ._dates import as_days as as_days
from ._decoding import (
    as_amounts as as_amounts,
    as_answers as as_answers,
    as_categories as as_categories,
    category_name as category_name,
    holds_numbers as holds_numbers,
    is_among as is_among,
)
from ._field import Coding as Coding, means_no_answer as means_no_answer
from ._header import (
    BASELINE as BASELINE,
    IMAGING_VISIT as IMAGING_VISIT,
    NO_VISIT as NO_VISIT,
    Address as Address,
    Column as Column,
    Header as Header,
)
from ._spelling import near_duplicates as near_duplicates
from ._suspect_codes import (
    check_amounts as check_amounts,
    check_for_categories as check_for_categories,
    refuse_negative_categories as refuse_negative_categories,
)
