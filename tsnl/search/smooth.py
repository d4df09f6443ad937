"""The search for smooth transitions: a grid, and Newton steps from its best local minima.

A point `theta` holds the log of each transition's gamma, then each location, then the direction in
which the transition variables are weighted. Locations are in standard deviations along it.
"""

import math
from collections.abc import Callable, Iterable
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.search.directions import good_directions
from tsnl.search.smooth_loss import SmoothRegression, score_points
from tsnl.search.ties import ROUNDING, first_best, first_least, stable_order

_GAMMAS, _LOCATIONS, _POLISHED = 10, 40, 4
_STEEP = 20
_GRID_ROWS = 5_000  # The grid of a longer sample is scored on evenly spread rows.
_CELLS_PER_CALL = 2_000_000_000  # Before the kernel returns to Python, where Ctrl-C is heard.
_NUDGE, _MOST_STEPS, _LEAST_GAP = 1e-6, 100, 0.05


def _within(theta: Floats, lower: Floats, upper: Floats) -> Floats:
    """`theta` in its bounds, and on any that it is next to, lest rounding decide if it is."""
    return np.where(theta < lower + 1e-7, lower, np.where(theta > upper - 1e-7, upper, theta))


class Optimum(NamedTuple):
    """A polished point, its loss, and which of its entries lie strictly within their bounds."""

    theta: Floats
    loss: float
    inside: Bools


