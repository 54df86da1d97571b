from ._command import fit_command as fit_command
from ._headline import headline as headline
from ._join import join_stages as join_stages
from ._plan import (
    TABLE_NAMES as TABLE_NAMES,
    fit_settings as fit_settings,
    split_batches as split_batches,
)
from ._steps import fit_batch as fit_batch, summarise as summarise
