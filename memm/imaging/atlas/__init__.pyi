from ._base import Atlas as Atlas
from ._catalogue import BUILT_IN_GROUPS as BUILT_IN_GROUPS, named_atlases as named_atlases
from ._columns import columns_of as columns_of
from ._dlabel import CiftiAtlas as CiftiAtlas
from ._fetch import FetchedAtlas as FetchedAtlas, fetch_atlas as fetch_atlas
from ._groups import (
    group_key as group_key,
    groups_by_name as groups_by_name,
    memberships as memberships,
    plain_spelling as plain_spelling,
    positions_by_name as positions_by_name,
)
from ._labels import (
    GROUP_COLUMNS as GROUP_COLUMNS,
    NAME_COLUMNS as NAME_COLUMNS,
    Region as Region,
    read_labels as read_labels,
    split_groups as split_groups,
)
from ._mismatch import (
    label_warnings as label_warnings,
    require_same_version as require_same_version,
    template_warning as template_warning,
)
from ._regions import (
    atlas_regions as atlas_regions,
    open_atlas as open_atlas,
    regions_of as regions_of,
)
from ._volume import (
    VolumeAtlas as VolumeAtlas,
    Weights as Weights,
    fsl_template_grid as fsl_template_grid,
)
