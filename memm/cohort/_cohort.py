"""Building a cohort from the phenotype table, for the workflow and for `memm fit`."""

import logging
from collections.abc import Sequence
from typing import Any

import pandas as pd

from memm._errors import MemmError
from memm._files import PathLike, write_json, written_whole
from memm._tables import normalise_ids, read_header, read_table
from memm.cohort._imputation import DEFAULT_LIMITS
from memm.cohort._needs import needs_of, read_columns
from memm.cohort._request import Request, check_roles
from memm.cohort._selection import Selection
from memm.cohort.fields import Catalogue, Header

_logger = logging.getLogger(__name__)


def build_cohort(
    request: Request, imaged: pd.Index | None = None, *, from_scans: bool = True
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Give a table with a row for each person, and its description.

    It has `id`, `outcome`, `covariate:*` and, if asked for, `event`, `imaged`, `group` and
    `negative_control`.
    """
    path = request["table"]
    needs = needs_of(request, Header(path, read_header(path), Catalogue(request["dictionary"])))
    if needs.faults:
        raise MemmError("\n".join(needs.faults))
    _logger.info("Reading %s", path)
    table = read_columns(path, needs.columns, request["id_column"])
    return Selection(request, needs, table, imaged, from_scans=from_scans).cohort()


def write_cohort(
    request: Request, imaged_path: PathLike, table_path: PathLike, description_path: PathLike
) -> None:
    cohort, description = build_cohort(request, normalise_ids(read_table(imaged_path)["id"]))
    for step in description["flow"]:
        _logger.info("%(step)s: %(removed)d removed, %(remaining)d remain", step)
    for warning in description["warnings"]:
        _logger.warning("%s", warning)
    with written_whole(table_path) as partial:
        cohort.to_parquet(partial, index=False)
    write_json(description, description_path)


def cohort_from_columns(
    path: PathLike,
    outcome: str,
    covariates: Sequence[str] = (),
    *,
    categorical: Sequence[str] = (),
    group: str | None = None,
    id_column: str | None = None,
    dictionary: Sequence[PathLike] = (),
    impute: bool = False,
    scanned: pd.Index | None = None,
    outcome_type: str = "auto",
    event: str | None = None,
    levels: Sequence[str] = (),
    negative_controls: dict[str, list[str]] | None = None,
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Build a cohort from columns as they stand, with no recipes and no config.

    With `scanned`, the IDs that have mediators, those who lack mediators or the outcome stay too.
    """
    check_roles(outcome, list(covariates), list(categorical))
    request = Request(
        purpose="mediation",
        table=str(path),
        id_column=id_column,
        dictionary=list(map(str, dictionary)),
        withdrawals=[],
        relatives=None,
        outcome=outcome,
        outcome_type=outcome_type,
        event=event,
        levels=list(levels),
        negative_controls=negative_controls or {},
        covariates=list(dict.fromkeys(covariates)),
        inherits_covariates=False,
        categorical=list(categorical),
        group=group,
        missing=DEFAULT_LIMITS if impute else None,
        everyone=scanned is not None,
        apart_from_imaged=False,
        exclusions={},
        recipes={},
    )
    return build_cohort(request, scanned, from_scans=False)
