"""Every model at a usual size and at ten times it.

Each row is a new process that fits, prints a summary and forecasts 12 steps with intervals, after
doing the same on a small sample. Memory is the peak of the whole process.
"""

from benchmarks.harness import Row, duration, in_new_process

SETUP = """
import warnings, numpy as np, tsnl
warnings.simplefilter("ignore")
def data(rows, series):
    if series == 1:
        return tsnl.SETAR.process([[0.5, 0.6, -0.3], [-0.5, -0.2, 0.3]], 0.0).simulate(rows, rng=0)
    coefs = 0.4 * np.eye(series)
    coefs[1:, 0] = 0.3
    return tsnl.SubsetVAR.process([coefs]).simulate(rows, rng=0)
def job(y):
    results = tsnl.{model}.fit()
    return str(results.summary()), results.get_forecast(12).summary_frame()
job(data(200, min({series}, 6)))
y = data({rows}, {series})
"""

LONGER = [(1_000, 1), (10_000, 1)]
SIZES = {
    'AR(y, "auto")': LONGER,
    "SETAR(y, 2)": LONGER,
    "SETAR(y, 2, n_regimes=3)": LONGER,
    "SEMTAR(y, 2, threshold_lags=[1, 2])": LONGER,
    "EXPAR(y, 2)": LONGER,
    "SubsetVAR(y, 4)": [(500, 10), (5_000, 10), (500, 100)],
    "PartitionedVAR(y, 2, n_groups=5)": [(525, 26), (5_250, 26), (525, 260)],
}


def run():
    for model, sizes in SIZES.items():
        for rows, series in sizes:
            elapsed, peak = in_new_process(
                "job(y)", SETUP.format(model=model, rows=rows, series=series)
            )
            width = f" of {series} series" if series > 1 else ""
            yield Row(f"`{model}`, {rows:,} rows{width}", "", f"{duration(elapsed)}, {peak:.0f} MB")
