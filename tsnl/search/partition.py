"""Hauser's search for k sets of predictors, and for the group of series that each one serves."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TypeAlias

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.search import pmedian
from tsnl.search.compiled import kernel
from tsnl.search.predictability import Panel
from tsnl.search.ties import stable_order

Set: TypeAlias = tuple[int, ...]
Solver: TypeAlias = Callable[[Floats, int, Sequence[int], float], pmedian.Medians]

# Stands for "no fit" in the p-median problem: worse than any panel's gains can make up for.
_BARRED = -1e6
# Charged for each member of a set, so that the smaller of two equally good sets wins.
_TIE_BREAK = 1e-10
_TIED = 2e-11  # Scores this close differ by rounding.
# Scores that are remembered between steps; each takes 16 bytes.
_CELLS_KEPT = 12_000_000


@dataclass(frozen=True)
class Partition:
    """Sets of columns, and each series' place among them (-1 if it is left ungrouped)."""

    sets: list[Set]
    labels: Ints
    predictability: Floats
    path: list[float]
    proven: bool  # whether no other choice among the last step's candidates is better

    @property
    def objective(self) -> float:
        return self.path[-1]


class Grouping(ABC):
    """A search for sets. A series whose predictability is not above `least` stays ungrouped."""

    def __init__(self, panel: Panel, least: float | None) -> None:
        self._panel, self._least = panel, least
        self.evaluations = 0

    @abstractmethod
    def search(self, k: int, start: Sequence[Set] = (), exact: bool = False) -> Partition:
        """At most `k` sets, going on from the sets that an earlier search found, if any."""

    def ladder(self, k: int) -> Iterator[Partition]:
        """Partitions into 1 to `k` groups: the better of a new search and the last one continued.

        So the objective never falls as groups are added, which a new search alone cannot promise.
        """
        best = self.search(1)
        yield best
        for count in range(2, k + 1):
            if len(best.sets) == count - 1 or not best.sets:  # Otherwise a group is spare already.
                anew, continued = self.search(count), self.search(count, best.sets)
                best = continued if continued.objective > anew.objective + _TIE_BREAK else anew
            yield best


class Stepwise(Grouping):
    """Search forward and backward over sets of predictors, each a row of columns in `blocks`.

    A step chooses among the current sets, the empty set, and all that differ from one of those
    by one predictor. It is kept only if the objective rises, so no choice recurs and the search
    ends.
    """

    def __init__(self, panel: Panel, blocks: Ints, least: float | None = None) -> None:
        super().__init__(panel, least)
        self._blocks = np.ascontiguousarray(blocks, dtype=np.int64)
        self._columns: list[list[int]] = blocks.tolist()
        self._predictor_of = {columns[0]: place for place, columns in enumerate(self._columns)}
        self._size = len(blocks) + 1
        self._known: dict[Set, tuple[Floats, Floats]] = {}

    def search(self, k: int, start: Sequence[Set] = (), exact: bool = False) -> Partition:
        owners, least = self._predictor_of, self._least
        chosen = sorted(tuple(owners[c] for c in one if c in owners) for one in start) or [()]
        if least and not start:
            # Held to `least` at once, no set could grow through the weak sets that lead to it.
            chosen = self._climb(chosen, k, 0.0, pmedian.pam)[0]
        chosen, path, proven = self._climb(
            chosen, k, least, pmedian.exact if exact else pmedian.pam
        )
        sets = [
            tuple(sorted(c for one in members for c in self._columns[one])) for members in chosen
        ]
        scores = np.array([[part[0] for part in self._around(one)] for one in chosen])
        return _partition(sets, scores[:, 0], scores[:, 1], least, path, proven)

    def _climb(
        self, chosen: list[Set], k: int, least: float | None, solve: Solver
    ) -> tuple[list[Set], list[float], bool]:
        """The last sets, the objective after each step, and whether the last step is proven."""
        path = [self._objective(chosen, least)]
        while True:
            bases = list(dict.fromkeys([*chosen, ()]))
            worth = np.concatenate([_worth(*self._around(base), least) for base in bases])
            medians = solve(worth, k, range(0, len(chosen) * self._size, self._size), _TIED)
            found = sorted({self._set_at(bases, row) for row in medians.rows.tolist()})
            objective = path[-1] if found == chosen else self._objective(found, least)
            if objective <= path[-1] + _TIED:
                return chosen, path, medians.proven
            chosen = found
            path.append(objective)

    def _around(self, base: Set) -> tuple[Floats, Floats]:
        """Scores, plain and ranked: row 0 is `base`, and row p + 1 toggles predictor p."""
        scores = self._known.pop(base, None)
        if scores is None:
            sets, sizes = _neighbours(np.array(base, dtype=np.int64), self._blocks)
            values = self._panel.score(sets)
            scores = values, _ranked(values, sizes)
            self.evaluations += self._size
            if self._known and len(self._known) * values.size > _CELLS_KEPT:
                del self._known[next(iter(self._known))]  # The one unused for longest.
        self._known[base] = scores
        return scores

    def _set_at(self, bases: list[Set], row: int) -> Set:
        place, toggled = divmod(row, self._size)
        return tuple(sorted(set(bases[place]) ^ {toggled - 1})) if toggled else bases[place]

    def _objective(self, sets: list[Set], least: float | None) -> float:
        rows = (_worth(values[0], ranked[0], least) for values, ranked in map(self._around, sets))
        return float(reduce(np.maximum, rows).sum())


