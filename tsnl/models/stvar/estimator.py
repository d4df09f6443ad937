"""Least squares in which the equations share the parameters of a transition."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tsnl.base.arrays import Floats, Ints
from tsnl.regression.covariance import SharedCovariance
from tsnl.regression.estimators import Estimator
from tsnl.regression.least_squares import Regression


@dataclass(frozen=True, eq=False)
class SharedTransition(Estimator, saved_as="SharedTransition"):
    """`slopes` are the (rows, equations, parameters) derivatives of the weighted means."""

    slopes: Floats
    determinant: bool  # Whether that was minimised, and not the trace.

    def covariance(
        self, errors: Regression, settings: Mapping[str, Any], regimes: Ints
    ) -> SharedCovariance:
        return SharedCovariance(errors, settings, regimes, self.slopes, self.determinant)
