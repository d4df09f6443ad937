"""Time-series models whose structure has to be searched for."""

import lazy_loader

__version__ = "0.2.0"

# The public names are listed in `__init__.pyi`. numba and scipy load with the first model.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
