"""Fitted splits on disk, so that jobs can share them out."""

from collections.abc import Sequence
from dataclasses import asdict, fields

import numpy as np

from memm._files import FORMAT_VERSION, PathLike, written_whole
from memm.model import Associations, PathEstimates, SplitFit


def write_splits(fits: Sequence[SplitFit], path: PathLike) -> None:
    """Each array in the archive has a row per split."""
    rows = [asdict(fit) for fit in fits]
    for row in rows:
        row.update({f"paths.{name}": value for name, value in row.pop("paths").items()})
    arrays = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    with written_whole(path) as partial:
        np.savez(partial, allow_pickle=False, format_version=FORMAT_VERSION, **arrays)


def read_splits(path: PathLike) -> list[SplitFit]:
    with np.load(path) as archive:
        arrays = dict(archive)
    return [
        SplitFit(
            PathEstimates(*(arrays[f"paths.{field.name}"][row] for field in fields(PathEstimates))),
            Associations(*arrays["associations"][row]),
            arrays["exposure_weights"][row],
            arrays["mediator_weights"][row],
            int(arrays["held_out_count"][row]),
            bool(arrays["converged"][row]),
        )
        for row in range(len(arrays["converged"]))
    ]
