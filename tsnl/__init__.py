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
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.summary import Summary
from tsnl.evaluation.engine import backtest
from tsnl.evaluation.results import BacktestResults
from tsnl.io import datasets
from tsnl.io.reader import read_data
from tsnl.models.ar.model import AR
from tsnl.models.ar.results import ARResults
from tsnl.models.auto.model import Auto
from tsnl.models.auto.results import AutoResults
from tsnl.models.expar.model import EXPAR
from tsnl.models.expar.results import EXPARResults
from tsnl.models.loading import load
from tsnl.models.partitioned_var.model import PartitionedVAR
from tsnl.models.partitioned_var.results import PartitionedVARResults
from tsnl.models.semtar.model import SEMTAR
from tsnl.models.semtar.results import SEMTARResults
from tsnl.models.setar.model import SETAR
from tsnl.models.setar.results import SETARResults
from tsnl.models.star.model import STAR
from tsnl.models.star.results import STARResults
from tsnl.models.stvar.model import STVAR, STVARResults
from tsnl.models.subset_var.model import SubsetVAR
from tsnl.models.subset_var.results import SubsetVARResults
from tsnl.models.tvar.model import TVAR, TVARResults
from tsnl.models.var.model import VAR, VARResults
from tsnl.models.vecm.johansen import johansen_test
from tsnl.process.forecast import Forecast
from tsnl.process.pooling import pool
from tsnl.process.simulation import Process
from tsnl.regimes.derived import MovingAverage
from tsnl.results.bootstrap import BootstrapResults
from tsnl.results.results import Results
from tsnl.series.transforms import BoxCox, Difference, Growth, Log

__version__ = "0.1.0"

__all__ = [
    "AR",
    "EXPAR",
    "SEMTAR",
    "SETAR",
    "STAR",
    "STVAR",
    "TVAR",
    "VAR",
    "ARResults",
    "Auto",
    "AutoResults",
    "BacktestResults",
    "BootstrapResults",
    "BoundaryWarning",
    "BoxCox",
    "DataError",
    "Difference",
    "EXPARResults",
    "EstimationError",
    "EstimationWarning",
    "ExplosiveWarning",
    "FileError",
    "Forecast",
    "Growth",
    "HypothesisTest",
    "LimitError",
    "Log",
    "MovingAverage",
    "OptionError",
    "PartitionedVAR",
    "PartitionedVARResults",
    "Process",
    "Results",
    "SEMTARResults",
    "SETARResults",
    "STARResults",
    "STVARResults",
    "SmallRegimeWarning",
    "SubsetVAR",
    "SubsetVARResults",
    "Summary",
    "TVARResults",
    "TsnlError",
    "TsnlWarning",
    "VARResults",
    "backtest",
    "datasets",
    "johansen_test",
    "linearity",
    "load",
    "pool",
    "r",
    "read_data",
]
