"""Today's objects, from the names and fields that earlier releases saved."""

from typing import Any, NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.serialization import reads
from tsnl.models.expar.dynamics import ExponentialDynamics
from tsnl.models.expar.indirect import IndirectInference
from tsnl.models.subset_var.bagging import Bagging
from tsnl.process.dynamics import Dynamics
from tsnl.process.linear import LinearDynamics
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.hyperplanes import Hyperplanes
from tsnl.regimes.thresholds import Thresholds
from tsnl.regression.estimators import Estimator, FeasibleGLS, LeastSquares, NonlinearLeastSquares
from tsnl.results.estimate import Estimate, Search
from tsnl.series.regressors import Regressors


class _Averaged(NamedTuple):
    dynamics: LinearDynamics
    inclusion: Floats


@reads("BaggedDynamics")
def _bagged(inclusion: Floats, **fields: Any) -> _Averaged:
    return _Averaged(LinearDynamics(**fields), inclusion)


@reads("ThresholdDynamics")
def _thresholds(coefficients: Floats, regressors: Regressors, used: Bools, **rest: Any) -> Dynamics:
    return RegimeDynamics(coefficients, regressors, Thresholds(**rest), used)


@reads("HyperplaneDynamics")
def _hyperplanes(coefficients: Floats, regressors: Regressors, **rest: Any) -> Dynamics:
    transition = Hyperplanes(**rest)
    used = np.ones((len(transition.prefixes), len(regressors.terms)), np.bool_)
    return RegimeDynamics(coefficients, regressors, transition, used)


@reads("Estimate")
def _estimate(
    dynamics: Any, first: int, search: Search, details: dict[str, Any], gls_sigma: Floats | None
) -> Estimate:
    """0.1.0 saved no estimator, but each of its own left a trace."""
    estimator: Estimator = LeastSquares() if gls_sigma is None else FeasibleGLS(gls_sigma)
    if isinstance(dynamics, _Averaged):
        dynamics, estimator = dynamics.dynamics, Bagging(dynamics.inclusion)
    elif "influence" in details:
        estimator = IndirectInference(**details.pop("influence"))
    elif isinstance(dynamics, ExponentialDynamics):
        estimator = NonlinearLeastSquares()
    return Estimate(dynamics, first, estimator, search, details)
