"""Smooth transitions and threshold VARs."""

import tempfile
import warnings

import numpy as np

import tsnl
from benchmarks.harness import Row, duration, in_new_process, r_seconds, seconds, speedup
from tsnl.r.embedded import evaluate

TVAR = "capture.output(fit <- TVAR({}, lag = 2, mTh = 1, trim = 0.1, nthresh = {}, plot = FALSE))"
RETURNS = "100 * diff(log(EuStockMarkets))"
LARGE_FITS = {
    "STAR": "tsnl.STAR(y[:, 0], 2).fit()",
    "TVAR of 4 series": "tsnl.TVAR(y, 2).fit()",
}


def smooth_series(nobs):
    shocks, y = np.random.default_rng(0).standard_normal(nobs).tolist(), [0.0, 0.0]
    for shock in shocks:
        upper = 1 / (1 + 2.718 ** (-3 * y[-1]))
        y.append(0.5 + 0.7 * y[-1] - 0.2 * y[-2] - upper * (1 + 0.9 * y[-1]) + shock)
    return np.array(y[2:])


def smooth_fits():
    lynx = np.log10(tsnl.datasets.lynx().to_numpy())
    for name, y, delay in (("the lynx", lynx, 2), ("T=5,000", smooth_series(5000), 1)):
        code = f"suppressWarnings(lstar(y, m = 2, thDelay = {delay - 1}, trace = FALSE))"
        peer = r_seconds(code, y=y)
        ours = seconds(lambda y=y, delay=delay: tsnl.STAR(y, 2, delay=delay).fit())
        yield speedup(f"Logistic STAR, 2 lags, {name}", "tsDyn::lstar", peer, ours, 50)


def systems():
    returns, yields = (evaluate(f"unname(as.matrix({name}))") for name in (RETURNS, "zeroyld"))
    peer = r_seconds(TVAR.format(RETURNS, 1))
    ours = seconds(lambda: tsnl.TVAR(returns, 2, trim=0.1).fit())
    yield speedup("TVAR, two regimes, 1,857 x 4", "tsDyn::TVAR", peer, ours, 50)
    peer = r_seconds(TVAR.format("zeroyld", 2))
    ours = seconds(lambda: tsnl.TVAR(yields, 2, trim=0.1, n_regimes=3).fit())
    yield speedup("TVAR, three regimes, 480 x 2", "tsDyn::TVAR", peer, ours, 10)

    # One call of the peer tests one regime against two and against three, so both are timed.
    peer = r_seconds("TVAR.LRtest(zeroyld, lag = 2, mTh = 1, trim = 0.1, nboot = 20, plot = FALSE)")
    options = {"trim": 0.1, "draws": 20}
    ours = seconds(
        lambda: [tsnl.linearity.hansen(yields, 2, regimes=(1, m), **options) for m in (2, 3)]
    )
    yield speedup("Lo and Zivot's tests, 20 draws", "tsDyn::TVAR.LRtest", peer, ours, 15)

    # The peer follows one shock from each history, and tsnl a shock to each of the two series.
    evaluate(TVAR.format("zeroyld", 1) + "; .GlobalEnv$.tvar <- fit; NULL")
    peer = r_seconds("GIRF(.tvar, n.ahead = 10, n.hist = 50, n.shock = 1, R = 20)")
    fit = tsnl.TVAR(yields, 2, trim=0.1).fit()
    ours = seconds(lambda: fit.irf(10, histories=list(range(10, 460, 9)), paths=20))
    yield speedup("Responses from 1,000 pairs of paths, 10 steps", "tsDyn::GIRF", peer, ours, 100)


def growth():
    y = np.random.default_rng(1).standard_normal((1_000_000, 4))
    y[:, 0] = smooth_series(len(y))
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/y.npy"
        for name, call in LARGE_FITS.items():
            found = []
            for nobs in (100_000, 1_000_000):
                np.save(path, y[:nobs])
                warm_up = f"import numpy, tsnl; y = numpy.load({path!r})[:300]; {call}"
                quiet = "import warnings; warnings.simplefilter('ignore')"
                found.append(in_new_process(call, f"{quiet}; {warm_up}; y = numpy.load({path!r})"))
            ours = "; ".join(f"{duration(elapsed)}, {peak:.0f} MB" for elapsed, peak in found)
            met = bool((np.divide(found[1], found[0]) < 15).all())
            yield Row(f"{name}, T=100,000 and 1,000,000", "", ours, "under 15 times as much", met)


def run():
    evaluate("suppressMessages(library(tsDyn)); NULL")  # Loading it is no part of the peer's time.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tsnl.TsnlWarning)
        for part in (smooth_fits, systems, growth):
            yield from part()
