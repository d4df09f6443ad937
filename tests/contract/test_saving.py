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
from tests.extend import outside  # noqa: F401 (two fixtures are fits of its models)
from tsnl.base.serialization import _READERS, Saved, dumps, loads, subclasses
from tsnl.models.family import Family

FIXTURES = Path(__file__).parents[1] / "fixtures"
FILES = sorted(FIXTURES.glob("format-*/*.json"))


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
    classes = [name for name, kind in _READERS.items() if not inspect.isabstract(kind)]
    classes = [name for name in classes if "." not in name]  # The others are users'.
    assert [name for name in [*all_cases, *classes] if f'"{name}"'.encode() not in kept] == []


def test_every_saved_class_states_its_name():
    own = [kind for kind in subclasses(Saved) if kind.__module__.startswith("tsnl.")]
    final = [kind for kind in own if not any(child in own for child in kind.__subclasses__())]
    unnamed = [kind for kind in final if kind not in _READERS.values()]
    assert unnamed == [tsnl.extend.Structure]  # Its subclasses are the users'.


@pytest.mark.parametrize("name", ["same", "other"])
def test_a_subclass_does_not_change_what_is_loaded(case, tmp_path, name):
    family = getattr(tsnl, case.name)
    own = type(case.name if name == "same" else "Mine", (family,), {})
    for fit in (case.results, case.model(family=own).fit()):
        fit.save(tmp_path / "fit.json")
        loaded = tsnl.load(tmp_path / "fit.json")
        assert type(loaded.model) is family
        assert loaded.params.equals(case.results.params)


def test_an_earlier_file_of_a_subclass_opens_where_that_is_defined(tmp_path):
    content = loads((FIXTURES / "format-1" / "ar.json").read_text(), "the fixture")
    (tmp_path / "fit.json").write_text(dumps(content | {"model": "HouseAR"}))

    class HouseAR(tsnl.AR):
        pass

    assert type(tsnl.load(tmp_path / "fit.json").model) is HouseAR


def test_a_subclass_of_a_transformation_keeps_its_own_behaviour(tmp_path):
    class Log(tsnl.Log):
        pass

    fit = tsnl.AR(tsnl.datasets.lynx(), 1).fit()
    fit.attrs["both"] = [tsnl.Log(), Log()]
    fit.save(tmp_path / "fit.json")
    assert list(map(type, tsnl.load(tmp_path / "fit.json").attrs["both"])) == [tsnl.Log, Log]


def test_a_saved_name_that_is_taken_is_refused():
    with pytest.raises(tsnl.OptionError, match="'Log' belongs to"):
        type("Mine", (Saved,), {}, saved_as="Log")
    with pytest.raises(tsnl.OptionError, match="'AR' belongs to"):
        Family("AR", tsnl.ARResults, rank=0)(type("Mine", (tsnl.AR,), {}))
