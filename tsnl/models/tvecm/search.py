"""The search for a threshold VECM's relation, with fresh thresholds at every candidate."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.cointegration.terms import Changes, CorrectionTerms
from tsnl.regimes.arranged import Arranged
from tsnl.regimes.variables import ThresholdVariable, WeightedSum
from tsnl.search.collinear import in_order
from tsnl.search.joint_thresholds import best_joint_cuts, loss_profile
from tsnl.search.thresholds import Rows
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
        # Only the relation's column changes with beta, so the rest is laid out once.
        terms, names = terms.with_beta(np.ones((terms.width, 1))), rows.sample.names
        data = rows.state, rows.target, rows.weights
        whole = Arranged(terms, relation_variable(terms.beta, names), *data, common, objective)
        assert whole.loss is not None
        self._loss, self._least = whole.loss, whole.min_rows(whole.all_terms(2), trim)
        self._regime = whole.regime_rows(~common)
        self._centre = terms.has_constant and not common[0]
        own = terms.by_priority[~common[terms.by_priority]]
        design = terms.matrix(rows.state)[:, np.r_[own, np.flatnonzero(common)]]
        self._columns = np.hstack([design, rows.target]).T.copy()
        self._place, self._levels = own.tolist().index(len(common) - 1), terms.long_run(rows.state)
        roots = None if rows.weights is None else np.sqrt(rows.weights)[:, None]
        self._roots, self.evaluations = None if roots is None else roots / roots.mean(), 0

    def exact(self, beta: Floats, n_regimes: int) -> float:
        """From every threshold, or every pair."""
        regime, values = self._arrange(beta)
        if (cuts := best_joint_cuts([regime] * n_regimes, self._loss, values, self._least)) is None:
            return math.inf
        self.evaluations += cuts.evaluations
        return math.log(cuts.ssr)

    def of_three(self, beta: Floats) -> float:
        """From two thresholds that move in turn, which takes a small part of the time."""
        (regime, values), nobs = self._arrange(beta), len(self._levels)

        def best(edges: list[int], which: int) -> tuple[float, list[int]]:
            regimes = [regime] * (len(edges) - 1)
            losses = loss_profile(regimes, self._loss, values, self._least, edges, which)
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

    def _arrange(self, beta: Floats) -> tuple[Rows, Floats]:
        """The standardised rows in the order of the relation, and its values."""
        values = self._columns[self._place] = self._levels @ beta[:, 0]
        order = values.argsort()
        standard = in_order(self._columns, order, bool(self._centre))[0]
        if self._roots is not None:
            standard *= self._roots[order]
        return self._regime._replace(values=standard), values[order]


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
