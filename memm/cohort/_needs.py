"""Find the columns that an analysis needs, and report all the missing ones together."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import pandas as pd

from memm._errors import MemmError
from memm._files import PathLike
from memm._tables import read_people_table
from memm.cohort._request import HEAD_MOTION, Request
from memm.cohort.exclusions import fields_needed
from memm.cohort.fields import Column, Header, with_pipes
from memm.cohort.recipes import Variable, plan_field, plan_variable


@dataclass
class Needs:
    variables: dict[str, Variable] = field(default_factory=dict)
    fields: dict[int, Column] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    @property
    def columns(self) -> list[Column]:
        columns = [column for variable in self.variables.values() for column in variable.columns]
        return columns + list(self.fields.values())

    @contextmanager
    def noting_faults(self) -> Iterator[None]:
        try:
            yield
        except MemmError as error:
            self.faults.append(str(error))


def needs_of(request: Request, header: Header) -> Needs:
    needs, exclusions = Needs(), request["exclusions"]
    names = [request["outcome"], *request["covariates"], *exclusions.get("keep", {})]
    names += [*request["negative_controls"], *filter(None, [request["group"], request["event"]])]
    names += [HEAD_MOTION] if exclusions.get("max_head_motion") else []
    for name in dict.fromkeys(names):
        outcome = needs.variables.get(request["outcome"])
        with needs.noting_faults():
            visits = outcome.visits if outcome else []
            needs.variables[name] = plan_variable(name, request["recipes"], header, visits)
    needs.faults += [
        f"The recipe {name!r} has a `follow_up`, so it can only be an outcome."
        for name, variable in needs.variables.items()
        if variable.is_timed and name != request["outcome"]
    ]
    for number, setting in fields_needed(exclusions).items():
        with needs.noting_faults():
            needs.fields[number] = plan_field(number, setting, header)
    return needs


def read_columns(path: PathLike, columns: Iterable[Column], id_column: str | None) -> pd.DataFrame:
    by_name = {column.name: column for column in columns}
    pools = {name: column.pool for name, column in by_name.items() if column.pool}
    plain = [name for name in by_name if name not in pools]
    table = read_people_table(path, plain, id_column=id_column, pools=pools)
    for name in pools:
        table[name] = with_pipes(table[name])
    return table
