"""Backtests."""

import warnings
from functools import partial

import numpy as np

import tsnl
from benchmarks.harness import in_new_process, in_turns, r_seconds, seconds, speedup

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


def with_two_jobs(name, model, y, origins, at_least):
    rows = len(y) - origins
    one, two = in_turns(
        *(partial(tsnl.backtest, y, {name: model}, start=rows, n_jobs=n_jobs) for n_jobs in (1, 2))
    )
    what = f"n_jobs=2: {name}, {origins} origins from T={rows:,}"
    return speedup(what, "n_jobs=1", one, two, at_least)


def first_use():
    """In a new process, whose worker has yet to start."""
    setup = "from benchmarks.speed.backtest import *; y = PROCESS.simulate(5000, rng=0)"
    setup += "; warnings.simplefilter('ignore'); tsnl.backtest(y, {'m': setar}, start=4990)"
    call = "tsnl.backtest(y, {{'m': setar}}, start=1000, n_jobs={})"
    rounds = [[in_new_process(call.format(jobs), setup)[0] for jobs in (1, 2)] for _ in range(3)]
    one, two = np.median(rounds, axis=0)
    return speedup("The same, as the first parallel job of a process", "n_jobs=1", one, two, 1.5)


def long_subset_search(y):
    return tsnl.SubsetVAR(y, 4).fit(moves=200_000)


def setar(y):
    return tsnl.SETAR(y, 2)


def semtar(y):
    return tsnl.SEMTAR(y, 2, threshold_lags=[1, 2])


def run():
    y = PROCESS.simulate(3050, rng=0)
    panel = tsnl.SubsetVAR.process([0.5 * np.eye(12)]).simulate(320, rng=0)
    with warnings.catch_warnings(action="ignore", category=tsnl.TsnlWarning):
        yield from against_tsdyn(y[: 900 + ORIGINS])
        yield with_two_jobs("subset VAR, 200,000 moves", long_subset_search, panel, 20, 1.5)
        yield with_two_jobs("SEMTAR, exact", semtar, y[:1040], 40, 1.5)
        yield with_two_jobs("SEMTAR by GRASP", semtar, y, 50, 1.5)
        yield with_two_jobs("SETAR", setar, y[:1100], ORIGINS, 0.95)
        yield with_two_jobs("SETAR", setar, PROCESS.simulate(5000, rng=0), 4000, 1.5)
    yield first_use()
