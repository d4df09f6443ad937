"""The search for several hyperplanes: GRASP (Medeiros, Veiga and Resende 2001), or exact steps."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.search.compiled import kernel
from tsnl.search.hyperplanes import Plane, Sweeps, nearest_distinct

# The paper draws 50 cases, which in two variables make this many candidates.
_CASES = 50
_CANDIDATES = math.comb(_CASES, 2)
# Candidates times rows: on long series, fewer candidates leave the work to the local search.
_CONSTRUCTION_WORK = 20_000_000
# A start that builds every hyperplane afresh draws each from this many new candidates.
_FRESH_CANDIDATES = 16
_PAPERS_STARTS = 10
# Left to itself, the search goes on until this many starts have reached the best, or the work is
# spent: starts x rows x hyperplanes x variables^2, which comes to a few seconds.
_ENOUGH_HITS = 20
_STARTS_WORK = 2_000_000
_MOST_STARTS = 1000


@dataclass(frozen=True)
class Settings:
    """How to search. With `exact`, each hyperplane is the best one given the others.

    `construction` is "static" to add one hyperplane at a time, "full" to build all in each start,
    or "auto" for the better of the two. Without `iterations`, the problem's size sets the starts.
    """

    exact: bool = False
    iterations: int | None = None
    construction: str = "auto"
    reestimate: bool = True


class Solution(NamedTuple):
    """Hyperplanes, of which the last has the model's `ssr`; the starts, and how many ended here."""

    planes: list[Plane]
    starts: int = 0
    hits: int = 0


