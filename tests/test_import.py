import subprocess
import sys
from pathlib import Path

import pytest

import tsnl


def python(*arguments):
    root = Path(__file__).parents[1]
    return subprocess.run(
        [sys.executable, *arguments], cwd=root, text=True, capture_output=True, check=True
    )


def test_the_models_load_no_heavy_library():
    heavy = {"matplotlib", "xarray", "arch", "statsmodels", "rpy2", "scipy.stats"}
    code = f"import sys; from tsnl import *; print(sorted(set(sys.modules) & {heavy}))"
    assert python("-c", code).stdout == "[]\n"


@pytest.mark.parametrize("arguments", [("-c", "import tsnl"), ("-m", "tsnl", "--help")])
def test_starting_loads_no_numerical_library(arguments):
    imported = python("-X", "importtime", *arguments).stderr
    assert " tsnl\n" in imported
    assert " numpy\n" not in imported


def test_a_saved_fit_opens_when_nothing_else_was_imported(tmp_path):
    fit = tsnl.STAR(tsnl.datasets.lynx(), 2).fit(volatility="adaptive")
    fit.save(tmp_path / "fit.json")
    code = f"import tsnl; print(tsnl.load({str(tmp_path / 'fit.json')!r}).nobs)"
    assert python("-c", code).stdout == f"{fit.nobs}\n"
