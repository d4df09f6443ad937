"""Tables in other shapes than a row for each date. The publishers' numbers are made up."""

import itertools
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

from tsnl.base.errors import DataError, LimitError, OptionError, TsnlWarning

pytestmark = pytest.mark.filterwarnings("error")

NAN = np.nan
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def frame(start, **series):
    size = len(next(iter(series.values())))
    freq = {4: "Y", 6: "Q", 7: "M"}.get(len(start))
    if freq is None:
        return pd.DataFrame(series, pd.date_range(start, periods=size, unit="us"), dtype=float)
    return pd.DataFrame(series, pd.period_range(start, periods=size, freq=freq), dtype=float)


def notes(read_frame):
    return " ".join(read_frame.attrs["notes"])


def by_months(names=MONTHS, years=(2001, 2002, 2003), separator=",", first="Year"):
    """A calendar whose values count its months: 0.5, 1.5 and so on."""
    rows = [[year, *(12 * at + n + 0.5 for n in range(12))] for at, year in enumerate(years)]
    return "".join(separator.join(map(str, row)) + "\n" for row in [[first, *names], *rows])


TWO = {"North": [1.5, 2.5, 4], "South": [7, NAN, 0.25]}
COUNTED = frame("2001-01", value=np.arange(36) + 0.5)

ACROSS = {
    "plain": ("2001", "area,2001,2002,2003\nNorth,1.5,2.5,4\nSouth,7,,0.25\n"),
    "no word above the names": ("2001", ",2001,2002,2003\nNorth,1.5,2.5,4\nSouth,7,NA,0.25\n"),
    "newest first": ("2001", "area,2003,2002,2001\nNorth,4,2.5,1.5\nSouth,0.25,,7\n"),
    "from R": ("2001", '"","a","X2001","X2002","X2003"\n1,North,1.5,2.5,4\n2,South,7,NA,0.25\n'),
    "estimates": ("2001", "area;2001;2002e;2003*\nNorth;1,5;2,5;4\nSouth;7;.;0,25\n"),
    "World Bank's archive": (
        "2001",
        '"Data Source","Indicators",\n\n"Last Updated Date","2024-06-28",\n\n'
        '"Country Name","Country Code","Indicator Name","2001","2002","2003",\n'
        '"North","NOR","Prices, annual","1.5","2.5","4",\n'
        '"Nowhere","NOW","Prices, annual","","","",\n'
        '"South","SOU","Prices, annual","7","","0.25",\n',
    ),
    "World Bank's DataBank": (
        "2001",
        "Series Name,Country Name,2001 [YR2001],2002 [YR2002],2003 [YR2003]\n"
        "Prices,North,1.5,2.5,4\nPrices,South,7,..,0.25\n,,,,\n,,,,\n"
        "Data from database: Indicators,,,,\nLast Updated: 12/16/2024,,,,\n",
    ),
    "IMF": (
        "2001",
        "Code\tSubject\tCountry\t2001\t2002\t2003\tEstimates Start After\n"
        "512\tGDP\tNorth\t1.500\t2.500\t4.000\t2002\n914\tGDP\tSouth\t7.000\tn/a\t0.250\t2001\n\n"
        "International Fund, Outlook Database, October 2003\n",
    ),
    "Eurostat's bulk files": (
        "2001Q4",
        "freq,unit,geo\\TIME_PERIOD\t2001-Q4 \t2002-Q1 \t2002-Q2 \n"
        "Q,PC,North\t1.5 \t2.5 \t4 \nQ,PC,South\t7 \t: \t0.25 \n",
    ),
    "Eurostat's sheets": (
        "2001-11",
        "Dataset:,Prices,,,,,\nLast updated:,21/03/2024 23:00,,,,,\n,,,,,,\n"
        "TIME,2001-11,,2001-12,,2002-01,\nGEO (Labels),,,,,,\nNorth,1.5,,2.5,p,4,p\n"
        "South,7,b,:,,0.25,\n,,,,,,\nSpecial value,,,,,,\n:,not available,,,,,\n",
    ),
    "years above quarters": (
        "2001Q4",
        "Table 1.1.1\nLast Revised on: March 28, 2024\nLine,,2001,2002,\nLine,,Q4,Q1,Q2\n"
        "1,  North,1.5,2.5,4\n,Addenda:,,,\n2,South,7,,0.25\n",
    ),
    "years above months": (
        "2001-11",
        ";2001;2001;2002\n;November;Dezember;Januar\nNorth;1,5;2,5;4\nSouth;7;...;0,25\n",
    ),
    "spaces": ("2001", "      2001 2002 2003\nNorth  1.5  2.5 4.00\nSouth  7.0   NA 0.25\n"),
    "a repeated header": (
        "2001",
        "area,2001,2002,2003\nNorth,1.5,2.5,4\n\narea,2001,2002,2003\nSouth,7,,0.25\n",
    ),
    "years and quarters": (
        "2001Q2",
        "area,2000,2001,2001Q2,2001Q3,2001Q4\nNorth,9,8,1.5,2.5,4\nSouth,6,5,7,,0.25\n",
    ),
    "days": (
        "2020-01-22",
        "Province,Country,Lat,2020-01-22,2020-01-23,2020-01-24\n"
        ",North,33.9,1.5,2.5,4\n,South,41.2,7,,0.25\n",
    ),
}


