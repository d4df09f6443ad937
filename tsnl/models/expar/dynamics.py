"""The exponential autoregression's one-step mean and its Jacobian."""

from dataclasses import dataclass

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.process.dynamics import Dynamics
from tsnl.series.regressors import Reads, Regressors, State


@dataclass(frozen=True, eq=False)
class ExponentialDynamics(Dynamics, saved_as="ExponentialDynamics"):
    """The coefficients are those of `regressors`, which hold phi, then pi, then gamma."""

    regressors: Regressors
    delay: int
    center: float  # Taken from the series before the model applies, and added back.
    gamma_free: Bools  # One entry for a common gamma, or one for each lag.
    n_other_estimates: int = 0  # Gammas without a standard error; a centre with no constant.

    @property
    def terms(self) -> tuple[str, ...]:
        return name_terms(self.regressors, len(self.gamma_free))

    @property
    def order(self) -> int:
        return max(self.regressors.order, self.delay)

    @property
    def exog_delays(self) -> dict[int, int]:
        return self.regressors.exog_delays()

    @property
    def reads(self) -> Reads:
        return self.regressors.reads | {(None, self.delay)}

    @property
    def estimated(self) -> Bools:
        free = np.ones(self.coefficients.shape, bool)
        free[-len(self.gamma_free) :, 0] = self.gamma_free
        return free

    @property
    def n_searched(self) -> int:
        return self.n_other_estimates

    @property
    def phi(self) -> Floats:
        """Each lag's coefficient far from the centre."""
        return self.coefficients[self.regressors.lag_columns, 0]

    @property
    def pi(self) -> Floats:
        """What is added to each lag's coefficient at the centre."""
        return self.coefficients[len(self.regressors.terms) : -len(self.gamma_free), 0]

    @property
    def gamma(self) -> Floats:
        """One decay for all lags, or one for each."""
        return self.coefficients[-len(self.gamma_free) :, 0]

    @property
    def named_gammas(self) -> dict[str, float]:
        """`gamma`, by term."""
        return dict(zip(self.terms[-len(self.gamma) :], self.gamma.tolist(), strict=True))

    def mean(self, state: State) -> Floats:
        linear, decayed, _ = self._columns(state)
        slopes = self.coefficients[: linear.shape[1], 0]
        return np.asarray(self.center + (linear @ slopes + decayed @ self.pi))[:, None]

    def design(self, state: State) -> Floats:
        linear, decayed, squares = self._columns(state)
        by_gamma = -squares * decayed * self.pi
        if len(self.gamma) == 1:
            by_gamma = by_gamma.sum(axis=1, keepdims=True)
        return np.hstack([linear, decayed, by_gamma])

    def _columns(self, state: State) -> tuple[Floats, Floats, Floats]:
        """The linear regressors, the lags times their exponentials, and the squared amplitude."""
        linear = self.regressors.matrix(state)
        lagged = linear[:, self.regressors.lag_columns]
        lagged -= self.center
        squares = (state.endog[:, self.delay - 1] - self.center) ** 2
        return linear, lagged * np.exp(-self.gamma * squares), squares


def name_terms(regressors: Regressors, n_gammas: int) -> tuple[str, ...]:
    """The linear terms, then `exp.L1.name` for pi, then `gamma` or `gamma.L1` and so on."""
    decayed = [f"exp.{term}" for term in regressors.terms[regressors.lag_columns]]
    gammas = ["gamma"] if n_gammas == 1 else [f"gamma.L{lag}" for lag in regressors.lags]
    return (*regressors.terms, *decayed, *gammas)
