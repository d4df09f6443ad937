"""The search for smooth transitions, between the user's units and those of the kernel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_limit
from tsnl.base.errors import BoundaryWarning, EstimationError, EstimationWarning, warn
from tsnl.base.messages import use_model
from tsnl.linearity.autoregression import Autoregression
from tsnl.regimes.arranged import residual_size
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.selection import Candidate
from tsnl.regimes.smooth import Smooth, transition_slopes
from tsnl.regimes.subsets import MOST_ROUNDS, best_terms
from tsnl.regimes.variables import (
    ThresholdVariable,
    WeightedSum,
    check_independent,
    leading_one,
    stack,
)
from tsnl.regression.least_squares import least_squares
from tsnl.search.collinear import standardize
from tsnl.search.directions import whitening
from tsnl.search.smooth import Optimum, TransitionSearch
from tsnl.search.smooth_loss import SmoothRegression
from tsnl.search.ties import tied_cuts

MAX_TRANSITIONS = 5
_VALUES_EACH = 4
_MOST_COEFFICIENTS = 500
_MOST_CELLS = 100_000_000


@dataclass(frozen=True)
class Bounds:
    """Where the transitions may lie: gamma in a range, and thresholds within `trim` or known."""

    gamma: tuple[float, float]
    trim: float
    thresholds: Floats | None = None


class Found(NamedTuple):
    """A fit, with the point at which the kernel found it."""

    candidate: Candidate
    optimum: Optimum


class SmoothSearch:
    """Transitions of one `shape` in a variable, or in a weighted sum of several `variables`.

    `used` marks the terms of the base and of each transition's shift.
    """

    def __init__(
        self,
        regression: Autoregression,
        variables: Sequence[ThresholdVariable],
        shape: str,
        used: Bools,
        bounds: Bounds,
        objective: str,
    ) -> None:
        self._regression, self._variables, self._shape = regression, tuple(variables), shape
        self._used, self._bounds, self._objective = used, bounds, objective
        regressors, rows, count = regression.regressors, regression.used, int(used.sum())
        check_limit("The coefficients of an equation", count, _MOST_COEFFICIENTS, "Use fewer lags.")
        check_limit(
            "Rows x coefficients", len(rows) * count * regression.width, _MOST_CELLS, "Use fewer."
        )
        check_independent(variables, regression.state)
        self._values = stack(variables, regression.state)
        self._centre, self._whiten = self._values.mean(axis=0), whitening(self._values)
        self._spreads = self._values.std(axis=0)
        blocks, places = np.nonzero(used[:, regressors.by_priority])
        terms = regressors.by_priority[places]
        problem = SmoothRegression(
            regression.rows,
            np.ascontiguousarray((self._values - self._centre) @ self._whiten),
            np.ascontiguousarray(blocks),
            terms,
            regressors.optional[terms],
            (regression.units / regression.units.max()) ** 2,
            objective == "determinant",
            shape == "exponential",
        )
        known = bounds.thresholds
        known = None if known is None else (known - self._centre[0]) * self._whiten[0, 0]
        self.kernel = TransitionSearch(problem, bounds.gamma, bounds.trim, self._face, known)

    def growing(self, seed: int) -> Iterator[Found]:
        """The fit with one transition, with two, and so on while another can be placed."""
        # The values of a discrete variable must outnumber what a transition can bend to fit them.
        distinct = max(int((~tied_cuts(np.sort(column))).sum()) + 1 for column in self._values.T)
        most = min(len(self._used) - 1, (distinct - 1) // _VALUES_EACH)
        if self._bounds.thresholds is not None:
            most = len(self._used) - 1
        optimum = self.kernel.first(np.linalg.inv(self._whiten).T, seed) if most else None
        while optimum is not None:
            yield Found(self.fit(optimum), optimum)
            complete = len(optimum.theta) == 2 * most + len(self._variables)
            optimum = None if complete else self.kernel.add(optimum.theta)

    def best(self, seed: int) -> Found:
        """The fit with every transition."""
        found = list(self.growing(seed))
        if not found or len(found[-1].candidate.dynamics.used) < len(self._used):
            raise self.no_place(len(found) + 1)
        return found[-1]

    def no_place(self, which: int) -> EstimationError:
        """Why a transition could not be fitted."""
        names = ", ".join(repr(variable.name) for variable in self._variables)
        return EstimationError(
            f"No place was found for transition {which} in {names} that is "
            f"trim={self._bounds.trim:g} of the rows from any other, with lags that are not "
            f"collinear and {_VALUES_EACH} more distinct values for each transition. Use fewer "
            "transitions or terms, another variable or a threshold model; and look for an outlier."
        )

    def with_terms(self, used: Bools) -> "SmoothSearch":
        """The same search on other terms."""
        others = self._bounds, self._objective
        return SmoothSearch(self._regression, self._variables, self._shape, used, *others)

    def pruned(self, whole: Found, criterion: str) -> Found:
        """The terms given the transitions, and those given the terms, until the terms stay."""
        best, offered, chosen = whole, whole.candidate.dynamics, None
        for _ in range(MOST_ROUNDS):
            used = best_terms(offered, self._regression.used, criterion)
            if not used[1:].any(axis=1).all():
                raise EstimationError(
                    "The subset leaves a transition with no term to shift, so the data show no "
                    "sign of it. Use fewer transitions, or a linear model."
                )
            if chosen is not None and np.array_equal(used, chosen):
                break
            chosen, search = used, self.with_terms(used)
            optimum = search.kernel.polish(best.optimum.theta)
            best = Found(search.fit(optimum), optimum)
            self.kernel.evaluations += search.kernel.evaluations
            offered = self.fit(optimum).dynamics
        return best

    def point_of(self, smooth: Smooth) -> Floats:
        """The kernel's point for a fitted transition."""
        weights = np.array(smooth.variables[0].part_weights)
        places = (smooth.thresholds - self._centre @ weights) / smooth.scale
        direction = np.linalg.solve(self._whiten, weights)
        return np.hstack([np.log(smooth.gamma), places, direction / np.linalg.norm(direction)])

    def fit(self, optimum: Optimum) -> Candidate:
        """Least squares in the data's units, given the transitions."""
        rows, problem, size = self._regression.used, self.kernel.problem, len(self._variables)
        count = (len(optimum.theta) - size) // 2
        offered, columns = self._used[: count + 1], problem.blocks <= count
        used = offered.copy()
        used[problem.blocks[columns], problem.terms[columns]] = self.kernel.kept(optimum.theta)
        smooth, regressors = self._transition(optimum, count), self._regression.regressors
        shape = RegimeDynamics(np.zeros((0, 0)), regressors, smooth, used, offered)
        design, target = rows.weighted(shape.design(rows.state)), rows.weighted(rows.target)
        dynamics = replace(shape, coefficients=least_squares(design, target, shape.terms))
        size_left = residual_size(target - design @ dynamics.coefficients, self._objective)
        return Candidate(dynamics, size_left, rows)

    def identified(self, dynamics: RegimeDynamics[Smooth]) -> RegimeDynamics[Smooth]:
        """`dynamics`, with no standard error for a parameter that the coefficients can mimic."""
        smooth, rows = dynamics.transition, self._regression.used
        slopes, free = rows.weighted(transition_slopes(dynamics, rows.state)), smooth.free.copy()
        slopes = slopes[:, :, free] / self._regression.units[:, None]
        design = standardize(rows.weighted(dynamics.design(rows.state)), False)
        flat = slopes.reshape(len(slopes), -1)
        net = (flat - design @ least_squares(design, flat, dynamics.terms)).reshape(slopes.shape)
        factor = np.linalg.qr(net.reshape(rows.target.size, -1), mode="r")
        free[free] = np.abs(np.diag(factor)) > 1e-6 * np.linalg.norm(slopes, axis=(0, 1))
        for name in np.array(list(smooth.named))[smooth.free & ~free]:
            warn(
                EstimationWarning(f"The data do not determine {name}, so it has no standard error.")
            )
        return replace(dynamics, transition=replace(smooth, free=free))

    def warn_of_bounds(self, smooth: Smooth, abrupt: str) -> None:
        """Warn of each parameter on a bound. `abrupt` is the model with a step."""
        (lowest, highest), count = self._bounds.gamma, len(smooth.gamma)
        for place, (name, value) in enumerate(list(smooth.named.items())[: 2 * count]):
            if smooth.free[place] or (
                lowest == highest if place < count else self._bounds.thresholds is not None
            ):
                continue
            if place >= count:
                advice = f"trim={self._bounds.trim:g} allows it no further. Try a smaller trim"
            elif value**2 < lowest * highest:
                advice = "The transition is too slow to be told from its shift. Test linearity"
            elif smooth.shape == "logistic":
                advice = "The transition is close to a step. Try " + use_model(abrupt)
            else:
                advice = "The transition singles out a few rows. Try a logistic one"
            message = (
                f"{name} is on its bound, {value:.6g}, so it has no standard error, and the other "
                "standard errors take it as known. "
            )
            warn(BoundaryWarning(message + advice + "."))

    def _face(self, direction: Floats) -> float:
        weights = self._whiten @ direction
        return float(np.sign(leading_one(weights, self._spreads) @ (weights * self._spreads**2)))

    def _transition(self, optimum: Optimum, count: int) -> Smooth:
        logs, places, direction = np.split(optimum.theta, [count, 2 * count])
        weights = leading_one(self._whiten @ direction, self._spreads)
        scale = float(((self._values - self._centre) @ weights).std(ddof=1))
        (lowest, highest), known = self._bounds.gamma, self._bounds.thresholds
        thresholds = self._centre @ weights + scale * places if known is None else known
        free, variable = optimum.inside[: 2 * count], self._variables[0]
        if len(weights) > 1:
            free, variable = np.r_[free, weights != 1], WeightedSum.of(self._variables, weights)
        estimated = count * ((lowest < highest) + (known is None)) + len(weights) - 1
        bound = np.where(logs < np.log(lowest * highest) / 2, lowest, highest)
        gamma = np.where(free[:count], np.exp(logs), bound)
        return Smooth(
            (variable,), estimated > 0, self._shape, gamma, thresholds, scale, free, estimated
        )
