"""The fitting methods, by name."""

from dataclasses import fields
from typing import Any

import numpy as np

from memm._errors import MemmError
from memm._tables import joined
from memm.model.solvers._adaptive import Adaptive
from memm.model.solvers._published import Published
from memm.model.solvers._solution import Solver

SOLVERS: dict[str, type[Solver]] = {solver.name: solver for solver in (Adaptive, Published)}


def solver_named(name: str, **options: Any) -> Solver:
    """Another method's option is refused, unless it was left at its default."""
    if not isinstance(name, str) or name not in SOLVERS:
        known = joined([repr(known) for known in SOLVERS], "or")
        raise MemmError(f"There is no method {name!r}. Use {known}.")
    own = {field.name for field in fields(SOLVERS[name])}
    for other in SOLVERS.values():
        for field in fields(other):
            given = options.get(field.name, field.default)
            if field.name not in own and not np.array_equal(given, field.default):  # type: ignore[arg-type]
                raise MemmError(
                    f"`{field.name}` is an option of the method {other.name!r}. Those of "
                    f"{name!r} are {joined([f'`{option}`' for option in sorted(own)], 'and')}."
                )
    return SOLVERS[name](**{option: options[option] for option in own & set(options)})
