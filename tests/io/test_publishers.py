"""Files as publishers, R, Excel and Stata write them. The publishers' numbers are made up."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import tsnl
from tsnl.base.errors import DataError, FileError, LimitError, OptionError

pytestmark = pytest.mark.filterwarnings("error")

MACRO = tsnl.datasets.us_macro().rename_axis(None)


def workbook(percent=(), **sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in percent:
            sheet[cell].number_format = "0.0%"
    book.save(saved)
    return saved.getvalue()


def test_fred_daily(read):
    text = "observation_date,RATE\n2001-01-11,1.25\n2001-01-12,1.5\n2001-01-15,\n2001-01-16,1.75\n"
    assert_array_equal(read(text)["RATE"], [1.25, 1.5, np.nan, 1.75])
    assert read(text).index.freq == "B"
    assert list(read(text, dropna=True).index.day) == [11, 12, 16]


def test_bundesbank(read):
    frame = read(
        '\ufeff"";BB.D.X;BB.D.X_FLAGS\n"";Kurs / 1 EUR = ... X;\nDezimalstellen;4;\nEinheit;X;\n'
        "Stand vom;01.02.2020 10:00:00 Uhr;\n2001-01-06;.;Kein Wert vorhanden\n"
        "2001-01-07;.;Kein Wert vorhanden\n2001-01-08;1,2345;\n2001-01-09;1,2300;\n"
    )
    assert list(frame) == ["BB.D.X"]
    assert_array_equal(frame["BB.D.X"], [np.nan, np.nan, 1.2345, 1.23])
    assert frame.index[0] == pd.Timestamp("2001-01-06")


def test_silso(read):
    text = (
        "1800.5;   7.5; -1.0;    -1;1\n1801.5;  20.0; -1.0;    -1;1\n1802.5;  31.5;  2.5;   300;0\n"
    )
    frame = read(text, missing=-1)
    assert list(frame.index.year) == [1800, 1801, 1802]
    assert_array_equal(frame[["V2", "V3"]], [[7.5, np.nan], [20, np.nan], [31.5, 2.5]])


def fred_md(codes="1,2,3,4,5,6,7", values=(2, 3, 5, 9), months=("11/1/1970", "12/1/1970")):
    dates = [*months, "1/1/1971", "2/1/1971"]
    rows = [date + f",{value}" * 7 for date, value in zip(dates, values, strict=True)]
    return "\n".join(["sasdate,a,b,c,d,e,f,g", f"Transform:,{codes}", *rows, "," * 7])


def test_fred_md_codes_are_kept_and_applied(read):
    frame = read(fred_md())
    assert frame.index.equals(pd.period_range("1970-11", periods=4, freq="M"))
    assert frame.attrs["transform_codes"] == dict(zip("abcdefg", range(1, 8), strict=True))
    assert frame["e"].tolist() == [2, 3, 5, 9]
    applied = read(fred_md(), apply_codes=True)
    last = [9, 4, 2, np.log(9), np.log(9 / 5), np.log(9 / 5) - np.log(5 / 3), 9 / 5 - 5 / 3]
    assert_allclose(applied.iloc[-1], last, rtol=1e-13)
    assert applied.isna().sum().tolist() == [0, 1, 2, 0, 1, 2, 2]
    assert len(read(fred_md(), columns="e", apply_codes=True, dropna=True)) == 3


def test_fred_qd_has_a_row_of_factors_too(read):
    frame = read(fred_md().replace("Transform:", "factors,0,1,0,1,0,1,1\ntransform"))
    assert list(frame) == list("abcdefg")
    assert frame.attrs["transform_codes"]["g"] == 7


def test_codes_never_difference_across_a_gap(read):
    frame = read(fred_md(months=("10/1/1970", "12/1/1970")), apply_codes=True)
    assert_array_equal(frame["b"], [np.nan, np.nan, 2, 4])


def test_codes_that_cannot_be_applied(read):
    with pytest.raises(DataError, match="'d', which is -3 at 1970-12"):
        read(fred_md(values=(2, -3, 5, 9)), apply_codes=True)
    with pytest.raises(DataError, match="from 1 to 7"):
        read(fred_md(codes="1,2,3,4,5,6,8"))
    with pytest.raises(DataError, match="needs a code for 'x'"):
        read("year,x\n1990,1\n1991,2\n", apply_codes=True)


@pytest.mark.parametrize("writer", ["write.csv", "write.csv2", "write.table"])
def test_files_written_by_r(r, tmp_path, writer):
    path = tmp_path / "lynx.txt"
    r(f"{writer}(data.frame(time = c(time(lynx)), lynx = c(lynx) / 8), '{path}'); NULL")
    assert_frame_equal(
        tsnl.read_data(path), (tsnl.datasets.lynx() / 8).to_frame().rename_axis(None)
    )
    r(f"{writer}(as.data.frame(EuStockMarkets), '{path}'); NULL")
    assert_frame_equal(tsnl.read_data(path), tsnl.datasets.eu_stocks())


def test_excel_with_a_cover_sheet_titles_and_notes(read):
    rows = [[None, when.start_time, *values] for when, *values in MACRO.itertuples()]
    cover = [["Downloaded", datetime.date(2024, 1, 5)], ["Series", 12], ["See the next sheet"]]
    data = [[], ["US data"], [None, "date", *MACRO], *rows, [], ["Source: FRED"]]
    assert_frame_equal(read(workbook(README=cover, Quarterly=data)), MACRO, check_exact=True)


def test_excel_cells_of_mixed_types(read):
    rows = [["year", "a", "b"], [1990, 1.234, 0.07], ["1991", "2,5", 0.125], [1992, "#N/A", None]]
    frame = read(workbook(percent=["C2", "C3"], Data=rows))
    assert list(frame.index.year) == [1990, 1991, 1992]
    assert_array_equal(frame, [[1.234, 7], [2.5, 12.5], [np.nan, np.nan]])


def test_excel_with_two_tables_needs_the_sheet(read):
    rows = [[1990, 1.5], [1991, 2.5], [1992, 0.5]]
    contents = workbook(One=[["year", "a"], *rows], Two=[["year", "b"], *rows])
    with pytest.raises(DataError, match=r"'One', 'Two' .*sheet="):
        read(contents)
    assert list(read(contents, sheet="Two")) == ["b"]
    with pytest.raises(OptionError, match="'One', 'Two'"):
        read(contents, sheet="Three")


def test_a_stray_far_cell_and_a_plain_archive_are_refused(read):
    with pytest.raises(LimitError, match="cells in a sheet"):
        read(workbook(Data=[["x"], *[[]] * 2000, {16_000: 1}]))
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("data.csv", "x\n1\n")
    with pytest.raises(FileError, match="Unpack"):
        read(saved.getvalue())


@pytest.mark.parametrize("version", [114, 118])
def test_stata(read, version):
    saved, right = io.BytesIO(), MACRO.mask(MACRO == 0)
    frame = right.assign(t=MACRO.index.to_timestamp(), country="US")
    frame.to_stata(saved, convert_dates={"t": "tq"}, write_index=False, version=version)
    assert_frame_equal(read(saved.getvalue()), right, check_exact=True)
    with pytest.raises(FileError, match="Stata"):
        read(saved.getvalue()[:300])


def test_eurostats_annual_rows_are_not_dated_by_their_last_update(read):
    rows = [f"21/03/24 23:00:00,A,DE,{2020 + row},3.{row}" for row in range(4)]
    frame = read("\n".join(["LAST UPDATE,freq,geo,TIME_PERIOD,OBS_VALUE", *rows]))
    assert list(frame.index.astype(str)) == ["2020", "2021", "2022", "2023"]
    assert frame["OBS_VALUE"].tolist() == [3.0, 3.1, 3.2, 3.3]


def test_statas_weeks_and_missing_values_as_it_exports_them(read):
    frame = read("week,y\n2020w51,.5\n2020w52,.a\n2021w1,1.25\n")
    assert list(frame.index.astype(str)) == ["2020-12-16", "2020-12-23", "2021-01-01"]
    assert frame["y"].fillna(-1).tolist() == [0.5, -1, 1.25]
