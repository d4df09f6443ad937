"""Which regressors a set of rows can estimate."""

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.search.ties import ROUNDING

# A regressor is collinear when the earlier ones leave less than this share of its squares.
SPANNED = 1e-14


def standardize(rows: Floats, centre: bool) -> Floats:
    """Columns of order one. With `centre`, the first is the constant and absorbs every level."""
    # The median of a few rows is enough, and one outlier cannot drag it from all the others.
    sample = np.sort(rows[:: max(1, len(rows) // 32)], axis=0)
    level = sample[len(sample) // 2] * centre
    level[0] = 0.0
    centred = rows - level
    scale = np.maximum(np.abs(sample - level).max(axis=0), 1e-4 * np.abs(centred).max(axis=0))
    return np.asarray(np.divide(centred, np.where(scale > 0, scale, 1.0), order="C"))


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
