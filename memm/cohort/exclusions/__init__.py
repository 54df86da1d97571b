"""Who is left out: lists of IDs, quality flags, bounds on values, and relatives."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
