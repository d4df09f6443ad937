import datetime

import dateutil.tz
import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar

import tsnl

NOISE = np.random.default_rng(0).standard_normal(400)


def fit(index, **options):
    return tsnl.AR(pd.Series(NOISE[: len(index)], index), 1, **options).fit()


def without_freq(index):
    return pd.DatetimeIndex(list(index)) if isinstance(index, pd.DatetimeIndex) else index


REGULAR = {
    "years": pd.period_range("1700", periods=63, freq="Y"),
    "quarters": pd.period_range("1990Q2", periods=63, freq="Q"),
    "quarters by month": pd.period_range("1990-01", periods=189, freq="M")[::3],
    "daily periods": pd.period_range("2020-01-01", periods=63, freq="D"),
    "business periods": pd.bdate_range("2020-01-01", periods=63).to_period("D"),
    **{
        freq: pd.date_range("2001-01-01", periods=63, freq=freq)
        for freq in ("YS", "YE", "QS", "QE", "MS", "ME", "BME", "W-FRI", "28D", "D", "B", "h")
    },
    "mid-month": pd.date_range("2001-01-15", periods=63, freq=pd.DateOffset(months=1)),
    "Sunday to Thursday": pd.bdate_range("2020-01-01", periods=63, freq="C", weekmask="1111001"),
    "days over a clock change": pd.date_range("2021-03-01", periods=63, tz="Europe/Berlin"),
    "hours over a clock change": pd.date_range(
        "2021-03-27", periods=63, freq="h", tz="Europe/Berlin"
    ),
    "whole numbers": pd.Index(np.arange(1800, 2115, 5)),
}


@pytest.mark.parametrize("name", REGULAR)
@pytest.mark.parametrize("prepare", [lambda index: index, without_freq])
def test_forecasts_continue_the_dates(name, prepare):
    index = REGULAR[name]
    assert list(fit(prepare(index[:60])).forecast(3).index) == list(index[60:])


@pytest.mark.parametrize("name", REGULAR)
def test_a_saved_fit_keeps_its_dates(name, tmp_path):
    index = REGULAR[name]
    fit(index[:60]).save(tmp_path / "fit.json")
    loaded = tsnl.load(tmp_path / "fit.json")
    assert list(loaded.endog.index) + list(loaded.forecast(3).index) == list(index)


@pytest.mark.parametrize("name", REGULAR)
def test_a_gap_is_refused(name):
    trading = name in ("B", "business periods", "Sunday to Thursday")
    with pytest.raises(tsnl.DataError, match="gap in the data between"):
        fit(REGULAR[name].delete(slice(30, 45) if trading else 30))


def test_decimal_years_go_on():
    ahead = fit(pd.Index(np.round(1990 + np.arange(60) / 12, 3))).forecast(2).index
    np.testing.assert_allclose(ahead, [1995, 1995 + 1 / 12], atol=1e-3)


def test_holidays_are_not_gaps():
    open_days = pd.offsets.CDay(calendar=USFederalHolidayCalendar())
    days = without_freq(pd.date_range("2019-01-02", "2019-12-20", freq=open_days))
    assert list(fit(days).forecast(2).index) == list(pd.to_datetime(["2019-12-23", "2019-12-24"]))


def test_a_market_that_closes_at_night_has_no_gaps():
    hours = pd.date_range("2020-01-06", periods=24 * 20, freq="h")
    hours = hours[(hours.hour >= 9) & (hours.hour < 17) & (hours.day_of_week < 5)]
    assert fit(hours).nobs == len(hours) - 1
    with pytest.raises(tsnl.DataError, match="gap"):
        fit(hours.delete(3))


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (REGULAR["years"][::-1], "out of order: 1761 follows 1762"),
        (REGULAR["MS"].insert(5, REGULAR["MS"][5]), "2001-06-01 occurs twice"),
        (REGULAR["MS"].insert(5, pd.NaT), "Row 6 of the data has no date"),
        (REGULAR["MS"].astype(str), "holds string labels"),
        (pd.RangeIndex(60, 0, -1), "out of order"),
    ],
)
def test_a_bad_index_names_the_place(index, message):
    with pytest.raises(tsnl.DataError, match=message):
        fit(index)


def test_seasons_follow_the_calendar_not_the_first_row():
    index = REGULAR["quarters"]
    series = pd.Series(0.01 * NOISE[:63] + 5.0 * (index.quarter == 3), index)
    results = tsnl.AR(series, 0, seasonal=True).fit()
    np.testing.assert_allclose(results.params[["s(2,4)", "s(3,4)", "s(4,4)"]], [0, 5, 0], atol=0.02)
    ahead = results.apply(series[1:-1]).forecast(4)
    np.testing.assert_allclose(ahead, 5.0 * (ahead.index.quarter == 3), atol=0.02)


def test_seasons_need_dates_or_a_number():
    with pytest.raises(tsnl.OptionError, match="seasonal=4"):
        fit(pd.RangeIndex(60), seasonal=True)


@pytest.mark.parametrize(
    ("index", "options"),
    [
        (REGULAR["quarters"], {"seasonal": True}),
        (REGULAR["quarters"], {"trend": "ct"}),
        (pd.RangeIndex(1900, 1963), {"trend": "ct"}),
        (pd.RangeIndex(1, 64), {"seasonal": 4}),
    ],
)
def test_an_array_is_not_given_a_guessed_place_in_time(index, options):
    results = fit(index, **options)
    assert results.apply(results.endog).ssr == pytest.approx(results.ssr)
    assert results.apply(NOISE[:63], refit=True).ssr == pytest.approx(results.ssr)
    with pytest.raises(tsnl.DataError, match="cannot be placed"):
        results.apply(NOISE[:63])


