"""The compiled steps by which the linear members take in one more value."""

import math
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.search.compiled import kernel


class LinearMembers(NamedTuple):
    """Arrays by member, with the series last."""

    slopes: Floats  # On a constant and the lags.
    thetas: Floats
    shares: Floats
    orders: Ints  # The longest lag with a slope.


@kernel
def advance(
    before: Floats, after: Floats, values: Floats, exog: Floats, members: LinearMembers
) -> None:
    """Fill the lags and expectations of `after`, given one more row of working `values`.

    Paths run along the last axis of each array, so that the innermost loops are long.
    """
    slopes, thetas, _, orders = members
    n_lags, (width, paths) = slopes.shape[1] - 1, values.shape
    for s in range(width):
        for p in range(paths):
            after[1, s, p] = values[s, p]
        for lag in range(2, n_lags + 1):
            for p in range(paths):
                after[lag, s, p] = before[lag - 1, s, p]
        for m in range(len(orders)):
            place, constant, theta = 1 + n_lags + m, slopes[m, 0, s], thetas[m, s]
            for p in range(paths):
                after[place, s, p] = constant + theta * (values[s, p] - before[place, s, p])
            for p in range(paths if exog.size else 0):
                after[place, s, p] -= theta * exog[m, s, p]
            for lag in range(1, orders[m] + 1):
                slope = slopes[m, lag, s]
                for p in range(paths):
                    after[place, s, p] += slope * after[lag, s, p]


@kernel
def follow_sample(
    memory: Floats,
    levels: Floats,
    offsets: Floats,
    limits: Floats,
    exog: Floats,
    members: LinearMembers,
) -> None:
    """The memory before each row and after the last, with observed values clipped.

    `limits` holds each series' unit, its two clipping points, and whether it is differenced.
    """
    rows, width = levels.shape
    start, values = members.slopes.shape[1], np.empty((width, 1))
    for s in range(width):
        memory[0, 0, s, 0] = np.nan
        for m in range(len(members.orders)):
            memory[0, start + m, s, 0] = members.slopes[m, 0, s]
    for t in range(rows):
        for s in range(width):
            base = offsets[t, s] + (memory[t, 0, s, 0] if limits[3, s] else 0.0)
            value, level = (levels[t, s] - base) / limits[0, s], levels[t, s]
            if math.isnan(value):
                value = 0.0
                for m in range(len(members.orders)):
                    known = exog[t, m, s, 0] if exog.size else 0.0
                    value += members.shares[m, s] * (memory[t, start + m, s, 0] + known)
                if math.isnan(level):
                    level = base + value * limits[0, s]
            values[s, 0] = min(max(value, limits[1, s]), limits[2, s])
            memory[t + 1, 0, s, 0] = level
        advance(memory[t], memory[t + 1], values, exog[t], members)