@pytest.mark.parametrize("form", ACROSS)
def test_dates_across(read, form):
    start, text = ACROSS[form]
    found = read(text)
    assert_frame_equal(found, frame(start, **TWO))
    assert "dates run across" in notes(found)


def test_dates_across_that_go_on_below_and_a_second_table(read):
    text = "a,2001,2002,2003\nx,1,2,3.5\ny,4,5,6\n\na,2004,2005\nx,7,8\ny,9,10\n"
    assert_frame_equal(read(text), frame("2001", x=[1, 2, 3.5, 7, 8], y=[4, 5, 6, 9, 10]))
    text = text.replace("2004,2005", "2001,2002")
    assert "table=2" in notes(read(text))
    assert_frame_equal(read(text, table=2), frame("2001", x=[7, 8], y=[9, 10]))


def test_the_names_of_rows(read):
    text = "area,code,kind,2001,2002,2003\nN,n1,a,1,2,3\nN,n2,b,4,5,6\nS,s1,a,7,8,9\n"
    assert list(read(text)) == ["n1", "n2", "s1"]
    assert list(read(text, id_column=["area", "kind"])) == ["N.a", "N.b", "S.a"]
    assert_frame_equal(read(text, columns="s1"), frame("2001", s1=[7, 8, 9]))
    merged = "area,kind,2001,2002,2003\nN,a,1,2,3\n,b,4,5,6\nS,a,7,8,9\n,b,1,5,2\n"
    assert list(read(merged)) == ["N.a", "N.b", "S.a", "S.b"]
    assert list(read("area 2001 2002 2003\nNew South Wales 1 2 3\nOhio 4 5 6\n")) == [
        "New South Wales",
        "Ohio",
    ]
    with pytest.raises(OptionError, match="'n1', 'n2', 's1'"):
        read(text, columns="s2")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("y,4,5x,6", "'5x' in row 'y' on line 3"),
        ("y,4,6", "Line 3 .* but has 3"),
        ("Korea, South,4,5,6", "Line 3 .* but has 5"),
    ],
)
def test_damage_among_dates_across(read, row, message):
    with pytest.raises(DataError, match=message):
        read(f"a,2001,2002,2003\nx,1,2,3\n{row}\nz,7,8,9\n")


def test_years_are_never_series_in_silence(read):
    two = "area,2001,2002\nNorth,1.5,2\nSouth,4,5\nEast,3,1\n"
    with pytest.warns(TsnlWarning, match='holds years.*layout="rows"'):
        read(two)
    with pytest.warns(TsnlWarning, match='look like dates.*layout="rows"'):
        assert list(read(two, header=1)) == ["2001", "2002"]
    assert list(read(two, layout="rows")) == ["North", "South", "East"]
    vintages = "date,2001Q1,2001Q2,2001Q3\n2000Q1,1,2,3.5\n2000Q2,4,5,6\n2000Q3,7,8,9\n"
    with pytest.warns(TsnlWarning, match="look like dates"):
        assert str(read(vintages).index[0]) == "2000Q1"
    assert list(read(vintages, layout="columns")) == ["2001Q1", "2001Q2", "2001Q3"]
    with pytest.warns(TsnlWarning, match="'crop' seems to hold years"):
        read("x,crop\n" + "".join(f"{n % 3}.5,{1990 + n // 2}\n" for n in range(10)))


def test_values_that_look_like_years_are_not_a_heading(read):
    found = read("a,b,c\n1990,1991,1992\n2050,1700,1851.5\n1600,2400,2300\n", date_column=None)
    assert found.shape == (3, 3)


@pytest.mark.parametrize("dates", [["wk 01/20", "wk 02/20", "wk 03/20"], MONTHS[:3]])
def test_dates_are_never_dropped_in_silence(read, dates):
    text = "when,x\n" + "".join(f"{date},{n}.5\n" for n, date in enumerate(dates))
    with pytest.warns(TsnlWarning) as caught:
        read(text)
    assert "may hold dates" in str(caught[0].message)


LONG = {
    "Nixtla": "unique_id,ds,y\n{a1}\n{a2}\n{a3}\n{b1}\n{b3}",
    "by date": "unique_id,ds,y\n{a1}\n{b1}\n{a2}\n{a3}\n{b3}",
    "shuffled": "unique_id,ds,y\n{b3}\n{a2}\n{a1}\n{b1}\n{a3}",
    "no header": "{a1}\n{a2}\n{a3}\n{b1}\n{b3}",
    "files joined": "id,date,y\n{a1}\n{a2}\n{a3}\nid,date,y\n{b1}\n{b3}",
}


@pytest.mark.parametrize("form", LONG)
def test_long(read, form):
    rows = {
        f"{letter}{n + 1}": f"{name},2001-0{n + 1}-01,{value}"
        for letter, (name, values) in zip("ab", TWO.items(), strict=True)
        for n, value in enumerate(values)
    }
    found = read(LONG[form].format(**rows))
    assert_frame_equal(found, frame("2001-01", **TWO), check_like=True)
    assert "The table is long" in notes(found)


