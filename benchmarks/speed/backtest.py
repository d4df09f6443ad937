"""Backtests."""

import warnings

import numpy as np

import tsnl
from benchmarks.harness import Row, duration, r_seconds, seconds, speedup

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
    one, two = (
        seconds(lambda n_jobs=n_jobs: tsnl.backtest(y, {name: model}, start=rows, n_jobs=n_jobs))
        for n_jobs in (1, 2)
    )
    what = f"Two threads: {name}, {origins} origins from T={rows:,}"
    if at_least is None:
        return Row(what, f"one thread: {duration(one)}", f"{duration(two)}, {one / two:.1f}x")
    return speedup(what, "one thread", one, two, at_least)


def exact_semtar(y):
    return tsnl.SEMTAR(y, 2, threshold_lags=[1, 2]).fit("exact")


def run():
    y = PROCESS.simulate(900 + ORIGINS, rng=0)
    panel = tsnl.SubsetVAR.process([0.5 * np.eye(12)]).simulate(340, rng=0)
    with warnings.catch_warnings(action="ignore", category=tsnl.TsnlWarning):
        yield from against_tsdyn(y)
        yield with_two_threads("subset VAR", lambda y: tsnl.SubsetVAR(y, 4), panel, 40, 1.5)
        yield with_two_threads("exact SEMTAR", exact_semtar, y[:560], 60, 1.5)
        # Fits this short are mostly Python, which threads cannot share.
        yield with_two_threads("SETAR", lambda y: tsnl.SETAR(y, 2), y, ORIGINS)
