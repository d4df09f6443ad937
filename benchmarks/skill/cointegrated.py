"""The searched VECM against the full one, on sparse cointegrated systems.

Each series' difference has its own first lag, every other one has a lag of its neighbour's, and
each relation is a spread that enters two equations. Both models get the true rank and four lags.
"""

import numpy as np

import tsnl
from benchmarks.harness import Row
from benchmarks.replication.calibration.study import repeat, var_series

LAGS, ORIGINS, RUNS = 4, 200, 60
HORIZONS = (1, 4, 8)
DESIGNS = ((3, 1, 100), (3, 1, 400), (6, 2, 100), (6, 2, 400))  # Series, rank, rows.


def sparse_system(width, rank):
    """The lag matrices in levels."""
    pull, first, second = np.zeros((3, width, width))
    for series in range(0, 2 * rank, 2):
        pull[series : series + 2, series : series + 2] = np.outer([-0.25, 0.15], [1, -1])
    first += 0.3 * np.eye(width)
    second[range(0, width - 1, 2), range(1, width, 2)] = 0.25
    return [np.eye(width) + pull + first, second - first, -second]


def squared_errors(fit, data, rows):
    """By horizon, the mean over series and later origins. The estimates stay as they are."""
    lags, constant = np.asarray(fit.coefs), fit.params.loc["const"].to_numpy()
    origins = np.arange(rows, rows + ORIGINS)
    path = [data[origins - lag] for lag in range(len(lags), 0, -1)]
    for _ in range(max(HORIZONS)):
        path.append(constant + sum(path[-1 - lag] @ own.T for lag, own in enumerate(lags)))
    np.testing.assert_allclose(path[-1][0], fit.forecast(max(HORIZONS)).iloc[-1], atol=1e-8)
    return [np.mean((data[origins + h - 1] - path[len(lags) + h - 1]) ** 2) for h in HORIZONS]


def run():
    for width, rank, rows in DESIGNS:

        def one(rng, width=width, rank=rank, rows=rows):
            data = var_series(rng, sparse_system(width, rank), rows + ORIGINS + max(HORIZONS))
            model = tsnl.VECM(data[:rows], LAGS, rank=rank)
            fits = model.fit("threshold-accepting", rng=rng), model.fit()
            return [squared_errors(fit, np.asarray(data), rows) for fit in fits]

        searched, full = repeat(RUNS, one).swapaxes(0, 1)
        ratios, wins = np.sqrt(searched.mean(0) / full.mean(0)), (searched < full).mean(0)
        yield Row(
            f"{width} series of rank {rank}, T={rows}: RMSE at steps 1, 4, 8; {RUNS} runs",
            "the full VECM: 1",
            ", ".join(f"{r:.3f} (better in {w:.0%})" for r, w in zip(ratios, wins, strict=True)),
            "below 1",
            bool((ratios < 1).all()),
        )
