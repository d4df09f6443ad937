"""Bootstrap intervals of a model that is refitted draw by draw, from 99 draws."""

import tsnl
from benchmarks.replication.calibration.study import coverage_row, repeat, scored

RUNS, DRAWS = 150, 99
# Each regime's constant and slope, and the rows.
DESIGNS = {"SETAR": ([[1, 0.4], [-1, -0.3]], 200), "Persistent SETAR": ([[0, 0.9], [0, 0.5]], 100)}


def setar(blocks, rows, interval):
    """The slopes of both regimes, with the threshold searched for."""
    process = tsnl.SETAR.process(blocks, 0.0)

    def one(rng):
        fit = tsnl.SETAR(process.simulate(rows, rng=rng), 1).fit()
        ends = fit.bootstrap(DRAWS, interval=interval, rng=rng).conf_int()
        return scored(*ends.to_numpy()[[1, 3]].T, [blocks[0][1], blocks[1][1]])

    return repeat(RUNS, one)


def run():
    for name, (blocks, rows) in DESIGNS.items():
        for interval in ("auto", "percentile"):
            what = f"{name}, T={rows}: both regimes' slopes, interval={interval!r}"
            yield coverage_row(
                what, setar(blocks, rows, interval), 0.88 if interval == "auto" else None
            )
