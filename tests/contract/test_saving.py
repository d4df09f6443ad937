"""A fit comes back whole: from this release, and from each earlier format.

The files in tests/fixtures are never rewritten. Each holds the numbers that it gave when it was
saved. Their data are parts of the public-domain sunspot and US macro series.
"""

import inspect
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tsnl
from tsnl.base.serialization import _SAVED_TYPES

FIXTURES = Path(__file__).parents[1] / "fixtures"
FILES = sorted(FIXTURES.glob("format-*/*.json"))


def test_a_loaded_fit_is_the_same_fit(case, tmp_path):
    saved = case.model(case.data[:-5]).fit(cov_type="HC1").append(case.data[-5:])
    saved.save(tmp_path / "fit.json")
    loaded = tsnl.load(tmp_path / "fit.json")
    assert type(loaded) is type(saved)
    assert loaded.summary().as_csv() == saved.summary().as_csv()
    assert loaded.get_forecast(4).summary_frame().equals(saved.get_forecast(4).summary_frame())
    assert loaded.bootstrap(3).params.equals(saved.bootstrap(3).params)
    loaded.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "fit.json").read_bytes()


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_an_earlier_file_gives_its_numbers(path):
    fit = tsnl.load(path)
    skeleton = fit.get_forecast(3, method="skeleton")
    special = {
        "skeleton": lambda: skeleton.predicted_mean,
        "se": lambda: fit.get_forecast(1).se_mean,
        "levels": lambda: (
            skeleton.back_transform(fit.attrs["transform"], fit.attrs["levels"]).skeleton
        ),
    }
    for name, expected in fit.attrs["expected"].items():
        found = special[name]() if name in special else getattr(fit, name)
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-10, err_msg=name)
        if isinstance(expected, pd.Series | pd.DataFrame):
            assert list(found.index) == list(expected.index)
    assert type(fit.model).__name__ in str(fit.summary())
    assert len(fit.bootstrap(2).frequencies["terms"])  # Its options and settings still fit.


def test_earlier_r_objects_give_their_numbers(r):
    tsnl.r.session()
    pairs = r(
        """
        saved <- readRDS(path)
        run <- function(line) as.numeric(eval(str2lang(line), saved, globalenv()))
        Map(function(line, then) cbind(run(line), then), names(saved$expected), saved$expected)
        """,
        path=str(FIXTURES / "format-1" / "r-objects.rds"),
    )
    assert len(pairs) == 6
    for line, pair in pairs.items():
        np.testing.assert_allclose(*pair.T, rtol=1e-8, err_msg=line)


def test_every_model_and_saved_class_has_a_fixture(all_cases):
    kept = b"".join(path.read_bytes() for path in FIXTURES.glob("format-*/*"))
    classes = [name for name, kind in _SAVED_TYPES.items() if not inspect.isabstract(kind)]
    assert [name for name in [*all_cases, *classes] if f'"{name}"'.encode() not in kept] == []
