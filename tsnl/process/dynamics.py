"""What a model family supplies once its search has ended: a one-step mean and a design."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.errors import listed
from tsnl.base.serialization import Saved
from tsnl.process.stability import dominant_eigenvalue, participation
from tsnl.search.ties import stable_order
from tsnl.series.regressors import Regressors, State


@dataclass(frozen=True, eq=False)
class Dynamics(Saved, ABC):
    """A structure with its coefficients. It holds no data.

    Covariances, forecasts, simulation, impulse responses and the bootstrap are written on this
    class alone. A subclass is a frozen dataclass whose fields can be saved.
    """

    coefficients: Floats  # (terms, equations)

    # False where the design depends on the coefficients, so that one regression cannot refit them.
    linear_in_coefficients: ClassVar[bool] = True

    @property
    @abstractmethod
    def terms(self) -> tuple[str, ...]:
        """The name of each row of the coefficients."""

    @property
    @abstractmethod
    def order(self) -> int:
        """The longest lag that is read, of the series or of an outside column."""

    @property
    @abstractmethod
    def exog_delays(self) -> dict[int, int]:
        """For each outside column that is read, its shortest lag."""

    @abstractmethod
    def design(self, state: State) -> Floats:
        """(rows, terms): the derivative of an equation's mean in each of its coefficients."""

    def mean(self, state: State) -> Floats:
        """(rows, equations): the expected value of each row, given its past."""
        return self.design(state) @ self.coefficients

    @property
    def free(self) -> Bools:
        """(terms, equations): which coefficients were estimated and have a standard error."""
        return np.ones(self.coefficients.shape, bool)

    @property
    def n_searched(self) -> int:
        """Estimated parameters that are not free coefficients, such as thresholds."""
        return 0

    @property
    def n_regimes(self) -> int:
        """How many values `regime` can take."""
        return 1

    def regime(self, state: State) -> Ints:
        """The regime of each row, counted from 0. Users see it counted from 1."""
        return np.zeros(len(state.endog), np.int64)

    @property
    def linear_horizon(self) -> float:
        """Steps over which a path is linear in its shocks, with regimes known at the start."""
        return 1

    def estimable_in(self, state: State) -> Self:
        """This structure with the terms that the rows of `state` can estimate, to be fitted."""
        return self

    def instability(self) -> str | None:
        """A sentence for the user if the model is explosive. Every fit asks, so keep it cheap."""
        return None


@dataclass(frozen=True, eq=False)
class LinearDynamics(Dynamics):
    """An autoregression or a VAR, in which `mask` marks the coefficients that are not zero."""

    regressors: Regressors
    mask: Bools

    @property
    def terms(self) -> tuple[str, ...]:
        return self.regressors.terms

    @property
    def order(self) -> int:
        return self.regressors.order

    @property
    def exog_delays(self) -> dict[int, int]:
        return self.regressors.exog_delays(self.mask.any(axis=1))

    @property
    def free(self) -> Bools:
        return self.mask

    @property
    def linear_horizon(self) -> float:
        return math.inf

    def design(self, state: State) -> Floats:
        return self.regressors.matrix(state)

    def lag_matrices(self) -> Floats:
        """(lags, equation, series): the coefficients of lags 1, 2, ..., zero where left out."""
        lags, width = self.regressors.lags, self.coefficients.shape[1]
        blocks = self.coefficients[self.regressors.lag_columns].reshape(len(lags), width, width)
        matrices = np.zeros((max(lags, default=0), width, width))
        matrices[np.array(lags, np.int64) - 1] = blocks.transpose(0, 2, 1)
        return matrices

    def moving_average(self, steps: int) -> Floats:
        """(steps, response, shock): the response to a unit shock after 0, 1, ... periods."""
        matrices = self.lag_matrices()
        order, width = len(matrices), self.coefficients.shape[1]
        oldest_first = matrices[::-1].transpose(1, 0, 2).reshape(width, order * width)
        weights = np.zeros((order + steps, width, width))
        weights[order] = np.eye(width)
        for step in range(1, steps):
            weights[order + step] = oldest_first @ weights[step : order + step].reshape(-1, width)
        return weights[order:]

    def instability(self) -> str | None:
        matrices = self.lag_matrices()
        if (eigenvalue := dominant_eigenvalue(matrices)) is None:
            return None
        modulus, where, width = abs(eigenvalue), "", matrices.shape[1]
        if width > 1:
            shares = participation(matrices, eigenvalue)
            names = [term.partition(".")[2] for term in self.terms[self.regressors.lag_columns]]
            leading = stable_order(-shares, 1e-6)[: np.count_nonzero(shares > shares.max() / 4)]
            where = f", which stems from {listed(names[series] for series in leading)}"
        digits = max(6, 2 - math.floor(math.log10(modulus - 1)))
        return (
            f"The fitted model is explosive: its largest eigenvalue has modulus "
            f"{modulus:.{digits}g}{where}. If the data trend, take logs or differences."
        )
