"""Each way of saving a text file gives the clean file's result, or an error with the cause."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import tsnl
from tsnl.base.errors import DataError, FileError, LimitError, OptionError, TsnlWarning

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = (
    "date,gdp,rate\n1990-11,1234.5,-0.25\n1990-12,1240,3.5\n1991-01,998.75,4\n1991-02,1301.25,5.1\n"
)
RIGHT = pd.DataFrame(
    {"gdp": [1234.5, 1240, 998.75, 1301.25], "rate": [-0.25, 3.5, 4, 5.1]},
    index=pd.period_range("1990-11", periods=4, freq="M"),
)
HEAD, *ROWS = CLEAN.splitlines()


def lines(*parts):
    return "\n".join(parts) + "\n"


def each(change):
    return lines(*(change(line) for line in CLEAN.splitlines()))


def long_file(rows=20_000):
    """A file whose middle lies beyond the ends that are sampled."""
    frame = pd.DataFrame(
        np.random.default_rng(0).normal(size=(rows, 2)),
        index=pd.date_range("1950-01-01", periods=rows, unit="us"),
        columns=["a", "b"],
    )
    return frame, frame.to_csv(index_label="date").splitlines()


SAME = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": each(lambda line: "".join(f"{cell:>12}" for cell in line.split(","))),
    "padded": CLEAN.replace(",", " ,  "),
    "quoted": each(lambda line: '"' + line.replace(",", '","') + '"'),
    "trailing separator": each(lambda line: line + ","),
    "trailing separator in data only": lines(HEAD, *(row + "," for row in ROWS)),
    "trailing separator in one row": lines(HEAD, ROWS[0] + ",,", *ROWS[1:]),
    "empty first column": each(lambda line: "," + line),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "markdown": each(lambda line: f"| {line.replace(',', ' | ')} |").replace(
        "\n", "\n|---|---|---|\n", 1
    ),
    "comment header": "# " + CLEAN.replace(",", " "),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"]},
    "titles": "Table 3: Output, 1990-1991\n2024-01-05\n\n" + CLEAN,
    "padded titles": "Table 3,,\n1990,,\n,,\n" + CLEAN,
    "metadata": "Source:,Office\nSeries,2\nUpdated,2024-01-05\n" + CLEAN,
    "groups above names": ",Real,Money\n" + CLEAN,
    "units below names": lines(HEAD, ",bn USD,%", *ROWS),
    "notes": CLEAN + '\nSource: Office, 2024\n1) Provisional\n"Two\nlines"\n',
    "empty rows": lines(HEAD, "", ROWS[0], ",,", ROWS[1], "  ", "", *ROWS[2:], ",,"),
    "empty rows among spaces": lines(HEAD, "", ROWS[0], " ", "", *ROWS[1:]).replace(",", " "),
    "newest first": lines(HEAD, *ROWS[::-1]),
    "dates last": each(lambda line: "{2},{0}".format(*line.partition(","))),
    "text column": lines(HEAD + ",flag", *(row + ',"final, revised"' for row in ROWS)),
    "label column": lines("area," + HEAD, *("New York," + row for row in ROWS)),
    "row numbers": lines('"",' + HEAD, *(f'"{n}",{row}' for n, row in enumerate(ROWS, 1))),
    "unnamed row numbers": lines(HEAD, *(f"{n},{row}" for n, row in enumerate(ROWS, 1))),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas among spaces": CLEAN.replace(",", " ").replace(".", ","),
    "dates with spaces": CLEAN.replace(",", " ").replace("0-", "0 M").replace("1-", "1 M"),
}


@pytest.mark.parametrize("form", SAME)
def test_form_gives_the_clean_result(read, form):
    assert_frame_equal(read(SAME[form]), RIGHT, check_exact=True)


@pytest.mark.parametrize("separator", ",;\t ")
def test_no_header(read, separator):
    frame = read(lines(*ROWS).replace(",", separator))
    assert_frame_equal(frame, RIGHT.set_axis(["V2", "V3"], axis=1))


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1.5,2\n3.5,4\n2.5,6\n",
        ",a,b\n0,1.5,2\n1,3.5,4\n2,2.5,6\n",
        '"a" "b"\n"1" 1.5 2\n"2" 3.5 4\n"3" 2.5 6\n',
        "t,a,b\n3,2.5,6\n2,3.5,4\n1,1.5,2\n",
        "a,b\n1.5,2\n\n3.5,4\n2.5,6\n",
    ],
)
def test_no_dates(read, text):
    assert_frame_equal(read(text), pd.DataFrame({"a": [1.5, 3.5, 2.5], "b": [2.0, 4, 6]}))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x\n1.5\n2\n7\n", [1.5, 2, 7]),
        ("1.5\n2\n7\n", [1.5, 2, 7]),
        ("Title\nx\n1,5\n2\n7,25\n", [1.5, 2, 7.25]),
        ("x\n1,234.5\n2\n7\n", [1234.5, 2, 7]),
        ("x\nNA\n1.5\n\n7\nNA\n", [np.nan, 1.5, np.nan, 7, np.nan]),
        ('x\n""\n1.5\n7\n""\n', [np.nan, 1.5, 7, np.nan]),
    ],
)
def test_one_column(read, text, values):
    assert_array_equal(read(text).to_numpy(), np.array(values)[:, None])


def test_a_title_does_not_decide_the_separator(read):
    frame = read("Table 2, 1990\n\nwhen,a\n1986,191440\n1987,178246\n1988,234149\n")
    assert frame["a"].tolist() == [191440, 178246, 234149]
    frame = read("year qtr x\n1990 1 1\n1990 2 2\n1990 3 2\n")
    assert frame.index.equals(pd.period_range("1990Q1", periods=3, freq="Q"))


@pytest.mark.parametrize("cell", ["1,2.5", "12,34", "1.5,000"])
def test_misplaced_thousands_deep_in_a_long_file(read, cell):
    _, text = long_file()
    rows = [f"{line[:10]};1,234.5" for line in text[1:]]
    assert (read(lines("date;x", *rows))["x"] == 1234.5).all()
    rows[9998] = rows[9998].replace("1,234.5", cell)
    with pytest.raises(DataError, match="line 10000"):
        read(lines("date;x", *rows))


def test_a_point_in_doubt_deep_in_a_long_file(read):
    _, text = long_file()
    rows = [f"{line[:10]};987" for line in text[1:]]
    rows[9998] = rows[9998].replace(";987", ";1.025")
    with pytest.raises(DataError, match=r"line 10000 .*decimal="):
        read(lines("date;x", *rows))


def test_names_that_are_numbers(read):
    assert list(read("date,1,2\n1990Q1,4.5,5\n1990Q2,4,5.5\n")) == ["1", "2"]
    assert list(read(",0,1\n0,4.5,5.5\n1,4.5,5.5\n2,1.5,1.5\n")) == ["0", "1"]
    text = "0,1\n4.5,5.5\n3.5,2.5\n"
    with pytest.raises(DataError, match="header=1 or header=False"):
        read(text)
    assert (len(read(text, header=1)), len(read(text, header=False))) == (2, 3)


def test_names_stay_as_they_are_written(read):
    frame = read("date,<script>,a_b & 5%,=1+1,NA,x\n1990,1,2,3,4,5\n1991,2,3,4,5,7\n")
    assert list(frame) == ["<script>", "a_b & 5%", "=1+1", "NA", "x"]
    assert list(read("year  real gdp  rate\n1990  1.5  2\n1991  2.5  3\n")) == ["real gdp", "rate"]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Größe in €"),
        ("cp1251", "Валовой внутренний продукт"),
        ("cp1253", "Ακαθάριστο εγχώριο προϊόν"),
    ],
)
def test_older_encodings(read, encoding, name):
    contents = CLEAN.replace("gdp", name).encode(encoding)
    with pytest.warns(TsnlWarning, match="encoding="):
        assert list(read(contents)) == [name, "rate"]
    assert list(read(contents, encoding=encoding)) == [name, "rate"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + "Total,4774.5,12\n", r"Line 6 .* not read as data"),
        (lines(HEAD, "first,1,2", *ROWS), r"Line 2 .* not read as data"),
        (lines(HEAD, ROWS[1], ROWS[0], *ROWS[2:]), "line 3 is out of order"),
        (lines(HEAD + ",w", *(row + ",12 kg" for row in ROWS)), "'12 kg', and is left out"),
        (lines(HEAD + ",w", *(row + "," for row in ROWS)), "'w' has no values"),
    ],
)
def test_doubtful_decisions_warn(read, text, message):
    with pytest.warns(TsnlWarning, match=message):
        assert_frame_equal(read(text), RIGHT)


def test_repeated_names_and_skipped_row_numbers_warn(read):
    with pytest.warns(TsnlWarning, match="Two columns"):
        assert list(read(CLEAN.replace("rate", "gdp"))) == ["gdp", "gdp.3"]
    with pytest.warns(TsnlWarning, match="not consecutive"):
        assert list(read('"","x"\n1,5.5\n2,1\n3,2\n4,7\n9,3\n')) == ["x"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("1240,", ""), "Line 3 .* but has 2"),
        (CLEAN.replace("1240,", "").replace(",", " "), "Line 3 .* but has 2"),
        (CLEAN.replace("1240", "1,240"), "Line 3 .* but has 4"),
        (CLEAN.replace("1234.5", "1,234.5"), "Line 2 .* but has 4"),
        (CLEAN[:-8], "Line 5 .* but has 2"),
        (CLEAN.replace("1234.5", "1234p"), "'1234p' in column 'gdp' on line 2"),
        (CLEAN.replace("5.1", "5.1p"), "'5.1p' in column 'rate' on line 5"),
        (CLEAN.replace("1990-11", "1990-11#"), r"'1990-11#' on line 2"),
        (CLEAN.replace("1991-02", "1991-02 (?)"), "on line 5 is not a date"),
        (CLEAN.replace("1990-11", ""), "on line 2 is not a date"),
        (CLEAN.replace("1991-01", "1990-12"), "line 4 repeats the date of line 3"),
        ('d,n,x\n1990Q1,"a,b",1\n1990Q2,c\n1990Q3,d,3\n', "Line 3 .* but has 2"),
        ("x\n1.5\n2\n3.5p\n", "'3.5p'"),
        ("x\n1.5p\n2\n3.5\n", "'1.5p'"),
        ("date,x\n1990-01,1,5\n1990-02,2,5\n", "2 names, but line 2 has 3 cells"),
        ("a b\n174.699,8 210.545,7\n208.085,2 184.509,4\n", "commas or spaces"),
        (CLEAN.replace("5.1", "secret"), "'secret' in column 'rate' on line 5"),
        (lines("1990-1x,1,2", *ROWS), "line 1 is not a date"),
        (lines("about 1990-10,1,2", *ROWS), "header=1 or header=False"),
        ("when,x\n45292,1.5\n45293,2\n45294,7\n", 'date_format="excel"'),
        ("1,5\n7,25\n3,5\n", "one number or two"),
        ('d,x,n\n1990Q1,1,"a\n1990Q2,2,b"\n1990Q3,3,c\n', "quotation mark on line 2"),
        (HEAD, "No rows of numbers"),
        ("", "empty"),
        ("<!DOCTYPE html><p>404</p>", "web page"),
        (CLEAN.replace("1240", "12\x0040"), "Line 3 holds a NUL"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"PK\x03\x04 cut short", "not readable as an xlsx"),
    ],
)
def test_damage_is_an_error_with_its_place(read, text, message):
    with pytest.raises((DataError, FileError), match=rf"data\.csv: .*{message}"):
        read(text)


def test_options_choose_part_of_a_file(read):
    assert_frame_equal(read(CLEAN, columns=["rate", "gdp"]), RIGHT[["rate", "gdp"]])
    assert_frame_equal(read(CLEAN.replace("1240", "oops"), columns="rate"), RIGHT[["rate"]])
    assert_frame_equal(read(CLEAN, columns=["date", "gdp"]), RIGHT[["gdp"]])
    assert_frame_equal(read(CLEAN + "\nAnnual\n" + CLEAN, last_line=5), RIGHT)
    assert_frame_equal(read("date,a,b\n1980-01,1,2\n" + CLEAN, header=3), RIGHT)
    assert_frame_equal(read(CLEAN.replace(",", "~"), separator="~"), RIGHT)


@pytest.mark.parametrize(
    "option",
    [
        {"columns": "GDP"},
        {"columns": []},
        {"date_column": "when"},
        {"date_format": "iso"},
        {"decimal": ";"},
        {"separator": "::"},
        {"header": 0},
        {"header": 99},
        {"last_line": -1},
        {"encoding": "klingon"},
        {"missing": [None]},
        {"dropna": "yes"},
    ],
)
def test_bad_options_are_named(read, option):
    with pytest.raises(OptionError, match=next(iter(option))):
        read(CLEAN, **option)


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(FileError, match="cannot be opened"):
        tsnl.read_data(tmp_path / "absent.csv")
    with pytest.raises(FileError, match="not an ordinary file"):
        tsnl.read_data(tmp_path)


def test_a_file_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(500_000_001)
    monkeypatch.setattr("pathlib.Path.read_bytes", None)
    with pytest.raises(LimitError, match="500,000,000"):
        tsnl.read_data(path)


def test_a_long_file_is_read_to_the_last_bit(read):
    frame, text = long_file()
    text.insert(9000, "")
    assert_frame_equal(read(lines("Title", *text, "", "Source: none")), frame, check_exact=True)


@pytest.mark.parametrize(
    "row", ["{},1.5", "{},1,5,2", "{},1.5x,2", "{},inf,2", "{},True,2", "{}x,1,2", ",1,2"]
)
def test_damage_deep_in_a_long_file_is_found(read, row):
    _, text = long_file()
    text[9999] = row.format(text[9999][:10])
    with pytest.raises(DataError, match=r"ine 10000\b"):
        read(lines(*text))


@settings(
    max_examples=300, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(
    cents=st.lists(
        st.lists(st.integers(-(10**8), 10**8) | st.none(), min_size=2, max_size=2),
        min_size=2,
        max_size=15,
    ),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([".", ",", ".,", ",.", ", ", ".'"]),
    spelling=st.sampled_from(["%Y-%m-%d", "%YM%m", "%b %Y", "%d %B %Y", "%Y%m"]),
    gap=st.sampled_from(["", "NA", ".", "#N/A"]),
    title=st.sampled_from([[], ["Prices, 1990 = 100", ""]]),
    note=st.sampled_from([[], ["", "Source: survey of 2020"]]),
    step=st.sampled_from([1, -1]),
)
def test_forms_combine(read, cents, separator, marks, spelling, gap, title, note, step):
    right = pd.DataFrame([[150, 250], *cents], columns=["a", "b"], dtype=float) / 100
    right.index = pd.period_range("1990-11", periods=len(right), freq="M")
    local = str.maketrans({".": marks[0], ",": marks[1:]})
    cells = right.map(lambda x: gap if np.isnan(x) else f"{x:,.2f}".translate(local))
    cells.index = right.index.to_timestamp().strftime(spelling)
    table = cells[::step].to_csv(sep=separator, index_label="date").splitlines()
    assert_frame_equal(read(lines(*title, *table, *note)), right, check_exact=True)
