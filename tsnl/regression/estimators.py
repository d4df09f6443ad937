"""How coefficients were estimated, which decides their covariance, their count and their refit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.errors import EstimationError
from tsnl.base.messages import call
from tsnl.base.serialization import Saved
from tsnl.regression.covariance import Covariance, GLSCovariance
from tsnl.regression.least_squares import Regression, feasible_gls, masked_least_squares


@dataclass(frozen=True, eq=False)
class Estimator(Saved):
    """Base of the estimators. It promises nothing: each one says what it can do."""

    in_r: ClassVar[str | None] = None  # The R function that estimates alike, if there is one.

    def counted(self, estimated: Bools) -> Bools:
        """(terms, equations): those of the `estimated` coefficients that count as parameters."""
        return estimated

    @property
    def n_shared(self) -> int:
        """Further parameters that belong to no one equation, such as a cointegrating vector."""
        return 0

    def refit(self, regression: Regression) -> "tuple[Floats, Estimator] | None":
        """The coefficients on other data, and their estimator; None if that takes a search."""
        return None

    def covariance(
        self, errors: Regression, settings: Mapping[str, Any], regimes: Ints
    ) -> Covariance:
        """The covariance of the type in `settings`. The target of `errors` is the residuals."""
        raise EstimationError(
            f"The estimator {type(self).__name__} defines no covariance, so there are no standard "
            "errors. Use " + call("bootstrap") + "."
        )

    def score_errors(self, resid: Floats) -> Floats:
        """What multiplies each equation's regressors in the normal equations."""
        raise EstimationError(
            "This fit is not by least squares, so sandwich's estimators do not apply. Use vcov()."
        )


@dataclass(frozen=True, eq=False)
class NonlinearLeastSquares(Estimator, saved_as="NonlinearLeastSquares"):
    """Least squares in which the design is a Jacobian, so that no one regression refits it."""

    in_r: ClassVar[str | None] = "lm"

    def covariance(
        self, errors: Regression, settings: Mapping[str, Any], regimes: Ints
    ) -> Covariance:
        return Covariance(errors, settings, regimes)

    def score_errors(self, resid: Floats) -> Floats:
        return resid


@dataclass(frozen=True, eq=False)
class LeastSquares(NonlinearLeastSquares, saved_as="LeastSquares"):
    """Ordinary least squares, equation by equation."""

    def refit(self, regression: Regression) -> tuple[Floats, Estimator]:
        return masked_least_squares(*regression[:5]), self


@dataclass(frozen=True, eq=False)
class FeasibleGLS(Estimator, saved_as="FeasibleGLS"):
    """Zellner's two steps, in which `sigma`, the covariance of OLS residuals, weights equations."""

    sigma: Floats

    in_r: ClassVar[str | None] = "systemfit"

    @classmethod
    def fit(cls, regression: Regression) -> tuple[Floats, Estimator]:
        """The coefficients, and their estimator."""
        coefficients, sigma = feasible_gls(*regression[:5])
        return coefficients, cls(sigma)

    def refit(self, regression: Regression) -> tuple[Floats, Estimator]:
        return self.fit(regression)

    def covariance(
        self, errors: Regression, settings: Mapping[str, Any], regimes: Ints
    ) -> Covariance:
        return GLSCovariance(errors, settings, regimes, self.sigma)

    def score_errors(self, resid: Floats) -> Floats:
        return np.asarray(np.linalg.solve(self.sigma, resid.T).T)
