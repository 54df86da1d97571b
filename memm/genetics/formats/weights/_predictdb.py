"""Reading PredictDB databases: GTEx v6p, v7 and v8, and JTI and UTMOST, which share the layout."""

import math
import sqlite3
from collections import Counter
from collections.abc import Collection
from contextlib import closing
from pathlib import Path
from typing import Any

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm.genetics._names import gene_key, locus_in
from memm.genetics.formats._builds import build_of_id
from memm.genetics.formats._sqlite import connect_read_only
from memm.genetics.formats._variants import Model, ModelVariant, without_cycle_collection

_REQUIRED = ("gene", "weight", "rsid", "ref_allele", "eff_allele")
_NO_NAME = (None, "", ".", "NA")


@without_cycle_collection()
def read_predictdb(path: PathLike, chromosomes: Collection[str] | None = None) -> Model:
    if not Path(path).is_file():
        raise input_error(path, "is not a file.", "Give the path of a PredictDB .db file.")
    try:
        with closing(connect_read_only(path)) as database:
            model = _read_weights(database, Path(path))
            if {"gene", "genename"} <= _columns(database, "extra"):
                rows = database.execute("SELECT gene, genename FROM extra")
                model.symbols = {str(g): str(name) for g, name in rows if name not in _NO_NAME}
            if {"gene", "phi"} <= _columns(database, "extra"):
                rows = database.execute("SELECT gene, phi FROM extra")
                model.phi = {str(g): phi for g, cell in rows if math.isfinite(phi := _number(cell))}
    except sqlite3.Error as error:
        raise _not_predictdb(path, str(error)) from error
    if not model.weights:
        raise _not_predictdb(path, "it holds no weight")
    repeated, count = Counter(map(gene_key, model.weights)).most_common(1)[0]
    if count > 1:
        raise input_error(path, f"holds {count} versions of {repeated}.", "Keep one of them.")
    model.build = next(filter(None, map(build_of_id, model.variants[0].names)), None)
    return model if chromosomes is None else model.on(chromosomes)


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan


def _columns(database: sqlite3.Connection, table: str) -> set[str]:
    rows = database.execute("SELECT name FROM pragma_table_info(?)", (table,))
    return {name.lower() for (name,) in rows}


def _read_weights(database: sqlite3.Connection, path: Path) -> Model:
    columns = _columns(database, "weights")
    if not columns:
        raise _not_predictdb(path, "it has no table `weights`")
    if absent := [name for name in _REQUIRED if name not in columns]:
        raise _not_predictdb(path, f"its table `weights` lacks {', '.join(absent)}")
    fields = ", ".join([*_REQUIRED, "varID" if "varid" in columns else "NULL"])
    model = Model(path)
    indices: dict[tuple, int] = {}
    for row in database.execute(f"SELECT {fields} FROM weights"):
        gene, description = str(row[0]), row[2:]
        if not math.isfinite(weight := _number(row[1])):
            raise _not_predictdb(path, f"the weight of {row[2]} in {gene} is {row[1]!r}")
        if (index := indices.get(description)) is None:
            index = indices[description] = len(indices)
            model.variants.append(_variant(*description))
        weights = model.weights.get(gene) or model.weights.setdefault(gene, {})
        if weights.setdefault(index, weight) != weight:
            raise _not_predictdb(path, f"{row[2]} has two different weights in {gene}")
    return model


def _variant(rsid: object, other: object, effect: object, var_id: object) -> ModelVariant:
    names = tuple([str(name) for name in (rsid, var_id) if name not in _NO_NAME])
    locus = names and (locus_in(names[-1]) or locus_in(names[0]))
    chromosome, position = locus or (None, None)
    return ModelVariant(names, chromosome, position, str(other).upper(), str(effect).upper())


def _not_predictdb(path: PathLike, reason: str) -> MemmError:
    return input_error(
        path,
        f"is not a usable PredictDB database: {reason}.",
        "Give a complete .db file from PredictDB, or one with the same tables.",
    )