class TransitionSearch:
    """The search for transitions in the regression `problem`.

    `face` turns a direction to the side that is reported. Known `locations` are not moved.
    """

    def __init__(
        self,
        problem: SmoothRegression,
        gamma_bounds: tuple[float, float],
        trim: float,
        face: Callable[[Floats], float],
        locations: Floats | None = None,
    ) -> None:
        self.problem, self._trim, self._face, self._known = problem, trim, face, locations
        self._ends, self._axes = np.log(gamma_bounds), problem.points.shape[1]
        self._gammas = np.unique(np.linspace(self._ends[0], self._ends[1], _GAMMAS))
        self.evaluations, self._designs = 0, dict[tuple[int, bool], SmoothRegression]()
        self._sorted = None if self._axes > 1 else np.sort(problem.points[:, 0])

    def first(self, axes: Floats, seed: int) -> Optimum | None:
        """The best single transition, or all those at known locations. `axes` are always tried."""
        if self._known is not None:
            starts = np.array(
                [np.r_[gamma + 0 * self._known, self._known, 1] for gamma in self._gammas]
            )
            return self._best(self._minima(starts[:, None]))
        if self._axes == 1:
            return self.add(np.ones(1))

        def loss(direction: Floats) -> float:
            grid = self._grid(direction * self._face(direction))[::-3, ::3]
            return float(self.losses(grid.reshape(-1, grid.shape[2]), thin=True).min())

        faced = (each * self._face(each) for each in good_directions(loss, axes, seed))
        minima = (start for each in faced for start in self._minima(self._grid(each))[:2])
        return self._looked_around(self._best(minima))

    def add(self, theta: Floats) -> Optimum | None:
        """The best place for one more transition, with all then polished together."""
        found, count = self._best(self._minima(self._grid(theta))), self._count(theta) + 1
        for which in range(count * (count > 1)):  # The earlier ones were placed without this one.
            if found is not None:
                others = np.delete(found.theta, [which, count + which])
                found = self._best(self._minima(self._grid(others)), found)
        return self._looked_around(found)

    def polish(self, theta: Floats, held: int | None = None, thin: bool = False) -> Optimum:
        """The local minimum from `theta`; the entry `held` stays.

        The bounds of the locations move with the direction and with one another.
        """
        count = self._count(theta)
        moving = self._known is None and (count > 1 or self._axes > 1)
        for last in [False] * 5 * moving + [True]:
            theta = self._tidied(theta)
            lower, upper = self._box(theta)
            if held is not None:
                lower[held] = upper[held] = theta[held]
            if last:
                lower[2 * count :] = upper[2 * count :] = theta[2 * count :]
            before, (theta, loss) = theta, self._newton(theta, lower, upper, thin)
            if not last and np.abs(theta - before).max() < 1e-7:
                break
        return Optimum(theta, loss, (lower < theta) & (theta < upper))

    def profile(
        self, theta: Floats, entry: int, n_points: int, rise: float | None = None
    ) -> tuple[Floats, Floats]:
        """Values of a log gamma or a location across its range, and the least loss at each.

        Among them are that of `theta`, and the outermost at which the loss is higher by `rise`.
        """
        from scipy.optimize import brentq

        (lower, upper), count = self._box(theta), self._count(theta)
        other, size = (entry + count, _LOCATIONS) if entry < count else (entry - count, _GAMMAS)
        starts, losses = np.tile(theta, (size + 1, 1)), dict[float, float]()
        starts[1:, other] = np.linspace(lower[other], upper[other], size)

        def least(value: float) -> float:
            if value not in losses:  # The transition's other parameter is scanned at each value.
                starts[:, entry] = value
                best = starts[first_least(self.losses(starts, thin=True), ROUNDING)]
                losses[value] = min(self.polish(best, entry).loss, 1e6)
            return losses[value]

        grid = np.linspace(lower[entry], upper[entry], n_points)
        values = np.sort(np.append(grid[np.abs(grid - theta[entry]) > 1e-9], theta[entry]))
        level = least(theta[entry]) + (np.inf if rise is None else rise)
        first, last = np.flatnonzero([least(value) <= level for value in values])[[0, -1]]
        for inner, outer in ((first, first - 1), (last, last + 1)):
            if 0 <= outer < len(values):
                brentq(lambda value: least(value) - level, values[inner], values[outer], xtol=1e-7)
        return np.array(sorted(losses)), np.array([losses[value] for value in sorted(losses)])

    def kept(self, theta: Floats) -> Bools:
        """Which columns of the design can be estimated at `theta`."""
        return self._run(theta[None], False, False)[2]

    def losses(self, thetas: Floats, thin: bool = False) -> Floats:
        """The loss at each of `thetas`; with `thin`, on a few thousand rows at most."""
        cells = min(len(self.problem.rows), _GRID_ROWS) * (len(self.problem.terms) + 8) ** 2
        step = max(1, _CELLS_PER_CALL // cells)
        parts = [
            self._run(thetas[at : at + step], False, thin)[0] for at in range(0, len(thetas), step)
        ]
        return np.concatenate(parts)

    def _count(self, theta: Floats) -> int:
        return int(theta.shape[-1] - self._axes) // 2

    def _run(self, thetas: Floats, slopes: bool, thin: bool) -> tuple[Floats, Floats, Bools]:
        count, natural = self._count(thetas), thetas.copy()
        problem = self._design(count, thin)
        natural[:, :count] = np.exp(thetas[:, :count])
        losses, gradients = np.zeros(len(thetas)), np.zeros((len(thetas) * slopes, thetas.shape[1]))
        if self._axes > 1:
            lengths = np.linalg.norm(thetas[:, 2 * count :], axis=1, keepdims=True)
            natural[:, 2 * count :] /= lengths
        kept = np.zeros(len(problem.terms), np.bool_)
        score_points(problem, natural, losses, gradients, kept)
        if self._axes > 1 and slopes:
            gradients[:, 2 * count :] /= lengths
        self.evaluations += len(thetas)
        return losses, gradients, kept

    def _design(self, count: int, thin: bool) -> SmoothRegression:
        if (count, thin) not in self._designs:
            whole, n = self.problem, len(self.problem.rows)
            own = whole.blocks <= count
            rows: slice | Ints = slice(None)
            if thin and n > _GRID_ROWS:  # Golden-ratio steps fall in with no cycle in the data.
                rows = np.unique(
                    (np.arange(_GRID_ROWS) * (5**0.5 - 1) / 2 % 1 * n).astype(np.int64)
                )
            self._designs[count, thin] = whole._replace(
                rows=whole.rows[rows],
                points=whole.points[rows],
                blocks=whole.blocks[own],
                terms=whole.terms[own],
                optional=whole.optional[own],
            )
        return self._designs[count, thin]

    def _scale(self, theta: Floats) -> Callable[[Floats, bool], Floats]:
        """From shares of the rows to heights along the direction of `theta`, or back."""
        heights = self._sorted
        if heights is None:
            heights = np.sort(self.problem.points @ theta[-self._axes :])
        shares = np.linspace(0, 1, len(heights))

        def convert(values: Floats, back: bool) -> Floats:
            if back:  # The middle of any rows that are tied there, but for rounding.
                ends = heights.searchsorted(values - 1e-9) + heights.searchsorted(values + 1e-9)
                return np.asarray((ends - 1) / 2 / (len(heights) - 1))
            return np.interp(values, shares, heights)

        return convert

    def _grid(self, theta: Floats) -> Floats:
        """(gammas, locations, entries): `theta` with one more transition, clear of the others."""
        count, convert = self._count(theta), self._scale(theta)
        places = convert(np.linspace(self._trim, 1 - self._trim, _LOCATIONS), False)
        gaps = np.abs(convert(places, True)[:, None] - convert(theta[count : 2 * count], True))
        places = places[(gaps >= max(self._trim, _LEAST_GAP) - 1e-9).all(axis=1)]
        grid = np.empty((len(self._gammas), len(places), len(theta) + 2))
        grid[:] = np.insert(theta, [count, 2 * count], 0)
        grid[:, :, count], grid[:, :, 2 * count + 1] = self._gammas[:, None], places
        if count:
            order = grid[:, :, count + 1 : 2 * count + 2].argsort(axis=2)
            both = np.concatenate([order, order + count + 1], axis=2)
            grid[:, :, : 2 * count + 2] = np.take_along_axis(grid, both, 2)
        return grid

    def _minima(self, grid: Floats) -> list[Floats]:
        """The best points of `grid` that no neighbour beats."""
        if not grid.size:
            return []
        flat = grid.reshape(-1, grid.shape[-1])
        losses = self.losses(flat, thin=True).reshape(len(grid), -1)
        around = np.full((len(losses) + 2, losses.shape[1] + 2), np.inf)
        around[1:-1, 1:-1] = losses
        around = np.minimum(np.minimum(around[:-2], around[2:]), around[1:-1])
        around = np.minimum(np.minimum(around[:, :-2], around[:, 2:]), around[:, 1:-1])
        places = np.flatnonzero((losses <= around + ROUNDING) & np.isfinite(losses))
        # Tied values give the same point several times.
        places = places[
            np.r_[True, np.abs(np.diff(flat[places], axis=0)).max(axis=1) > 1e-9][: len(places)]
        ]
        order = stable_order(losses.ravel()[places], ROUNDING)
        return list(flat[places[order[:_POLISHED]]])

    def _best(self, starts: Iterable[Floats], incumbent: Optimum | None = None) -> Optimum | None:
        if len(self.problem.rows) > 2 * _GRID_ROWS:  # Most starts end alike, which few rows show.
            ends = [self.polish(start, thin=True).theta for start in starts]
            starts = [
                end
                for at, end in enumerate(ends)
                if not any(np.allclose(end, other, atol=1e-3) for other in ends[:at])
            ]
        found = [incumbent] * (incumbent is not None) + [self.polish(start) for start in starts]
        finite = [each for each in found if each is not None and math.isfinite(each.loss)]
        return first_best(finite, lambda each: each.loss, 10 * ROUNDING) if finite else None

    def _looked_around(self, found: Optimum | None) -> Optimum | None:
        """A steep transition has a local minimum between any two rows, which the grid misses."""
        count = 0 if found is None else self._count(found.theta)
        turns = np.linspace(-0.1, 0.1, 21) if self._axes > 1 else np.zeros(1)
        for which, axis in product(range(count), range(self._axes)):
            if found is not None and found.theta[which] > math.log(_STEEP):
                grid = np.tile(found.theta, (len(turns), 41, 1))
                grid[:, :, count + which] += np.linspace(-0.2, 0.2, 41)
                grid[:, :, 2 * count + axis] += turns[:, None]
                found = self._best(self._minima(grid.clip(*self._box(found.theta))), found)
        return found

    def _tidied(self, theta: Floats) -> Floats:
        """The same transitions, along a unit direction that faces the way it is reported."""
        if self._axes == 1:
            return theta
        gammas, places, direction = np.split(theta, np.array([1, 2]) * self._count(theta))
        side = int(self._face(direction))
        unit = side * direction / np.linalg.norm(direction)
        return np.concatenate([gammas[::side], side * places[::side], unit])

    def _box(self, theta: Floats) -> tuple[Floats, Floats]:
        count, lower, upper = self._count(theta), theta.copy(), theta.copy()
        lower[:count], upper[:count] = self._ends
        if self._known is None:
            convert, places = self._scale(theta), slice(count, 2 * count)
            shares, half = convert(theta[places], True), max(self._trim, _LEAST_GAP) / 2
            middles = (shares[1:] + shares[:-1]) / 2
            limits = np.concatenate(
                [[self._trim], middles + half, middles - half, [1 - self._trim]]
            )
            ends = convert(limits.clip(self._trim, 1 - self._trim), False)
            lower[places], upper[places] = ends[:count], np.maximum(ends[count:], ends[:count])
        if self._axes > 1:  # Its length is idle, so the largest entry stays.
            largest = first_least(-np.abs(theta[2 * count :]))
            turning = 2 * count + np.delete(np.arange(self._axes), largest)
            lower[turning], upper[turning] = -np.inf, np.inf
        return lower, upper

    def _newton(
        self, theta: Floats, lower: Floats, upper: Floats, thin: bool
    ) -> tuple[Floats, float]:
        """Projected Newton steps, with the curvature from differences of the exact gradient."""
        movable = np.flatnonzero(lower < upper)
        nudges = np.zeros((len(movable) + 1, len(theta)))
        nudges[np.arange(1, len(nudges)), movable] = _NUDGE
        theta = _within(theta, lower, upper)
        losses, gradients, _ = self._run(theta + nudges, True, thin)
        for _ in range(_MOST_STEPS):
            slope = gradients[0]
            free = ~np.where(slope > 0, theta <= lower, theta >= upper)[movable]
            if not (free.any() and math.isfinite(losses.sum())):
                break
            entries = movable[free]
            curvature = (gradients[1:] - slope)[free][:, entries] / _NUDGE
            values, vectors = lapack.dsyev((curvature + curvature.T) / 2)[:2]
            step = np.zeros(len(theta))
            step[entries] = -vectors @ (slope[entries] @ vectors / np.maximum(np.abs(values), 1e-9))
            length = float(np.abs(step).max())
            step, length = step / max(1.0, length), min(length, 1.0)
            while length > 1e-9:
                trial = _within(theta + step, lower, upper)
                found, slopes, _ = self._run(trial + nudges, True, thin)
                if found[0] <= losses[0] + 1e-13:
                    theta, losses, gradients = trial, found, slopes
                    break
                step, length = step / 4, length / 4
            # Convergence is quadratic, so a step this small leaves an error of about its square.
            if length < 1e-6:
                break
        return theta, float(losses[0])