def test_an_array_starts_where_the_fitted_array_did():
    results = tsnl.AR(NOISE[:60], 1, trend="ct", seasonal=4).fit()
    np.testing.assert_allclose(results.apply(NOISE[:70]).resid[:59], results.resid)


def test_seasons_are_not_read_from_another_clock_or_week():
    hourly = fit(REGULAR["hours over a clock change"], seasonal=True)
    with pytest.raises(tsnl.DataError, match="fitted in the time zone Europe/Berlin"):
        hourly.apply(hourly.endog.tz_convert("UTC"))
    with pytest.raises(tsnl.DataError, match="2001-01-06 is on a weekend"):
        _ = fit(REGULAR["B"], seasonal=True).apply(fit(REGULAR["D"]).endog).resid


def test_later_rows_may_come_in_another_time_zone():
    index = REGULAR["hours over a clock change"]
    y, x = pd.Series(NOISE[:63], index), pd.Series(NOISE[100:163], index, name="x")
    results = tsnl.AR(y[:60], 1, exog=x[:60], seasonal=True).fit()
    pd.testing.assert_series_equal(results.forecast(3, x.tz_convert("UTC")), results.forecast(3, x))
    moved = results.append(y[60:].tz_convert("UTC"), x[60:])
    np.testing.assert_array_equal(moved.resid, results.apply(y, x).resid)
    change = tsnl.Difference()
    np.testing.assert_allclose(change.inverse(change(y), y.tz_convert("UTC")), y[1:])


@pytest.mark.parametrize(
    "zone",
    [
        dateutil.tz.gettz("Europe/Berlin"),
        dateutil.tz.tzutc(),
        dateutil.tz.tzoffset(None, -12600),
        datetime.timezone(datetime.timedelta(hours=1), "CET"),
    ],
)
def test_a_saved_fit_keeps_any_time_zone(zone, tmp_path):
    try:
        index = pd.date_range("2021-03-01", periods=60, tz=zone)
    except AttributeError:
        pytest.skip("This pandas cannot make dates in the zones of this dateutil.")
    fit(index).save(tmp_path / "fit.json")
    loaded = tsnl.load(tmp_path / "fit.json").endog.index
    assert list(map(str, loaded)) == list(map(str, index))


@pytest.mark.parametrize("name", ["MS", "ME", "QS", "D", "B", "W-FRI", "h"])
@pytest.mark.parametrize("rows", [1, 2, 3])
def test_a_few_new_rows_go_on_as_the_fitted_dates_do(name, rows):
    index = without_freq(REGULAR[name])
    results = fit(index)
    for end in range(47, 54):  # Across a February, and across a weekend.
        ahead = results.apply(results.endog[end - rows : end]).forecast(2)
        assert list(ahead.index) == list(index[end : end + 2])


def test_monday_follows_a_trading_saturday():
    days = pd.bdate_range("2020-01-06", periods=60).append(pd.to_datetime(["2020-03-28"]))
    assert fit(days).forecast(1).index[0] == pd.Timestamp("2020-03-30")


@pytest.mark.parametrize(
    ("name", "start", "end"),
    [
        ("quarters", "1995", "1996"),
        ("quarters by month", "1995", "1996"),
        ("MS", "2002", "2003-06-15"),
        ("ME", "2002-03", "2002-05"),
        ("B", "2001-02", "2001-02-17"),
        ("hours over a clock change", "2021-03-28", "2021-03-28"),
    ],
)
def test_a_prediction_covers_the_rows_that_pandas_selects(name, start, end):
    results = fit(REGULAR[name])
    assert results.predict(start, end).equals(results.fittedvalues.loc[start:end])


def test_a_year_is_not_taken_for_a_position():
    results = fit(REGULAR["years"])
    assert list(results.predict(60, 64).index.year) == [1760, 1761, 1762, 1763, 1764]
    with pytest.raises(tsnl.OptionError, match="write a year as text, as in '1750'"):
        results.predict(1750, 1760)


@pytest.mark.parametrize("start", [0.8, -100])
def test_a_number_that_is_no_position_asks_for_a_period(start):
    with pytest.raises(tsnl.OptionError, match="start must be a period like 1762"):
        fit(REGULAR["years"]).predict(start)


def days_of_months(days, months=20):
    firsts = pd.date_range("2019-01-01", periods=months, freq="MS")
    return pd.DatetimeIndex(
        [first.replace(day=min(day, first.days_in_month)) for first in firsts for day in days]
    )


@pytest.mark.parametrize("days", [(1, 15), (1, 16), (15, 31), (5, 20), (1, 11, 21), (10, 20, 31)])
@pytest.mark.parametrize("rows", [7, 14, 27])
def test_days_of_the_month_go_on_as_such(days, rows):
    index = days_of_months(days)
    assert list(fit(index[:rows]).forecast(9).index) == list(index[rows : rows + 9])
    with pytest.raises(tsnl.DataError, match="gap"):
        fit(index.delete(20))


def test_paydays_moved_by_weekends_are_no_fortnights_and_fortnights_no_paydays():
    index = days_of_months((1, 15))
    moved = pd.DatetimeIndex([pd.offsets.BDay().rollforward(day) for day in index[:31]])
    assert list(fit(moved).forecast(4).index) == list(index[31:35])
    fortnights = pd.DatetimeIndex(pd.date_range("2019-02-01", periods=12, freq="14D").to_numpy())
    for rows in (5, 8):
        assert list(fit(fortnights[:rows]).forecast(4).index) == list(fortnights[rows : rows + 4])
