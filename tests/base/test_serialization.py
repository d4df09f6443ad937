import json

import numpy as np
import pandas as pd
import pytest

import tsnl

RESULTS = tsnl.AR(tsnl.datasets.lynx(), 2).fit()


def test_attrs_come_back_as_they_were(tmp_path):
    index = pd.MultiIndex.from_tuples([("a", 1), ("b", 2)], names=["x", None])
    frame = pd.DataFrame(
        {"n": [1, 2], "v": [np.nan, np.inf], "t": ["p", "q"], "b": [True, False]}, index
    )
    plain = {"type": (1, [2.5, None]), 3: tsnl.Log(10).then(tsnl.Growth(4)), "inf": -np.inf}
    results = RESULTS.model.fit()
    results.attrs.update(plain=plain, frame=frame, array=np.zeros((0, 3)))
    results.save(tmp_path / "fit.json")
    attrs = tsnl.load(tmp_path / "fit.json").attrs
    assert attrs["plain"] == plain
    assert attrs["array"].shape == (0, 3)
    pd.testing.assert_frame_equal(attrs["frame"], frame)


def test_a_failed_save_leaves_the_earlier_file(tmp_path):
    path, results = tmp_path / "fit.json", RESULTS.model.fit()
    results.save(path)
    before = path.read_bytes()
    results.attrs["code"] = print
    with pytest.raises(tsnl.OptionError, match="cannot be saved"):
        results.save(path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]
    with pytest.raises(tsnl.FileError, match="Cannot write"):
        RESULTS.save(tmp_path / "no such folder" / "fit.json")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged or cut short"),
        (lambda text: text.replace("269.0", "268.0"), "checksum does not match"),
        (lambda text: text.replace('"tsnl_format":1', '"tsnl_format":2'), "from a newer tsnl"),
        (lambda _: '{"name": "other"}', "not a saved tsnl fit"),
        (lambda _: "year,value\n1,2", "not a saved tsnl fit"),
        (lambda _: "[" * 100_000, "not a saved tsnl fit"),
        (lambda _: "", "not a saved tsnl fit"),
    ],
)
def test_a_damaged_foreign_or_newer_file_is_named_so(tmp_path, spoil, message):
    path = tmp_path / "fit.json"
    RESULTS.save(path)
    path.write_text(spoil(path.read_text()))
    with pytest.raises(tsnl.FileError, match=message):
        tsnl.load(path)


def test_a_reformatted_file_still_opens(tmp_path):
    path = tmp_path / "fit.json"
    RESULTS.save(path)
    path.write_text(
        json.dumps(json.loads(path.read_text()), indent=2), encoding="utf-8-sig", newline="\r\n"
    )
    pd.testing.assert_series_equal(tsnl.load(path).params, RESULTS.params)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(tsnl.FileError, match=r"Cannot read .*none\.json"):
        tsnl.load(tmp_path / "none.json")


def test_dates_among_attrs_are_not_saved_as_numbers(tmp_path):
    results = RESULTS.model.fit()
    results.attrs["released"] = pd.Series(pd.date_range("2020", periods=2, unit="ns"))
    with pytest.raises(tsnl.OptionError, match="Dates cannot be saved"):
        results.save(tmp_path / "fit.json")
