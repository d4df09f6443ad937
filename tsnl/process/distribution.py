"""The distribution of the future: in closed form where it can be, and by simulation."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import EstimationError
from tsnl.process.dynamics import Dynamics
from tsnl.process.innovations import Innovations
from tsnl.process.recursion import Course, check_bounded, check_paths, recurse
from tsnl.series.coercion import Table
from tsnl.series.regressors import State
from tsnl.series.transforms import Transform

# The exact variance of a piecewise linear model takes one path for each step and series.
MOST_TRACED_SHOCKS = 500


class Distribution(ABC):
    """The numbers of a forecast. An exact array may cover only the first steps, or none."""

    @abstractmethod
    def skeleton(self) -> Floats:
        """(steps, series): the path with no shocks."""

    @abstractmethod
    def paths(self) -> Floats:
        """(steps, paths, series)."""

    def exact_mean(self) -> Floats:
        return self.skeleton()[:0]

    def exact_deviation(self) -> Floats:
        return self.skeleton()[:0]

    def exact_quantile(self, probability: float) -> Floats:
        return self.skeleton()[:0]


class Simulated(Distribution):
    """A distribution that is known by its paths alone."""

    def __init__(self, skeleton: Floats, paths: Floats) -> None:
        self._skeleton, self._paths = skeleton, paths

    def skeleton(self) -> Floats:
        return self._skeleton

    def paths(self) -> Floats:
        return self._paths


class ModelDistribution(Distribution):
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
        horizon = (
            dynamics.linear_horizon if course.bounds is None else min(dynamics.linear_horizon, 1)
        )
        self._linear_steps = int(min(len(self._skeleton), horizon))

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
        if not self._linear_steps:
            return self._skeleton[:0]
        # Under volatility, the scale of every error after the first depends on the path.
        steady = self._course.memory is None or self._course.memory.volatility is None
        if steady and (form := self._dynamics.linear_form()) is not None:
            check_paths(self._linear_steps, width, width)
            with np.errstate(all="ignore"):
                weights = form.moving_average(self._linear_steps)
                responses = weights @ self._innovations.factors[0]
            check_bounded(responses, None, "the forecast's variance")
            return np.sqrt((responses**2).sum(axis=2).cumsum(axis=0))
        steps = min(self._linear_steps, max(MOST_TRACED_SHOCKS // width, 1) if steady else 1)
        paths = recurse(self._dynamics, self._course.head(steps), steps * width, self._one_shock)
        responses = check_bounded(paths, None, "the forecast") - self._skeleton[:steps, None]
        return np.sqrt((responses**2).sum(axis=1))

    def _one_shock(self, step: int, state: State) -> Floats:
        """Give each path a single shock, of one standard deviation, at a step of its own."""
        width = self._skeleton.shape[1]
        regime = self._innovations.regimes(self._dynamics, state)[step * width]
        shocks = np.zeros((len(state.endog), width))
        shocks[step * width : (step + 1) * width] = self._innovations.factors[regime].T
        return shocks if state.volatility is None else shocks * state.volatility[:, 0]


class BackTransformed(Distribution):
    """A distribution with a transformation undone."""

    def __init__(self, source: Distribution, transform: Transform, history: Table | None) -> None:
        self._source, self._transform, self._history = source, transform, history

    def skeleton(self) -> Floats:
        return self._undo(self._source.skeleton()[:, None])[:, 0]

    def paths(self) -> Floats:
        return self._undo(self._source.paths())

    def exact_mean(self) -> Floats:
        if not self._transform.is_affine:
            return self._source.skeleton()[:0]
        return self._undo(self._source.exact_mean()[:, None])[:, 0]

    def exact_quantile(self, probability: float) -> Floats:
        # A monotone function of one step's value keeps its quantiles; a sum over steps does not.
        exact = self._source.exact_quantile(probability)[: 1 if self._transform.lost_rows else None]
        if not len(exact):
            return exact
        if not self._transform.lost_rows:
            return self._undo(exact[:, None])[:, 0]
        # From a negative level, a larger relative change leads lower, and the tails change places.
        tails = np.stack([exact, self._source.exact_quantile(1 - probability)[:1]], axis=1)
        return np.sort(self._undo(tails), axis=1)[:, int(probability > 0.5)]

    def _undo(self, values: Floats) -> Floats:
        restored = self._transform.backward(values, self._history)
        if not (np.abs(restored) < 1e150).all():
            raise EstimationError(
                f"The forecast overflows when {self._transform!r} is undone. Check that the model "
                "was fitted to the transformed data, and use fewer steps."
            )
        return restored
