"""The kinds of input that `imaging.source` names: a class each, listed in `_registry`.

Snakemake imports these classes, so their methods import NumPy and pandas only when called.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
