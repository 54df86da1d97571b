from ._block import Block as Block
from ._build import (
    Outputs as Outputs,
    build_mediators as build_mediators,
    measured_people as measured_people,
    mediator_block as mediator_block,
    write_people as write_people,
)
from ._edge_table import edge_block as edge_block
from ._measures import measure_block as measure_block, select_measures as select_measures
from ._quality import too_short_or_restless as too_short_or_restless
from ._warnings import session_warnings as session_warnings
