"""Every source, by the name that `imaging.source` gives it."""

from memm.imaging._settings import ImagingSettings
from memm.imaging.sources._base import Source
from memm.imaging.sources._fmriprep import FmriprepDerivatives
from memm.imaging.sources._hcp import HcpRuns
from memm.imaging.sources._matrices import ReadyMatrices, UkbIcaMatrices
from memm.imaging.sources._nifti import CiftiRuns, NiftiRuns
from memm.imaging.sources._table import NoScans, PhenotypeTable
from memm.imaging.sources._timeseries import ReadySeries
from memm.imaging.sources._ukb import UkbRuns
from memm.imaging.sources._xcpd import XcpdDerivatives

SOURCES: dict[str, type[Source]] = {
    source.name: source
    for source in (
        NiftiRuns,
        CiftiRuns,
        UkbRuns,
        FmriprepDerivatives,
        HcpRuns,
        XcpdDerivatives,
        ReadySeries,
        ReadyMatrices,
        UkbIcaMatrices,
        PhenotypeTable,
    )
}


def source_of(imaging: ImagingSettings) -> Source:
    return (SOURCES[imaging["source"]] if "path" in imaging else NoScans)(imaging)
