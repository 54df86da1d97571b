"""Every source, by the name that `imaging.source` gives it."""

from memm.imaging._settings import ImagingSettings
from memm.imaging.sources._base import Source
from memm.imaging.sources._fmriprep import FmriprepDerivatives
from memm.imaging.sources._nifti import NiftiRuns
from memm.imaging.sources._table import PhenotypeTable
from memm.imaging.sources._timeseries import ReadySeries
from memm.imaging.sources._ukb import UkbRuns

SOURCES: dict[str, type[Source]] = {
    source.name: source
    for source in (NiftiRuns, UkbRuns, FmriprepDerivatives, ReadySeries, PhenotypeTable)
}


def source_of(imaging: ImagingSettings) -> Source:
    return SOURCES[imaging["source"]](imaging)
