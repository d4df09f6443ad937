"""Files that cannot be written or read cost a clear error, or only time."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import tsnl

SPOTS = tsnl.datasets.sunspots()
ROOT = Path(__file__).parents[2]


def run_python(code, folder, **variables):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_full_disk_is_an_error_that_keeps_the_earlier_netcdf(tmp_path):
    code = """if True:
        import resource, signal, tsnl
        bt = tsnl.backtest(tsnl.datasets.sunspots(), {"naive": "naive"}, start="1800")
        bt.to_netcdf("bt.nc")
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))
        try:
            bt.to_netcdf("bt.nc")
        except tsnl.FileError as error:
            print(error)
    """
    assert "Cannot write bt.nc" in run_python(code, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["bt.nc"]
    assert xr.load_dataset(tmp_path / "bt.nc").sizes["origin"] == 209


@pytest.mark.parametrize("first", ["1700", "1500", "2100"])
def test_netcdf_of_any_century_reopens(first, tmp_path):
    data = SPOTS.set_axis(pd.period_range(first, periods=len(SPOTS), freq="Y"))
    bt = tsnl.backtest(data, {"naive": "naive"}, start=5)
    bt.to_netcdf(tmp_path / "bt.nc")
    origins = xr.load_dataset(tmp_path / "bt.nc")["origin"].to_numpy()
    assert [str(origin)[:4] for origin in origins] == list(map(str, bt.origins))


def test_a_damaged_or_unwritable_cache_costs_only_a_compilation(tmp_path):
    (tmp_path / "own.py").write_text(
        "from tsnl.search.compiled import kernel\n@kernel\ndef twice(x): return 2 * x\n"
    )
    code = "from own import twice; print(twice(4), sum(twice.stats.cache_hits.values()))"

    def run():
        return run_python(code, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache")).split()

    assert run() == ["8", "0"]
    for pattern in ("*.nbi", "*.nbc"):
        next(tmp_path.rglob(pattern)).write_bytes(b"")
        assert run() == ["8", "0"]
    assert run() == ["8", "1"]
    index = next(tmp_path.rglob("*.nbi"))
    index.unlink()
    index.mkdir()  # Not even root can write to that.
    assert run() == ["8", "0"]


def test_a_closed_folder_is_a_file_error(tmp_path):
    # Permissions do not bind root, so it steps down once everything is loaded.
    code = """if True:
        import os, tsnl
        fit = tsnl.AR(tsnl.datasets.lynx(), 1).fit()
        fit.save("warm.json")
        os.mkdir("closed", 0)
        if os.geteuid() == 0:
            os.seteuid(65534)
        for act in (fit.save, tsnl.load, tsnl.read_data):
            try:
                act("closed/fit.json")
            except tsnl.FileError as error:
                print(error)
    """
    assert run_python(code, tmp_path).count("Permission denied") == 3
    (tmp_path / "closed").chmod(0o700)


@pytest.mark.parametrize("path", ["a\0b", "x" * 5000, "~no-such-user/fit.json"], ids=range(3))
def test_impossible_paths_are_file_errors(path):
    for act in (tsnl.AR(SPOTS, 1).fit().save, tsnl.load):
        with pytest.raises(tsnl.FileError):
            act(path)


@pytest.mark.parametrize(
    "content",
    [
        *("[" * depth + "]" * depth for depth in (400, 1200, 100_000)),
        '{"keys":["model"],"type":"dict","values":["AR"]}',
        '{"keys":["model"],"type":"dict","values":[[]]}',
        '{"fields":3,"type":"Sample"}',
        # An index of no dimensions would end the process within pandas.
        *(
            f'{{"index":{{{index}}},"name":null,"type":"series","values":[1]}}'
            for index in (
                '"freq":"M","names":[null],"ordinals":1,"type":"periods"',
                '"freq":null,"names":[null],"ticks":1,"type":"dates","unit":"s","zone":null',
            )
        ),
    ],
    ids=range(8),
)
def test_a_right_checksum_on_wrong_content_is_a_file_error(content, tmp_path):
    checksum = hashlib.sha256(content.encode()).hexdigest()
    path = tmp_path / "fit.json"
    path.write_text(f'{{"tsnl_format":1,"sha256":"{checksum}","content":{content}}}')
    with pytest.raises(tsnl.FileError):
        tsnl.load(path)
