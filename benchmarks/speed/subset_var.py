"""Subset VAR: speed against vars, and accuracy.

The FRED-MD row needs TSNL_FRED_MD, the path of a CSV file of monthly series from 1960 on, each
made stationary, with the month in the first column.
"""

import os
import signal
import subprocess
import sys
import time
import warnings

import numpy as np
import pandas as pd

import tsnl
from benchmarks.harness import Row, duration, in_new_process, r_seconds, seconds, speedup
from tsnl.r.embedded import evaluate

BAGGED = {"criterion": "graded", "bag": 25}
LARGE_SETUP = """
import tsnl
from benchmarks.speed.subset_var import sparse_process
data = sparse_process(100, 12, 0).simulate(700, rng=0)
tsnl.SubsetVAR(data.iloc[:, :2], 2).fit()
"""
LARGE_FIT = "tsnl.SubsetVAR(data, 12).fit()"


def sparse_coefs(width, order, seed):
    """A stable VAR: each equation has its own first lag, and three terms of size 0.1 to 0.3."""
    rng = np.random.default_rng(seed)
    while True:
        coefs = np.zeros((width, order * width))
        for equation, row in enumerate(coefs):
            others = rng.choice(np.delete(np.arange(len(row)), equation), 3, replace=False)
            row[others] = rng.choice([-1, 1], 3) * rng.uniform(0.1, 0.3, 3)
            row[equation] = rng.uniform(0.2, 0.5)
        companion = np.vstack([coefs, np.eye(order * width)[:-width]])
        if np.abs(np.linalg.eigvals(companion)).max() < 0.995:
            return coefs.reshape(width, order, width).transpose(1, 0, 2)


def sparse_process(width, order, seed):
    return tsnl.SubsetVAR.process(sparse_coefs(width, order, seed))


def against_vars():
    data = sparse_process(10, 8, 0).simulate(500, rng=0)
    named = 'colnames(y) <- paste0("y", seq_len(ncol(y)));'
    peer = r_seconds(f"{named} vars::restrict(vars::VAR(y, p = 8))", y=data.to_numpy())
    ours = seconds(lambda: tsnl.SubsetVAR(data, 8).fit())
    yield speedup("Default fit, 10 series, 8 lags, 500 rows", "vars::restrict", peer, ours, 20)
    yield what_each_finds()

    data = sparse_process(4, 2, 0).simulate(200, rng=0)
    code = f"{named} vars::irf(do.call(vars::VAR, list(y, p = 2)), n.ahead = 20, runs = 200)"
    peer = r_seconds(f"suppressMessages(library(vars)); {code}", y=data.to_numpy())
    with warnings.catch_warnings(action="ignore", category=tsnl.TsnlWarning):
        ours = seconds(lambda: tsnl.SubsetVAR(data, 2).fit().irf(20, draws=200))
    what = "Fit and 200 draws of impulse responses, 4 series, 2 lags, 200 rows"
    yield speedup(what, "vars::irf", peer, ours, 10)


def what_each_finds(runs=5):
    """vars drops the least t ratio until all are above 2, which is another algorithm."""
    code = """colnames(y) <- paste0("y", seq_len(ncol(y)))
        unname(vars::Bcoef(vars::restrict(vars::VAR(y, p = 8))))"""
    scores = []
    for seed in range(runs):
        coefs = sparse_coefs(10, 8, seed)
        data = tsnl.SubsetVAR.process(coefs).simulate(3500, rng=seed).to_numpy()
        fit, true = tsnl.SubsetVAR(data[:500], 8).fit(), np.hstack(coefs)
        ours = np.column_stack([np.hstack(fit.coefs), fit.params.loc["const"]])
        past = np.hstack([data[500 - lag : -lag] for lag in range(1, 9)])
        least = np.mean((data[500:] - past @ true.T) ** 2)
        for found in (evaluate(code, y=data[:500]), ours):
            errors = data[500:] - past @ found[:, :-1].T - found[:, -1]
            kept = found[:, :-1] != 0
            false = (kept & (true == 0)).sum() / 10
            scores.append((kept[true != 0].mean(), false, np.mean(errors**2) / least))
    words = "{:.0%} of the true terms, {:.2f} false in an equation, MSE {:.3f} of the true model's"
    theirs, ours = (words.format(*np.mean(scores[side::2], axis=0)) for side in (0, 1))
    return Row(f"What that fit finds, in {runs} runs", f"vars::restrict: {theirs}", ours)


def recovery(sigma_u=None, runs=10, **options):
    """Means of the one-step MSE over the true model's, the recall, and false terms per equation."""
    scores = []
    for seed in range(runs):
        coefs = sparse_coefs(20, 12, seed)
        process = tsnl.SubsetVAR.process(coefs, sigma_u=sigma_u)
        data = process.simulate(3500, rng=seed)
        fit, later = tsnl.SubsetVAR(data[:500], 12).fit(**options), data[500:].to_numpy()
        means = sum(later[12 - lag : -lag] @ coefs[lag - 1].T for lag in range(1, 13))
        ratio = np.mean(fit.apply(later).resid.to_numpy() ** 2) / np.mean((later[12:] - means) ** 2)
        found, true = fit.coefs != 0, coefs != 0
        scores.append((ratio, found[true].mean(), (found & ~true).sum() / 20))
    return np.mean(scores, axis=0)