class Among(Grouping):
    """Choose among the given sets of columns and the empty set."""

    def __init__(self, panel: Panel, candidates: Sequence[Set], least: float | None = None) -> None:
        super().__init__(panel, least)
        self._sets = sorted({(), *candidates})
        self._values = score_sets(panel, self._sets)
        self._ranked = _ranked(self._values, np.array([len(one) for one in self._sets]))
        self.evaluations = len(self._sets)

    def search(self, k: int, start: Sequence[Set] = (), exact: bool = False) -> Partition:
        solve = pmedian.exact if exact else pmedian.pam
        worth = _worth(self._values, self._ranked, self._least)
        medians = solve(worth, k, [self._sets.index(one) for one in start], _TIED)
        rows = medians.rows
        chosen = [self._sets[row] for row in rows]
        scores = self._values[rows], self._ranked[rows]
        return _partition(chosen, *scores, self._least, [medians.objective], medians.proven)


def score_sets(panel: Panel, sets: Sequence[Set]) -> Floats:
    """The predictability of each series by each set of columns."""
    padded = np.full((len(sets), max(map(len, sets))), -1, dtype=np.int64)
    for row, columns in zip(padded, sets, strict=True):
        row[: len(columns)] = columns
    return panel.score(padded)


@kernel
def _neighbours(base: Ints, blocks: Ints) -> tuple[Ints, Ints]:
    """The padded columns of `base` and of each neighbour, and the number of predictors in each."""
    n_predictors, width = blocks.shape
    sets = np.full((n_predictors + 1, (len(base) + 1) * width), -1, np.int64)
    sizes = np.zeros(n_predictors + 1, np.int64)
    for row in range(n_predictors + 1):
        adding = row > 0
        for place in range(len(base) + 1):
            predictor = base[place] if place < len(base) else row - 1
            if place < len(base) and predictor == row - 1:
                adding = False
            elif place < len(base) or adding:
                for lag in range(width):
                    sets[row, sizes[row] * width + lag] = blocks[predictor, lag]
                sizes[row] += 1
    return sets, sizes


def _ranked(values: Floats, sizes: Ints) -> Floats:
    """`values` made finite, with ties broken toward the smaller set."""
    ranked: Floats = np.maximum(values - _TIE_BREAK * sizes[:, None], _BARRED, order="F")
    return ranked


def _worth(values: Floats, ranked: Floats, least: float | None) -> Floats:
    """What each set adds to the objective if it serves each series."""
    return ranked if least is None else np.where(values > least, ranked, 0.0)


def _partition(
    sets: list[Set],
    values: Floats,
    ranked: Floats,
    least: float | None,
    path: list[float],
    proven: bool,
) -> Partition:
    """Assign the series, and number the sets that serve any from the most useful down."""
    labels = (ranked >= ranked.max(axis=0) - _TIED).argmax(axis=0)
    gains = values[labels, np.arange(len(labels))]
    if least is not None:
        labels, gains = np.where(gains > least, labels, -1), np.where(gains > least, gains, 0.0)
    serving = np.unique(labels[labels >= 0])
    order = serving[stable_order(-np.bincount(labels + 1, gains)[serving + 1], _TIED)]
    renumbered = np.full(len(sets) + 1, -1)
    renumbered[order] = np.arange(len(order))
    path = [*path[:-1], float(gains.sum())]
    return Partition([sets[place] for place in order], renumbered[labels], gains, path, proven)
