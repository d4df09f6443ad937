"""Bootstrap intervals of a model that is searched again draw by draw, from 99 draws."""

import numpy as np

import tsnl
from benchmarks.replication.calibration.study import coverage_row, repeat, scored

RUNS, DRAWS = 150, 99


def slopes():
    process = tsnl.SETAR.process([[1, 0.4], [-1, -0.3]], 0.0)

    def one(rng):
        drawn = tsnl.SETAR(process.simulate(200, rng=rng), 1).fit().bootstrap(DRAWS, rng=rng)
        return scored(*drawn.conf_int().to_numpy()[[1, 3]].T, [0.4, -0.3])

    return coverage_row("SETAR, T=200: both regimes' slopes", repeat(RUNS, one), 0.9)


def responses(interval, runs):
    """Both regimes have the slope 0.9, so the true responses are known, and no threshold is."""
    process, steps = tsnl.AR.process([0.9]), np.array([1, 4, 8])

    def one(rng):
        fit = tsnl.SETAR(process.simulate(100, rng=rng), 1).fit()
        band = fit.irf(8, kind="unit", paths=4, draws=DRAWS, interval=interval, rng=rng)
        return scored(*(band[end].values.ravel()[steps] for end in ("lower", "upper")), 0.9**steps)

    what = f"SETAR with slopes of 0.9, T=100, interval={interval!r}: steps 1, 4, 8"
    return coverage_row(what, repeat(runs, one), 0.9 if interval == "auto" else None)


def run():
    yield slopes()
    yield responses("auto", RUNS)
    yield responses("percentile", 60)
