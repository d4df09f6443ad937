import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsnl

LYNX = np.log10(tsnl.datasets.lynx()).rename("$x^$")


def dashed(ax):
    return [line.get_xydata() for line in ax.lines if line.get_linestyle() == "--"]


def test_thresholds_stand_between_the_regimes():
    results = tsnl.SETAR(LYNX, 2, delay=2, n_regimes=3).fit()
    figure = results.plot_regimes()
    figure.canvas.draw()
    trace, scatter = figure.axes
    for regime, line in enumerate(trace.lines[1:], 1):
        assert_allclose(line.get_ydata(), LYNX.iloc[2:][results.regimes == regime])
    assert_allclose([line[0, 0] for line in dashed(scatter)], results.thresholds)
    assert len(figure.legends[0].texts) == 3


def test_lines_are_the_hyperplanes():
    results = tsnl.SEMTAR(LYNX, 2, threshold_lags=2, n_hyperplanes=2).fit()
    lines = dashed(results.plot_regimes().axes[1])
    for line, plane in zip(lines, results.hyperplanes.to_numpy(), strict=True):
        assert_allclose(line @ plane[:2], plane[2])


def test_three_variables_are_drawn_by_their_distance():
    results = tsnl.SEMTAR(LYNX, 2, threshold_lags=3).fit()
    below, above, _ = results.plot_regimes().axes[1].lines
    assert below.get_xdata().max() < 0 < above.get_xdata().min()


@pytest.mark.parametrize("threshold_lags", [1, 2, 3])
def test_no_hyperplane_draws_no_line(threshold_lags):
    results = tsnl.SEMTAR(LYNX, 2, threshold_lags=threshold_lags, n_hyperplanes=0).fit()
    assert dashed(results.plot_regimes().axes[1]) == []


def test_given_axes_get_the_series_or_the_profile():
    results = tsnl.SETAR(LYNX, 2, delay=2).fit()
    figure, (left, right) = plt.subplots(1, 2)
    assert results.plot_regimes(ax=left) is results.plot_threshold(ax=right) is figure
    assert_allclose(left.lines[0].get_ydata(), LYNX.iloc[2:])
    assert_allclose(right.lines[0].get_ydata()[:-1], results.threshold_profile())
    assert right.lines[-1].get_ydata()[0] == pytest.approx(7.3523, abs=1e-4)
