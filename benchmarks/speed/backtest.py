"""Backtests."""

import warnings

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


def against_tsdyn():
    y = PROCESS.simulate(900 + ORIGINS, rng=0)
    peer = r_seconds(TSDYN_LOOP, y=y.to_numpy(), origins=ORIGINS)
    models = {"setar": lambda y: tsnl.SETAR(y, 2)}
    what = f"SETAR refitted at {ORIGINS} origins, T about 1,000"
    for scored, options in (("points", {"levels": ()}), ("points and distributions", {})):
        ours = seconds(lambda options=options: tsnl.backtest(y, models, start=900, **options))
        yield speedup(f"{what}: {scored}", "tsDyn, points", peer, ours, 30)


def with_two_threads(what, model, rows, origins, at_least=None):
    y = PROCESS.simulate(rows + origins, rng=0)
    one, two = (
        seconds(lambda n_jobs=n_jobs: tsnl.backtest(y, {"m": model}, start=rows, n_jobs=n_jobs))
        for n_jobs in (1, 2)
    )
    what = f"Two threads: {what}, {origins} origins, T about {rows:,}"
    if at_least is None:
        return Row(what, f"one thread: {duration(one)}", f"{duration(two)}, {one / two:.1f}x")
    return speedup(what, "one thread", one, two, at_least)


def run():
    with warnings.catch_warnings(action="ignore", category=tsnl.TsnlWarning):
        yield from against_tsdyn()
        yield with_two_threads(
            "SEMTAR, exact",
            lambda y: tsnl.SEMTAR(y, 2, threshold_lags=[1, 2]).fit("exact"),
            500,
            60,
            1.5,
        )
        yield with_two_threads(
            "three-regime SETAR", lambda y: tsnl.SETAR(y, 2, n_regimes=3), 3000, 60, 1.5
        )
        # Fits this short are mostly Python, which threads cannot share.
        yield with_two_threads("two-regime SETAR", lambda y: tsnl.SETAR(y, 2), 900, ORIGINS)
