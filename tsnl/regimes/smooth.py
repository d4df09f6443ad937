"""Regimes that blend into one another."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.rows import estimable_blocks
from tsnl.regimes.transition import Transition
from tsnl.regimes.variables import WeightedSum, stack
from tsnl.series.regressors import Regressors, State

SHAPES = ("logistic", "exponential")
_FROM_AFAR = 1e-30  # The scale of the data, beside a very large value.


@dataclass(frozen=True, eq=False)
class Smooth(Transition, saved_as="Smooth"):
    """A base block, and shifts of it that are weighted by functions from 0 to 1 of one variable.

    A row's regime is the one that it is nearest to. Logistic transitions follow one another, and
    exponential ones number the regimes as binary digits.
    """

    shape: str
    gamma: Floats
    thresholds: Floats
    scale: float  # The standard deviation of the variable, which frees gamma of its units.
    free: Bools  # The `parameters` that have a standard error.
    n_estimated: int = 0  # Those, and any that ended on a bound.

    @property
    def prefixes(self) -> list[str]:
        return ["", *(f"g{which + 1}." for which in range(len(self.gamma)))]

    @cached_property
    def regime_weights(self) -> Floats:
        count = len(self.gamma)
        if self.shape == "logistic":
            return np.tri(count + 1)
        return np.column_stack(
            [np.ones(1 << count), np.arange(1 << count)[:, None] >> np.arange(count) & 1]
        )

    @property
    def boundaries(self) -> Floats:
        """Where a transition is half made."""
        places = self.thresholds
        if self.shape == "exponential":
            reach = self.scale * np.sqrt(np.log(2) / self.gamma)
            places = np.column_stack([places - reach, places + reach]).ravel()
        return np.column_stack([np.ones(len(places)), places])

    @property
    def n_parameters(self) -> int:
        return self.n_estimated

    @property
    def named(self) -> dict[str, float]:
        """Each gamma, each threshold, and the weights of a hyperplane."""
        numbers, variable = range(1, len(self.gamma) + 1), self.variables[0]
        names = [f"{kind}{number}" for kind in ("gamma", "threshold") for number in numbers]
        values = [*self.gamma.tolist(), *self.thresholds.tolist()]
        if len(variable.parts) > 1:
            names += [f"weight.{part.name}" for part in variable.parts]
            values += variable.part_weights
        return dict(zip(names, values, strict=True))

    def with_parameters(self, values: Floats) -> Self:
        """This transition at other values of those `named`."""
        gamma, thresholds, weights = np.split(values, np.array([1, 2]) * len(self.gamma))
        parts = self.variables[0].parts
        variables = (WeightedSum.of(parts, weights),) if len(weights) else self.variables
        return replace(self, variables=variables, gamma=gamma, thresholds=thresholds)

    def functions(self, values: Floats) -> Floats:
        """(values, transitions): each transition function at these values of the variable."""
        from scipy.special import expit

        distances = (values[:, None] - self.thresholds) / self.scale
        if self.shape == "exponential":
            return np.asarray(-np.expm1(-self.gamma * distances**2))
        return np.asarray(expit(self.gamma * distances))

    def weights(self, state: State) -> Floats:
        functions = self.functions(self.variables[0].values(state))
        return np.hstack([np.ones((len(functions), 1)), functions])

    def regime(self, state: State) -> Ints:
        # Half, but for rounding: a threshold can lie on an observed value.
        made = self.functions(self.variables[0].values(state)) > 0.5 + 1e-8
        digits = 1 << np.arange(len(self.gamma)) * (self.shape == "exponential")
        return np.asarray(made @ digits)

    def mean(self, design: Floats, by_regime: Floats, state: State) -> Floats:
        size, n_regimes, width = by_regime.shape
        means = (design @ by_regime.reshape(size, n_regimes * width)).reshape(-1, n_regimes, width)
        values = self.variables[0].values(state)
        if self.scale == _FROM_AFAR and self.shape == "logistic":  # One step, which is cheaper.
            return np.where(values[:, None] > 0, means[:, -1], means[:, 0])
        mean, functions = means[:, 0], self.functions(values)
        for which in range(len(self.gamma)):
            after, before = (which + 1, which) if self.shape == "logistic" else (1 << which, 0)
            mean = mean + functions[:, which, None] * (means[:, after] - means[:, before])
        return mean

    def seen_from_afar(self) -> Self:
        return replace(self, thresholds=np.zeros_like(self.thresholds), scale=_FROM_AFAR)

    def estimable(self, regressors: Regressors, state: State, specified: Bools) -> Bools:
        weights, optional = self.weights(state), self.optional(regressors)
        return estimable_blocks(regressors, state, weights, specified, optional)

    def omission(self, block: int) -> str:
        where = f"the shift at transition {block}" if block else "the base"
        return f"Left out of {where}, since the rows cannot estimate them there"


def transition_slopes(dynamics: RegimeDynamics[Smooth], state: State) -> Floats:
    """(rows, equations, parameters): the derivative of the mean in each of those `named`."""
    smooth, variable = dynamics.transition, dynamics.transition.variables[0]
    values = variable.values(state)
    weights = smooth.functions(values)
    distances = (values[:, None] - smooth.thresholds) / smooth.scale
    exponential = smooth.shape == "exponential"
    rates = (1 - weights) * (2 * distances if exponential else weights)
    shifts = (dynamics.regressors.matrix(state) @ dynamics.blocks[1:]).transpose(1, 2, 0)
    by_gamma = shifts * (rates * distances / (1 + exponential))[:, None]
    by_value = shifts * (rates * smooth.gamma / smooth.scale)[:, None]
    parts = [by_gamma, -by_value]
    if len(variable.parts) > 1:
        parts.append(by_value.sum(axis=2, keepdims=True) * stack(variable.parts, state)[:, None])
    return np.concatenate(parts, axis=2)
