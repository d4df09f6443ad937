"""What a warm call from R adds to the fit itself, in CPU time."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Row, duration

ROOT = Path(__file__).parents[2]
MOST_SECONDS_ADDED = 0.020

CALLS = {
    "AR, 289 rows": "tsnl_ar(spots, c(1, 2, 9))",
    "SETAR, 289 rows": "tsnl_setar(spots, c(1, 2, 9), delay = 2)",
    "SEMTAR, 289 rows": "tsnl_semtar(spots, c(1, 2, 9), threshold_lags = 2)",
    "EXPAR, 289 rows": "tsnl_expar(spots, 2)",
    "SubsetVAR, 1,859 x 4": "tsnl_subset_var(returns, 4, rng = 0)",
    "PartitionedVAR, 80 x 48": "tsnl_partitioned_var(income, 1, 3, own_lags = 1)",
}
# The constructor and the fit are timed within each call from R, since a difference of two separate
# timings would mostly measure the search's noise. R and Python share a process, and so a CPU clock.
PYTHON_CLOCK = """
import functools, time, tsnl
spent = [0.0]

def clocks():
    return [spent[0], time.process_time() - spent[0]]

def timed(method):
    @functools.wraps(method)
    def call(*args, **kwargs):
        started = time.process_time()
        try:
            return method(*args, **kwargs)
        finally:
            spent[0] += time.process_time() - started
    return call

for name in ("AR", "SETAR", "SEMTAR", "EXPAR", "SubsetVAR", "PartitionedVAR"):
    family = getattr(tsnl, name)
    family.__init__, family.fit = timed(family.__init__), timed(family.fit)
"""
R_CLOCK = """
library(tsnl)
spots <- sqrt(sunspot.year)
returns <- 100 * diff(log(EuStockMarkets))
income <- diff(log(tsnl_data("state_income")))
once <- function(call) {
  before <- clocks()
  suppressWarnings(eval(call))
  clocks() - before
}
medians <- function(call) apply(replicate(25, once(call))[, -(1:4)], 1, median)
"""
THROUGH_RETICULATE = """
reticulate::py_run_file("clock.py")
clocks <- reticulate::py$clocks
source("clock.R")
"""
THROUGH_RPY2 = """
exec(open("clock.py").read())
r = tsnl.r.session()
from rpy2 import rinterface
callback = rinterface.rternalize(lambda: rinterface.FloatSexpVector(clocks()))
rinterface.globalenv["clocks"] = callback
r('source("clock.R")')
"""


def run():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        install = ["R", "CMD", "INSTALL", f"--library={folder}", ROOT / "r_bridge"]
        subprocess.run(install, check=True, capture_output=True)
        calls = ", ".join(CALLS.values())
        (folder / "clock.py").write_text(PYTHON_CLOCK)
        (folder / "clock.R").write_text(
            f'{R_CLOCK}write(sapply(expression({calls}), medians), "times.txt", 2)'
        )
        (folder / "start.R").write_text(THROUGH_RETICULATE)
        routes = {
            "reticulate": ["Rscript", "start.R"],
            "rpy2": [sys.executable, "-c", THROUGH_RPY2],
        }
        paths = {"R_LIBS": scratch, "RETICULATE_PYTHON": sys.executable, "PYTHONPATH": str(ROOT)}
        for route, command in routes.items():
            subprocess.run(command, cwd=folder, env=os.environ | paths, check=True)
            lines = (folder / "times.txt").read_text().splitlines()
            for model, line in zip(CALLS, lines, strict=True):
                fit, added = map(float, line.split())
                yield Row(
                    f"{model}, from R through {route}",
                    f"the fit: {duration(fit)}",
                    f"{duration(added)} more",
                    f"under {duration(MOST_SECONDS_ADDED)} more",
                    added < MOST_SECONDS_ADDED,
                )
