"""What label images and CIFTI label files have in common."""

from abc import ABC, abstractmethod

import numpy as np

from memm._errors import input_error


class Atlas(ABC):
    """`labels` holds the file's values other than 0, ascending; region k has `labels[k]`."""

    template: str | None = None

    def __init__(self, path: str, flat: np.ndarray) -> None:
        self.path = path
        self.names: dict[int, str] = {}  # by label value, if the file holds them
        # Each labelled element (a voxel or a vertex), and its region. NaN is background too.
        self._elements = np.flatnonzero((flat != 0) & ~np.isnan(flat))
        values = flat[self._elements]
        rounded = np.rint(values)
        if not np.isfinite(values).all() or (np.abs(values - rounded) > 1e-3).any():
            raise input_error(
                path,
                "the atlas has values that are not whole numbers, so they cannot be labels.",
                "Give a label image, resampled (if at all) by nearest neighbour.",
            )
        self._elements, rounded = self._elements[rounded != 0], rounded[rounded != 0]
        labels = np.unique(rounded).astype(np.int64)
        self._regions = np.searchsorted(labels, rounded)
        if len(labels) < 2:
            raise input_error(
                path, "the atlas has fewer than two regions.", "Give a label image, not a mask."
            )
        self.labels: list[int] = labels.tolist()

    @abstractmethod
    def fingerprint(self) -> str:
        """Differs between any two atlases that give different regional means."""

    @abstractmethod
    def centres(self) -> np.ndarray:
        """Each region's centre of mass in millimetres, or NaN if that is unknown."""

    def _regional_mean(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._regions, values) / np.bincount(self._regions)
