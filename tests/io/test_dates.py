"""Dates as people spell them."""

import pandas as pd
import pytest
from pandas.testing import assert_index_equal

from tsnl.base.errors import DataError, TsnlWarning

pytestmark = pytest.mark.filterwarnings("error")

YEARS = pd.period_range("1600", periods=30, freq="Y")
QUARTERS = pd.period_range("1989Q3", periods=30, freq="Q")
MONTHS = pd.period_range("1989-11", periods=30, freq="M")
DAYS = pd.bdate_range("1999-12-01", periods=40, unit="us")
HOURS = pd.date_range("1999-12-30", periods=60, freq="h", unit="us")
ROMAN = ["I", "II", "III", "IV"]
GERMAN = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]


def table(dates, name="when"):
    return f"{name};x\n" + "".join(f"{date};{n % 7}.5\n" for n, date in enumerate(dates))


def spelled(index, *spellings):
    for spelling in spellings:
        if isinstance(spelling, str):
            yield pytest.param(index, index.strftime(spelling), id=f"{index.freqstr} {spelling}")
        else:
            dates = [spelling(when) for when in index]
            yield pytest.param(index, dates, id=f"{index.freqstr} {dates[1]}")


@pytest.mark.parametrize(
    ("index", "dates"),
    [
        *spelled(YEARS, "%Y", "%Y.0", "%Y.5", "%Y,5", "%Y-01-01", "%Y-12-31", "01/07/%Y"),
        *spelled(
            QUARTERS,
            *("%YQ%q", "%Y-Q%q", "%Y Q%q", "%Yq%q", "Q%q %Y", "%qQ%Y", "%Y:%q", "%Y:0%q"),
            *("%Y:Q%q", "%Y.%q", "%Y%q", "%Y-%m-%d", "%Y-%m", "%b %Y", "%Y%m"),
            lambda q: f"{q.year}:{ROMAN[q.quarter - 1]}",
            lambda q: q.year + (q.quarter - 1) / 4,
            lambda q: q.year + (q.quarter - 0.5) / 4,
            lambda q: f"{q.start_time.month}/1/{q.year}",
        ),
        *spelled(
            MONTHS,
            *("%Y-%m", "%YM%m", "%Y-M%m", "%Y%m", "%Y:%m", "%m/%Y", "%m.%Y", "%Y.%m", "%b %Y"),
            *("%B %Y", "%Y %b", "%Y-%m-01", "%Y-%m-15", "%Y-%m-%d", "01/%m/%Y", "%m/01/%Y"),
            *("%Y%m%d", "%Y年%m月", "%Y-%m-%d 23:59:59"),
            lambda m: f"{m.year}:{m.month}",
            lambda m: f"{m.year}m{m.month}",
            lambda m: f"{GERMAN[m.month - 1]} {m.year}",
            lambda m: round(m.year + m.month / 100, 2),
            lambda m: round(m.year + (m.month - 1) / 12, 2),
            lambda m: round(m.year + (m.month - 0.5) / 12, 3),
            lambda m: pd.offsets.BMonthEnd().rollforward(m.start_time).date(),
        ),
        *spelled(
            DAYS,
            *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y"),
            *("%d%b%Y", "%B %d, %Y", "%a, %d %b %Y", "%Y-%m-%d 00:00:00+09:00"),
        ),
        *spelled(
            HOURS,
            *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S.000Z", "%m/%d/%Y %I:%M %p"),
            lambda t: t.tz_localize("UTC").tz_convert("-03:30").isoformat(),
        ),
    ],
)
def test_spelling(read, index, dates):
    for step in (1, -1):
        frame = read(table(dates[::step]))
        assert_index_equal(frame.index, index)
        assert frame.index.freq == index.freq
        assert frame["x"].tolist()[::step] == [n % 7 + 0.5 for n in range(len(index))]


@pytest.mark.parametrize(
    ("index", "spelling", "names"),
    [
        (QUARTERS, "%Y;%q", "year;quarter"),
        (QUARTERS, "Q%q;%Y", "Quarter;Year"),
        (MONTHS, "%Y;M%m", "Year;Period"),
        (MONTHS, "%Y;%B", "year;month"),
        (MONTHS, "%Y;%m", ";"),
        (DAYS, "%d;%m;%Y", "day;month;year"),
        (DAYS, "%Y;%m;%d", ";;"),
        (DAYS, "2024-01-05;%Y-%m-%d", "date;date_observed"),
        (HOURS, "%Y-%m-%d;%H:%M", "date;time"),
    ],
)
def test_dates_in_several_columns(read, index, spelling, names):
    frame = read(table(index.strftime(spelling), names), columns="x")
    assert_index_equal(frame.index, index)


