"""How much is mediated: the two shares, their tests, sensitivity and power."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
