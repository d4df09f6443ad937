"""The future of one model from one origin: in closed form where it can be, and by simulation."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.process.dynamics import Dynamics, LinearDynamics
from tsnl.process.innovations import Innovations
from tsnl.process.recursion import Course, check_bounded, check_paths, recurse
from tsnl.series.regressors import State

# The exact variance of a piecewise linear model takes one path for each step and series.
MOST_TRACED_SHOCKS = 500


class ModelOutlook:
    """The numbers behind `Forecast`, with the coefficients taken as known."""

    def __init__(
        self,
        dynamics: Dynamics,
        course: Course,
        innovations: Callable[[], Innovations],
        data: Floats,
        paths: int,
        seed: int,
    ) -> None:
        self._dynamics, self._course, self._data = dynamics, course, data
        self._find_innovations, self._n_paths, self._seed = innovations, paths, seed
        self._skeleton = check_bounded(recurse(dynamics, course), data, "the forecast")[:, 0]
        self._linear_steps = int(min(len(self._skeleton), dynamics.linear_horizon))

    def skeleton(self) -> Floats:
        return self._skeleton

    def paths(self) -> Floats:
        return self._paths

    def exact_mean(self) -> Floats:
        return self._skeleton[: self._linear_steps]

    def exact_deviation(self) -> Floats:
        return self._deviation

    def exact_quantile(self, probability: float) -> Floats:
        if self._innovations.pools is not None:
            return self._skeleton[:0]
        from scipy.special import ndtri

        return self._skeleton[: len(self._deviation)] + float(ndtri(probability)) * self._deviation

    @cached_property
    def _innovations(self) -> Innovations:
        return self._find_innovations()

    @cached_property
    def _paths(self) -> Floats:
        rng = np.random.default_rng(self._seed)
        shocks = self._innovations.shocks(self._dynamics, rng, stratified=True)
        paths = recurse(self._dynamics, self._course, self._n_paths, shocks)
        return check_bounded(paths, self._data, "a simulated path")

    @cached_property
    def _deviation(self) -> Floats:
        width = self._skeleton.shape[1]
        if isinstance(self._dynamics, LinearDynamics):
            check_paths(self._linear_steps, width, width)
            with np.errstate(all="ignore"):
                weights = self._dynamics.moving_average(self._linear_steps)
                responses = weights @ self._innovations.factors[0]
            check_bounded(responses, None, "the forecast's variance")
            return np.sqrt((responses**2).sum(axis=2).cumsum(axis=0))
        steps = min(self._linear_steps, max(MOST_TRACED_SHOCKS // width, 1))
        paths = recurse(self._dynamics, self._course.head(steps), steps * width, self._one_shock)
        responses = check_bounded(paths, None, "the forecast") - self._skeleton[:steps, None]
        return np.sqrt((responses**2).sum(axis=1))

    def _one_shock(self, step: int, state: State) -> Floats:
        """Give each path a single shock, of one standard deviation, at a step of its own."""
        width = self._skeleton.shape[1]
        regime = self._innovations.regimes(self._dynamics, state)[step * width]
        shocks = np.zeros((len(state.endog), width))
        shocks[step * width : (step + 1) * width] = self._innovations.factors[regime].T
        return shocks
