import subprocess
import sys
from pathlib import Path


def test_importing_loads_no_heavy_library():
    heavy = {"matplotlib", "xarray", "arch", "statsmodels", "rpy2", "scipy.stats"}
    code = f"import sys, tsnl; print(sorted(set(sys.modules) & {heavy}))"
    root = Path(__file__).parents[1]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True) == "[]\n"
