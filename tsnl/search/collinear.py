"""Which regressors a set of rows can estimate."""

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.search.compiled import kernel
from tsnl.search.ties import ROUNDING

# A regressor is collinear when the earlier ones leave less than this share of its squares.
SPANNED = 1e-14


def standardize(rows: Floats, centre: bool) -> Floats:
    """Columns of order one. With `centre`, the first is the constant and absorbs every level."""
    columns = np.require(rows.T, np.float64, ("C", "W"))
    return in_order(columns, np.arange(len(rows)), bool(centre))[0]


@kernel
def in_order(columns: Floats, order: Ints, centre: bool) -> tuple[Floats, Floats, Floats]:
    """The rows of `standardize` in this `order`, with each column's level and scale."""
    width, n = columns.shape
    stride, levels, scales = max(1, n // 32), np.zeros(width), np.ones(width)
    sample, rows = np.empty((n + stride - 1) // stride), np.empty((n, width))
    for j in range(width if n else 0):
        # The median of a few rows is enough, and one outlier cannot drag it from all the others.
        for size in range(len(sample)):
            place, value = size, columns[j, size * stride]
            while place and sample[place - 1] > value:
                sample[place], place = sample[place - 1], place - 1
            sample[place] = value
        level, farthest = sample[len(sample) // 2] if centre and j else 0.0, 0.0
        for t in range(n):
            farthest = max(farthest, abs(columns[j, t] - level))
        scale = max(abs(sample[0] - level), abs(sample[-1] - level), 1e-4 * farthest)
        levels[j], scales[j] = level, scale if scale > 0 else 1.0
        for t in range(n):
            rows[t, j] = (columns[j, order[t]] - level) / scales[j]
    return rows, levels, scales


def estimable(design: Floats, optional: Bools) -> Bools:
    """Which standardised columns stay, once each `optional` one that earlier ones span is gone."""
    kept = np.ones(len(optional), np.bool_)
    if not optional.any():
        return kept
    factor = np.linalg.qr(design, mode="r")
    floors = SPANNED * (factor**2).sum(axis=0) + len(design) * ROUNDING**2
    basis = np.empty((len(factor), 0))
    for position, column in enumerate(factor.T):
        for _ in range(2):  # Once leaves too much rounding error in a nearly spanned column.
            column = column - basis @ (basis.T @ column)
        if (squares := column @ column) > floors[position]:
            basis = np.column_stack([basis, column / np.sqrt(squares)])
        else:
            kept[position] = not optional[position]
    return kept
