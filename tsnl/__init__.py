"""Time-series models whose structure has to be searched for."""

from tsnl import linearity, r
from tsnl.core.errors import (
    BoundaryWarning,
    DataError,
    EstimationError,
    EstimationWarning,
    ExplosiveWarning,
    FileError,
    LimitError,
    OptionError,
    SmallRegimeWarning,
    TsnlError,
    TsnlWarning,
)
from tsnl.core.saving import load
from tsnl.core.transforms import BoxCox, Difference, Growth, Log
from tsnl.evaluation.engine import backtest
from tsnl.io import datasets
from tsnl.io.reader import read_data
from tsnl.models.ar import AR
from tsnl.models.expar.model import EXPAR
from tsnl.models.threshold.semtar import SEMTAR
from tsnl.models.threshold.setar import SETAR
from tsnl.models.var.johansen import johansen_test
from tsnl.models.var.partition import PartitionedVAR
from tsnl.models.var.subset import SubsetVAR

__version__ = "0.1.0"

__all__ = [
    "AR",
    "EXPAR",
    "SEMTAR",
    "SETAR",
    "BoundaryWarning",
    "BoxCox",
    "DataError",
    "Difference",
    "EstimationError",
    "EstimationWarning",
    "ExplosiveWarning",
    "FileError",
    "Growth",
    "LimitError",
    "Log",
    "OptionError",
    "PartitionedVAR",
    "SmallRegimeWarning",
    "SubsetVAR",
    "TsnlError",
    "TsnlWarning",
    "backtest",
    "datasets",
    "johansen_test",
    "linearity",
    "load",
    "r",
    "read_data",
]
