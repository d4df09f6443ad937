"""Forecast intervals at 90%, each set against many futures of its series."""

import numpy as np

import tsnl
from benchmarks.replication.calibration.study import (
    BURN,
    HEAVY,
    NORMAL,
    STRONG,
    coverage_row,
    errors,
    repeat,
    scored,
)

ROWS, FUTURES, STEPS = 300, 100, 5

SETAR = tsnl.SETAR.process([[0.5, 0.6, -0.2], [-0.5, -0.3, 0.2]], 0.0)
EXPAR = tsnl.EXPAR.process([0.4, -0.3], [1.2, -0.4], 0.5)
SPARSE = tsnl.SubsetVAR.process(
    [[[0.5, 0, 0], [0.4, 0.3, 0], [0, 0, 0.6]], [[0, 0, -0.3], [0, 0, 0], [0, 0.3, -0.3]]],
    sigma_u=[[1, 0.3, 0], [0.3, 1, 0.3], [0, 0.3, 1]],
)
FAMILIES = {
    "SETAR": (SETAR, lambda y: tsnl.SETAR(y, 2)),
    "EXPAR": (EXPAR, lambda y: tsnl.EXPAR(y, 2)),
    "Subset VAR of 3 series and 4 lags": (SPARSE, lambda y: tsnl.SubsetVAR(y, 4)),
}


def forecast_row(name, process, model, rows=ROWS, runs=300, draws=0, holds=True):
    """With `draws`, the forecast is the bootstrap's."""

    def one(rng):
        y = process.simulate(rows, rng=rng)
        fit = model(y).fit(rng=rng)
        ahead = (fit.bootstrap(draws, rng=rng) if draws else fit).get_forecast(STEPS, rng=rng)
        futures = process.simulate(STEPS, repetitions=FUTURES, burn=0, initial=y[-2:], rng=rng)
        futures = futures.to_numpy().reshape(STEPS, FUTURES, -1)
        lower, upper = (np.reshape(ahead.quantile(q), (STEPS, 1, -1)) for q in (0.05, 0.95))
        inside = ((lower <= futures) & (futures <= upper)).mean(axis=(1, 2))
        return np.array([inside, (upper - lower).mean(axis=(1, 2))])[:, [0, -1]]

    what = (
        f"{name}, T={rows}: forecast interval{' of the bootstrap' * bool(draws)}, steps 1, {STEPS}"
    )
    return coverage_row(what, repeat(runs, one), 0.87 if holds else None, 0.93, 0.9)


def hostile_errors(kind, volatility):
    """Every forecast after the sample's end, from the coefficients of the sample."""

    def one(rng):
        shocks = errors(rng, ROWS + 50, 1, kind)
        y = tsnl.AR.process([0.5]).simulate(ROWS + 50, burn=BURN, shocks=shocks)
        fit = tsnl.AR(y[:ROWS], 1).fit(volatility=volatility)
        ends = range(ROWS, ROWS + 50, 10)
        bounds = [
            fit.apply(y[:end]).get_forecast(1, paths=500, rng=rng).conf_int(0.1) for end in ends
        ]
        return scored(*np.vstack(bounds).T, y.to_numpy()[ends]).mean(axis=1)

    what = f"AR, T={ROWS}, {kind}, volatility={volatility!r}: forecast interval, step 1"
    return coverage_row(what, repeat(300, one), 0.87, 0.93, 0.9)


def run():
    for name, (process, model) in FAMILIES.items():
        yield forecast_row(name, process, model)
    persistent = ("AR(1) of 0.9", tsnl.AR.process([0.9, 0]), lambda y: tsnl.AR(y, 1), 50)
    yield forecast_row(*persistent, runs=300, holds=False)
    yield forecast_row(*persistent, runs=300, draws=49, holds=False)
    for kind, volatility in ((NORMAL, "constant"), (HEAVY, "constant"), (STRONG, "adaptive")):
        yield hostile_errors(kind, volatility)
