"""What spans all stages of a study: checking its inputs, running it, and purging its folder."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
