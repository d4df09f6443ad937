"""Johansen's trace test of the true rank, and its power against one relation more."""

from unittest.mock import patch

from scipy.signal import lfilter

import tsnl
from benchmarks.replication.calibration.study import (
    BREAK,
    BURN,
    HEAVY,
    NORMAL,
    errors,
    rejection_row,
    repeat,
    warned,
)
from tsnl.models.vecm import rank as rank_tests

# Series, rank, rows, drift, the differences' autocorrelation, errors, lags, search, runs.
DESIGNS = {
    "2 series of rank 1 with a drift": (2, 1, 500, 0.5, 0, NORMAL, 1, "none", 300),
    "2 series of rank 1 with no drift": (2, 1, 500, 0, 0, NORMAL, 1, "none", 300),
    "3 walks": (3, 0, 50, 0.5, 0, NORMAL, 1, "none", 300),
    f"3 walks, {HEAVY}": (3, 0, 200, 0.5, 0, HEAVY, 1, "none", 300),
    f"3 walks, {BREAK}": (3, 0, 200, 0.5, 0, BREAK, 1, "none", 300),
    "10 walks with autocorrelated steps, terms searched": (
        10,
        0,
        200,
        0,
        0.5,
        NORMAL,
        2,
        "greedy",
        150,
    ),
    "29 walks, terms searched": (29, 0, 200, 0, 0, NORMAL, 2, "greedy", 300),
    "29 walks with autocorrelated steps, all terms": (29, 0, 200, 0, 0.5, NORMAL, 1, "none", 50),
}
DRAWS = 99


def levels(rng, width, rank, rows, drift, memory, kind):
    """The first `rank` series stay near any walks' last, with a root of 0.5; the rest are walks."""
    shocks = errors(rng, rows, width, kind)
    values = lfilter([1], [1, -memory], shocks + drift, axis=0).cumsum(axis=0)
    values[:, :rank] = values[:, -1:] * (rank < width) + lfilter(
        [1], [1, -0.5], shocks[:, :rank], axis=0
    )
    return values[BURN:]


def study(width, rank, rows, drift, memory, kind, lags, method, runs):
    def trial(true_rank):
        def one(rng):
            y = levels(rng, width, true_rank, rows, drift, memory, kind)
            limit, doubted = warned(
                lambda: tsnl.johansen_test(y, lags, method=method), ["Pass draws"]
            )
            drawn, crowded = warned(lambda: bootstrap_pvalue(y, rng), ["even with draws"])
            return limit.table["trace pvalue"][rank], doubted, drawn, crowded

        return one

    def bootstrap_pvalue(y, rng):
        with only_rank(rank):
            test = tsnl.johansen_test(y, lags, method=method, draws=DRAWS, rng=rng)
        return test.table["trace pvalue"][rank]

    return repeat(runs, trial(rank)), repeat(runs // 3, trial(rank + 1))


def only_rank(wanted):
    """Skip the draws of the other ranks, which have seeds of their own and are not scored."""
    whole = rank_tests.drawn_statistics
    return patch.object(
        rank_tests,
        "drawn_statistics",
        lambda model, beta, *rest: whole(model, beta, *rest) if beta.shape[1] == wanted else None,
    )


def run():
    for name, design in DESIGNS.items():
        (null, other), what = study(*design), f"Johansen's test, {name}, T={design[2]}"
        yield rejection_row(
            f"{what}, asymptotic",
            null[:, 0],
            other[:, 0],
            null[:, 1].mean() < 0.5,
            warnings=null[:, 1],
        )
        yield rejection_row(
            f"{what}, {DRAWS} draws",
            null[:, 2],
            other[:, 2],
            null[:, 3].mean() < 0.5,
            warnings=null[:, 3],
        )
