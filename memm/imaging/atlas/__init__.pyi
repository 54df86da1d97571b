from ._groups import (
    group_key as group_key,
    memberships as memberships,
    plain_spelling as plain_spelling,
    positions_by_name as positions_by_name,
)
from ._labels import Region as Region
from ._regions import (
    atlas_of as atlas_of,
    atlas_regions as atlas_regions,
    label_warnings as label_warnings,
    regions_of as regions_of,
)
from ._volume import Atlas as Atlas, Weights as Weights, fsl_template_grid as fsl_template_grid
