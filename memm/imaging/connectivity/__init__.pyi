from ._correlation import (
    UndefinedConnectivity as UndefinedConnectivity,
    fisher_z as fisher_z,
    require_measure as require_measure,
)
from ._edges import (
    SEPARATOR as SEPARATOR,
    by_groups as by_groups,
    describe_edges as describe_edges,
    has_selectors as has_selectors,
    read_edge_list as read_edge_list,
    select_edges as select_edges,
    split_edge as split_edge,
    ungrouped_warning as ungrouped_warning,
)
