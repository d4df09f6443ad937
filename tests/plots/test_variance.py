"""Variance decompositions, as drawn."""

import numpy as np
from numpy.testing import assert_allclose

import tsnl


def fit_of(width):
    data = np.random.default_rng(0).normal(size=(80, width)).cumsum(axis=1)
    return tsnl.SubsetVAR(data, 1, mask="own").fit()


def test_stacked_shares_reach_one_when_the_smallest_are_summed():
    figure = fit_of(10).plot_fevd(3, responses="y10")
    assert_allclose([bar.get_y() + bar.get_height() for bar in figure.axes[0].containers[-1]], 1)
    assert figure.legends[0].get_texts()[-1].get_text() == "all others"


def test_with_draws_the_shares_are_lines_in_bands():
    fit = fit_of(2)
    panel = fit.plot_fevd(4, draws=10).axes[1]
    expected = fit.fevd(4)["fevd"].sel(response="y2", impulse="y1")
    assert_allclose(panel.lines[0].get_ydata(), expected)
    assert len(panel.collections) == 2