@pytest.mark.parametrize(
    ("start", "names", "row"),
    [
        ("2001", "Entity,Code,Year,Output", "{id},X{id},{year},{x}"),
        (
            "2001",
            "LAST UPDATE,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
            "21/03/24 23:00,{id},{year},{x},p",
        ),
        ("2001", "Area Code,Area,Year Code,Year,Unit,Value", "{n},{id},{year},{year},kg,{x}"),
        ("2001-01", "REF_DATE,GEO,UOM_ID,VECTOR,VALUE,DECIMALS", "2001-0{t},{id},{n},v{n},{x},1"),
        ("2001-01", "series_id\tyear\tperiod\tvalue\tfootnote_codes", "{id} \t2001\tM0{t}\t {x}\t"),
        ("2001Q1", "state,year,quarter,rate", "{id},2001,{t},{x}"),
        ("2001", "unique_id,ds,y", "{id},{year},{x}"),
        ("2001-01-01", "ticker,date,close", "{id},2001010{t},{x}"),
    ],
)
def test_long_as_publishers_write_it(read, start, names, row):
    rows = [
        row.format(id=name, n=n + 7, t=t + 1, year=2001 + t, x="" if np.isnan(x) else x)
        for n, (name, values) in enumerate(TWO.items())
        for t, x in enumerate(values)
    ]
    assert_frame_equal(read("\n".join([names, *rows])), frame(start, **TWO))


def test_long_with_several_labels_and_values(read):
    rows = [
        f"{a},{k},{2001 + t},{t + ord(a)},{t * ord(k)}" for a in "NS" for k in "uv" for t in (0, 1)
    ]
    text = "\n".join(["area,kind,year,x,y", *rows])
    assert list(read(text)) == [f"{a}.{k}.{v}" for v in "xy" for a in "NS" for k in "uv"]
    assert read(text)["S.v.y"].tolist() == [0, ord("v")]
    assert read(text, value_column="x")["S.u"].tolist() == [ord("S"), ord("S") + 1]
    assert_frame_equal(read(text, columns="x"), read(text, value_column="x"))
    assert list(read(text, columns=["S.u.x", "N.u.y"])) == ["S.u.x", "N.u.y"]
    for options in ({"id_column": "area"}, {"layout": "columns"}):
        with pytest.raises(DataError, match="repeats the date"):
            read(text, **options)


def test_long_with_numbers_for_names_or_for_dates(read):
    text = "permno,date,r\n10,2001-01-31,1.5\n10,2001-02-28,2\n27,2001-01-01,3\n27,2001-02-01,4\n"
    right = frame("2001-01", **{"10": [1.5, 2], "27": [3, 4]})
    assert_frame_equal(read(text.replace("01-01,", "01-31,").replace("02-01,", "02-28,")), right)
    assert_frame_equal(read(text, id_column="permno"), right)
    steps = "unique_id,ds,y\nA,1,1.5\nA,2,2\nA,3,7\nB,2,3\nB,3,4\n"
    assert_frame_equal(read(steps), pd.DataFrame({"A": [1.5, 2, 7], "B": [NAN, 3, 4]}))
    bare = "group,y\nA,1.5\nA,2\nB,3\nB,4\n"
    assert_frame_equal(read(bare, id_column="group"), pd.DataFrame({"A": [1.5, 2], "B": [3.0, 4]}))


def test_series_that_follow_one_another_are_not_spliced_in_silence(read):
    text = "id,year,y\n" + "".join(f"{'AB'[n // 5]},{2001 + n},{n}.5\n" for n in range(10))
    with pytest.warns(TsnlWarning, match="id_column='id'"):
        assert read(text).shape == (10, 1)
    assert read(text, id_column="id").count().tolist() == [5, 5]


def test_a_sparse_long_table_is_refused_before_it_fills_memory(read):
    days = pd.date_range("1950-01-01", periods=11_000).strftime("%Y-%m-%d")
    with pytest.raises(LimitError, match="columns="):
        read("id,date,y\n" + "".join(f"s{n},{d},1.5\n" for n, d in enumerate(days)), layout="long")


def test_repeated_dates(read):
    rows = [f"{2001 + n},{n}.5,final" for n in range(8)]
    right = frame("2001", x=np.arange(8) + 0.5)
    copied = "\n".join(["year,x,kind", *rows[:3], *rows[2:]])
    with pytest.warns(TsnlWarning, match="'2003' on line 5 is a copy"):
        assert_frame_equal(read(copied), right)
    with pytest.raises(DataError, match="line 5 repeats the date of line 4"):
        read(copied, duplicates="raise")
    revised = "\n".join(["year,x,kind", *rows[:2], "2003,9,early", *rows[2:]])
    with pytest.raises(DataError, match='duplicates="first"'):
        read(revised)
    assert_frame_equal(read(revised, duplicates="last"), right)
    assert read(revised, duplicates="first")["x"].iloc[2] == 9


