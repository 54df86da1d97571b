from ._overview import write_overview as write_overview
from ._plan import (
    input_settings as input_settings,
    summaries_of as summaries_of,
    twas_cohort_of as twas_cohort_of,
)
from ._report import (
    write_analysis_report as write_analysis_report,
    write_fit_report as write_fit_report,
)
from ._tissues import compare_tissues as compare_tissues
from ._words import GENERIC as GENERIC
from .figures._brain import plot_connectome as plot_connectome
from .figures._manhattan import plot_manhattan as plot_manhattan
from .figures._measures import plot_measures as plot_measures
from .figures._qq import plot_qq as plot_qq
