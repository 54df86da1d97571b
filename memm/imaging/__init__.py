"""From scans to the mediators: time series, connectivity and edges.

`sources` finds people's runs, `formats` reads their files, and `extraction` averages them under an
`atlas` and cleans them. `store` keeps the series, and `mediators` turns them into an analysis's
table of `connectivity` edges.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
