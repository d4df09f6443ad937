"""The smooth-transition autoregression's one-step mean and its Jacobian."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.process.dynamics import Dynamics
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.smooth import Smooth, transition_slopes
from tsnl.series.regressors import Reads, State


@dataclass(frozen=True, eq=False)
class SmoothDynamics(Dynamics, saved_as="SmoothDynamics"):
    """The coefficients are those of a regression that switches, then those of its transition."""

    form: RegimeDynamics[Smooth]  # The structure; its numbers give way to `coefficients`.

    @classmethod
    def of(cls, form: RegimeDynamics[Smooth]) -> Self:
        """`form`, with the parameters of its transition among the coefficients."""
        parameters = np.array(list(form.transition.named.values()))
        return cls(np.vstack([form.coefficients, parameters[:, None]]), form)

    @cached_property
    def switching(self) -> RegimeDynamics[Smooth]:
        """The regression that switches, at these coefficients."""
        linear, parameters = np.split(self.coefficients, [len(self.form.coefficients)])
        smooth = self.form.transition.with_parameters(parameters[:, 0])
        return replace(self.form, coefficients=linear, transition=smooth)

    @property
    def terms(self) -> tuple[str, ...]:
        return (*self.form.terms, *self.form.transition.named)

    @property
    def order(self) -> int:
        return self.form.order

    @property
    def exog_delays(self) -> dict[int, int]:
        return self.form.exog_delays

    @property
    def reads(self) -> Reads:
        return self.form.reads

    @property
    def estimated(self) -> Bools:
        return np.vstack([self.form.estimated, self.form.transition.free[:, None]])

    @property
    def n_searched(self) -> int:
        return self.form.n_searched - int(self.form.transition.free.sum())

    @property
    def n_regimes(self) -> int:
        return self.form.n_regimes

    @property
    def linear_horizon(self) -> float:
        return self.form.linear_horizon

    def regime(self, state: State) -> Ints:
        return self.switching.regime(state)

    def mean(self, state: State) -> Floats:
        return self.switching.mean(state)

    def design(self, state: State) -> Floats:
        return np.hstack(
            [self.switching.design(state), transition_slopes(self.switching, state)[:, 0]]
        )

    def instability(self) -> str | None:
        return self.switching.instability()
