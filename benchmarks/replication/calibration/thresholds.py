"""The interval for a threshold."""

import tsnl
from benchmarks.replication.calibration.forecasts import ROWS, SETAR
from benchmarks.replication.calibration.study import coverage_row, repeat, scored


def run():
    def one(rng):
        ends = tsnl.SETAR(SETAR.simulate(ROWS, rng=rng), 2).fit().threshold_conf_int().iloc[0]
        return scored(ends["lower"], ends["upper"], 0.0)

    yield coverage_row(f"SETAR, T={ROWS}: the threshold", repeat(1000, one), 0.92)
