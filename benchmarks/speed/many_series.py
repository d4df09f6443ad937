"""Backtests of a long table.

Monthly series of 60 to 120 rows, tested on their last six. An AR(2), fitted once, and the naive
rule forecast three steps with intervals. Memory is the peak of the calling process, with the table.
"""

import numpy as np
import pandas as pd

import tsnl
from benchmarks.harness import Row, duration, in_new_process

MODELS = {"naive": "naive", "ar": lambda y: tsnl.AR(y, 2)}


def table(count):
    draws = tsnl.AR.process([0.6], const=8).simulate(120, repetitions=count, rng=0).to_numpy()
    series, row = np.nonzero(np.arange(120) >= np.arange(count)[:, None] % 61)
    dates = pd.date_range("2010-01", periods=120, freq="MS")
    return pd.DataFrame({"unique_id": series, "ds": dates[row], "y": draws[row, series]})


def job(data, n_jobs):
    results = tsnl.backtest(data, MODELS, start=-6, steps=3, refit=False, n_jobs=n_jobs)
    assert (results.accuracy(pooled=True)["series"] == data["unique_id"].nunique()).all()
    return str(results.summary())


def measure(count, n_jobs):
    setup = f"from benchmarks.speed.many_series import *; job(table(3), 1); data = table({count})"
    elapsed, peak = in_new_process(f"job(data, {n_jobs})", setup)
    return Row(f"{count:,} series, n_jobs={n_jobs}", "", f"{duration(elapsed)}, {peak:.0f} MB")


def run():
    for count, n_jobs in ((1_000, 1), (1_000, 2), (10_000, 2)):
        yield measure(count, n_jobs)
