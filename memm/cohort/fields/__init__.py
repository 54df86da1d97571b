"""UK Biobank's fields: how exports name them, what their codes mean, and decoding their cells."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
