"""The largest block of a ragged panel."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import tsnl
from tsnl.io.balance import balance


def panel(rows=60, names="abcd", seed=0):
    values = np.random.default_rng(seed).normal(size=(rows, len(names)))
    return pd.DataFrame(values, pd.period_range("1959-01", periods=rows, freq="M"), list(names))


@pytest.mark.parametrize("keep", [[], ["c"]])
def test_no_block_is_larger(keep):
    for seed in range(40):
        frame = panel(12, "abcde", seed)
        frame = frame.mask(np.random.default_rng(seed).random(frame.shape) < 0.2)
        seen = frame.notna().to_numpy()
        sizes = [
            (stop - start) * whole.sum()
            for start, stop in combinations(range(13), 2)
            if stop - start > 1 and ((whole := seen[start:stop].all(axis=0))[2] or not keep)
        ]
        block = balance(frame, keep)
        assert block.size == max(sizes)
        assert {*keep} <= {*block}
        assert_frame_equal(
            block, frame.loc[block.index[0] : block.index[-1], block.columns].dropna()
        )


def test_three_late_series_go_and_not_32_years():
    frame = panel(729, [f"s{n}" for n in range(40)])
    for name, start in {"s3": "1992-02", "s4": "1978-01", "s5": "1973-01", "s6": "1960-01"}.items():
        frame.loc[frame.index < start, name] = np.nan
    frame.iloc[-1, 10:14] = np.nan
    frame.attrs = {"notes": ["Read."], "transform_codes": {"s0": 5}}
    block = balance(frame)
    assert sorted({*frame} - {*block}) == ["s3", "s4", "s5"]
    assert (str(block.index[0]), str(block.index[-1])) == ("1960-01", "2019-08")
    first, series, rows = block.attrs["notes"]
    assert (first, block.attrs["transform_codes"]) == ("Read.", {"s0": 5})
    assert "'s3' (starts at 1992-02)" in series
    assert "13 of 729, for lack of 's6' at 1959-12 and 's10'" in rows
    assert str(balance(frame, keep="s3").index[0]) == "1992-02"
    assert frame.attrs["notes"] == ["Read."]


def test_copies_and_constants_go():
    frame = panel(names="ab").assign(
        same=lambda f: f["a"], cents=lambda f: -100 * f["b"], one=1.0, none=np.nan
    )
    frame["near"] = frame["a"] + 1e-6 * frame["b"]
    frame["later"] = frame["b"].where(frame.index > "1959-02", 7.0)
    frame.iloc[:2, [0, 2]] = np.nan
    block = balance(frame)
    assert list(block) == ["a", "b", "near"]
    for words in (
        "'same' (a copy of 'a')",
        "'later' (a copy of 'b')",
        "'one' (constant)",
        "(empty)",
    ):
        assert words in block.attrs["notes"][0]
    assert list(balance(frame, keep=["cents", "one"])) == ["a", "cents", "one", "near"]


def test_a_whole_panel_is_left_as_it_is():
    block = balance(panel())
    assert_frame_equal(block, panel())
    assert block.attrs["notes"] == []


@pytest.mark.parametrize(
    ("data", "keep", "message"),
    [
        (panel(), "z", "keep names 'z'"),
        (panel()[::-1], (), "not in time order"),
        (panel().assign(b=np.inf), (), "infinite value in 'b'"),
        (panel().assign(b=np.nan), "b", "series to keep"),
        (panel() * 0, (), "any series that varies"),
    ],
)
def test_what_cannot_be_balanced(data, keep, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        balance(data, keep)
