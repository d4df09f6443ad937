"""Beside tsecon, which is written in Rust, with the same method on both sides."""

import subprocess
import sys
import warnings

import numpy as np
import tsecon

import tsnl
from benchmarks.harness import Row, duration, in_turns, speedup

SETAR = tsnl.SETAR.process([[0.5, 0.6, -0.2], [-0.5, -0.3, 0.2]], 0.0)
VAR = tsnl.VAR.process([0.4 * np.eye(4) + 0.05, 0.1 * np.eye(4)])


def beside(what, theirs, ours, at_least, rounds=15):
    return speedup(what, "tsecon", *in_turns(theirs, ours, rounds), at_least)


def fits():
    for rows, at_least in ((1_000, 0.7), (10_000, 1.5), (100_000, 2)):
        y = SETAR.simulate(rows, rng=0).to_numpy()
        yield beside(
            f"SETAR with standard errors, T={rows:,}",
            lambda y=y: tsecon.setar(y, 2),
            lambda y=y: tsnl.SETAR(y, 2).fit(cov_type="regime").bse,
            at_least,
            3_000_000 // (rows + 10_000),
        )


def bootstraps():
    y = SETAR.simulate(300, rng=0).to_numpy()
    yield beside(
        "Hansen's test, fixed regressors, T=300, 999 draws",
        lambda: tsecon.setar_test(y, 2, n_boot=999),
        lambda: tsnl.linearity.hansen(y, 2, robust=True),
        2,
    )
    data = VAR.simulate(200, rng=0).to_numpy()
    for corrected, interval in ((False, "percentile"), (True, "corrected")):
        yield beside(
            f"999 draws of a VAR's responses, 4 series, 2 lags, 20 steps, {interval} bands",
            lambda corrected=corrected: tsecon.var_irf_bands(
                data, 2, 20, method="bootstrap", n_boot=999, bias_correct=corrected
            ),
            lambda interval=interval: tsnl.VAR(data, 2).fit().irf(20, draws=999, interval=interval),
            1,
        )


def starts():
    def run(*arguments):
        return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    for what, ours, most in (
        ("import tsnl", run("-c", "import tsnl"), 1.3),
        ("tsnl --help", run("-m", "tsnl", "--help"), 1),
    ):
        theirs, own = in_turns(run("-c", "import pandas"), ours, 9)
        found = f"{duration(own)}, {own / theirs:.2f} of that"
        yield Row(
            what, f"import pandas: {duration(theirs)}", found, f"{most:g}", own <= most * theirs
        )


def run():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tsnl.TsnlWarning)
        for part in (fits, bootstraps, starts):
            yield from part()
