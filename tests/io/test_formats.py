"""JMulTi's and Monash's files, Stata's dates, and what is odd in workbooks."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from openpyxl.utils.datetime import CALENDAR_MAC_1904, to_excel
from pandas.testing import assert_frame_equal, assert_index_equal
from pandas.tseries import holiday

from tsnl.base.errors import DataError, TsnlWarning
from tsnl.io import workbook

pytestmark = pytest.mark.filterwarnings("error")

JMULTI = "/*made up, 1950 to 1951\n1 2\n*/\n\n{}\n  M1   long\n 4.0   6.1\n NaN   6.5\n 3.5   4.5\n"


@pytest.mark.parametrize(
    ("tag", "dates"),
    [
        ("<1990 M11>", ["1990-11", "1990-12", "1991-01"]),
        ("<1990 Q4>", ["1990Q4", "1991Q1", "1991Q2"]),
        ("<1990>", ["1990", "1991", "1992"]),
        ("", ["0", "1", "2"]),
    ],
)
def test_jmulti(read, tag, dates):
    frame = read(JMULTI.format(tag))
    assert list(frame.index.astype(str)) == dates
    assert list(frame) == ["M1", "long"]
    assert_array_equal(frame["M1"], [4, np.nan, 3.5])


def test_a_tag_that_is_not_used(read):
    assert list(read(JMULTI.format("<1990 Q4>"), date_column=False).index) == [0, 1, 2]
    with pytest.warns(TsnlWarning, match="'<1990 Q5>'"):
        assert list(read(JMULTI.format("<1990 Q5>")).index) == [0, 1, 2]


def tsf(frequency, *rows, dated=True):
    start = "@attribute start_timestamp date\n" * dated
    return (
        f"# made up\n@relation Demo\n@attribute series_name string\n{start}"
        f"@frequency {frequency}\n@missing true\n@data\n" + "\n".join(rows)
    )


@pytest.mark.parametrize(
    ("frequency", "index"),
    [
        ("yearly", pd.period_range("2010", periods=4, freq="Y")),
        ("quarterly", pd.period_range("2010Q3", periods=4, freq="Q")),
        ("monthly", pd.period_range("2010-11", periods=4, freq="M")),
        ("weekly", pd.date_range("2010-01-03", periods=4, freq="W", unit="us")),
        ("daily", pd.date_range("2010-12-30", periods=4, unit="us")),
        ("half_hourly", pd.date_range("2010-01-01 23:00:01", periods=4, freq="30min", unit="us")),
        ("4_seconds", pd.date_range("2010-01-01", periods=4, freq="4s", unit="us")),
    ],
)
def test_monash(read, frequency, index):
    stamps = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    first, second = stamps[:2].strftime("%Y-%m-%d %H-%M-%S")
    text = tsf(frequency, f"A:{first}:1.125,?,3", f"B:{second}:4,5,6")
    right = pd.DataFrame({"A": [1.125, np.nan, 3, np.nan], "B": [np.nan, 4, 5, 6]}, index)
    assert_frame_equal(read(text), right)
    assert read(text, columns="B")["B"].tolist() == [4, 5, 6]


def test_monash_without_dates(read):
    frame = read(tsf("yearly", "A:1,2,3", "B:4,-1", dated=False), missing=-1)
    assert_array_equal(frame, [[1, 4], [2, np.nan], [3, np.nan]])


@pytest.mark.parametrize(
    ("frequency", "row", "message"),
    [
        ("daily", "B:1,2", "Line 9 should have 2 attributes"),
        ("daily", "B:2010-02-30 00-00-00:1,2", "on line 9 is not a start"),
        ("daily", "B:2010-01-01 00-00-00:1,2x", "'2x' .* on line 9"),
        ("often", "", "'often'.*date_column=False"),
    ],
)
def test_damaged_monash_files(read, frequency, row, message):
    with pytest.raises(DataError, match=message):
        read(tsf(frequency, "A:2010-01-01 00-00-00:1,2", row))


def stata(counts, style):
    """A file whose variable `t` has these counts and this display format."""
    saved = io.BytesIO()
    values = {"t": np.array(counts, float), "x": np.arange(len(counts)) + 0.5}
    pd.DataFrame(values).to_stata(saved, write_index=False, version=118)
    return saved.getvalue().replace(b"%10.0g".ljust(20, b"\0"), style.encode().ljust(20, b"\0"), 1)


@pytest.mark.parametrize(
    ("style", "first", "step"),
    [
        *(("%td", -2, 1), ("%tdCCYY-NN-DD", 21_000, 1), ("%tw", -3, 1), ("%tm", -2, 1)),
        *(("%tq", -2, 1), ("%th", 99, 1), ("%ty", 1958, 1), ("%tc", 1.8e12, 3_600_000)),
    ],
)
def test_statas_dates_are_those_of_pandas(read, style, first, step):
    counts = first + step * np.arange(5)
    for spelled in (style, style.replace("%", "%-")):
        index = read(stata(counts, spelled)).index
        starts = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
        assert list(starts) == list(pd.read_stata(io.BytesIO(stata(counts, style)))["t"])


def test_statas_clock_with_leap_seconds(read):
    # UTC has had 27 leap seconds: the first ended June 1972, and the last ended 2016.
    leaps = {"1972-06-30 23:59:59": 0, "1972-07-01": 1, "2016-12-31 23:59:59": 26, "2017-01-01": 27}
    times = pd.DatetimeIndex(list(leaps))
    counts = 1000 * ((times - pd.Timestamp("1960")).total_seconds() + list(leaps.values()))
    assert list(read(stata(counts, "%tC")).index) == list(times)


def test_statas_business_days(read, tmp_path):
    class Closed(holiday.AbstractHolidayCalendar):
        rules = (
            holiday.USThanksgivingDay,
            holiday.Holiday(
                "After",
                month=11,
                day=1,
                offset=[pd.DateOffset(weekday=holiday.TH(4)), pd.offsets.Day()],
            ),
            holiday.USMemorialDay,
            holiday.Holiday("Christmas", month=12, day=25, observance=holiday.sunday_to_monday),
            holiday.Holiday("Storm", year=2012, month=10, day=29),
        )

    right = pd.date_range("2011-01-03", "2012-12-31", freq=pd.offsets.CDay(calendar=Closed()))
    contents = stata(np.arange(len(right))[::-1] - 2, "%tbmarket")
    with pytest.warns(TsnlWarning, match="put market.stbcal beside the data"):
        assert read(contents)["x"].iloc[-1] == 0.5
    calendar = tmp_path / "market.stbcal"
    calendar.write_text(
        '* made up\nversion 12\npurpose "A test"\ndateformat dmy\nrange 01jan2011 31dec2012\n'
        "centerdate 05jan2011\nomit dayofweek (Sa Su)\nomit dowinmonth +4 Th of Nov and +1\n"
        "omit dowinmonth -1 Mo of May\nomit date 25dec*\nomit date 26dec* if dow(Mo)\n"
        "from 01jan2012 to .: omit date 29oct* // a storm\n"
    )
    assert list(read(contents).index) == list(right)
    calendar.write_text(calendar.read_text() + "omit easter\n")
    with pytest.warns(TsnlWarning, match="'omit easter' .* not understood"):
        read(contents)


def saved(book):
    contents = io.BytesIO()
    book.save(contents)
    return contents.getvalue()


def book_of(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def test_day_numbers_follow_the_workbooks_epoch(read):
    days = pd.date_range("2024-02-27", periods=4, unit="us")
    counts = [to_excel(day, CALENDAR_MAC_1904) for day in days]
    book = book_of([["date", "x"], *([count, 1.5] for count in counts)])
    assert read(saved(book), date_format="excel").index[0] == days[0] - np.timedelta64(1462, "D")
    book.epoch = CALENDAR_MAC_1904
    assert_index_equal(read(saved(book), date_format="excel").index, days)
    text = "date,x\n" + "".join(f"{count:.0f},1.5\n" for count in counts)
    assert_index_equal(read(text, date_format="excel1904").index, days)


def test_formatted_empty_cells_are_never_visited(read, monkeypatch):
    book = book_of([["year", "x"], *([1990 + n, n + 0.5] for n in range(20))])
    for row in range(1, 22):
        book.active.cell(row, 16_384).number_format = "0.00"
    visited, text_of = [], workbook._cell_text
    monkeypatch.setattr(workbook, "_cell_text", lambda cell: visited.append(1) or text_of(cell))
    assert read(saved(book))["x"].tolist() == [n + 0.5 for n in range(20)]
    assert len(visited) == 42
