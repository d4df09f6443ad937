"""Bands of identified shocks, and the connectedness of 120 series."""

import warnings

import numpy as np
import pandas as pd

import tsnl
from benchmarks.harness import Row, duration, r_seconds, seconds, speedup
from tsnl.r.embedded import evaluate

DRAWS, PEER_DRAWS = 499, 20  # The peer's time is in proportion to its draws.
VAR = "vars::VAR(vars::Canada, p = 2)"
JOHANSEN = 'urca::ca.jo(vars::Canada, ecdet = "trend", K = 3, spec = "transitory")'


def bands():
    canada = evaluate("unname(as.matrix(vars::Canada))")
    a, (b, lasting) = np.diag([np.nan] * 4), np.full((2, 4, 4), np.nan)
    a[[1, 3], 0] = np.nan
    b[2, 0] = lasting[1, [0, 2, 3]] = lasting[:, 2] = 0
    var, vecm = tsnl.VAR(canada, 2), tsnl.VECM(canada, 2, rank=1, trend="rt")
    cases = {
        "long-run restrictions": (var, {"long_run": True}, "BQ", VAR, 100),
        "an A model": (var, {"a": a}, "SVAR", f"{VAR}, Amat = a", 100),
        "zeros in a VECM": (
            vecm,
            {"b": b, "long_run": lasting},
            "SVEC",
            f"{JOHANSEN}, SR = b, LR = long_run, r = 1, lrtest = FALSE",
            100,
        ),
    }
    for name, (model, scheme, peer, arguments, target) in cases.items():
        # vars evaluates its calls again in each draw, so they must hold the values themselves.
        code = f"irf(do.call(vars::{peer}, list({arguments})), n.ahead = 20, runs = {PEER_DRAWS})"
        code = f"suppressMessages(library(vars)); suppressWarnings(vars::{code})"
        theirs = r_seconds(code, **scheme)
        ours = seconds(lambda own=(model, scheme): own[0].fit().identify(**own[1]).irf(draws=DRAWS))
        what = f"Fit and {DRAWS} draws of responses under {name}, 4 series, 20 steps"
        yield speedup(what, f"vars::{peer}", theirs * DRAWS / PEER_DRAWS, ours, target)


def connectedness():
    slopes = 0.4 * np.eye(120)
    slopes[1:, 0] = 0.3
    data = pd.DataFrame(tsnl.VAR.process([slopes]).simulate(1000, rng=0))
    for name, model in {"VAR": tsnl.VAR(data, 2), "subset VAR": tsnl.SubsetVAR(data, 2)}.items():
        fit = model.fit()
        for what, options in {"": {}, ", 50 windows": {"window": 500, "stride": 10}}.items():
            elapsed = seconds(lambda own=(fit, options): str(own[0].connectedness(**own[1])))
            what = f"Connectedness of a fitted {name} of 120 series, 2 lags, 1,000 rows{what}"
            yield Row(what, "", duration(elapsed), "10 s", elapsed <= 10)


def run():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tsnl.TsnlWarning)
        yield from bands()
        yield from connectedness()
