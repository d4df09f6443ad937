"""The search for several hyperplanes: GRASP (Medeiros, Veiga and Resende 2001), or exact steps."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tsnl.search.compiled import Floats
from tsnl.search.hyperplanes import Plane, Sweeps

# The paper draws 50 cases, which in two variables make this many candidates.
_CASES = 50
_CANDIDATES = math.comb(_CASES, 2)
# Candidates times rows: on long series, fewer candidates leave the work to the local search.
_CONSTRUCTION_WORK = 20_000_000


@dataclass(frozen=True)
class Settings:
    """How to search. With `exact`, each hyperplane is the best one given the others."""

    exact: bool = False
    iterations: int = 10
    full: bool = False
    reestimate: bool = True


def _improves(new: Plane, old: Plane) -> bool:
    """Whether `new` is better by more than rounding error, which could make a search cycle."""
    return new.ssr + 1e-10 * abs(new.ssr) + 1e-20 < old.ssr


class HyperplaneSearch:
    """Finds the hyperplanes of one data set, for any number of them."""

    def __init__(self, sweeps: Sweeps, settings: Settings, seed: int) -> None:
        self.sweeps, self.settings = sweeps, settings
        self.rng = np.random.default_rng(seed)
        self.path: list[float] = [sweeps.held_ssr]
        if not settings.exact:
            self.normals, self.offsets = self._candidates()

    def solutions(self) -> Iterator[list[Plane]]:
        """The best one hyperplane, then two, and so on while the rows allow another."""
        planes: list[Plane] = []
        while True:
            planes = self._add(planes)
            if not planes:
                return
            yield planes

    def _add(self, planes: list[Plane]) -> list[Plane]:
        if self.settings.full and planes:
            return self._full(len(planes) + 1)
        self.sweeps.hold(planes)
        added = self._best_plane()
        if not math.isfinite(added.ssr):
            return []
        planes = [*planes, added]
        return self._revise(planes, thorough=True) if self.settings.reestimate else planes

    def _record(self, plane: Plane) -> None:
        self.path.append(min(self.path[-1], max(plane.ssr, 0.0)))

    def _best_plane(self) -> Plane:
        """The best hyperplane to add to those held: the paper's static estimation."""
        if self.settings.exact:
            best = self.sweeps.exact()
            self._record(best)
            return best
        costs = self.sweeps.costs(self.normals, self.offsets)
        found = []
        for _ in range(self.settings.iterations):
            found.append(self._local_search(self._construct(costs)))
            self._record(found[-1])
        return min(found, key=lambda plane: plane.ssr)

    def _full(self, count: int) -> list[Plane]:
        """The paper's full estimation: each iteration builds every hyperplane afresh."""
        best: list[Plane] = []
        for _ in range(self.settings.iterations):
            planes: list[Plane] = []
            for _ in range(count):
                self.sweeps.hold(planes)
                start = self._construct(self.sweeps.costs(self.normals, self.offsets))
                # Only a sweep keeps clear of the points, and the next must be built on a valid one.
                planes.append(self._rotate(start))
                if not math.isfinite(planes[-1].ssr):
                    break
            else:
                planes = self._revise(planes, thorough=False)
                self._record(planes[-1])
                if not best or _improves(planes[-1], best[-1]):
                    best = planes
        return self._revise(best, thorough=True) if best and self.settings.reestimate else best

    def _revise(self, planes: list[Plane], thorough: bool) -> list[Plane]:
        """Search each hyperplane again given the others, until none moves. The newest is last."""
        settled = 1 if thorough else 0
        while settled < len(planes):
            oldest, *others = planes
            self.sweeps.hold(others)
            current = Plane(oldest.normal, oldest.offset, planes[-1].ssr)
            found = [] if self.settings.exact else [self._local_search(current)]
            found += [self._best_plane()] if thorough else []
            best = min(found, key=lambda plane: plane.ssr)
            moved = _improves(best, current)
            planes = [*others, best if moved else current]
            settled = 1 if moved else settled + 1
        return planes

    def _candidates(self) -> tuple[Floats, Floats]:
        """Hyperplanes through the points of a random subset of cases."""
        points = self.sweeps.points
        n, q = points.shape
        cases = self.rng.choice(n, min(n, max(_CASES, 2 * q)), replace=False)
        count = min(_CANDIDATES, max(100, _CONSTRUCTION_WORK // n))
        if math.comb(len(cases), q) <= count:
            chosen = np.array(list(itertools.combinations(cases, q)))
        else:
            chosen = self.rng.permuted(np.tile(cases, (count, 1)), axis=1)[:, :q]
        normals = _complement(points[chosen])[:, -1]
        through = (normals * points[chosen[:, 0]]).sum(axis=1)
        return normals, through - self.sweeps.resolution

    def _construct(self, costs: Floats) -> Plane:
        """A random member of the restricted candidate list, whose width is itself random."""
        allowed = np.isfinite(costs)
        if allowed.any():
            least, most = costs[allowed].min(), costs[allowed].max()
            allowed = costs <= least + self.rng.random() * (most - least)
        chosen = self.rng.choice(np.flatnonzero(allowed) if allowed.any() else len(costs))
        return Plane(self.normals[chosen], float(self.offsets[chosen]))

    def _local_search(self, plane: Plane) -> Plane:
        """Rotate and translate in turn until neither improves."""
        while True:
            start = plane
            for move in (self._rotate, lambda plane: self.sweeps.translate(plane.normal)):
                moved = move(plane)
                plane = moved if _improves(moved, plane) else plane
            if plane is start:
                return plane

    def _rotate(self, plane: Plane) -> Plane:
        """The best turn about the nearest points, with those pivots put on either side."""
        points = self.sweeps.points
        q = points.shape[1]
        if q == 1:
            return self.sweeps.translate(plane.normal)
        heights = points @ plane.normal - plane.offset
        near = np.argpartition(np.abs(heights), q)[: q + 1]
        # Each axis passes through q - 1 of them. It misses each by a hair, which picks its side.
        pivots = np.array(list(itertools.combinations(near, q - 1)))
        if q > 2:  # Cap the axes, and vary which pivot is tried on its other side.
            pivots = self.rng.permuted(self.rng.permutation(pivots)[: 3 * q], axis=1)
        sides = np.where(heights[pivots] >= 0, 1.0, -1.0)
        flipped = np.column_stack([-sides[:, 0], sides[:, 1:]])
        hair = max(1e-7, 100 * self.sweeps.resolution) * plane.normal
        axes = np.concatenate([points[pivots] - s[:, :, None] * hair for s in (sides, flipped)])
        return self.sweeps.rotate(axes[:, 0], _complement(axes)[:, -2:])


def _complement(flats: Floats) -> Floats:
    """For each set of points, orthonormal rows whose last are normal to the flat through them."""
    directions: Floats = np.linalg.svd(flats - flats[:, :1])[2]
    return directions
