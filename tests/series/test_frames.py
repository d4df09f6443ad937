"""polars and pyarrow keep their names and dates."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import tsnl

MACRO = tsnl.datasets.us_macro()[["infl", "unemp", "tbilrate"]].to_timestamp()
MAKERS = {
    "polars": pl.DataFrame,
    "lazy": pl.LazyFrame,
    "pyarrow": pa.table,
    "batch": pa.record_batch,
}


@pytest.fixture(params=MAKERS)
def foreign(request):
    def convert(frame, dated=False):
        columns = {name: frame[name].to_numpy() for name in frame}
        dates = {"date": frame.index.to_numpy().astype("M8[D]")} if dated else {}
        return MAKERS[request.param](columns | dates)

    return convert


@pytest.mark.parametrize("dated", [False, True])
def test_future_exog_is_matched_by_name(foreign, dated):
    past, future = MACRO[:-3], MACRO[-3:]
    expected = tsnl.AR(past["infl"], 2, exog=past.iloc[:, 1:]).fit()
    fit = tsnl.AR(foreign(past[["infl"]], dated), 2, exog=foreign(past.iloc[:, 1:], dated)).fit()
    assert list(fit.params.index) == list(expected.params.index)
    ahead = fit.forecast(3, foreign(future[["tbilrate", "unemp"]], dated))
    assert_allclose(ahead, expected.forecast(3, future))
    assert list(ahead.index) == list(future.index if dated else range(200, 203))


def test_a_panel_keeps_its_dates_through_append_transforms_and_backtests(foreign):
    expected = tsnl.SubsetVAR(MACRO[:-2], 1).fit().append(MACRO[-2:]).forecast(2)
    fit = tsnl.SubsetVAR(foreign(MACRO[:-2], True), 1).fit()
    found = fit.append(foreign(MACRO.iloc[-2:, ::-1])).forecast(2)
    pd.testing.assert_frame_equal(
        found, expected, check_index_type=False, check_names=False, check_freq=False
    )
    changes = tsnl.SubsetVAR(tsnl.Difference()(foreign(MACRO, True)), 1).fit().endog
    assert_allclose(changes, MACRO.diff()[1:])
    assert list(changes.index) == list(MACRO.index[1:])
    models = {"naive": "naive", "reversed": lambda y: foreign(y.iloc[-1:, ::-1])}
    table = tsnl.backtest(foreign(MACRO, True), models, start="2008").accuracy()
    assert (table["rmse_ratio"] == 1).all()


def test_a_series_keeps_its_name_and_a_zone_its_hours():
    assert (
        tsnl.AR(pl.Series("rate", MACRO["infl"].to_numpy()), 1).fit().params.index[1] == "L1.rate"
    )
    hours = pd.date_range("2020-03-27", periods=100, freq="h", tz="Europe/Berlin")
    frame = pl.DataFrame(
        {"at": hours.to_pydatetime().tolist(), "y": MACRO["infl"].to_numpy()[:100]}
    )
    assert list(tsnl.AR(frame, 1).endog.index) == list(hours)


def test_bad_frames_are_refused():
    with pytest.raises(tsnl.DataError, match="missing value in 'y'"):
        tsnl.AR(pl.DataFrame({"y": [1, 2, None, 4, 3]}), 1)
    with pytest.raises(tsnl.DataError, match="holds text"):
        tsnl.AR(pa.table({"y": list("abcde")}), 1)
    days = np.arange(5).astype("M8[D]")
    with pytest.raises(tsnl.DataError, match="all hold dates"):
        tsnl.AR(pl.DataFrame({"from": days, "to": days, "y": np.arange(5.0)}), 1)
