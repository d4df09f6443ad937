import csv
import io
import re

import numpy as np
import pandas as pd
import pytest

import tsnl


def with_value(data, value):
    spoilt = data.astype(object if isinstance(value, str) else float)
    spoilt.iloc[30] = value
    return spoilt


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: with_value(data, np.nan), "missing value in .* at {at}"),
        (lambda data: with_value(data, np.inf), "infinite value in .* at {at}"),
        (lambda data: with_value(data, "n/a"), r"text \('n/a' at {at}\)"),
        (lambda data: data.drop(data.index[29]), "gap .* and {at}"),
        (lambda data: pd.concat([data[:31], data[30:]]), "{at} occurs twice"),
        (lambda data: data[::-1], "out of order"),
        (lambda data: 0 * data + 7, "is constant"),
        (lambda data: data[:3], "too few rows"),
    ],
)
def test_bad_data_are_refused_with_their_place(case, spoil, message):
    with pytest.raises(tsnl.DataError, match=message.format(at=case.data.index[30])):
        case.model(spoil(case.data)).fit()


def test_bad_exog_is_refused(case):
    exog = pd.DataFrame({"x": np.random.default_rng(0).random(len(case.data))}, case.data.index)
    with pytest.raises(tsnl.DataError, match="misaligned"):
        case.model(exog=exog.set_axis(exog.index + 1)).fit()
    with pytest.raises(tsnl.DataError, match=r"collinear.*x.*twice"):
        case.model(exog=exog.assign(twice=2 * exog["x"])).fit()


def test_too_many_lags_name_the_largest_feasible_one(case):
    short = case.data[:40]
    with pytest.raises(tsnl.DataError, match="largest feasible lag") as refusal:
        case.model(short, 39).fit()
    largest = int(re.search(r"largest feasible lag is (\d+)", str(refusal.value))[1])
    assert case.model(short, largest + case.in_levels).fit().nobs == 40 - largest - case.in_levels
    with pytest.raises(tsnl.DataError, match=f"largest feasible lag is {largest}"):
        case.model(short, largest + case.in_levels + 1).fit()


def test_names_stay_text(case):
    name = r"=1+1 <script> a_b & 5% $\x$"
    data = case.data.rename(columns={"realgdp": name}) if case.system else case.data.rename(name)
    res = case.model(data).fit()
    for summary in (res.summary(), res.bootstrap(5).summary()):
        assert name in summary.as_text()
        assert "<script>" not in summary.as_html()
        assert "&lt;script&gt; a_b &amp; 5%" in summary.as_html()
        # A long cell is wrapped between its words.
        assert {r"a\_b", r"\&", r"5\%", r"\$\textbackslash{}x\$"} <= {*summary.as_latex().split()}
        assert "a_b" not in summary.as_latex()
        cells = [cell for row in csv.reader(io.StringIO(summary.as_csv())) for cell in row]
        assert any(name in cell for cell in cells)
        assert not any(cell.startswith("=") for cell in cells)


def test_every_plot_draws_a_name_as_text(case):
    from matplotlib.text import Text

    name = r"_$\x$"  # As mathematics this fails to draw, and a legend would hide it.
    data = case.data.rename(columns={"realgdp": name}) if case.system else case.data.rename(name)
    res = case.model(data).fit()
    plots = [getattr(res, method) for method in dir(res) if method.startswith("plot_")]
    if not len(res.search.path):
        plots = [plot for plot in plots if plot.__name__ != "plot_search"]
    shown = 0
    for plot in [*plots, res.get_forecast(5).plot]:
        figure = plot()
        figure.draw_without_rendering()
        assert any(axes.has_data() for axes in figure.axes)
        shown += any(r"_\$\x\$" in text.get_text() for text in figure.findobj(Text))
    assert shown >= 4


def test_the_fan_chart_draws_the_forecast(case):
    forecast = case.results.get_forecast(5)
    observed, ahead = forecast.plot(history=9).axes[0].lines
    np.testing.assert_array_equal(observed.get_ydata(), pd.DataFrame(case.data).iloc[-9:, 0])
    np.testing.assert_array_equal(
        ahead.get_ydata()[1:], pd.DataFrame(forecast.predicted_mean).iloc[:, 0]
    )


@pytest.mark.parametrize("lags", [1, 3, "auto"])
def test_a_straight_line_is_blamed_and_not_its_lags(case, lags):
    data = pd.DataFrame(case.data).copy()
    data.iloc[:, 0] = np.arange(len(data))
    with pytest.raises(tsnl.DataError, match=f"(series|lags of) '{data.columns[0]}'"):
        case.model(data, lags).fit()
