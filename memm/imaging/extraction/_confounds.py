"""Choosing regressors and censored volumes from a run's own fMRIPrep table, by nilearn."""

import secrets
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from memm.imaging._faults import UnusableScan
from memm.imaging.formats import confound_files_of, entities


def fmriprep_confounds(
    bold: str, volumes: int, strategy: str, global_signal: bool, fd_threshold: float
) -> tuple[np.ndarray, np.ndarray]:
    """The regressors, and the volumes to keep."""
    candidates = confound_files_of(bold)
    path = next((name for name in candidates if Path(name).is_file()), None)
    if path is None:
        detail = "It is absent; put it beside its run."
        raise UnusableScan("confounds unusable", candidates[0], detail)
    from nilearn.interfaces.fmriprep import load_confounds_strategy

    options: dict[str, Any] = {"global_signal": "basic"} if global_signal else {}
    if strategy == "scrubbing":
        options["fd_threshold"] = fd_threshold
    with _alone_with_its_table(bold, Path(path)) as stand_in, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All volumes were marked")  # the caller says so
        warnings.filterwarnings("ignore", "Mean of empty slice")
        try:
            table, kept = load_confounds_strategy(str(stand_in), strategy, **options)
            confounds = table.to_numpy(np.float64)
        except (OSError, ValueError, LookupError, TypeError) as error:
            cause = " ".join(str(error).split())[:300]
            raise UnusableScan("confounds unusable", path, f"nilearn says: {cause}") from None
    if len(confounds) != volumes:
        detail = f"The table has {len(confounds)} rows for {volumes} volumes; give the run's own."
        raise UnusableScan("confounds unusable", path, detail)
    kept = np.arange(volumes) if kept is None else np.array(kept, int)
    if not np.isfinite(confounds[kept]).all():
        raise UnusableScan("confounds unusable", path, "Some of its regressors have gaps.")
    return confounds, kept


@contextmanager
def _alone_with_its_table(bold: str, table: Path) -> Iterator[Path]:
    """Yield a plain name for the run, in a folder that holds only links to its table.

    nilearn takes a run's name and searches beside it. It would accept another run's table, and
    refuses a .nii run or one that lies beside several tables.
    """
    # A name of hex digits cannot hold "tsv", which nilearn replaces anywhere in the path.
    folder = Path(tempfile.gettempdir(), f"memm-{secrets.token_hex(8)}")
    folder.mkdir(mode=0o700)
    try:
        for suffix in (".tsv", ".json"):
            link = folder / f"sub-0_desc-confounds_timeseries{suffix}"
            link.symlink_to(table.absolute().with_suffix(suffix))
        yield folder / f"sub-0_desc-{entities(bold).get('desc', 'preproc')}_bold.nii.gz"
    finally:
        shutil.rmtree(folder)
