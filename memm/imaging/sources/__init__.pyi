from ._base import Source as Source
from ._nifti import NiftiRuns as NiftiRuns
from ._patterns import ID as ID
from ._pooling import atlas_in_name as atlas_in_name
from ._registry import source_of as source_of
from ._runs import OpenRun as OpenRun, RunSource as RunSource
from ._ukb import UkbRuns as UkbRuns