@pytest.mark.parametrize(
    ("dates", "choices"),
    [
        (["01/02/2024", "01/03/2024", "01/04/2024"], {"dmy": "2024-02", "mdy": "2024-01-02"}),
        (["05.03.2024", "06.03.2024", "08.03.2024"], {"dmy": "2024-03-05", "mdy": "2024-05"}),
        (["1990:1", "1990:2", "1990:3"], {"yq": "1990Q1", "ym": "1990-01"}),
        (["1990.1", "1990.2", "1990.3"], {"yq": "1990Q1", "ym": "1990-01"}),
        ([45292, 45293, 45296], {"excel": "2024-01-01"}),
        ([1704067200, 1704070800, 1704074400], {"unix": "2024-01-01"}),
    ],
)
def test_ambiguous_dates_name_the_option_that_settles_them(read, dates, choices):
    with pytest.raises(DataError, match=r"line 2.*date_format=") as raised:
        read(table(dates, "date"))
    for choice, first in choices.items():
        assert f'"{choice}"' in str(raised.value)
        frame = read(table(dates, "date"), date_format=choice)
        assert str(frame.index[0]).removesuffix(" 00:00:00") == first


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        (["2023-02-27", "2023-02-28", "2023-02-29"], "line 4 is not a date"),
        (["13/01/2024", "14/01/2024", "01/15/2024"], "line 4 is not a date in the order dmy"),
        (["1990Q3", "1990Q4", "1990Q5"], "line 4 is not a date"),
        (["1990M11", "1990M12", "1990M13"], "line 4 is not a date"),
        (["1990Q3", "1990Q4", "1991M01"], "line 4 is not spelled like"),
        (["2024-01-01 10:00Z", "2024-01-01 11:00"], "line 3 has no time zone"),
        (["2024-01-01 10:00", "2024-01-01 11:70"], "line 3 has no valid time"),
        ([1991.496, 1991.5, 1991.504, 1991.508], "name no dates"),
        (["20/01/15", "21/01/15", "22/01/15"], '"dmy" or date_format="ymd"'),
    ],
)
def test_wrong_dates(read, dates, message):
    with pytest.raises(DataError, match=message):
        read(table(dates, "date"))


@pytest.mark.parametrize("spelling", ["%b-%y", "%m/01/%y", "01-%b-%y"])
def test_short_years_run_across_a_century_with_a_warning(read, spelling):
    months = pd.period_range("1947-01", "2024-12", freq="M")
    with pytest.warns(TsnlWarning, match="1947 to 2024"):
        assert_index_equal(read(table(months.strftime(spelling))).index, months)


def test_a_pattern_reads_any_spelling(read):
    text = table(DAYS.strftime("%d%m%Y"))
    assert_index_equal(read(text, date_format="%d%m%Y").index, DAYS)
    assert_index_equal(read(text, date_format="dmy").index, DAYS)
    with pytest.raises(DataError, match="does not match"):
        read(text, date_format="%Y-%j")


def test_weeks_half_years_and_spans_of_years(read):
    weeks = read(table(["2020-W52", "2020-W53", "2021-W01"])).index
    assert [day.isocalendar() for day in weeks] == [(2020, 52, 1), (2020, 53, 1), (2021, 1, 1)]
    assert read(table(["2020;52", "2020;53", "2021;1"], "year;week")).index.equals(weeks)
    halves = read(table(["2020-S1", "2020-S2", "2021-S1"])).index
    assert list(halves.strftime("%Y-%m-%d")) == ["2020-01-01", "2020-07-01", "2021-01-01"]
    assert list(read(table(["2001-02", "2002-03", "2003-04"])).index.year) == [2001, 2002, 2003]


def test_gaps_are_not_filled(read):
    frame = read(table(MONTHS.delete(3).strftime("%Y-%m-01")))
    assert_index_equal(frame.index, MONTHS.delete(3))
    assert "The dates skip from 1990-01 to 1990-03." in frame.attrs["notes"]
    assert_index_equal(read(table(DAYS.delete(3).strftime("%Y-%m-%d"))).index, DAYS.delete(3))


@pytest.mark.parametrize(
    "values",
    [
        [1628.75, 1613.63, 1606.51, 1621.04, 1618.16],
        [1500, 1501, 1502, 1501, 1500, 1501],
        [1990, 2040, 2011, 2085, 2102],
        [179323, 180671, 183691, 186538, 189242],
        [2000.5, 2001.75, 2002.5, 2004, 2004.25],
    ],
)
def test_measurements_are_not_taken_for_dates(read, values):
    frame = read(table(values, "price"))
    assert frame["price"].tolist() == values
    assert isinstance(frame.index, pd.RangeIndex)


def test_the_date_column_can_be_named_or_denied(read):
    text = "x,harvest\n1.5,1990\n2.5,1991\n0.5,1992\n"
    assert list(read(text, date_column="harvest").index.year) == [1990, 1991, 1992]
    assert list(read(text.replace("harvest", "year"), date_column=False)) == ["x", "year"]


@pytest.mark.parametrize("date_format", [None, "%Y-%m-%d %H:%M%z"])
@pytest.mark.parametrize(("how", "time"), [("start", "00:00+0100"), ("end", "23:59-0500")])
def test_an_offset_moves_no_value_to_another_month(read, date_format, how, time):
    dates = MONTHS.to_timestamp(how=how).strftime(f"%Y-%m-%d {time}")
    assert_index_equal(read(table(dates), date_format=date_format).index, MONTHS)


def test_a_pattern_keeps_local_days_and_puts_hours_in_utc(read):
    for index, moved in ((DAYS, 0), (HOURS, 1)):
        frame = read(table(index.strftime("%d%m%Y %H+0100")), date_format="%d%m%Y %H%z")
        assert list(frame.index) == list(index - pd.Timedelta(hours=moved))
        assert ("Times are in UTC." in frame.attrs["notes"]) == bool(moved)


@pytest.mark.parametrize("start", ["1950-01", "1968-01"])
def test_a_pattern_reads_short_years_as_other_dates_do(read, start):
    months = pd.period_range(start, periods=30, freq="M")
    with pytest.warns(TsnlWarning, match=f"two digits are read as {start[:4]} to"):
        frame = read(table(months.strftime("15%b%y")), date_format="%d%b%y")
    assert_index_equal(frame.index, months)
