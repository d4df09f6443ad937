"""Threshold models and linearity tests."""

import itertools
import os
import tempfile
import time
import warnings

import numpy as np

import tsnl
from benchmarks.harness import Row, duration, in_new_process, r_seconds, seconds, speedup
from tsnl.r.embedded import evaluate

COEFS = [[0.5, 0.8, -0.2], [0.0, -0.4, 0.5]]
FIRST_FITS = {
    "SETAR": "tsnl.SETAR(y, 2)",
    'SEMTAR, all "auto"': "tsnl.SEMTAR(y, 'auto', n_hyperplanes='auto')",
}
LARGE_FITS = {
    "SETAR": (100_000, 1_000_000, "tsnl.SETAR(y, 2).fit()"),
    "SETAR, three regimes": (10_000, 100_000, "tsnl.SETAR(y, 2, n_regimes=3).fit()"),
    "SEMTAR by GRASP": (10_000, 100_000, "tsnl.SEMTAR(y, 2, threshold_lags=2).fit('grasp')"),
}


def series(nobs):
    return tsnl.SETAR.process(COEFS, 0.5).simulate(nobs, rng=0)


def fits():
    for nobs, at_least in ((1_000, 50), (10_000, 1_000)):
        y = series(nobs)
        peer = r_seconds("tsDyn::setar(y, m = 2, thDelay = 0, trace = FALSE)", y=y)
        ours = seconds(lambda y=y: tsnl.SETAR(y, 2).fit())
        yield speedup(f"SETAR, 2 lags, T={nobs:,}", "tsDyn::setar", peer, ours, at_least)


def hansen():
    # One call of the peer tests one regime against two and against three, so both are timed.
    y = tsnl.AR.process([0.5, -0.2]).simulate(300, rng=0)
    peer = r_seconds("tsDyn::setarTest(y, m = 2, trim = 0.15, nboot = 100)", y=y)
    ours = seconds(lambda: [tsnl.linearity.hansen(y, 2, regimes=(1, m), draws=100) for m in (2, 3)])
    yield speedup("Hansen's tests, T=300, 100 draws", "tsDyn::setarTest", peer, ours, 100)


def forecasts():
    y = series(300)
    evaluate(".GlobalEnv$.setar <- tsDyn::setar(y, m = 2, thDelay = 0, trace = FALSE); NULL", y=y)
    peer = r_seconds('predict(.setar, n.ahead = 12, type = "bootstrap", nboot = 1000)')
    results = tsnl.SETAR(y, 2).fit()
    ours = seconds(lambda: results.get_forecast(12, paths=1000).summary_frame())
    yield speedup("1,000 forecast paths of 12 steps", "tsDyn's predict", peer, ours, 50)


def line_by_line(y):
    """The least sum of squares over the lines through two points, by one regression each."""
    points, target = np.column_stack([y[1:-1], y[:-2]]), y[2:]
    base, least = np.column_stack([np.ones(len(points)), points]), np.inf
    for (a, b), (c, d) in itertools.combinations(points, 2):
        side = (points - [a, b]) @ [d - b, a - c] >= 0
        if 0.15 <= side.mean() <= 0.85:
            least = min(
                [least, *np.linalg.lstsq(np.hstack([base, base * side[:, None]]), target)[1]]
            )
    return least


def hyperplanes():
    y = series(300)
    started = time.perf_counter()
    line_by_line(y.to_numpy())
    peer = time.perf_counter() - started
    model = tsnl.SEMTAR(y, 2, threshold_lags=2)
    ours = seconds(lambda: tsnl.SEMTAR(y, 2, threshold_lags=2).fit("exact"))
    yield speedup("SEMTAR, exact, T=300", "lstsq for each line", peer, ours, 50)
    yield Row("SEMTAR by GRASP, T=300", "", duration(seconds(lambda: model.fit("grasp"))))


def memory():
    y = series(1_000_000).to_numpy()
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/y.npy"
        for name, (*sizes, call) in LARGE_FITS.items():
            for nobs in sizes:
                np.save(path, y[:nobs])
                warm_up = f"import numpy, tsnl; y = numpy.load({path!r})[:300]; {call}"
                elapsed, peak = in_new_process(call, f"{warm_up}; y = numpy.load({path!r})")
                ours = f"{duration(elapsed)}, {peak:.0f} MB"
                yield Row(f"{name}, T={nobs:,}", "", ours, "under 1 GB", peak < 1000)


def start_up():
    for name, model in FIRST_FITS.items():
        code = f"import tsnl; y = tsnl.Log()(tsnl.datasets.lynx()); str({model}.fit().summary())"
        with tempfile.TemporaryDirectory() as cache:
            env = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONWARNINGS": "ignore"}
            for which, limit in (("First fit, compilation included", 15), ("A later process", 3)):
                elapsed, _ = in_new_process(code, env=env)
                yield Row(
                    f"{which}: {name}", "", duration(elapsed), f"under {limit} s", elapsed < limit
                )


def run():
    evaluate("suppressMessages(library(tsDyn)); NULL")  # Loading it is no part of the peer's time.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tsnl.TsnlWarning)
        for part in (fits, hansen, forecasts, hyperplanes, memory, start_up):
            yield from part()
