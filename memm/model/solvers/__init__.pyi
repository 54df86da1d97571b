from ._eigenbasis import constrained_step as constrained_step
from ._evidence import (
    best_of_many_z as best_of_many_z,
    correlation_z as correlation_z,
    exposure_pairs as exposure_pairs,
    mediator_strength as mediator_strength,
)
from ._objective import Paths as Paths, oriented as oriented, paths as paths
from ._refit import refit as refit
from ._registry import SOLVERS as SOLVERS, solver_named as solver_named
from ._solution import (
    Solution as Solution,
    Solver as Solver,
    written_penalties as written_penalties,
)
from ._two_paths import TwoPaths as TwoPaths
