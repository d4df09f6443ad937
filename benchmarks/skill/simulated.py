"""Simulated series: Auto's one-step MSE over that of the right family, told the right structure.

Each of 20 series has 400 rows to fit and 1,000 to score.
"""

import warnings

import numpy as np

import tsnl
from benchmarks.harness import Row

RUNS = 20
CASES = {
    "SETAR, two regimes": (tsnl.SETAR.process([[0.5, 0.8], [-0.5, -0.4]], 0.0), tsnl.SETAR, 1, {}),
    "SETAR, a jump alone": (tsnl.SETAR.process([[-0.6, 0.6], [0.6, 0.6]], 0.0), tsnl.SETAR, 1, {}),
    "SETAR, three regimes at delay 2": (
        tsnl.SETAR.process([[1, 0.5, 0.2], [0, -0.8, 0.1], [-1, 0.4, -0.3]], [-0.7, 0.7], delay=2),
        tsnl.SETAR,
        2,
        {"delay": 2, "n_regimes": 3},
    ),
    "SEMTAR, one hyperplane": (
        tsnl.SEMTAR.process([[0.5, 0.8, -0.2], [-0.5, -1.2, 0.7]], [[1, -1, 1]]),
        tsnl.SEMTAR,
        2,
        {"threshold_lags": 2},
    ),
    "SEMTAR, two hyperplanes": (
        tsnl.SEMTAR.process(
            [[0.5, 0.8, -0.2], [1.5, -0.6, 0.3], [-1, -0.5, 0.4]], [[1, -1, -1], [1, -1, 1]]
        ),
        tsnl.SEMTAR,
        2,
        {"threshold_lags": 2, "n_hyperplanes": 2},
    ),
    "AR(1) of 0.5": (tsnl.AR.process([0.5]), tsnl.AR, 1, {}),
    "AR(1) of 0.95": (tsnl.AR.process([0.95]), tsnl.AR, 1, {}),
    "AR(2) with a cycle": (tsnl.AR.process([1.2, -0.5]), tsnl.AR, 2, {}),
    "AR(4)": (tsnl.AR.process([0.3, -0.3, 0.3, -0.4]), tsnl.AR, 4, {}),
    "AR on lags 1 and 12": (tsnl.AR.process([0.4, 0.4], lags=[1, 12]), tsnl.AR, [1, 12], {}),
}


def run():
    warnings.simplefilter("ignore", tsnl.TsnlWarning)
    for name, (process, family, lags, options) in CASES.items():
        losses = np.zeros(2)
        for seed in range(100, 100 + RUNS):
            series = process.simulate(1400, rng=seed)
            models = (tsnl.Auto(series[:400]), family(series[:400], lags, **options))
            losses += [(own.fit().append(series[400:]).resid[-1000:] ** 2).mean() for own in models]
        most = 1.05 if family is tsnl.AR else 1.1
        ratio = losses[0] / losses[1]
        yield Row(name, "", f"{ratio:.3f}", f"{most:g}", bool(ratio <= most))
