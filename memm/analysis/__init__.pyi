from ._annotations import read_groups as read_groups
from ._command import fit_command as fit_command
from ._join import join_stages as join_stages
from ._plan import (
    TABLE_NAMES as TABLE_NAMES,
    MediationAnalysis as MediationAnalysis,
    fit_settings as fit_settings,
    split_batches as split_batches,
)
from ._power import power_command as power_command
from ._steps import fit_batch as fit_batch, summarise as summarise
