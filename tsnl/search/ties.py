"""Choices among values that are equal but for rounding.

Ties are common: a row with a dummy of its own fits equally well in any regime, and counts repeat.
The last bit of a tied value depends on the machine and on the data's units, so it must decide
nothing. The rule everywhere is that the first of the tied candidates wins, in an order that the
data's last bits do not affect.
"""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tsnl.base.arrays import Bools, Floats, Ints

Candidate = TypeVar("Candidate")

# Differences below this share of a spread or a sum of squares are rounding error.
ROUNDING = 1e-10
# The same for criteria on the scale of -2 llf, which a change of units shifts.
CRITERION_ROUNDING = 1e-7


def first_least(values: ArrayLike, slack: float | None = None) -> int:
    """The position of the first value within `slack` of the least; by default, rounding of it."""
    values = np.ravel(values)
    least = values.min()
    if slack is None:
        slack = ROUNDING * abs(least) if np.isfinite(least) else 0.0
    return int(np.argmax(values <= least + slack))


def first_best(
    candidates: Iterable[Candidate], loss: Callable[[Candidate], float], slack: float | None = None
) -> Candidate:
    """As `min`, with ties settled as in `first_least`."""
    listed = list(candidates)
    return listed[first_least([loss(candidate) for candidate in listed], slack)]


def count_at_least(values: Floats, bar: float) -> int:
    """How many of the statistics `values` reach `bar`. One that equals it but for rounding does."""
    return int(np.count_nonzero(values >= bar - CRITERION_ROUNDING * max(abs(bar), 1e-2)))


def tie_width(values: Floats) -> float:
    """How far apart two of the sorted `values` can be, and still be equal but for rounding."""
    edge = min(len(values) // 20 + 1, (len(values) - 1) // 2)
    low, high = float(values[edge]), float(values[-1 - edge])
    return ROUNDING * (high - low) + 4 * math.ulp(max(abs(low), abs(high)))


def tied_cuts(values: Floats, width: float | None = None) -> Bools:
    """For each gap in the sorted `values` and both ends, whether it parts no two that differ."""
    tied = np.ones(len(values) + 1, np.bool_)
    tied[1:-1] = values[1:] - values[:-1] <= (tie_width(values) if width is None else width)
    return tied


def stable_order(values: Floats, width: float | None = None) -> Ints:
    """The ascending order of `values`, in which ties, exact or not, keep the order they have."""
    order = values.argsort()
    ranks = np.empty(len(values), np.int64)
    ranks[order] = np.cumsum(~tied_cuts(values[order], width)[:-1])
    return ranks.argsort(kind="stable")
