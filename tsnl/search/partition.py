"""Hauser's search for k sets of predictors, and for the group of series that each one serves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tsnl.search import pmedian
from tsnl.search.compiled import Floats, Ints, kernel
from tsnl.search.predictability import Panel

Set: TypeAlias = tuple[int, ...]

# Stands for "no fit" in the p-median problem: worse than any panel's gains can make up for.
_BARRED = -1e6
# Charged for each member of a set, so that the smaller of two equally good sets wins.
_TIE_BREAK = 1e-10


@dataclass(frozen=True)
class Partition:
    """Sets of columns, and each series' place among them (-1 if it is left ungrouped)."""

    sets: list[Set]
    labels: Ints
    predictability: Floats
    path: list[float]
    evaluations: int
    proven: bool  # whether no other choice among the last step's candidates is better

    @property
    def objective(self) -> float:
        return float(self.predictability.sum())


def stepwise(
    panel: Panel,
    blocks: Ints,
    k: int,
    least: float | None = None,
    exact: bool = False,
    on_step: Callable[[], object] = lambda: None,
) -> Partition:
    """Search forward and backward over sets of predictors, each a row of columns in `blocks`.

    A step chooses among the current sets, the empty set, and all that differ from one of those
    by one predictor. It is kept only if the objective rises, so no choice recurs and the search
    ends. A series whose predictability is not above `least` stays ungrouped.
    """
    near = _Neighbourhoods(panel, blocks)
    chosen: list[Set] = [()]
    path: list[float] = []
    proven = False
    # Held to `least` from the start, no set could grow through the weak sets that lead to it.
    floors = [0.0, least] if least else [least]
    stages = [(floor, pmedian.pam) for floor in floors] + [(least, pmedian.exact)] * exact
    for floor, solve in stages:
        best = near.objective(chosen, floor)
        while True:
            bases = list(dict.fromkeys([*chosen, ()]))
            start = [place * near.size for place in range(len(chosen))]
            medians = solve(near.worth(bases, floor), k, start)
            found = sorted({near.set_at(bases, row) for row in medians.rows.tolist()})
            objective = near.objective(found, floor)
            proven = medians.proven
            on_step()
            if objective <= best:
                break
            chosen, best = found, objective
            path.append(float(_assign(near.values(chosen), chosen, least)[1].sum()))
    sets = [tuple(sorted(blocks[list(members)].ravel().tolist())) for members in chosen]
    return _partition(sets, near.values(chosen), least, path, near.evaluations, proven)


def among(
    panel: Panel, candidates: Sequence[Set], k: int, least: float | None = None, exact: bool = False
) -> Partition:
    """The best `k` of the given sets of columns and the empty set."""
    sets = sorted({(), *candidates})
    values = score_sets(panel, sets)
    solve = pmedian.exact if exact else pmedian.pam
    medians = solve(_worth(values, _sizes(sets), least), k)
    chosen = [sets[row] for row in medians.rows]
    return _partition(chosen, values[medians.rows], least, [], len(sets), medians.proven)


def score_sets(panel: Panel, sets: Sequence[Set]) -> Floats:
    """The predictability of each series by each set of columns."""
    padded = np.full((len(sets), max(map(len, sets))), -1, dtype=np.int64)
    for row, columns in zip(padded, sets, strict=True):
        row[: len(columns)] = columns
    return panel.score(padded)


class _Neighbourhoods:
    """Scores of a set and its neighbours: row 0 is the set, and row p + 1 toggles predictor p."""

    def __init__(self, panel: Panel, blocks: Ints) -> None:
        self.size = len(blocks) + 1
        self.evaluations = 0
        self._panel = panel
        self._blocks = np.ascontiguousarray(blocks, dtype=np.int64)
        self._known: dict[Set, tuple[Floats, Ints]] = {}

    def _around(self, base: Set) -> tuple[Floats, Ints]:
        if base not in self._known:
            sets, sizes = _neighbours(np.array(base, dtype=np.int64), self._blocks)
            self._known[base] = self._panel.score(sets), sizes
            self.evaluations += self.size
        return self._known[base]

    def worth(self, bases: list[Set], least: float | None) -> Floats:
        """The p-median matrix of these neighbourhoods. Others are forgotten, to bound memory."""
        self._known = {base: self._around(base) for base in bases}
        values, sizes = zip(*self._known.values(), strict=True)
        return _worth(np.concatenate(values), np.concatenate(sizes), least)

    def set_at(self, bases: list[Set], row: int) -> Set:
        place, toggled = divmod(row, self.size)
        return tuple(sorted(set(bases[place]) ^ {toggled - 1})) if toggled else bases[place]

    def values(self, sets: list[Set]) -> Floats:
        return np.array([self._around(members)[0][0] for members in sets])

    def objective(self, sets: list[Set], least: float | None) -> float:
        return float(_worth(self.values(sets), _sizes(sets), least).max(axis=0).sum())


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


def _sizes(sets: Sequence[Set]) -> Ints:
    return np.array([len(members) for members in sets])


def _worth(values: Floats, sizes: Ints, least: float | None) -> Floats:
    """What each set adds to the objective if it serves each series."""
    charged = values - _TIE_BREAK * sizes[:, None]
    if least is not None:
        charged[values <= least] = 0.0
    worth: Floats = np.maximum(charged, _BARRED, out=charged)
    return worth


def _assign(values: Floats, sets: list[Set], least: float | None) -> tuple[Ints, Floats]:
    """Each series' best set, or -1, and its predictability there."""
    labels = _worth(values, _sizes(sets), None).argmax(axis=0)
    best = values[labels, np.arange(len(labels))]
    grouped = best > (-np.inf if least is None else least)
    return np.where(grouped, labels, -1), np.where(grouped, best, 0.0)


def _partition(
    sets: list[Set],
    values: Floats,
    least: float | None,
    path: list[float],
    evaluations: int,
    proven: bool,
) -> Partition:
    """Assign the series, and number the sets that serve any from the most useful down."""
    labels, predictability = _assign(values, sets, least)
    used = set(labels.tolist()) - {-1}
    order = sorted(used, key=lambda place: -predictability[labels == place].sum())
    renumbered = np.full(len(sets) + 1, -1)
    renumbered[order] = range(len(order))
    return Partition(
        [sets[place] for place in order],
        renumbered[labels],
        predictability,
        path or [float(predictability.sum())],
        evaluations,
        proven,
    )