SEASONS = ["DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ"]
CALENDARS = {
    "names": by_months(),
    "codes": by_months([f"M{n:02}" for n in range(1, 13)], separator="\t"),
    "seasons": by_months(SEASONS),
    "a title with a date": "02-20-2014  Office\n\n" + by_months(separator="  "),
    "as R prints it": by_months(separator=" ", first=""),
    "means beside": by_months().replace("\n", ",9.5,9.5\n").replace("Dec,9.5,9.5", "Dec,J-D,DJF"),
    "years across": pd.DataFrame(
        COUNTED.to_numpy().reshape(3, 12).T, MONTHS, [2001, 2002, 2003]
    ).to_csv(),
    "a repeated header": by_months().replace("\n2003", "\n\n" + by_months(years=()) + "2003"),
    "a constant label": "".join(f"site,{line}\n" for line in by_months().splitlines()),
}


@pytest.mark.parametrize("form", CALENDARS)
def test_a_year_by_its_months(read, form):
    assert_frame_equal(read(CALENDARS[form]), COUNTED)


def test_years_that_are_not_whole(read):
    text = by_months()
    assert_frame_equal(read(text.replace(",34.5,35.5", ",***,***")), COUNTED[:-2])
    assert_frame_equal(read(text.replace(",34.5,35.5", "")), COUNTED[:-2])
    rows = [line.split(",") for line in text.splitlines()]
    rows[1][1:4], rows[3][-2:] = [""] * 3, [""] * 2
    rows = [[*row, mean] for row, mean in zip(rows, ["Avg", "7.5", "8.5", "9.5"], strict=True)]
    aligned = "\n".join("".join(f"{cell:>6}" for cell in row) for row in rows)
    assert_frame_equal(read(aligned), COUNTED[3:-2])
    with pytest.raises(DataError, match=r"Line 3 .* but has 12"):
        read(text.replace(",14.5", ""))


def test_other_calendars(read):
    assert_frame_equal(
        read("Year,Qtr1,Qtr2,Qtr3,Qtr4\n2001,1,2,3,4.5\n2002,5,6,7,8\n"),
        frame("2001Q1", value=[1, 2, 3, 4.5, 5, 6, 7, 8]),
    )
    assert read("year,Q1,Q2,Q3,Q4,Q5\n2001,1,2,3,4.5,5\n2002,5,6,7,8,9\n").shape == (2, 5)
    fiscal = by_months(MONTHS[6:] + MONTHS[:6], ["2000/01", "2001/02", "2002/03"])
    assert_frame_equal(read(fiscal), COUNTED.set_axis(COUNTED.index - 6))
    with pytest.warns(TsnlWarning, match="years are in doubt"):
        assert read(by_months(MONTHS[6:] + MONTHS[:6])).shape == (3, 12)
    with pytest.warns(TsnlWarning, match='layout="columns"'):
        assert_frame_equal(read(by_months(range(1, 13))), COUNTED)
    bare = by_months().split("\n", 1)[1]
    with pytest.warns(TsnlWarning, match='layout="calendar"'):
        read(bare)
    assert_frame_equal(read(bare, layout="calendar"), COUNTED)


def test_a_calendar_of_several_series_or_left_as_it_is(read):
    names, *rows = by_months().splitlines()
    text = "\n".join([f"site,{names}", *(f"{site},{row}" for site in "AB" for row in rows)])
    assert_frame_equal(read(text), pd.DataFrame({"A": COUNTED["value"], "B": COUNTED["value"]}))
    assert list(read(by_months(), layout="columns")) == MONTHS
    assert_frame_equal(read(by_months(), columns="Feb"), frame("2001", Feb=[1.5, 13.5, 25.5]))


@pytest.mark.parametrize(
    ("start", "names", "dates"),
    [
        ("2000Q3", "", ["2000/ 7- 9.", "10-12.", "2001/ 1- 3.", "4- 6."]),
        ("2000Q3", "when", ["2000 Q3", "Q4", "2001 Q1", "Q2"]),
        ("2000Q3", "when", ["Jul-Sep 2000", "Oct-Dec 2000", "Jan-Mar 2001", "Apr-Jun 2001"]),
        ("2000-11", "when", ["2000 Nov.", "Dec.", "2001 Jan.", "Feb."]),
        ("2000Q3", ",", ["2000,III", ",IV", "2001,I", ",II"]),
        (
            "2000Q3",
            "Jahr,Quartal",
            ["2000,3. Quartal", ",4. Quartal", "2001,1. Quartal", ",2. Quartal"],
        ),
        ("2000Q3", "year,quarter", ["2000,3", ",4", "2001,1", ",2"]),
        ("2000-11", "year,month", ["2000,November", ",December", "2001,January", ",February"]),
        ("2000-11", "SEAS,YR", ["OND,2000", "NDJ,2000", "DJF,2001", "JFM,2001"]),
        ("2000-11", "yyyy,mm", ["2000,11", "2000,12", "2001,1", "2001,2"]),
        ("2000-12-30", "YEAR,DOY", ["2000,365", "2000,366", "2001,1", "2001,2"]),
        ("2000-12-30", "year,day", ["2000,365", "2000,366", "2001,1", "2001,2"]),
        ("2000-12-30", "date", ["2000-365", "2000-366", "2001-001", "2001-002"]),
        ("2000-12-30", "date", ["2000365", "2000366", "2001001", "2001002"]),
        ("2000-12-30", "YEAR,MO,DY", ["2000,12,30", "2000,12,31", "2001,1,1", "2001,1,2"]),
        ("2000-12-29", "Date,,", ["2000,Dec,29", ",,30", ",,31", "2001,Jan,01", ",,02"]),
    ],
)
def test_dates_in_pieces(read, start, names, dates):
    text = f"{names},x\n" + "".join(f"{date},{n}.5\n" for n, date in enumerate(dates))
    assert_frame_equal(read(text), frame(start, x=np.arange(len(dates)) + 0.5))