def sparse():
    ratio, recall, false = recovery()
    what = "Sparse, 20 series, 12 lags, 500 rows"
    yield Row(
        f"{what}: MSE over the true model's",
        "",
        f"{ratio:.3f}",
        "at most 1.05",
        bool(ratio <= 1.05),
    )
    yield Row(f"{what}: recall", "", f"{recall:.3f}", "at least 0.85", bool(recall >= 0.85))
    yield Row(
        f"{what}: false terms per equation", "", f"{false:.2f}", "at most 1", bool(false <= 1)
    )
    correlated = 0.9 + 0.1 * np.eye(20)
    ols, fgls = (recovery(correlated, 3, estimator=name)[1] for name in ("ols", "fgls"))
    yield Row(f"{what}, errors correlated 0.9: recall by FGLS", f"OLS: {ols:.2f}", f"{fgls:.2f}")


def relative_mse(data, start, every, lags, **options):
    """The geometric mean over series of the one-step MSE over an AR(4)'s, on a growing window."""
    ours, benchmark = [], []
    for origin in range(data.index.get_loc(start), len(data), every):
        past, seen = data.iloc[:origin], data.iloc[: origin + every]
        new = len(seen) - origin
        ours.append(tsnl.SubsetVAR(past, lags).fit(**options).apply(seen).resid.iloc[-new:])
        errors = {name: tsnl.AR(past[name], 4).fit().apply(seen[name]).resid for name in data}
        benchmark.append(pd.DataFrame(errors).iloc[-new:])
    ratios = (pd.concat(ours) ** 2).mean() / (pd.concat(benchmark) ** 2).mean()
    return float(np.exp(np.log(ratios).mean()))


def forecasts():
    what, target = "FRED-MD from 1990, graded and bagged: MSE over AR(4)'s", "at most 0.98"
    if path := os.environ.get("TSNL_FRED_MD"):
        data = pd.read_csv(path, index_col=0)
        data.index = pd.PeriodIndex(data.index, freq="M")
        ratio = relative_mse(data, "1990-01", 36, 12, **BAGGED)
        yield Row(what, "", f"{ratio:.3f}", target, ratio <= 0.98)
    else:
        yield Row(what, "", "not run: TSNL_FRED_MD is not set", target)
    macro = tsnl.datasets.us_macro().drop(columns=["infl", "realint"])
    rates = macro[["tbilrate", "unemp"]]
    changes = np.log(macro.drop(columns=rates.columns)).join(rates).diff().dropna()
    incomes = np.log(tsnl.datasets.state_income().iloc[:, 1::4]).diff().dropna()
    panels = {
        "US macro, 10 series, from 1985": (changes, "1985Q1", 12, 4),
        "Income growth in 12 states, from 1975": (incomes, "1975", 6, 4),
    }
    for name, panel in panels.items():
        equal = relative_mse(*panel, **BAGGED, weighting="equal")
        ratio = relative_mse(*panel, **BAGGED)
        yield Row(
            f"{name}: MSE over AR(4)'s", f"rows weighted equally: {equal:.3f}", f"{ratio:.3f}"
        )


def large():
    what = "100 series, 12 lags, 700 rows"
    elapsed, peak = in_new_process(LARGE_FIT, LARGE_SETUP)
    yield Row(
        what,
        "",
        f"{duration(elapsed)}, {peak:,.0f} MB",
        "60 s, 2 GB",
        elapsed <= 60 and peak <= 2000,
    )
    if os.name == "posix":
        bar, delay = interrupt()
        ours = f"bar {'shown' if bar else 'not shown'}, stops in {duration(delay)}"
        yield Row(f"{what}: on a terminal, with Ctrl-C", "", ours, "bar, 2 s", bar and delay <= 2)


def interrupt():
    """Whether the large fit draws a bar on a terminal, and the seconds it takes to obey Ctrl-C."""
    import pty
    import select
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    # A job in the background inherits a SIGINT that is ignored.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    command = [sys.executable, "-c", f"{listen}\n{LARGE_SETUP}\n{LARGE_FIT}"]
    with subprocess.Popen(command, stderr=terminal) as child:
        shown = b""
        while b"Searching" not in shown and child.poll() is None:
            if select.select([screen], [], [], 0.1)[0]:
                shown += os.read(screen, 4096)
        started = time.perf_counter()
        child.send_signal(signal.SIGINT)
        while child.poll() is None:
            if select.select([screen], [], [], 0.01)[0]:
                os.read(screen, 4096)
        delay = time.perf_counter() - started
    os.close(screen)
    os.close(terminal)
    return b"Searching" in shown, delay


def run():
    yield from against_vars()
    yield from sparse()
    yield from forecasts()
    yield from large()
