"""Sweeps that move one hyperplane through the points while the others stay.

The regression is ``y = z'a + sum(z'l_i * [w_i'x >= b_i])``. A sweep moves the points across the
hyperplane one at a time, and updates the fit by rank one after each.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.search.collinear import estimable
from tsnl.search.compiled import kernel
from tsnl.search.ties import first_best, first_least, stable_order

# On an orthonormal basis, a pivot below this is rounding error.
_COLLINEAR = 1e-11
# Fits tie if they differ by less than this share of the linear model's sum of squares.
_TIED = 1e-9
# Standardised points that agree to this many decimals count as one.
_DECIMALS = 7
# Points in one batch of sweeps, which bounds memory and the wait for Ctrl-C.
_BATCH_POINTS = 50_000


@dataclass(frozen=True)
class Plane:
    """The upper side is ``points @ normal >= offset``; `ssr` is the whole model's with it."""

    normal: Floats
    offset: float
    ssr: float = np.inf

    def side(self, points: Floats) -> Bools:
        """Which points are on the upper side."""
        return points @ self.normal >= self.offset


@kernel
def _sweep(
    basis: Floats,
    optional: Bools,
    min_rows: int,
    sides: Bools,
    order: Ints,
    stops: Bools,
    gains: Floats,
) -> None:
    """For each sweep, move the rows in `order` to the other side, starting from `sides`.

    `basis` is an orthonormal basis of the fixed design, whose first columns span the switching
    regressors, followed by the residual. Where `stops[sweep, i]`, write to `gains` the fall in the
    sum of squares after `i` moves, unless a side is small, or the shift of a regressor that is not
    `optional` is collinear.
    """
    n, width = basis.shape
    m, k = width - 1, len(optional)
    cross, gram = np.zeros((k, width)), np.zeros((k + 1, k))
    for sweep in range(len(sides)):
        for i in range(k):
            for j in range(width):
                cross[i, j] = 0.0
        count = 0
        # The first n steps gather the starting side.
        for step in range(-n, order.shape[1] + 1):
            if step != 0:
                t = step + n if step < 0 else order[sweep, step - 1]
                if step < 0 and not sides[sweep, t]:
                    continue
                sign = -1 if step > 0 and sides[sweep, t] else 1
                count += sign
                for i in range(k):
                    value = sign * basis[t, i]
                    for j in range(width):
                        cross[i, j] += value * basis[t, j]
            if step < 0 or not stops[sweep, step] or count < min_rows or n - count < min_rows:
                continue
            # Factor the new columns' Gram matrix, net of the fixed design, as L D L'.
            gain, rank = 0.0, 0
            for i in range(k):
                score, pivot = cross[i, m], 0.0
                for j in range(i + 1):
                    pivot = cross[i, j]
                    for c in range(m):
                        pivot -= cross[i, c] * cross[j, c]
                    for c in range(j):
                        pivot -= gram[i, c] * gram[j, c] * gram[c, c]
                    gram[i, j] = pivot
                if not pivot > _COLLINEAR:
                    if not optional[i]:
                        rank = 0
                        break
                    gram[i, i] = 0.0
                    continue
                rank += 1
                for c in range(i):
                    score -= gram[i, c] * gram[k, c] * gram[c, c]
                gram[i, i], gram[k, i] = 1.0 / pivot, score
                gain += score * score * gram[i, i]
            if 0 < rank < min(count, n - count):
                gains[sweep, step] = gain


@kernel
def _fold(
    points: Floats, anchors: Floats, frames: Floats, resolution: float, polar: Floats, sides: Bools
) -> None:
    """Each point in each anchor's frame, folded into a half plane: its sine, cosine and blur.

    The blur is the angle that `resolution` spans there. It is negative for a point on the axis.
    """
    for sweep in range(len(anchors)):
        for t in range(len(points)):
            u = v = 0.0
            for axis in range(points.shape[1]):
                distance = points[t, axis] - anchors[sweep, axis]
                u += frames[sweep, 0, axis] * distance
                v += frames[sweep, 1, axis] * distance
            radius = np.sqrt(u * u + v * v)
            sides[sweep, t] = u >= 0 or radius <= resolution
            polar[0, sweep, t], polar[1, sweep, t] = abs(u), -v if u >= 0 else v
            polar[2, sweep, t] = 4 * resolution / radius + 1e-14 if radius > resolution else -np.inf


