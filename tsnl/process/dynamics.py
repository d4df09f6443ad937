"""What a model family supplies once its search has ended: a one-step mean and a design."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.serialization import Saved
from tsnl.process.linear_form import LinearForm
from tsnl.series.observations import Observations
from tsnl.series.regressors import Reads, State


@dataclass(frozen=True, eq=False)
class Dynamics(Saved, ABC):
    """A structure with its coefficients. It holds no data.

    Covariances, forecasts, simulation, impulse responses and the bootstrap are written on this
    class alone. A subclass is a frozen dataclass whose fields can be saved.
    """

    coefficients: Floats  # (terms, equations)

    @property
    @abstractmethod
    def terms(self) -> tuple[str, ...]:
        """The name of each row of the coefficients."""

    @property
    @abstractmethod
    def order(self) -> int:
        """The longest lag that is read, of the series or of an exogenous variable."""

    @property
    @abstractmethod
    def exog_delays(self) -> dict[int, int]:
        """For each exogenous variable that is read, its shortest lag."""

    @property
    @abstractmethod
    def reads(self) -> Reads:
        """The observations that a row needs, so that one which lacks any can be left out."""

    @abstractmethod
    def design(self, state: State) -> Floats:
        """(rows, terms): the derivative of an equation's mean in each of its coefficients."""

    def mean(self, state: State) -> Floats:
        """(rows, equations): the expected value of each row, given its past."""
        return self.design(state) @ self.coefficients

    @property
    def estimated(self) -> Bools:
        """(terms, equations): which coefficients were estimated, and not fixed or left out."""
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

    def linear_form(self) -> LinearForm | None:
        """The model as a linear one, if it is. Forecasts and responses then have closed forms."""
        return None

    @property
    def memory(self) -> int:
        """How many numbers for each series it keeps in `State.memory`, such as past errors."""
        return 0

    def recall(self, rows: Observations) -> Floats:
        """(rows + 1, parts, series): the memory before every row, and after the last."""
        return np.zeros((len(rows.every.endog) + 1, self.memory, len(rows.sample.names)))

    def carry(self, state: State, outcomes: Floats, errors: Floats) -> Floats:
        """(paths, parts, series): the memory after a step. By default, the latest errors."""
        assert state.memory is not None
        return np.concatenate([errors[:, None], state.memory[:, :-1]], axis=1)

    def outcomes(self, means: Floats, errors: Floats) -> Floats:
        """What `errors` make of `means`. A model in logs multiplies where others add."""
        return means + errors

    def errors(self, outcomes: Floats, means: Floats) -> Floats:
        """The errors that `outcomes` imply, on the scale that the error model describes."""
        return outcomes - means

    def log_jacobian(self, outcomes: Floats) -> float:
        """What takes the log likelihood of `errors` to that of `outcomes`."""
        return 0.0

    def derivatives(self, state: State, hidden: Bools) -> tuple[Floats, Floats | None]:
        """The design and any `Regression.jacobian` of consecutive rows, some `hidden` by gaps."""
        return self.design(state), None

    def aligned_to(self, reference: Self, state: State) -> Self:
        """The same model, labelled as much like `reference` on `state` as its symmetries allow."""
        return self

    def estimable_in(self, state: State) -> Self:
        """This structure with the terms that the rows of `state` can estimate, to be fitted."""
        return self

    def instability(self) -> str | None:
        """A sentence for the user if the model is explosive. Every fit asks, so keep it cheap."""
        return None