def test_a_day_beyond_its_year_and_hours_beside_days(read):
    with pytest.raises(DataError, match="line 3 is not a date"):
        read("year,doy,x\n2001,365,1.5\n2001,366,2\n")
    hours = pd.date_range("2001-01-01 01:00", periods=48, freq="h", unit="us")
    rows = [f"2001-01-0{1 + n // 24},{n % 24 + 1},{n}.5" for n in range(48)]
    assert read("\n".join(["date,hour,load", *rows])).index.equals(hours)


def test_names_over_two_lines_and_a_decimal_date(read):
    rows = [
        f" 2001 {n + 1:>4}   {2001 + (n + 0.5) / 12:.4f}    {n}.25    {-n:>4}" for n in range(5)
    ]
    heading = ["# made up", "#             decimal  monthly   days", "#              date    mean"]
    text = "\n".join(heading + rows)
    right = frame("2001-01", **{"monthly mean": np.arange(5) + 0.25, "days": -np.arange(5)})
    assert_frame_equal(read(text), right)
    assert list(read(text, header=False)) == ["V4", "V5"]
    assert read(text, columns="decimal date").iloc[0, 0] == 2001.0417


def mixed(*spellings):
    indexes = [pd.period_range("2001", "2002-12", freq=freq) for freq in "YQM"]
    rows = [
        f'"{date}",{10 * n + at}.5'
        for at, (index, spelling) in enumerate(zip(indexes, spellings, strict=True))
        for n, date in enumerate(index.strftime(spelling))
    ]
    return '"Title","Rate"\n"Release date","14-10-2025"\n"Notes",\n' + "\n".join(rows)


@pytest.mark.parametrize("spellings", [("%Y", "%Y Q%q", "%Y %b"), ("%Y", "%Y-Q%q", "%Y%m")])
def test_mixed_frequencies(read, spellings):
    text = mixed(*spellings)
    assert_frame_equal(read(text), frame("2001-01", Rate=10 * np.arange(24) + 2.5))
    assert 'frequency="annual" or frequency="quarterly"' in notes(read(text))
    assert_frame_equal(read(text, frequency="annual"), frame("2001", Rate=[0.5, 10.5]))
    assert str(read(text, frequency="quarterly").index[-1]) == "2002Q4"
    with pytest.raises(DataError, match="annual, quarterly, monthly"):
        read(text, frequency="daily")


def test_yearly_means_among_months(read):
    rows = [f"{year},M{n:02},{n}.5" for year in (2001, 2002) for n in range(1, 14)]
    text = "\n".join(["Year,Period,Value", *rows])
    assert read(text)["Value"].tolist() == [n + 0.5 for n in range(1, 13)] * 2
    assert read(text, frequency="annual")["Value"].tolist() == [13.5, 13.5]


def test_years_that_give_way_to_quarters_are_dropped_with_a_warning(read):
    with pytest.warns(TsnlWarning, match="mix frequencies"):
        assert len(read("d,x\n1998,1.5\n1999,2\n2000Q1,3\n2000Q2,4\n2000Q3,5\n")) == 3


def test_series_of_two_frequencies(read):
    both = frame("2001-01", m=np.arange(12) + 0.5, q=[1.5, NAN, NAN] * 4)
    assert_frame_equal(read(both.to_csv(), frequency="quarterly"), frame("2001Q1", q=[1.5] * 4))
    assert_frame_equal(read(both.to_csv(), frequency="monthly"), both[["m"]])
    with pytest.raises(DataError, match=r"monthly or quarterly.*converts none"):
        read(both.to_csv(), frequency="annual")


def table(names, dates, first=0):
    return f"{names}\n" + "".join(f"{d},{n}.5,{-n}\n" for n, d in enumerate(dates, first))


def test_several_tables(read):
    months, years = [200101, 200102, 200103, 200104], [2001, 2002, 2003]
    text = "\n".join(
        [
            "Made from the 200105 database.\n",
            table(",a,b", months),
            "  Equal weights\n" + table(",a,b", months, 10),
            " Annual Factors: January-December\n" + table(",a,b", years, 20),
            "Copyright 2001 nobody",
        ]
    )
    assert_frame_equal(read(text), frame("2001-01", a=np.arange(4) + 0.5, b=-np.arange(4)))
    assert "table=2 (lines 11 to 14, 'Equal weights'), table=3" in notes(read(text))
    assert read(text, table=2)["a"].tolist() == [10.5, 11.5, 12.5, 13.5]
    for option in ({"table": 3}, {"frequency": "annual"}, {"header": 17}):
        assert_frame_equal(
            read(text, **option), frame("2001", a=[20.5, 21.5, 22.5], b=[-20, -21, -22])
        )
    with pytest.raises(OptionError, match=r"table=4, but .* 3"):
        read(text, table=4)


