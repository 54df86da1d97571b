"""All that knows Snakemake: starting and following a run, its lock, and what is out of date.

`memm run` starts a `Launcher`. The Snakefile calls `workflow_settings` and `supervise`, which
decides from memm's records which jobs must run. Each job runs inside `job`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
