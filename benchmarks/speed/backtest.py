"""Backtests."""

import warnings
from functools import partial

import numpy as np

import tsnl
from benchmarks.harness import Row, duration, in_turns, r_seconds, seconds, speedup

PROCESS = tsnl.SETAR.process([[0.5, 0.6, -0.2], [-0.5, -0.3, 0.2]], 0.0)
ORIGINS = 200

TSDYN_LOOP = """
    for (end in (length(y) - origins):(length(y) - 1)) {
      fit <- suppressWarnings(tsDyn::setar(y[1:end], m = 2, thDelay = 0, trace = FALSE))
      predict(fit, n.ahead = 1)
    }
"""


def against_tsdyn(y):
    peer = r_seconds(TSDYN_LOOP, y=y.to_numpy(), origins=ORIGINS)
    models = {"setar": lambda y: tsnl.SETAR(y, 2)}
    what = f"SETAR refitted at {ORIGINS} origins, T about 1,000"
    for scored, options in (("points", {"levels": ()}), ("points and distributions", {})):
        ours = seconds(lambda options=options: tsnl.backtest(y, models, start=900, **options))
        yield speedup(f"{what}: {scored}", "tsDyn, points", peer, ours, 30)


def with_two_threads(name, model, y, origins, at_least=None):
    rows = len(y) - origins
    one, two = in_turns(
        *(partial(tsnl.backtest, y, {name: model}, start=rows, n_jobs=n_jobs) for n_jobs in (1, 2))
    )
    what = f"Two threads: {name}, {origins} origins from T={rows:,}"
    if at_least is None:
        return Row(what, f"one thread: {duration(one)}", f"{duration(two)}, {one / two:.1f}x")
    return speedup(what, "one thread", one, two, at_least)


def long_subset_search(y):
    return tsnl.SubsetVAR(y, 4).fit(moves=200_000)


def semtar(y):
    return tsnl.SEMTAR(y, 2, threshold_lags=[1, 2])


def run():
    y = PROCESS.simulate(3050, rng=0)
    panel = tsnl.SubsetVAR.process([0.5 * np.eye(12)]).simulate(320, rng=0)
    with warnings.catch_warnings(action="ignore", category=tsnl.TsnlWarning):
        yield from against_tsdyn(y[: 900 + ORIGINS])
        yield with_two_threads("subset VAR, 200,000 moves", long_subset_search, panel, 20, 1.5)
        yield with_two_threads("SEMTAR, exact", semtar, y[:1040], 40, 1.5)
        yield with_two_threads("SEMTAR by GRASP", semtar, y, 50, 1.5)
        # Shorter fits spend much of their time in Python, which threads cannot share.
        yield with_two_threads("subset VAR, by default", lambda y: tsnl.SubsetVAR(y, 4), panel, 20)
        yield with_two_threads("SETAR", lambda y: tsnl.SETAR(y, 2), y[: 900 + ORIGINS], ORIGINS)
