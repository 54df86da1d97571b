"""Multi-exposure, multi-mediator mediation (the method of Wang, Slud and Ma).

The names in `__all__` are the Python interface. They are imported on first use, since every
workflow job pays for start-up; `__init__.pyi` lists them.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