@kernel
def _free_arcs(enters: Floats, blurs: Floats, order: Ints, turns: Floats) -> None:
    """Before each move, write the middle of the arc that is clear of all points, if there is one.

    A point blocks the angles from `enters` for twice its blur. One on the axis never enters.
    """
    n = order.shape[1]
    for sweep in range(len(order)):
        # The circle closes, so the last points blur into the first.
        opens, end = 0.0, min(enters[sweep, order[sweep, 0]] + np.pi, np.pi)
        for t in range(n):
            if blurs[sweep, t] > 0:
                opens = max(opens, enters[sweep, t] + 2 * blurs[sweep, t] - np.pi)
        for move in range(n + 1):
            t = order[sweep, min(move, n - 1)]
            last = move == n or blurs[sweep, t] < 0
            closes = end if last else min(enters[sweep, t], end)
            if opens < closes:
                turns[sweep, move] = (opens + closes) / 2
            if last:
                break
            opens = max(opens, enters[sweep, t] + 2 * blurs[sweep, t])


class Sweeps:
    """The data of a search, with the hyperplanes that are being held fixed.

    `rows` holds the switching regressors, one for each entry of `optional`, then any that are
    common to all regimes, then the target. `points` are the threshold variables,
    on comparable scales, and known to within `resolution`: no hyperplane passes closer than that
    to a point, so tied and collinear points move together. An `optional` regressor does not shift
    at a hyperplane where that cannot be estimated. Sums of squares within `slack` are tied.
    """

    def __init__(
        self,
        rows: Floats,
        points: Floats,
        min_rows: int,
        resolution: float,
        optional: Bools | None = None,
    ) -> None:
        self.rows, self.points = rows, np.ascontiguousarray(points)
        self.optional = np.zeros(rows.shape[1] - 1, np.bool_) if optional is None else optional
        self.min_rows, self.resolution = min_rows, resolution
        self.batch = max(1, _BATCH_POINTS // len(rows))
        self.evaluations = 0
        self.hold([])
        self.slack = _TIED * self.held_ssr

    def best(self, planes: Iterable[Plane]) -> Plane:
        """The first of `planes` that none fits better than."""
        return first_best(planes, lambda plane: plane.ssr, self.slack)

    def hold(self, planes: Sequence[Plane]) -> None:
        """Fix `planes`, so that the sweeps search for one more."""
        regressors, common = np.hsplit(self.rows[:, :-1], [len(self.optional)])
        target = self.rows[:, -1]
        sides = [plane.side(self.points) for plane in planes]
        design, kept = shifted_design(regressors, sides, self.optional)
        design = np.hstack([design[:, kept.ravel()], common])
        if common.size:  # A common dummy may be what a shift already spans.
            design = design[:, estimable(design, np.arange(design.shape[1]) >= kept.sum())]
        basis = np.linalg.qr(design)[0]
        resid = target - basis @ (basis.T @ target)
        self.held_ssr = float(resid @ resid)
        self._basis = np.ascontiguousarray(np.column_stack([basis, resid]))

    def _ssr(self, sides: Bools, order: Ints, stops: Bools) -> Floats:
        gains = np.full(stops.shape, -np.inf)
        sides, order = np.ascontiguousarray(sides), np.ascontiguousarray(order)
        stops = np.ascontiguousarray(stops)
        _sweep(self._basis, self.optional, self.min_rows, sides, order, stops, gains)
        self.evaluations += int(np.isfinite(gains).sum())
        return np.asarray(self.held_ssr - gains)

    def costs(self, normals: Floats, offsets: Floats) -> Floats:
        """The sum of squares with each of many hyperplanes; infinite if it is not allowed."""
        found = []
        for first in range(0, len(normals), self.batch):
            batch = slice(first, first + self.batch)
            sides = normals[batch] @ self.points.T >= offsets[batch, None]
            no_moves = np.empty((len(sides), 0), np.int64)
            found.append(self._ssr(sides, no_moves, np.ones((len(sides), 1), np.bool_))[:, 0])
        return np.concatenate(found)

    def translate(self, normal: Floats) -> Plane:
        """The best hyperplane with this normal."""
        heights = self.points @ normal
        order = heights.argsort()
        heights = heights[order]
        stops = np.zeros((1, len(order) + 1), np.bool_)
        stops[0, 1:-1] = np.diff(heights) > self.resolution
        ssr = self._ssr(np.ones((1, len(order)), np.bool_), order[None], stops)[0]
        cut = first_least(ssr, self.slack)
        return Plane(normal, float(heights[cut - 1] + heights[cut]) / 2, float(ssr[cut]))

    def rotate(self, anchors: Floats, frames: Floats) -> Plane:
        """The best hyperplane through any of `anchors` with its normal in that anchor's frame.

        A frame is two orthonormal rows. A point on the axis of rotation stays on the upper side.
        """
        batches = [slice(first, first + self.batch) for first in range(0, len(anchors), self.batch)]
        return self.best(self._rotate(anchors[batch], frames[batch]) for batch in batches)

    def _rotate(self, anchors: Floats, frames: Floats) -> Plane:
        shape = (len(anchors), len(self.points))
        polar, sides = np.empty((3, *shape)), np.empty(shape, np.bool_)
        _fold(self.points, anchors.copy(), frames.copy(), self.resolution, polar, sides)
        # The normal (cos a, sin a) turns through half a circle, and meets each point once.
        enters, blurs = np.arctan2(polar[0], polar[1], out=polar[0]), polar[2]
        enters -= blurs
        order, turns = enters.argsort(axis=1), np.full((shape[0], shape[1] + 1), -1.0)
        _free_arcs(enters, blurs, order, turns)
        ssr = self._ssr(sides, order, turns >= 0)
        best = np.unravel_index(first_least(ssr, self.slack), ssr.shape)
        if not np.isfinite(ssr[best]):
            return Plane(frames[0, 0], 0.0)
        normal = np.array([np.cos(turns[best]), np.sin(turns[best])]) @ frames[best[0]]
        heights = self.points @ normal
        side = (blurs[best[0]] < 0) | (heights >= anchors[best[0]] @ normal)
        return Plane(
            normal, float(heights[side].min() + heights[~side].max()) / 2, float(ssr[best])
        )

    def exact(self) -> Plane:
        """The best of all hyperplanes, for one or two threshold variables.

        Any split of the plane is made by a line that touches its upper side at one point only, so
        turning a line about every point meets them all.
        """
        if self.points.shape[1] == 1:
            return self.translate(np.ones(1))
        anchors = self.points[np.sort(np.unique(self.points, axis=0, return_index=True)[1])]
        return self.rotate(anchors, np.broadcast_to(np.eye(2), (len(anchors), 2, 2)))


def shifted_design(
    regressors: Floats, sides: Iterable[Bools], optional: Bools
) -> tuple[Floats, Bools]:
    """The regressors, then their shift on each of `sides`; and by block, those that can stay."""
    design = np.hstack([regressors, *(regressors * side[:, None] for side in sides)])
    may_go = np.resize(optional, design.shape[1]) & (np.arange(design.shape[1]) >= len(optional))
    return design, estimable(design, may_go).reshape(-1, len(optional))


def nearest_distinct(points: Floats, distances: Floats, count: int, width: float) -> Ints:
    """The rows of up to `count` different points, by distance. Those within `width` are tied."""
    reach = 2 * count
    while True:
        last = min(reach, len(points)) - 1
        near = np.flatnonzero(distances <= np.partition(distances, last)[last] + 2 * width)
        near = near[stable_order(distances[near], width)]
        firsts: dict[bytes, int] = {}
        for row, point in zip(near.tolist(), points[near].round(_DECIMALS) + 0.0, strict=True):
            firsts.setdefault(point.tobytes(), row)
        if len(firsts) >= count or len(near) == len(points):
            return np.array(list(firsts.values())[:count])
        reach = 4 * len(near)


def widest_margin(plane: Plane, points: Floats) -> Plane:
    """Of the hyperplanes that split `points` as `plane` does, the farthest from both sides.

    Its normal joins the nearest points of the two convex hulls, so that the answer depends on the
    split alone and not on the search that found it.
    """
    from scipy.optimize import nnls

    side = plane.side(points)
    hulls = []
    for part in (points[side], points[~side]):
        distances = np.abs(part @ plane.normal - plane.offset)
        hulls.append(part[nearest_distinct(part, distances, 150, 10.0**-_DECIMALS)])
    signed = np.vstack([hulls[0], -hulls[1]]).T
    # Two heavy rows make each hull's weights sum to one.
    heavy = 1e3 * np.repeat(np.eye(2), [len(hull) for hull in hulls], axis=1)
    wanted = np.concatenate([np.zeros(len(signed)), [1e3, 1e3]])
    normals = [plane.normal]
    try:
        join = signed @ nnls(np.vstack([signed, heavy]), wanted)[0]
    except (RuntimeError, np.linalg.LinAlgError):  # The search's own normal is valid too.
        join = plane.normal
    if join.any():
        normals.append(join / np.linalg.norm(join))
    heights = points @ np.array(normals).T
    above, below = heights[side].min(axis=0), heights[~side].max(axis=0)
    best = len(normals) - 1 - first_least((below - above)[::-1])
    return Plane(normals[best], float(above[best] + below[best]) / 2, plane.ssr)
