"""Figures as a paper needs them: on given axes, overlaid, legible in grey, and in real fonts."""

import io
from itertools import pairwise

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsnl

DATA = tsnl.datasets.us_macro()[["unemp", "tbilrate"]]


@pytest.fixture(scope="module")
def var():
    return tsnl.VAR(DATA, 2).fit()


def named_lines(ax):
    return {line.get_label(): line for line in ax.lines if not line.get_label().startswith("_")}


def test_computed_responses_are_overlaid_in_dashes_of_their_own(var):
    found = {
        "VAR": var.identify(shocks=["slack", "policy"]).irf(6, impulses="policy", impact=1),
        "LP": tsnl.local_projections(DATA, 2, 6, impulses="tbilrate"),
    }
    figure = tsnl.plot_irf(found)
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["VAR", "LP"]
    lines = named_lines(figure.axes[0])
    for name, own in found.items():
        assert_allclose(lines[name].get_ydata(), own["irf"].sel(response="unemp")[:, 0])
    assert lines["VAR"].get_linestyle() != lines["LP"].get_linestyle()
    band = figure.axes[0].collections[0].get_paths()[0].vertices[:, 1]
    assert band.max() == found["LP"]["upper"].sel(response="unemp").max()
    with pytest.warns(tsnl.TsnlWarning, match="different scales"):
        tsnl.plot_irf({"LP": found["LP"], "VAR": var.irf(6)})


def test_a_second_call_on_the_same_axes_takes_the_next_style(var):
    figure, ax = plt.subplots()
    for name in ("first", "second"):
        assert (
            tsnl.plot_irf({name: var.irf(4)}, responses="unemp", impulses="unemp", ax=ax) is figure
        )
    assert len({line.get_linestyle() for line in named_lines(ax).values()}) == 2
    with pytest.raises(tsnl.OptionError, match="one panel, and this figure has 4"):
        var.plot_irf(4, ax=ax)
    with pytest.raises(tsnl.OptionError, match="holds 'irf'"):
        tsnl.plot_irf(var.fevd(4))


def test_the_stack_of_a_history_reaches_the_sum_of_each_sign(var):
    parts = var.historical_decomposition().sel(time=slice("1980", "1985"))
    own = parts["contribution"].sel(response="unemp")
    ax = tsnl.plot_historical_decomposition(parts, responses="unemp").axes[0]
    assert_allclose(ax.lines[0].get_ydata(), (parts["actual"] - parts["baseline"])[:, 0])
    edges = np.concatenate([area.get_paths()[0].vertices[:, 1] for area in ax.collections])
    assert edges.max() == pytest.approx(own.clip(min=0).sum("impulse").max())
    assert edges.min() == pytest.approx(own.clip(max=0).sum("impulse").min())
    assert len({area.get_hatch() for area in ax.collections}) == 2


def test_a_scenario_beside_its_baseline(var):
    ahead = {"free": var.get_forecast(4), "held": var.get_forecast(4, conditions={"tbilrate": 1})}
    lines = named_lines(tsnl.plot_forecasts(ahead).axes[0])
    for name, own in ahead.items():
        assert_allclose(lines[name].get_ydata()[1:], own.predicted_mean["unemp"])


def test_every_plot_draws_on_the_axes_given_and_opens_no_figure(var):
    shocks, setar = var.identify(), tsnl.SETAR(DATA["unemp"], 2).fit()
    single = [var.plot_mask, var.connectedness().plot, var.connectedness(window=190).plot]
    single += [setar.plot_regimes, setar.plot_spells, setar.plot_threshold]
    double = [var.plot_fit, var.plot_fevd, var.get_forecast(2).plot, shocks.plot_fevd]
    double.append(shocks.plot_historical_decomposition)
    for count, plots in {1: single, 2: double, 4: [var.plot_diagnostics, shocks.plot_irf]}.items():
        for plot in plots:
            figure, axes = plt.subplots(count)
            assert plot(ax=axes) is figure
            assert all(ax.has_data() for ax in np.ravel(axes))
            assert plt.get_fignums() == [figure.number]
            plt.close()


def test_a_pdf_has_no_type_3_font(var):
    def fonts(figure):
        figure.savefig(file := io.BytesIO(), format="pdf")
        return {kind for kind in (b"/Type3", b"/CIDFontType2") if kind in file.getvalue()}

    assert fonts(var.plot_irf(2, impulses="unemp", responses="unemp")) == {b"/CIDFontType2"}
    assert mpl.rcParams["pdf.fonttype"] == 3
    assert fonts(plt.subplots()[0]) == {b"/Type3"}


def test_a_heat_map_of_120_series_names_each_without_overlap():
    data = pd.DataFrame(np.random.default_rng(0).standard_normal((200, 120))).add_prefix("bank ")
    figure = tsnl.SubsetVAR(data, 1, mask="own").fit().connectedness().plot()
    figure.draw_without_rendering()
    for labels in (figure.axes[0].get_xticklabels(), figure.axes[0].get_yticklabels()):
        assert [label.get_text() for label in labels] == list(data)
        boxes = [label.get_window_extent().padded(-1) for label in labels]
        assert not any(first.overlaps(second) for first, second in pairwise(boxes))


def test_a_figure_of_responses_says_its_level_and_what_is_cumulated():
    fit = tsnl.VAR(tsnl.Growth()(tsnl.datasets.us_macro()[["realgdp", "realinv"]]), 1).fit()
    summed = fit.irf(2, draws=9, alpha=0.32, cumulative="realinv")
    assert "Shaded: 68% bands.\nCumulated: realinv." in tsnl.plot_irf(summed).get_supxlabel()
    with pytest.warns(tsnl.TsnlWarning, match="'realinv' are cumulated, and some not"):
        tsnl.plot_irf({"a": summed, "b": fit.irf(2)})


def test_the_fitted_line_breaks_at_a_gap():
    gappy = tsnl.datasets.lynx().mask(np.arange(114) == 50)
    fitted = tsnl.AR(gappy, 2, missing="drop").fit().plot_fit().axes[0].lines[1]
    assert np.isnan(fitted.get_ydata()).sum() == 3
