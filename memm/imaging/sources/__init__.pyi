from ._nifti import NiftiRuns as NiftiRuns
from ._registry import source_of as source_of
from ._runs import RunSource as RunSource
from ._ukb import UkbRuns as UkbRuns
