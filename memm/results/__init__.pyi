from ._headline import headline as headline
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
from ._summary import json_number as json_number, outcome_of as outcome_of, summary_of as summary_of
from ._tissues import compare_tissues as compare_tissues
from ._words import GENERIC as GENERIC
from .figures._brain import plot_connectome as plot_connectome
from .figures._manhattan import plot_manhattan as plot_manhattan
from .figures._measures import plot_measures as plot_measures
from .figures._plots import (
    plot_correlations as plot_correlations,
    plot_effects as plot_effects,
    plot_mediator_paths as plot_mediator_paths,
    plot_networks as plot_networks,
    plot_path_diagram as plot_path_diagram,
    plot_sensitivity as plot_sensitivity,
    plot_shares as plot_shares,
    plot_tuning as plot_tuning,
)
from .figures._power import plot_power as plot_power, save_power_plot as save_power_plot
from .figures._qq import plot_qq as plot_qq
