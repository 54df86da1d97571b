"""The statistics, on arrays alone: the sparse fit, its solvers, and the inference."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
