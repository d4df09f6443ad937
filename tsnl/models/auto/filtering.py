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
def _advance(
    before: Floats, after: Floats, values: Floats, outside: Floats, members: LinearMembers
) -> None:
    """Fill the lags and expectations of `after`, given one more row of working `values`."""
    slopes, thetas, _, orders = members
    n_lags, width = slopes.shape[1] - 1, len(values)
    for s in range(width):
        after[1, s] = values[s]
    for lag in range(2, n_lags + 1):
        for s in range(width):
            after[lag, s] = before[lag - 1, s]
    for m in range(len(orders)):
        place = 1 + n_lags + m
        for s in range(width):
            error = values[s] - before[place, s] - outside[m, s]
            after[place, s] = slopes[m, 0, s] + thetas[m, s] * error
        for lag in range(1, orders[m] + 1):
            for s in range(width):
                after[place, s] += slopes[m, lag, s] * after[lag, s]


@kernel
def advance_paths(
    before: Floats,
    after: Floats,
    levels: Floats,
    values: Floats,
    outside: Floats,
    members: LinearMembers,
) -> None:
    """The memory of each path after one step."""
    for path in range(len(before)):
        for s in range(values.shape[1]):
            after[path, 0, s] = levels[path, s]
        _advance(before[path], after[path], values[path], outside[path % len(outside)], members)


@kernel
def follow_sample(
    memory: Floats,
    levels: Floats,
    offsets: Floats,
    limits: Floats,
    outside: Floats,
    members: LinearMembers,
) -> None:
    """The memory before each row and after the last, with observed values clipped.

    `limits` holds each series' unit, its two clipping points, and whether it is differenced.
    """
    rows, width = levels.shape
    start, values = members.slopes.shape[1], np.empty(width)
    for s in range(width):
        memory[0, 0, s] = np.nan
        for m in range(len(members.orders)):
            memory[0, start + m, s] = members.slopes[m, 0, s]
    for t in range(rows):
        known = outside[t % len(outside)]
        for s in range(width):
            base = offsets[t, s] + (memory[t, 0, s] if limits[3, s] else 0.0)
            value, level = (levels[t, s] - base) / limits[0, s], levels[t, s]
            if math.isnan(value):
                value = 0.0
                for m in range(len(members.orders)):
                    value += members.shares[m, s] * (memory[t, start + m, s] + known[m, s])
                if math.isnan(level):
                    level = base + value * limits[0, s]
            values[s], memory[t + 1, 0, s] = min(max(value, limits[1, s]), limits[2, s]), level
        _advance(memory[t], memory[t + 1], values, known, members)
