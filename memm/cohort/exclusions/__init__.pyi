from ._id_lists import (
    has_withdrawn as has_withdrawn,
    is_negative as is_negative,
    read_id_list as read_id_list,
    refuse_other_spelling as refuse_other_spelling,
)
from ._relatives import read_pairs as read_pairs
from ._steps import (
    failing as failing,
    fields_needed as fields_needed,
    keep_only as keep_only,
    remove_by_fields as remove_by_fields,
    remove_families as remove_families,
    remove_listed as remove_listed,
    remove_moving as remove_moving,
    remove_relatives as remove_relatives,
)
