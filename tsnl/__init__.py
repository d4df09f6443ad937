"""Time-series models whose structure has to be searched for."""

from tsnl import linearity, r
from tsnl.base.errors import (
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
from tsnl.evaluation.engine import backtest
from tsnl.io import datasets
from tsnl.io.reader import read_data
from tsnl.models.ar.model import AR
from tsnl.models.expar.model import EXPAR
from tsnl.models.partitioned_var.model import PartitionedVAR
from tsnl.models.semtar.model import SEMTAR
from tsnl.models.setar.model import SETAR
from tsnl.models.subset_var.model import SubsetVAR
from tsnl.models.vecm.johansen import johansen_test
from tsnl.results.saving import load
from tsnl.series.transforms import BoxCox, Difference, Growth, Log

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
