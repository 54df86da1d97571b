"""The synthetic cohort that `memm demo` writes, in the formats of a real study."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
