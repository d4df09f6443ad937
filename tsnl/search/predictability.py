"""Geweke's predictability of every series in a panel by a set of columns, from cross-products."""

from dataclasses import dataclass

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.search.compiled import kernel
from tsnl.search.subset_problem import COLLINEAR, Candidates

# Cross-products cannot tell a smaller share of the variance from none.
EXACT_FIT = 1e-14


@dataclass(frozen=True)
class Panel:
    """The cross-products of a panel's regressions, and the rules for scoring them.

    A series' *tracked* vectors are its own columns, then its residual from those. All have unit
    length, except that a place with no own column holds zeros.
    """

    gram: Floats  # columns by columns
    cross: Floats  # columns by tracked vectors by series
    local: Floats  # tracked vectors by tracked vectors by series
    own: Ints  # places by series: a column of the series' reference model, or -1
    nobs: int
    penalty: float  # for each coefficient added to the reference model, on the scale of ln SSR
    max_columns: int  # in an equation, own columns included

    @classmethod
    def of(
        cls, candidates: Candidates, responses: Floats, own: Ints, penalty: float, max_columns: int
    ) -> "Panel":
        """The panel of `responses`. One that its reference model explains gets a zero residual."""
        gram, columns = candidates.gram, candidates.columns
        residuals = _own_residuals(columns, candidates.net(responses)[0], own)
        held = own >= 0
        cross = np.empty((len(gram), len(own) + 1, own.shape[1]))
        for place in range(len(own)):
            cross[:, place] = gram[:, own[place]] * held[place]
        cross[:, -1] = columns.T @ residuals
        local = np.zeros((len(own) + 1, *cross.shape[1:]))
        local[:-1, :-1] = gram[own[:, None], own] * held * held[:, None]
        local[-1, -1] = residuals.any(axis=0)
        own = np.ascontiguousarray(own, dtype=np.int64)
        return cls(gram, cross, local, own, len(columns), penalty, max_columns)

    def degenerate(self, sets: Ints) -> Ints:
        """The rows of `sets`, padded with -1, whose columns are collinear among themselves."""
        held = sets >= 0
        blocks = self.gram[sets[:, :, None], sets[:, None]]
        blocks = np.where(held[:, :, None] & held[:, None], blocks, np.eye(sets.shape[1]))
        return np.flatnonzero((np.linalg.eigvalsh(blocks) < COLLINEAR).any(axis=1))

    def score(self, sets: Ints) -> Floats:
        """Sets by series: ln(reference SSR / SSR) less the penalty; -inf where there is no fit.

        Each row of `sets` lists columns and is padded with -1. What a row shares at its start
        with the row before is not computed again.
        """
        return _score(
            self.gram, self.cross, self.local, self.own, sets, self.penalty, self.max_columns
        )


def _own_residuals(columns: Floats, responses: Floats, own: Ints) -> Floats:
    """Each of the unit `responses` net of its own columns, at unit length again."""
    if not len(own):
        return responses
    residuals = np.zeros_like(responses)
    for series, places in enumerate(own.T):
        basis = np.linalg.qr(columns[:, places[places >= 0]])[0]
        residual = responses[:, series] - basis @ (responses[:, series] @ basis)
        length = np.linalg.norm(residual)
        if length > COLLINEAR:
            residuals[:, series] = residual / length
    return residuals


@kernel
def _score(
    gram: Floats,
    cross: Floats,
    local: Floats,
    own: Ints,
    sets: Ints,
    penalty: float,
    max_columns: int,
) -> Floats:
    n_sets, width = sets.shape
    _, tracked, n_series = cross.shape
    values = np.full((n_sets, n_series), -np.inf)
    factor = np.empty((width, width))
    loadings = np.empty((width, tracked, n_series))
    # left[q] is `local` once the set's first q columns are projected out; the last is scratch.
    left = np.empty((width + 2, tracked, tracked, n_series))
    _copy(local, left[0])
    member = np.zeros(len(gram), np.int64)
    size = 0
    for row in range(n_sets):
        columns = sets[row]
        shared = 0
        while shared < size and columns[shared] == sets[row - 1, shared]:
            shared += 1
        for place in range(shared, size):
            member[sets[row - 1, place]] = 0
        size = shared
        while size < min(width, max_columns) and columns[size] >= 0:
            if not _append(gram, cross, columns, size, factor, loadings, left):
                break
            member[columns[size]] = 1
            size += 1
        if size == width or columns[size] < 0:
            _copy(left[size], left[-1])
            _finish(left[-1], own, member, size, penalty, max_columns, values[row])
    return values


@kernel
def _copy(source: Floats, target: Floats) -> None:
    # Assigning to a slice would take seconds to compile.
    for a in range(len(source)):
        for b in range(a + 1):
            for series in range(source.shape[2]):
                target[a, b, series] = source[a, b, series]


@kernel
def _append(
    gram: Floats,
    cross: Floats,
    columns: Ints,
    size: int,
    factor: Floats,
    loadings: Floats,
    left: Floats,
) -> bool:
    """Extend the Cholesky factor of `columns[:size]` by the next column, unless it is collinear."""
    column = columns[size]
    _, tracked, n_series = cross.shape
    pivot = gram[column, column]
    for place in range(size):
        entry = gram[columns[place], column]
        for earlier in range(place):
            entry -= factor[place, earlier] * factor[size, earlier]
        factor[size, place] = entry / factor[place, place]
        pivot -= factor[size, place] ** 2
    if pivot < COLLINEAR:
        return False
    factor[size, size] = np.sqrt(pivot)
    scale = 1.0 / factor[size, size]
    for a in range(tracked):
        loading = loadings[size, a]
        for series in range(n_series):
            loading[series] = scale * cross[column, a, series]
        for place in range(size):
            weight, known = scale * factor[size, place], loadings[place, a]
            for series in range(n_series):
                loading[series] -= weight * known[series]
        for b in range(a + 1):
            before, after, other = left[size, a, b], left[size + 1, a, b], loadings[size, b]
            for series in range(n_series):
                after[series] = before[series] - loading[series] * other[series]
    return True


@kernel
def _finish(
    left: Floats,
    own: Ints,
    member: Ints,
    size: int,
    penalty: float,
    max_columns: int,
    values: Floats,
) -> None:
    """Project out the own columns that the set lacks, and score what remains of each series."""
    n_own, n_series = own.shape
    for series in range(n_series):
        added, total = size, size
        for a in range(n_own):
            if own[a, series] < 0:
                continue
            if member[own[a, series]]:
                added -= 1
                continue
            if left[a, a, series] < COLLINEAR:
                total = max_columns + 1
                break
            total += 1
            for b in range(a + 1, n_own + 1):
                weight = left[b, a, series] / left[a, a, series]
                for c in range(a + 1, b + 1):
                    left[b, c, series] -= weight * left[c, a, series]
        if added == 0:
            values[series] = 0.0
        elif total <= max_columns:
            values[series] = -np.log(max(left[n_own, n_own, series], EXACT_FIT)) - penalty * added
