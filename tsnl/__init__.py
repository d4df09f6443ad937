"""Time-series models whose structure has to be searched for."""

from tsnl.io import datasets

__all__ = [
    "datasets",
]
