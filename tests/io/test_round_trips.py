"""A random panel, written in any shape and any spelling, comes back as it was."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

pytestmark = pytest.mark.filterwarnings("error")

SPELLINGS = {
    "Y": ["%Y", "%Y-12-31"],
    "Q": ["%YQ%q", "%Y-Q%q", "Q%q %Y"],
    "M": ["%Y-%m", "%YM%m", "%b %Y", "%Y%m", "%Y-%m-01"],
    "D": ["%Y-%m-%d", "%d %b %Y", "%Y%m%d", "%Y-%j"],
}
PARTS = {"Q": ("quarter", "Q%q"), "M": ("month", "%b"), "D": ("doy", "%j")}
NAMES = ["gdp", "New York", "Korea, Rep.", "Côte d'Ivoire", "x1", "CPI (all items)", "AA"]


@st.composite
def panels(draw, frequencies, most):
    freq = draw(st.sampled_from(frequencies))
    first = pd.Period("1985-01-01", freq) + draw(st.integers(0, 30))
    index = pd.period_range(first, periods=draw(st.integers(14, 40)))
    names = draw(
        st.lists(st.sampled_from(NAMES), min_size=min(most, 2), max_size=most, unique=True)
    )
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    scale = draw(st.sampled_from([1, 30, 2000, 10**6]))
    values = (scale * rng.normal(1, 0.5, (len(index), len(names)))).round(2)
    values[1:-1][rng.random(values[1:-1].shape) < draw(st.sampled_from([0, 0.2]))] = np.nan
    return pd.DataFrame(values, index, names)


# Each writer gives the rows of a file, from the panel and its dates as text.


def down(panel, dates):
    return [["date", *panel], *([d, *row] for d, row in zip(dates, panel.to_numpy(), strict=True))]


def across(panel, dates):
    return [["name", "unit", *dates], *([name, "index", *panel[name]] for name in panel)]


def labels_last(panel, dates):
    return [[*dates, "name"], *([*panel[name], name] for name in panel)]


def with_stub(panel, _):
    return across(panel, [f"Prices {period}" for period in panel.index])


def years_above_periods(panel, _):
    years = panel.index.year
    once = [int(year) if new else "" for year, new in zip(years, ~years.duplicated(), strict=True)]
    periods = panel.index.strftime(PARTS[panel.index.freqstr[0]][1])
    return [["", *once], ["name", *periods], *([name, *panel[name]] for name in panel)]


def long_by_series(panel, dates):
    rows = [[n, d, x] for n in panel for d, x in zip(dates, panel[n], strict=True)]
    return [["id", "date", "value"], *rows]


def long_by_date(panel, dates):
    pairs = zip(dates, panel.to_numpy(), strict=True)
    rows = [[d, n, "index", x] for d, row in pairs for n, x in zip(panel, row, strict=True)]
    return [["date", "area", "unit", "level"], *rows]


def calendar(panel, _):
    (name,), freq = panel, panel.index.freqstr[0]
    whole = pd.period_range(str(panel.index[0].year), f"{panel.index[-1].year}-12", freq=freq)
    count = {"Q": 4, "M": 12}[freq]
    years = zip(
        whole.year[::count], panel[name].reindex(whole).to_numpy().reshape(-1, count), strict=True
    )
    names = whole[:count].strftime(PARTS[freq][1])
    return [["Year", *names, "Annual"], *([int(year), *row, 1.25] for year, row in years)]


def two_columns(panel, _):
    name, spelling = PARTS[panel.index.freqstr[0]]
    rows = down(panel, panel.index.strftime(spelling))[1:]
    return [
        ["year", name, *panel],
        *([when.year, *row] for when, row in zip(panel.index, rows, strict=True)),
    ]


def years_once(panel, dates):
    names, *rows = two_columns(panel, dates)
    new = ~panel.index.year.duplicated()
    return [
        names,
        *([row[0] if first else "", *row[1:]] for row, first in zip(rows, new, strict=True)),
    ]


def after_annual(panel, dates):
    years = sorted({*panel.index.year, 1983, 1984})
    names, *rows = down(panel, dates)
    return [names, *([str(year), *[1.25] * panel.shape[1]] for year in years), *rows]


def in_pages(panel, dates):
    names, *rows = down(panel, dates)
    return [names, *rows[:6], [], names, *rows[6:13], names, *rows[13:]]


def before_another(panel, dates):
    return [*down(panel, dates), [], ["Per head"], *down(panel / 4 // 1 + 0.25, dates)]


WRITERS = {
    **dict.fromkeys([down, across, long_by_series, long_by_date, in_pages, before_another], "YQMD"),
    **dict.fromkeys([years_above_periods, calendar, years_once, after_annual], "QM"),
    two_columns: "QMD",
    labels_last: "YQMD",
    with_stub: "YQMD",
}


def as_text(rows, separator, decimal, gap):
    def spelled(cell):
        if not isinstance(cell, float):
            return f'"{cell}"' if separator in str(cell) else str(cell)
        number = gap if np.isnan(cell) else f"{cell:.2f}".replace(".", decimal)
        return f'"{number}"' if separator in number else number

    return "".join(separator.join(map(spelled, row)) + "\n" for row in rows)


def as_workbook(rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([None if cell == "" or cell != cell else cell for cell in row])
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)
@settings(max_examples=25, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    data=st.data(),
    separator=st.sampled_from([",", ";", "\t", "|", "workbook"]),
    decimal=st.sampled_from(".,"),
    gap=st.sampled_from(["", "NA", "..", "***"]),
    title=st.sampled_from(
        [[], [["Prices, 1990 = 100"], []], [["Source", "Office"], ["Digits", 2], []]]
    ),
    note=st.sampled_from([[], [[], ["Source: survey of 2020"]]]),
)
def test_any_shape(read, writer, data, separator, decimal, gap, title, note):
    panel = data.draw(panels(WRITERS[writer], 1 if writer is calendar else 4))
    freq = panel.index.freqstr[0]
    spellings = SPELLINGS[freq][:3] if writer is after_annual else SPELLINGS[freq]
    dates = list(panel.index.strftime(data.draw(st.sampled_from(spellings))))
    rows = [*title, *writer(panel, dates), *note]
    found = read(
        as_workbook(rows) if separator == "workbook" else as_text(rows, separator, decimal, gap)
    )
    if freq == "D":
        panel.index = pd.date_range(panel.index[0].start_time, periods=len(panel), unit="us")
    right = panel.set_axis(["value"], axis=1) if writer is calendar else panel
    assert_frame_equal(found, right, check_exact=True)


@settings(max_examples=25, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(panel=panels("YQM", 4))
def test_jmulti_and_monash(read, panel):
    panel = panel.set_axis([f"s{n}" for n in range(panel.shape[1])], axis=1)
    freq, first = panel.index.freqstr[0], panel.index[0]
    tag = first.strftime({"Y": "<%Y>", "Q": "<%Y Q%q>", "M": "<%Y M%m>"}[freq])
    table = panel.to_string(index=False, float_format="{:.2f}".format)
    assert_frame_equal(read(f"/* made up */\n{tag}\n{table}\n"), panel, check_exact=True)
    rows = [
        f"{name}:{first.start_time:%Y-%m-%d %H-%M-%S}:" + ",".join(map(str, panel[name].tolist()))
        for name in panel
    ]
    frequency = {"Y": "yearly", "Q": "quarterly", "M": "monthly"}[freq]
    heading = f"@attribute name string\n@attribute start date\n@frequency {frequency}\n@data\n"
    assert_frame_equal(read(heading + "\n".join(rows).replace("nan", "?")), panel, check_exact=True)