def test_tables_of_other_widths_and_without_dates(read):
    text = (
        table("year,a,b", range(2001, 2005)) + "\nTable 2, 2005\nyear,c\n2001,7.5\n2002,8\n2003,9\n"
    )
    assert list(read(text)) == ["a", "b"]
    assert_frame_equal(read(text, table=2), frame("2001", c=[7.5, 8, 9]))
    undated = "a,b\n1.5,2\n3,4\n5,1\n\nc,d,e\n1,2,3.5\n4,5,6\n7,8,2\n"
    assert list(read(undated, table=2)) == ["c", "d", "e"]
    with pytest.raises(DataError, match="'oops' in column 'a' on line 5"):
        read("a,b\n1.5,2\n3,4\n5,1\noops,bad\n1,2\n4,5\n7,8\n")


def test_a_repeated_header_deep_in_a_long_file(read):
    days = pd.date_range("1950-01-01", periods=20_000).strftime("%Y-%m-%d")
    text = table("date,a,b", days[:9000]) + "\n" + table("date,a,b", days[9000:], 9000)
    found = read(text)
    assert_array_equal(found["a"], np.arange(20_000) + 0.5)
    assert "repeated on line 9003" in notes(found)
    with pytest.raises(DataError, match="on line 15004"):
        read(text.replace(",15000.5", ",15000.5x"))


def test_words_within_a_table_are_skipped_with_a_warning(read):
    text = table("year,a,b", [2001, 2002]) + table("New method from here", [2003, 2004], 2)
    with pytest.warns(TsnlWarning, match="Line 4 .*is skipped"):
        assert read(text)["a"].tolist() == [0.5, 1.5, 2.5, 3.5]
    with pytest.warns(TsnlWarning, match="There are 2 tables"):
        assert len(read(text.replace("New method from here", "\nyear,c,d"))) == 2


@pytest.mark.parametrize("gap", ["", ","])
def test_tables_side_by_side_keep_their_own_dates(read, gap):
    rows = [
        "date,x,|date,y",
        "2001-01,1.5,|2001-02,7",
        "2001-02,2,|2001-03,8",
        "2001-03,3,|2001-04,9",
    ]
    text = "\n".join([*rows, ",,|2001-05,6"]).replace("|", gap)
    with pytest.warns(TsnlWarning, match="Two columns have one name"):
        found = read(text)
    assert_frame_equal(found, frame("2001-01", x=[1.5, 2, 3, NAN, NAN], y=[NAN, 7, 8, 9, 6]))


def test_dashes(read):
    text = "year;x;y\n2001;+0,3;1\n2002;-;\u2013\n2003;-0,1;.\n"
    with pytest.warns(TsnlWarning, match="'x' on line 3.*dash=\"zero\""):
        assert_array_equal(read(text)["x"], [0.3, NAN, -0.1])
    assert_frame_equal(read(text, dash="zero"), frame("2001", x=[0.3, 0, -0.1], y=[1, 0, NAN]))
    assert read(text, dash="missing")["x"].isna().sum() == 1
    late = "year,x\n" + "".join(f"{1700 + n},{n}.5\n" for n in range(300)) + "2000,-\n"
    assert read(late, dash="zero")["x"].iloc[-1] == 0


def test_flags_after_values(read):
    with pytest.warns(TsnlWarning, match="Flags .*'2.5 p'"):
        found = read("year\tx\n2001\t1.5 \n2002\t2.5 p\n2003\t: c\n2004\t-7*\n2005\t8 (r)\n")
    assert_array_equal(found["x"], [1.5, 2.5, NAN, -7, 8])


def test_quoted_points_that_may_group_thousands(read):
    text = '"TIME","UNIT","Value"\n"2019M01","{0}","13.154"\n"2019M02","{0}","13.980"\n'
    with pytest.raises(DataError, match="decimal="):
        read(text.format("Tausend Personen"))
    assert read(text.format("Tausend"), decimal=",")["Value"].tolist() == [13154, 13980]
    with pytest.warns(TsnlWarning, match="read as a fraction"):
        assert read(text.format("Index"))["Value"].tolist() == [13.154, 13.98]
    assert read(text.format("Tausend").replace("13.980", "13.98"))["Value"].iloc[0] == 13.154


@pytest.mark.parametrize(
    "option",
    [
        *({name: "sideways"} for name in ("layout", "dash", "frequency", "duplicates", "table")),
        *({name: "absent"} for name in ("id_column", "value_column")),
    ],
)
def test_bad_options_are_named(read, option):
    with pytest.raises(OptionError, match=next(iter(option))):
        read("id,year,x\nA,2001,1.5\nA,2002,2\nB,2001,3\nB,2002,4\n", **option)


