"""Fitted splits on disk, so that jobs can share them out."""

from collections.abc import Sequence

import numpy as np

from memm._files import FORMAT_VERSION, PathLike, require_known_format, written_whole
from memm.model import SplitFit


def write_splits(fits: Sequence[SplitFit], path: PathLike) -> None:
    """Each array in the archive has a row per split."""
    arrays = {name: np.array([getattr(fit, name) for fit in fits]) for name in SplitFit._fields}
    with written_whole(path) as partial:
        np.savez(partial, allow_pickle=False, format_version=FORMAT_VERSION, **arrays)


def read_splits(path: PathLike) -> list[SplitFit]:
    with np.load(path) as archive:
        require_known_format(int(archive["format_version"]), path)
        return list(map(SplitFit, *(archive[name] for name in SplitFit._fields)))
