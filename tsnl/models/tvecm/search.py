"""The search for a threshold VECM's relation, with fresh thresholds at every candidate."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.cointegration.terms import Changes, CorrectionTerms
from tsnl.regimes.arranged import Arranged
from tsnl.regimes.variables import ThresholdVariable, WeightedSum
from tsnl.search.joint_thresholds import loss_profile
from tsnl.search.ties import ROUNDING, first_least, stable_order

_STARTS = 5  # The best candidates, around each of which the search closes in.
_ZOOMS, _ZOOM_POINTS = 3, 12


def relation_variable(beta: Floats, names: tuple[str, ...]) -> WeightedSum:
    """The relation at t - 1, as a threshold variable."""
    levels = tuple(ThresholdVariable(name, 1, series=at) for at, name in enumerate(names))
    return WeightedSum("ec1", 1, addends=levels, weights=tuple(beta[:, 0].tolist()))


class Region(NamedTuple):
    """The relations `centre + axes @ point`, for points in the cube from -1 to 1."""

    centre: Floats  # (series,)
    axes: Floats  # (series, dimensions)

    def at(self, point: Floats) -> Floats:
        """That relation, as a column."""
        return np.asarray(self.centre + self.axes @ point)[:, None]


class RelationLoss:
    """The log of the objective at the best thresholds of a relation; infinite if it has none."""

    def __init__(
        self, rows: Changes, terms: CorrectionTerms, common: Bools, trim: float, objective: str
    ) -> None:
        self._rows, self._terms, self._common = rows, terms, common
        self._trim, self._objective, self.evaluations = trim, objective, 0

    def exact(self, beta: Floats, n_regimes: int) -> float:
        """From every threshold, or every pair."""
        arranged = self._arrange(beta)
        if (cuts := arranged.search(arranged.all_terms(n_regimes), self._trim)) is None:
            return math.inf
        self.evaluations += cuts.evaluations
        return math.log(cuts.ssr)

    def of_three(self, beta: Floats) -> float:
        """From two thresholds that move in turn, which takes a small part of the time."""
        arranged = self._arrange(beta)
        used, nobs = arranged.all_terms(3), len(arranged.values)
        regime, least = arranged.regime_rows(used[0]), arranged.min_rows(used, self._trim)

        def best(edges: list[int], which: int) -> tuple[float, list[int]]:
            assert arranged.loss is not None
            regimes = [regime] * (len(edges) - 1)
            losses = loss_profile(regimes, arranged.loss, arranged.values, least, edges, which)
            self.evaluations += int(np.isfinite(losses).sum())
            cut = first_least(losses, ROUNDING)
            return losses[cut], [*edges[: which + 1], cut, *edges[which + 2 :]]

        loss, (_, cut, _) = best([0, 0, nobs], 0)
        if loss == math.inf:
            return loss
        found = []
        for which, start in enumerate(([0, 0, cut, nobs], [0, cut, nobs, nobs])):
            loss, edges = best(start, which)
            found.append(best(edges, 1 - which)[0] if loss < math.inf else loss)
        return float(min(found))

    def _arrange(self, beta: Floats) -> Arranged:
        rows, variable = self._rows, relation_variable(beta, self._rows.sample.names)
        data = rows.state, rows.target, rows.weights
        return Arranged(self._terms.with_beta(beta), variable, *data, self._common, self._objective)


def best_points(loss: Callable[[Floats], float], size: int, count: int) -> tuple[Floats, Floats]:
    """A few good points of the cube in `size` dimensions, and the least loss as the search went.

    The loss is jagged, so `count` even points come first, and then ever closer ones about the best.
    """
    points = _spread(size, count)
    if size > 1:  # Far corners take most of a cube's volume, and the likely points lie inside.
        points *= np.resize([1, 1 / 3, 1 / 9], count)[:, None]
    losses = np.array([loss(point) for point in points])
    path, found = [losses.min()], []
    for start in stable_order(losses.clip(max=1e300), ROUNDING)[:_STARTS]:
        point, least, reach = points[start], losses[start], 2 / count ** (1 / size)
        for _ in range(_ZOOMS * size):
            near = (point + reach * _spread(size, _ZOOM_POINTS * size)).clip(-1, 1)
            values = [least, *map(loss, near)]
            winner = first_least(values, ROUNDING)
            point, least = np.vstack([point, near])[winner], values[winner]
            reach *= (2 / _ZOOM_POINTS) ** (1 / size)
        found.append(point)
        path.append(min(path[-1], least))
    return np.array(found), np.array(path)


def _spread(size: int, count: int) -> Floats:
    """Even points from -1 to 1: a grid on a line, and otherwise Halton's sequence."""
    if size == 1:
        return np.linspace(-1, 1, count)[:, None]
    from scipy.stats.qmc import Halton

    return np.asarray(2 * Halton(size, scramble=False).random(count + 1)[1:] - 1)
