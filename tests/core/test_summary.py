import csv
import io

import pandas as pd
import pytest

import tsnl
from tsnl.core.summary import Summary, format_value, latex_text


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.25, "0.2500"), (-1.5e-7, "-1.500e-07"), (1e9 + 0.25, "1000000000.2"), (float("nan"), "")],
)
def test_no_number_is_rounded_away(value, text):
    assert format_value(value) == text


def test_latex_acts_on_nothing_in_a_text():
    assert latex_text(r"\a_b & 5% [$]") == r"\textbackslash{}a\_b \& 5\% {[}\${]}"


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
