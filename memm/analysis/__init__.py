"""One mediation analysis on files: join, fit, infer, tabulate."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
