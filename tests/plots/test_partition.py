import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import tsnl
from benchmarks.replication.partitioned_var import planted


@pytest.fixture(scope="module")
def fit():
    values = planted(np.random.default_rng(0), 9, 300, 3, 0.3)[0]
    names = [r"$\bad{$", *"bcdefghi"]
    return tsnl.PartitionedVAR(pd.DataFrame(values, columns=names), 2, 3, max_groups=5).fit()


def test_the_matrix_is_ordered_by_group_and_names_stay_text(fit):
    figure = fit.plot_predictability()
    figure.canvas.draw()
    axes = figure.axes[0]
    names = [label.get_text().replace(r"\$", "$") for label in axes.get_xticklabels()]
    assert fit.groups[names].tolist() == [1, 1, 1, 2, 2, 2, 3, 3, 3]
    shown = axes.images[0].get_array()
    assert shown.shape == (3 + 6, 9)
    np.testing.assert_allclose(shown[:3].max(axis=0), fit.gains[names])


def test_the_objective_is_drawn_by_number_of_groups(fit):
    counts, objective = fit.plot_objective().axes[0].lines[0].get_data()
    assert list(counts) == [1, 2, 3, 4, 5]
    assert objective[2] == pytest.approx(fit.objective)


def test_a_table_is_drawn_with_a_line_for_each_order(fit):
    table = fit.model.selection_table(4, 3)
    figure, axes = plt.subplots()
    assert fit.plot_objective(table, ax=axes) is figure
    drawn = [line.get_ydata() for line in axes.lines[:4]]
    np.testing.assert_allclose(drawn[:3], table.objective.unstack().T)
    np.testing.assert_allclose(drawn[3], table.score.unstack()[2])
