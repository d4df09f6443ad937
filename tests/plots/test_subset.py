"""The mask and the search's path, as drawn."""

import numpy as np
from numpy.testing import assert_allclose

import tsnl


def test_the_mask_shows_standardised_coefficients_and_blanks():
    process = tsnl.SubsetVAR.process([[[0.5, 0], [0.4, 0]]], names=["$a^$", "b"])
    data = process.simulate(400, rng=0)
    fit = tsnl.SubsetVAR(data * [1, 1000], 2).fit()
    figure = fit.plot_mask()
    figure.canvas.draw()
    cells = figure.axes[0].images[0].get_array()
    assert (~cells.mask).tolist() == fit.mask.to_numpy()[1:].T.tolist()
    assert_allclose(cells[1, 0], data["b"].corr(data["$a^$"].shift()), atol=0.01)
    assert np.array_equal(fit.plot_search().axes[0].lines[0].get_ydata(), fit.search.path)


def test_a_wide_mask_names_every_equation_and_its_terms_or_their_lags():
    data = np.random.default_rng(0).normal(size=(100, 90))
    few, fit = (tsnl.SubsetVAR(data[:, :width], 3, mask="own").fit() for width in (20, 90))
    names = [label.get_text() for label in few.plot_mask().axes[0].get_xticklabels()]
    assert names == list(few.params.index[1:])
    axes = fit.plot_mask().axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == list(fit.params)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["lag 1", "lag 2", "lag 3"]
