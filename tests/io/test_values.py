"""Numbers and missing values as people spell them."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tsnl.base.errors import DataError, TsnlWarning

pytestmark = pytest.mark.filterwarnings("error")


def table(cells, separator=";"):
    rows = [f'{year}{separator}"{cell}"' for year, cell in enumerate(cells, 1990)]
    return "\n".join([f"year{separator}x", *rows])


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "12", "1,234"], [1234.5, 12, 1234]),
        (["1.234,5", "12", "1.234"], [1234.5, 12, 1234]),
        (["1,234,567", "1,234"], [1234567, 1234]),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["1 234,5", "1\u202f234"], [1234.5, 1234]),
        (["1'234.5", "12,34,567"], [1234.5, 1234567]),
        (["0,125", "1,234"], [0.125, 1.234]),
        (["1.234", "-0.125"], [1.234, -0.125]),
        (["5.25%", "-1 %", "0"], [5.25, -1, 0]),
        (["$1,200.50", "-$3"], [1200.5, -3]),
        (["\u22121.5", "2.5-", "+3", "\uff11\uff12"], [-1.5, -2.5, 3, 12]),
        (["1e-3", "1.5D+02", ".5", "5."], [0.001, 150, 0.5, 5]),
        (["0.000000000000000000012345", "0.1"], [1.2345e-20, 0.1]),
    ],
)
def test_spelling(read, cells, values, separator):
    assert read(table(cells, separator))["x"].tolist() == values


@pytest.mark.parametrize(
    ("cells", "separator"),
    [
        (["1,234", "987"], ","),
        (["1,234", "987"], ";"),
        (["1.234", "9"], ";"),
        (["1.234", "987"], ","),
    ],
)
def test_a_mark_that_could_be_either_names_the_option(read, cells, separator):
    text, mark = table(cells, separator), cells[0][1]
    with pytest.raises(DataError, match=r"'1.234' in column 'x' on line 2 .*decimal="):
        read(text)
    assert read(text, decimal=mark)["x"].iloc[0] == 1.234
    assert read(text, decimal=",.".replace(mark, ""))["x"].iloc[0] == 1234


def test_other_columns_settle_the_mark_even_if_not_chosen(read):
    text = "year;x;y\n1990;1,234;{}\n1991;2,345;7\n"
    assert read(text.format("1,5"), columns="x")["x"].iloc[0] == 1.234
    assert read(text.format("1.5"), columns="x")["x"].iloc[0] == 1234
    assert read("year,x\n1990,1.234\n1991,5\n")["x"].iloc[0] == 1.234


def test_decimal_years_do_not_settle_the_mark(read):
    with pytest.raises(DataError, match="decimal="):
        read("year;x\n1990.5;1,234\n1991.5;2,345\n")


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["1.5", "1,5"], {}, "has a decimal point, but .* has a decimal comma"),
        (["1", "1,5"], {"decimal": "."}, "line 3 is not a number with"),
        (["1", "1,23,4"], {}, "line 3 is not a number"),
        (["1", "12\u00b9"], {}, "line 3 is not a number"),
        (["1", "<0.5"], {}, r"missing=\['<0.5'\]"),
        (["5%", "0.05"], {}, "line 3 has no percent sign"),
        (["$5", "£5"], {}, "mixes the currencies"),
        (["1", "1e999"], {}, "line 3 is infinite"),
        (["high", "low"], {"columns": "x"}, "is not a number"),
    ],
)
def test_what_is_no_number(read, cells, options, message):
    with pytest.raises(DataError, match=message):
        read(table(cells), **options)


def test_brackets_are_negative_with_a_warning(read):
    with pytest.warns(TsnlWarning, match="brackets"):
        assert read(table(["(1,200.5)", "3"]))["x"].tolist() == [-1200.5, 3]


@pytest.mark.parametrize("mark", ["", "NA", "n/a", "NaN", ".", "..", ":", "***", "#DIV/0!"])
def test_missing_stays_missing_until_dropped(read, mark):
    text = table([mark, "1,5", mark, "2", mark])
    assert_array_equal(read(text)["x"], [np.nan, 1.5, np.nan, 2, np.nan])
    assert list(read(text, dropna=True).index.year) == [1991, 1993]


def test_the_users_own_marks(read):
    text = table(["secret", "1.5", "-999.0", "2"])
    assert_array_equal(read(text, missing=["secret", -999])["x"], [np.nan, 1.5, np.nan, 2])
    with pytest.warns(TsnlWarning, match=r"missing=\[-999\]"):
        assert read(text, missing="secret")["x"].iloc[2] == -999
    assert_array_equal(read(table(["1.5", "inf"]), missing="inf")["x"], [1.5, np.nan])


def test_dropping_every_row_is_an_error(read):
    with pytest.raises(DataError, match="Every row has a missing value"):
        read("year,a,b\n1990,1,\n1991,,2\n", dropna=True)


def test_a_short_row_is_found_among_quoted_thousands_and_gaps(read):
    rows = ['1990,"1,234.5",', '1991,"2,345.5","3,456.5"', '1992,"1,000.5"', '1993,7,"8,000.5"']
    with pytest.raises(DataError, match=r"Line 4 .* should have 3 cells"):
        read("\n".join(["year,x,y", *rows]))
    rows[2] += ","
    assert_array_equal(read("\n".join(["year,x,y", *rows]))["y"], [np.nan, 3456.5, np.nan, 8000.5])


def test_percent_signs_are_checked_beyond_the_first_rows(read):
    def text(last):
        rows = [f"{1700 + row},{row}.5%,{row}.25" for row in range(300)]
        return "\n".join(["year,rate,level", *rows, f"2000,{last}"])

    frame = read(text("#N/A,1.5"))
    assert_array_equal(frame["rate"], np.r_[np.arange(300) + 0.5, np.nan])
    assert "Column 'rate' is in percent: 5% is read as 5." in frame.attrs["notes"]
    for last, message in [
        ("0.05,1.5", "line 302 has no percent sign"),
        ("5%,1.5%", "line 2 has no percent sign"),
        ("5%5,1.5", "line 302 is not a number"),
    ]:
        with pytest.raises(DataError, match=message):
            read(text(last))


@pytest.mark.parametrize(
    ("rows", "last"),
    [
        (["1990,98", "1991,2.980"], 2980),
        (["31.01.1990,1.234", "28.02.1990,2.345"], 2345),
        ([*(f"{1700 + row},{700 + row}" for row in range(300)), "2000,1.034"], 1034),
        ([*(f"{1700 + row},1.{401 - row}" for row in range(300)), "2000,987"], 987),
    ],
)
def test_any_hint_of_thousands_points_between_commas_names_the_option(read, rows, last):
    text = "\n".join(["date,x", *rows])
    with pytest.raises(DataError, match="decimal mark or a thousands separator"):
        read(text)
    assert read(text, decimal=",")["x"].iloc[-1] == last


@pytest.mark.parametrize("space", "\x0b\x0c\x1c\x1f\x85\u2003\u2028")
def test_any_space_around_a_number(read, space):
    assert read(f"a;b\n{space}1,5;2\n3{space};4\n")["a"].tolist() == [1.5, 3]


@pytest.mark.parametrize(
    ("cells", "mark", "values"),
    [
        (["1.0", "1,000", "2.5"], "1,000", [1, np.nan, 2.5]),
        (["1,5", "-9.999", "2,5"], "-9.999", [1.5, np.nan, 2.5]),
        (["1,5", "-9,999", "2,5"], "-9,999", [1.5, np.nan, 2.5]),
        (["1,5", "-9,999", "2,5"], -9.999, [1.5, np.nan, 2.5]),
    ],
)
def test_a_mark_for_missing_is_spelled_as_the_file_spells_it(read, cells, mark, values):
    assert_array_equal(read(table(cells), missing=mark)["x"], values)
