"""Example data and the file reader."""

import lazy_loader

__getattr__ = lazy_loader.attach(__name__, ["datasets"])[0]  # For `tsnl.datasets`.
