import csv
import io

import pandas as pd
import pytest

import tsnl
from tsnl.base.latex_text import latex_text
from tsnl.base.summary import Summary, format_value


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.25, "0.2500"),
        (0.0012771, "0.001277"),
        (-0.00035, "-0.000350"),
        (-1.5e-7, "-1.500e-07"),
        (1e9 + 0.25, "1000000000.2"),
        (float("nan"), ""),
    ],
)
def test_no_number_is_rounded_away(value, text):
    assert format_value(value) == text


def test_a_column_shares_its_decimals():
    table = pd.DataFrame({"coef": [0.00035, 0.25], "t": [1.5, 2.0], "P>|t|": [0.002, 0.5]})
    rows = [line.split()[1:] for line in Summary("", {}, {"": table}).as_text().splitlines()[4:6]]
    assert rows == [["0.000350", "1.5000", "0.0020"], ["0.250000", "2.0000", "0.5000"]]


def test_latex_acts_on_nothing_in_a_text():
    assert latex_text(r"\a_b & 5% [$]") == r"\textbackslash{}a\_b \& 5\% {[}\${]}"


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        (-5.43e-5, r"$-5.430 \times 10^{-5}$"),
        (-5064.74, "$-5064.7400$"),
        ("-1.5 < L1.a_b <= 2.5e-05", r"$-1.5$ $<$ L1.a\_b $\leq$ $2.5 \times 10^{-5}$"),
        ("1959-05 to 2019-09", "1959-05 to 2019-09"),
    ],
)
def test_latex_sets_numbers_and_rules_as_mathematics(value, cell):
    latex = Summary("", {"Fact": value}, {"": pd.DataFrame({"x": [value]})}).as_latex()
    assert latex.count(rf"& {cell} \\") == 2


def test_csv_keeps_every_digit_and_its_negative_numbers():
    results = tsnl.AR(tsnl.datasets.lynx(), 2).fit()
    rows = {row[0]: row for row in csv.reader(io.StringIO(results.summary().as_csv())) if row}
    assert float(rows["L2.lynx"][1]) == results.params["L2.lynx"] < 0


def test_long_text_wraps_and_loses_nothing():
    members = [f"series{number}" for number in range(60)]
    table = pd.DataFrame({"members": [", ".join(members)]})
    text = Summary("Groups", {"All": members}, {"": table}).as_text()
    assert max(map(len, text.splitlines())) <= 88
    assert text.replace(",", " ").split().count("series59") == 2
