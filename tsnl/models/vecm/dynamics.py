"""The dynamics of a VECM, and its estimator."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.cointegration.bias_correction import corrected_draws
from tsnl.cointegration.terms import CorrectionTerms
from tsnl.process.linear import LinearDynamics
from tsnl.process.stability import dominant_eigenvalue
from tsnl.regression.covariance import Covariance
from tsnl.regression.estimators import Estimator
from tsnl.regression.least_squares import Regression
from tsnl.results.fit import Fit
from tsnl.results.linear_draws import LinearDraws
from tsnl.results.resampling import Scheme
from tsnl.series.regressors import State


@dataclass(frozen=True, eq=False)
class CorrectionDynamics(LinearDynamics, saved_as="CorrectionDynamics"):
    """The coefficients explain the differences. The mean and `linear_form` are in levels."""

    regressors: CorrectionTerms

    @property
    def rank(self) -> int:
        """The number of relations."""
        return self.regressors.rank

    @property
    def alpha(self) -> Floats:
        """(series, relations): the loadings."""
        return self.coefficients[self.regressors.relation_columns].T

    @property
    def beta(self) -> Floats:
        """(series, relations), without the weight of any confined term."""
        return self.regressors.beta[: self.regressors.width]

    def mean(self, state: State) -> Floats:
        return np.asarray(state.endog[:, 0] + super().mean(state))

    def instability(self) -> str | None:
        eigenvalue = dominant_eigenvalue(self.regressors.stationary_form(self.coefficients))
        if eigenvalue is None:
            return None
        return (
            "The fitted model is explosive: besides its unit roots it has an eigenvalue of modulus "
            f"{abs(eigenvalue):.8g}. Check the rank; if the data grow exponentially, take logs."
        )


@dataclass(frozen=True, eq=False)
class GivenRelations(Estimator, saved_as="GivenRelations"):
    """The estimator `then` of the differences, after relations with `n_weights` free weights.

    It has no refit of its own, so that every bootstrap draw estimates the relations again.
    """

    then: Estimator
    n_weights: int

    @property
    def n_shared(self) -> int:
        return self.n_weights

    def covariance(
        self, errors: Regression, settings: Mapping[str, Any], regimes: Ints
    ) -> Covariance:
        return self.then.covariance(errors, settings, regimes)

    def corrected_draws(self, source: Fit, scheme: Scheme) -> LinearDraws | None:
        """See `DrawsItself`."""
        return corrected_draws(source, scheme, self.n_weights > 0)

    def score_errors(self, resid: Floats) -> Floats:
        return self.then.score_errors(resid)
