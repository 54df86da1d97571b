"""Series on disk: a zip of `index.json` and one `.npy` array a run, which NumPy can open."""

import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from memm._files import FORMAT_VERSION, PathLike, require_known_format, written_whole
from memm.imaging._series import Series

Record = dict[str, Any]
SeriesFile = PathLike | IO[bytes]  # `memm check` keeps its few series in memory

_SCALARS = ("volumes", "t_r", "mean_fd", "template", "is_matrix", "independent_volumes", "notes")


class SeriesWriter:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.records: list[Record] = []
        self.region_lists: list[list[str]] = []
        self.withdrawn = 0  # they leave only their number

    def add(self, series: Series | None, **facts: Any) -> None:
        """Store a run with `facts` about it; a run that failed has facts only."""
        if series is not None:
            if series.regions not in self.region_lists:
                self.region_lists.append(series.regions)
            facts |= {name: getattr(series, name) for name in _SCALARS}
            facts |= {
                "array": f"{len(self.records)}.npy",
                "region_list": self.region_lists.index(series.regions),
                "volumes_kept": series.volumes_kept,
            }
            values, spread = _compact(series)
            self._write(facts["array"], values)
            self._write(f"quality_{facts['array']}", np.array([series.coverage, spread]))
        self.records.append(facts)

    def _write(self, name: str, array: np.ndarray) -> None:
        with self._archive.open(name, "w") as member:
            np.lib.format.write_array(member, array)


def _compact(series: Series) -> tuple[np.ndarray, np.ndarray]:
    """The values in single precision, and each region's SD."""
    if series.is_matrix:
        return series.values.astype(np.float32), np.where(series.coverage > 0, 1, np.nan)
    if not len(series.values):
        return series.values, np.full(len(series.regions), np.nan)
    # Without its mean a series loses nothing that matters to single precision.
    centred = (series.values - series.values[0]).astype(np.float32)
    centred -= centred.mean(axis=0)
    return centred, centred.std(axis=0)


@contextmanager
def writing_series(path: PathLike) -> Iterator[SeriesWriter]:
    with written_whole(path) as partial, writing_series_into(partial) as writer:
        yield writer


@contextmanager
def writing_series_into(file: SeriesFile) -> Iterator[SeriesWriter]:
    with zipfile.ZipFile(file, "w") as archive:
        writer = SeriesWriter(archive)
        yield writer
        index = {
            "format_version": FORMAT_VERSION,
            "region_lists": writer.region_lists,
            "records": writer.records,
            "withdrawn": writer.withdrawn,
        }
        # A bare ZipInfo has a fixed date, so equal contents give equal files.
        archive.writestr(zipfile.ZipInfo("index.json"), json.dumps(index, allow_nan=False))


class SeriesReader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        index = json.loads(archive.read("index.json"))
        require_known_format(index["format_version"], str(archive.filename))
        self.records: list[Record] = index["records"]
        self.region_lists: list[list[str]] = index["region_lists"]
        self.withdrawn: int = index.get("withdrawn", 0)

    def quality(self, record: Record) -> np.ndarray:
        """Two rows: each region's coverage, and its SD (0 if flat, NaN if it has no voxel)."""
        return self._read(f"quality_{record['array']}")

    def series(self, record: Record) -> Series:
        return Series(
            regions=self.region_lists[record["region_list"]],
            values=self._read(record["array"]).astype(np.float64),
            coverage=self.quality(record)[0],
            **{name: record[name] for name in _SCALARS if name in record},
        )

    def _read(self, name: str) -> np.ndarray:
        with self._archive.open(name) as member:
            return np.lib.format.read_array(member)


@contextmanager
def reading_series(path: SeriesFile) -> Iterator[SeriesReader]:
    with zipfile.ZipFile(path) as archive:
        yield SeriesReader(archive)