@pytest.mark.parametrize("layout", ["rows", "long", "calendar"])
def test_a_layout_that_the_file_does_not_have(read, layout):
    with pytest.raises(DataError, match=f'layout="{layout}" needs'):
        read("year,x\n2001,1.5\n2002,2\n2003,7\n", layout=layout)


@pytest.mark.parametrize(
    "text",
    [
        "area,Prices 2001,Prices 2002,Prices 2003\nNorth,1.5,2.5,4\nSouth,7,,0.25\n",
        "area,gdp2001,gdp2002,gdp2003\nNorth,1.5,2.5,4\nSouth,7,,0.25\n",
        "area,Y2001,Y2001F,Y2002,Y2002F,Y2003,Y2003F\nNorth,1.5,A,2.5,A,4,E\nSouth,7,A,,M,0.25,A\n",
        "area,2001,2002,2003\nNorth,1.5,2.5,4\nSouth,7,no data,0.25\n",
    ],
)
def test_dates_across_within_longer_names(read, text):
    assert_frame_equal(read(text), frame("2001", **TWO))


def test_names_that_end_in_years(read):
    vintages = "date,gdp2001,gdp2002,gdp2003\n1990Q1,1.5,2.5,4\n1990Q2,7,6,0.25\n"
    assert list(read(vintages)) == ["gdp2001", "gdp2002", "gdp2003"]
    with pytest.warns(TsnlWarning, match="'gdp2001'.* look like dates"):
        read("area,gdp2001,gdp2002,pop2001,pop2002\nNorth,1.5,2.5,4,5\nSouth,7,6,0.25,3\n")


def test_rows_of_one_name_keep_it_beside_their_line_numbers(read):
    found = read("Line,,2001,2002,2003\n1,Goods,1.5,2,3\n2,Imports,1,2,3\n3,Goods,4,5,6\n")
    assert list(found) == ["Goods.1", "Imports.2", "Goods.3"]


@pytest.mark.parametrize("names", ["", "V1,V2,V3,V4\n", "id,1,2,3\n"])
def test_undated_series_in_rows(read, names):
    found = read(f"{names}North,1.5,2.5,4\nSouth,7,0.25\n", layout="rows")
    assert_frame_equal(found, pd.DataFrame({"North": [1.5, 2.5, 4], "South": [7, 0.25, NAN]}))


def test_undated_series_in_rows_are_not_read_downwards_in_silence(read):
    values = np.arange(45).reshape(3, 15) ** 2 / 4
    wide = pd.DataFrame(values, ["north", "south", "east"]).add_prefix("d_")
    with pytest.warns(TsnlWarning, match='The rows have names.*layout="rows"'):
        read(wide.to_csv(index_label="id"))
    assert_array_equal(read(wide.to_csv(index_label="id"), layout="rows"), values.T)


@pytest.mark.parametrize(
    ("name", "start", "dates"),
    [
        ("TIME_PERIOD:Time period", "2001", [2001, 2002, 2003]),
        ("fyear", "2001", [2001, 2002, 2003]),
        ("YYYYMMDD", "2001-01-30", [20010130, 20010131, 20010201]),
        ("when", "2001-11", [200111, 200112, 200201]),
    ],
)
def test_dates_as_numbers_anywhere_in_a_long_table(read, name, start, dates):
    rows = [f"m,{k},{d},{x}\n" for k in TWO for d, x in zip(dates, TWO[k], strict=True)]
    assert_frame_equal(read(f"unit,area,{name},x\n" + "".join(rows)), frame(start, **TWO))


@pytest.mark.parametrize(
    ("names", "spelling", "freq"),
    [
        ("MESS_DATUM", "%Y%m%d%H", "h"),
        ("stamp", "%Y%m%d%H%M", "30min"),
        ("stamp", "%Y%m%d%H%M%S", "30min"),
        ("#YY;MM;DD;hh;mm", "%Y;%m;%d;%H;%M", "10min"),
    ],
)
def test_times_of_day_as_numbers(read, names, spelling, freq):
    times = pd.date_range("2001-12-31", periods=160, freq=freq, unit="us")
    rows = [f"{time:{spelling}};{at}.5\n" for at, time in enumerate(times)]
    right = pd.DataFrame({"x": np.arange(160) + 0.5}, times)
    assert_frame_equal(read(f"{names};x\n" + "".join(rows)), right)


@pytest.mark.parametrize(
    ("start", "dates"),
    [
        ("2001", ["FY2001", "FY2002", "FY2003"]),
        ("2001", ["2001", "2002 1)", "2003*"]),
        ("2001Q3", ["2001 Q3", "2001 Q4 [note 2]", "2002 Q1 (p)"]),
        ("2001Q3", ["Jul to Sep 2001", "Oct to Dec 2001", "Jan to Mar 2002"]),
    ],
)
def test_decorated_dates(read, start, dates):
    rows = [f"{date},{x}\n" for date, x in zip(dates, TWO["North"], strict=True)]
    assert_frame_equal(read("when,x\n" + "".join(rows)), frame(start, x=TWO["North"]))


