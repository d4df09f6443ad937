"""Beside release 0.1.0, which is taken from the git history."""

import subprocess
import tarfile
import tempfile
from pathlib import Path

from benchmarks.harness import in_new_process, speedup

RELEASE = "bc4f45a"
SETUP = """
import sys, warnings
sys.path.insert(0, {folder!r})
import tsnl
warnings.simplefilter("ignore")
process = tsnl.SETAR.process([[0.5, 0.6, -0.2], [-0.5, -0.3, 0.2]], 0.0)
fit = tsnl.SETAR(process.simulate(300, rng=0), 2).fit()
fit.bootstrap(9).conf_int(), fit.irf(10, draws=9)
"""
CALLS = {
    "A SETAR's bootstrap, T=300, 999 draws": ("fit.bootstrap(999).conf_int()", 5),
    "Its response bands, 10 steps, 499 draws": ("fit.irf(10, draws=499)", 3),
}


def run():
    root = Path(__file__).parents[2]
    with tempfile.TemporaryDirectory() as old:
        archive = Path(old, "release.tar")
        subprocess.run(["git", "archive", "-o", archive, RELEASE, "tsnl"], cwd=root, check=True)
        with tarfile.open(archive) as files:
            files.extractall(old, filter="data")
        for what, (call, at_least) in CALLS.items():
            rounds = [
                [in_new_process(call, SETUP.format(folder=str(own)))[0] for own in (old, root)]
                for _ in range(3)
            ]
            yield speedup(what, "0.1.0", *map(min, zip(*rounds, strict=True)), at_least)
