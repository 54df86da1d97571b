from ._cells import TEXT as TEXT
from ._codes import (
    are_few_and_whole as are_few_and_whole,
    has_missing_code as has_missing_code,
    missing_code_error as missing_code_error,
)
from ._escapes import escape as escape, unescape as unescape
from ._gzip import (
    gunzipped as gunzipped,
    is_gzip as is_gzip,
    open_maybe_gzipped as open_maybe_gzipped,
)
from ._id_column import find_id_column as find_id_column, value_columns as value_columns
from ._ids import is_in as is_in, normalise_ids as normalise_ids, refuse_rounded as refuse_rounded
from ._layout import UNNAMED as UNNAMED
from ._name_lists import joined as joined, listed as listed
from ._names import (
    ID_NAMES as ID_NAMES,
    find_column as find_column,
    name_key as name_key,
    suggestion as suggestion,
)
from ._numbers import looks_like_number as looks_like_number, to_numbers as to_numbers
from ._people import (
    read_people_numbers as read_people_numbers,
    read_people_table as read_people_table,
)
from ._read import (
    TableFile as TableFile,
    read_header as read_header,
    read_list as read_list,
    read_table as read_table,
)
from ._write import write_table as write_table