class HyperplaneSearch:
    """Finds the hyperplanes of one data set, for any number of them."""

    def __init__(self, sweeps: Sweeps, settings: Settings, seed: int) -> None:
        self.sweeps, self.settings = sweeps, settings
        self.rng = np.random.default_rng(seed)
        self.path: list[float] = [sweeps.held_ssr]
        self._ends: list[float] = []  # Where each start of the latest round ended.
        if not settings.exact:
            self.normals, self.offsets = self._candidates()

    def solutions(self) -> Iterator[Solution]:
        """The best one hyperplane, then two, and so on while the rows allow another."""
        planes: list[Plane] = []
        while planes := self._add(planes):
            yield Solution(planes, len(self._ends), self._hits(planes[-1].ssr))

    def _add(self, planes: list[Plane]) -> list[Plane]:
        settings, count = self.settings, len(planes) + 1
        if settings.exact or not planes or settings.construction == "static":
            return self._static(planes)
        if settings.construction == "full":
            return self._full(count, lambda: (self.normals, self.offsets))
        # Adding to the best hyperplanes is quick, but a better set need not hold any of them.
        found = [self._static(planes), self._full(count, self._fresh_candidates)]
        return self._best_set(found)

    def _static(self, planes: list[Plane]) -> list[Plane]:
        """The paper's static estimation: the best hyperplane to add to `planes`."""
        self.sweeps.hold(planes)
        added = self._best_plane(alone=not planes)
        if not math.isfinite(added.ssr):
            return []
        planes = [*planes, added]
        return self._revise(planes, thorough=True) if self.settings.reestimate else planes

    def _full(self, count: int, candidates: Callable[[], tuple[Floats, Floats]]) -> list[Plane]:
        """The paper's full estimation: each start builds every hyperplane afresh."""
        found = []
        for _ in self._starts(count):
            planes: list[Plane] = []
            for _ in range(count):
                self.sweeps.hold(planes)
                normals, offsets = candidates()
                start = self._construct(normals, offsets, self.sweeps.costs(normals, offsets))
                # Only a sweep keeps clear of the points, and the next must be built on a valid one.
                planes.append(self._rotate(start))
                if not math.isfinite(planes[-1].ssr):
                    break
            else:
                planes = self._revise(planes, thorough=False)
                found.append(planes)
            self._end_start(planes[-1])
        best, ends = self._best_set(found), self._ends
        if best and self.settings.reestimate:
            best = self._revise(best, thorough=True)
        self._ends = ends
        return best

    def _best_set(self, found: list[list[Plane]]) -> list[Plane]:
        by_last = {id(planes[-1]): planes for planes in found if planes}
        if not by_last:
            return []
        return by_last[id(self.sweeps.best(planes[-1] for planes in by_last.values()))]

    def _best_plane(self, alone: bool = False) -> Plane:
        """The best hyperplane to add to those held. If it is `alone`, it is the whole answer."""
        if self.settings.exact:
            best = self.sweeps.exact()
            self._record(best)
            return best
        costs, found = self.sweeps.costs(self.normals, self.offsets), []
        for _ in self._starts(1, brief=not alone and self.settings.construction == "auto"):
            found.append(self._local_search(self._construct(self.normals, self.offsets, costs)))
            self._end_start(found[-1])
        return self.sweeps.best(found)

    def _starts(self, n_planes: int, brief: bool = False) -> Iterator[None]:
        """Begin a round of starts, and go on for as many as it should have."""
        self._ends = []
        rows, width = self.sweeps.points.shape
        affordable = min(_STARTS_WORK // (rows * n_planes * width**2), _MOST_STARTS)
        most = self.settings.iterations or max(_PAPERS_STARTS, 0 if brief else affordable)
        for done in range(most):
            if (
                not self.settings.iterations
                and done
                and self._hits(min(self._ends)) >= _ENOUGH_HITS
            ):
                return
            yield

    def _end_start(self, plane: Plane) -> None:
        self._ends.append(plane.ssr)
        self._record(plane)

    def _hits(self, ssr: float) -> int:
        return sum(end <= ssr + self.sweeps.slack for end in self._ends)

    def _record(self, plane: Plane) -> None:
        self.path.append(min(self.path[-1], max(plane.ssr, 0.0)))

    def _improves(self, new: Plane, old: Plane) -> bool:
        """Whether `new` is better by more than rounding error, which could make a search cycle."""
        return new.ssr + self.sweeps.slack < old.ssr

    def _revise(self, planes: list[Plane], thorough: bool) -> list[Plane]:
        """Search each hyperplane again given the others, until none moves. The newest is last."""
        settled = 1 if thorough else 0
        while settled < len(planes):
            oldest, *others = planes
            self.sweeps.hold(others)
            current = Plane(oldest.normal, oldest.offset, planes[-1].ssr)
            found = [] if self.settings.exact else [self._local_search(current)]
            best = self.sweeps.best([*found, *([self._best_plane()] if thorough else [])])
            moved = self._improves(best, current)
            planes = [*others, best if moved else current]
            settled = 1 if moved else settled + 1
        return planes

    def _candidates(self) -> tuple[Floats, Floats]:
        """Hyperplanes through the points of a random subset of cases."""
        n, q = self.sweeps.points.shape
        cases = self.rng.choice(n, min(n, max(_CASES, 2 * q)), replace=False)
        count = min(_CANDIDATES, max(100, _CONSTRUCTION_WORK // n))
        if math.comb(len(cases), q) <= count:
            chosen = np.array(list(itertools.combinations(cases, q)))
        else:
            chosen = self.rng.permuted(np.tile(cases, (count, 1)), axis=1)[:, :q]
        return self._through(self.sweeps.points[chosen])

    def _fresh_candidates(self) -> tuple[Floats, Floats]:
        n, q = self.sweeps.points.shape
        return self._through(self.sweeps.points[self.rng.integers(n, size=(_FRESH_CANDIDATES, q))])

    def _through(self, flats: Floats) -> tuple[Floats, Floats]:
        """The hyperplane through each set of points, which leaves them on its upper side."""
        normals = _complements(flats, np.eye(flats.shape[2])[-1].copy())[:, 0]
        return normals, (normals * flats[:, 0]).sum(axis=1) - self.sweeps.resolution

    def _construct(self, normals: Floats, offsets: Floats, costs: Floats) -> Plane:
        """A random member of the restricted candidate list, whose width is itself random."""
        allowed = np.isfinite(costs)
        if allowed.any():
            least, most = costs[allowed].min(), costs[allowed].max()
            allowed = costs <= least + self.rng.random() * (most - least) + self.sweeps.slack
        chosen = self.rng.choice(np.flatnonzero(allowed) if allowed.any() else len(costs))
        return Plane(normals[chosen], float(offsets[chosen]))

    def _local_search(self, plane: Plane) -> Plane:
        """Rotate and translate in turn until neither improves."""
        while True:
            start = plane
            for move in (self._rotate, lambda plane: self.sweeps.translate(plane.normal)):
                moved = move(plane)
                plane = moved if self._improves(moved, plane) else plane
            if plane is start:
                return plane

    def _rotate(self, plane: Plane) -> Plane:
        """The best turn about the nearest points, with those pivots put on either side."""
        points = self.sweeps.points
        q = points.shape[1]
        if q == 1:
            return self.sweeps.translate(plane.normal)
        heights = points @ plane.normal - plane.offset
        # A hyperplane lies midway between its two nearest points, so these always tie.
        near = nearest_distinct(points, np.abs(heights), q + 1, self.sweeps.resolution)
        near = np.resize(near, max(len(near), q - 1))
        # Each axis passes through q - 1 of them. It misses each by a hair, which picks its side.
        pivots = np.array(list(itertools.combinations(near, q - 1)))
        if q > 2:  # Cap the axes, and vary which pivot is tried on its other side.
            pivots = self.rng.permuted(self.rng.permutation(pivots)[: 3 * q], axis=1)
        sides = np.where(heights[pivots] >= 0, 1.0, -1.0)
        flipped = np.column_stack([-sides[:, 0], sides[:, 1:]])
        hair = max(1e-7, 100 * self.sweeps.resolution) * plane.normal
        axes = np.concatenate([points[pivots] - s[:, :, None] * hair for s in (sides, flipped)])
        return self.sweeps.rotate(axes[:, 0], _complements(axes, plane.normal.copy()))


@kernel
def _complements(flats: Floats, preferred: Floats) -> Floats:
    """For each set of m points in q variables, q - m + 1 orthonormal rows normal to their flat.

    They are what Gram and Schmidt leave of `preferred`, and then of the axes. The basis that an SVD
    gives would turn on the last bit, and be arbitrary where the points are collinear.
    """
    count, size, q = flats.shape
    found = np.empty((count, q - size + 1, q))
    basis = np.empty((q, q))
    for flat in range(count):
        filled = written = 0
        for turn in range(1, size + 1 + q):
            vector = basis[filled]
            for axis in range(q):
                if turn < size:
                    vector[axis] = flats[flat, turn, axis] - flats[flat, 0, axis]
                else:
                    vector[axis] = preferred[axis] if turn == size else axis == turn - size - 1
            for earlier in range(2 * filled):  # Twice over, which keeps them orthogonal.
                other, overlap = basis[earlier % filled], 0.0
                for axis in range(q):
                    overlap += other[axis] * vector[axis]
                for axis in range(q):
                    vector[axis] -= overlap * other[axis]
            squares = 0.0
            for axis in range(q):
                squares += vector[axis] ** 2
            if squares < 1e-9:
                continue
            for axis in range(q):
                vector[axis] /= np.sqrt(squares)
                if turn >= size:
                    found[flat, written, axis] = vector[axis]
            filled, written = filled + 1, written + (turn >= size)
            if written == found.shape[1]:
                break
    return found
