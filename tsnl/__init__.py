"""Time-series models whose structure has to be searched for."""

from tsnl.io import datasets
from tsnl.io.reader import read_data

__all__ = [
    "datasets",
    "read_data",
]
