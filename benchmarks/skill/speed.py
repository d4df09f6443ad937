"""Time for 100 monthly series of 300 rows: a fit, and 12 steps with 90% intervals.

statsforecast needs an older pandas, so it runs in the environment of `make test-adapters`.
"""

import os
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import tsnl
from benchmarks.harness import speedup

ROOT = Path(__file__).parents[2]
PEER = """
import sys, time, numpy as np
from statsforecast.models import AutoARIMA
rows, model = np.load(sys.argv[1]), AutoARIMA(season_length=int(sys.argv[2]))
model.forecast(rows[0], 12, level=[90])
started = time.process_time()
for row in rows:
    model.forecast(row, 12, level=[90])
print(time.process_time() - started)
"""


def peer_seconds(rows, period):
    subprocess.run(["make", "--silent", ".env/adapters/ready"], cwd=ROOT, check=True)
    python = ROOT / ".env/adapters/bin/python"
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "rows.npy"), rows)
        command = [python, "-W", "ignore", "-c", PEER, path, str(period)]
        done = subprocess.run(
            command, check=True, capture_output=True, env=os.environ | {"PYTHONPATH": ""}
        )
    return float(done.stdout)


def run():
    warnings.simplefilter("ignore", tsnl.TsnlWarning)
    rng, months = np.random.default_rng(0), pd.period_range("2000-01", periods=300, freq="M")
    rows = np.array(
        [
            lfilter(
                [1, rng.uniform(-0.6, 0.6)], [1, -rng.choice([0.3, 0.7, 1])], rng.normal(size=300)
            )
            + rng.choice([0, 2]) * np.sin(np.arange(300) * np.pi / 6)
            for _ in range(100)
        ]
    )
    tsnl.Auto(pd.Series(rows[0], months)).fit().get_forecast(12).conf_int(0.1)
    started = time.process_time()
    for row in rows:
        tsnl.Auto(pd.Series(row, months)).fit().get_forecast(12).conf_int(0.1)
    ours = time.process_time() - started
    yield speedup("Both looking for seasons", "AutoARIMA", peer_seconds(rows, 12), ours, 5)
    yield speedup("AutoARIMA told that there are none", "AutoARIMA", peer_seconds(rows, 1), ours, 1)