def test_flagged_prices_are_no_years(read):
    with pytest.warns(TsnlWarning, match="Flags after values"):
        assert read("gold\n1850\n1912\n1799*\n2004\n")["gold"].tolist() == [1850, 1912, 1799, 2004]


def test_a_thirteenth_month_is_the_year(read):
    rows = [f"{y}{m:02},{12 * (y - 2001) + m - 0.5}\n" for y in (2001, 2002) for m in range(1, 14)]
    text = "YYYYMM,value\n" + "".join(rows)
    assert_frame_equal(read(text), COUNTED[:24])
    assert_frame_equal(read(text, frequency="annual"), frame("2001", value=[12.5, 24.5]))


def test_months_far_from_their_years(read):
    rows = [f"{m.year};all;index;{MONTHS[m.month - 1]};{x}\n" for m, x in COUNTED["value"].items()]
    assert_frame_equal(read("Zeit;area;unit;label;value\n" + "".join(rows)), COUNTED)


@pytest.mark.parametrize("gap", ["", "-999"])
def test_a_month_by_its_days(read, gap):
    days = frame("2004-01-01", value=np.arange(731) + 0.5)
    long = days.assign(Year=days.index.year, Month=days.index.month, Day=days.index.day)
    across = long.pivot(index=["Year", "Month"], columns="Day", values="value")
    down = long.pivot(index=["Year", "Day"], columns="Month", values="value")
    for table in (across, down.set_axis(MONTHS, axis=1)):
        assert_frame_equal(read(table.to_csv(na_rep=gap), missing=-999), days)
    # These are 31 monthly series, since they have values on 31 April.
    assert read(across.fillna(0).to_csv()).shape == (24, 31)


def test_a_calendar_of_fixed_width_with_its_span_above_and_its_code_below(read):
    values = np.r_[np.arange(33) + 0.5, [-999.9] * 3].reshape(3, 12)
    rows = [f"{2001 + n}" + "".join(f"{x:6.1f}" for x in row) for n, row in enumerate(values)]
    text = "\n".join(["2001 2003", *rows, "-999.9", "An index"])
    assert_frame_equal(read(text, layout="calendar", missing=-999.9), COUNTED[:33])


def test_names_one_space_apart_and_names_below_their_source(read):
    text = "YR   MON NINO1+2   ANOM\n2001   1   24.50  -0.50\n2001   2   25.25   1.25\n"
    assert list(read(text)) == ["NINO1+2", "ANOM"]
    text = "Source,Bank,Exchange\nSeries ID,CASH,BILL\n2001-01,1.5,2\n2001-02,3,4\n"
    assert list(read(text)) == ["CASH", "BILL"]


def test_a_quarterly_series_among_monthly_ones_is_noted(read):
    both = COUNTED.assign(gdp=COUNTED["value"][::3])
    assert "less often than the other series, and missing in between: 'gdp'" in notes(
        read(both.to_csv())
    )


@pytest.mark.parametrize("cells", [[315.7, -99.99, 317.1], [0.2, -0.99, -0.99, -0.99, 0.6]])
def test_a_code_that_is_the_only_negative_value(read, cells):
    with pytest.warns(TsnlWarning, match=rf"missing=\[{cells[1]}\]"):
        read("\n".join(map(str, ["x", *cells])))
    read("x\n0.2\n-0.99\n0.6\n")


def test_labels_after_the_dates(read):
    text = "2001,2002,2003,Total,area\n1.5,2.5,4,8,North\n7,,0.25,7.25,South\n"
    assert_frame_equal(read(text), frame("2001", **TWO))


def test_a_slip_in_a_label_never_splits_a_series_in_silence(read):
    text = "id,year,x\n{},2001,1\nPerú,2002,2\nPerú,2003,3\nb,2001,4\nb,2002,5\nb,2003,6\n"
    for same in ("Perú  ", "Peru\u0301"):
        assert_frame_equal(read(text.format(same)), frame("2001", Perú=[1, 2, 3], b=[4, 5, 6]))
    with pytest.warns(TsnlWarning, match="'PERÚ', 'Perú' are nearly one name"):
        read(text.format("PERÚ"))


def test_a_release_date_is_no_name(read):
    text = "Title,Rate\n\nRelease date,14-10-2025\n2001,1.5\n2002,3\n2003,2\n"
    assert list(read(text)) == ["Rate"]


@pytest.mark.parametrize(
    ("start", "row", "end"),
    [("", "word,other\n", "2001,1\n2002,2\n2003,3\n"), (by_months(), "2004,1\n", "")],
    ids=["titles", "short years"],
)
def test_the_work_grows_no_faster_than_the_file(read, start, row, end):
    def lines_run(rows):
        count, earlier = itertools.count(), sys.gettrace()

        def trace(*_):
            next(count)
            return trace

        sys.settrace(trace)
        try:
            read(start + row * rows + end, duplicates="first")
        finally:
            sys.settrace(earlier)
        return next(count)

    lines_run(5)  # The first call imports, and fills caches.
    assert lines_run(1000) < 5 * lines_run(200)
