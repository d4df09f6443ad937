"""The predictability matrix of a partitioned VAR, and its objective by number of groups."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnl.plots.base import DATA_COLOUR, colour, line_style, new_axes, whole_ticks
from tsnl.plots.heat_map import label_cells, room_for


def plot_predictability(
    matrix: pd.DataFrame, groups: pd.Series, n_sets: int, ax: Axes | None = None
) -> Figure:
    """A heat map of sets by series. The first `n_sets` rows are the sets of `groups` 1, 2, ..."""
    n_rows, n_series = matrix.shape
    size = (
        3 + max(4, min(0.16 * n_series, 9), room_for(n_series)),
        2.6 + max(min(0.2 * n_rows, 9), room_for(n_rows)),
    )
    figure, axes = new_axes(ax, size)
    values = np.ma.masked_invalid(matrix.to_numpy())
    reach = float(np.abs(values).max()) or 1.0
    image = axes.imshow(
        values, "RdBu_r", aspect="auto", interpolation="nearest", vmin=-reach, vmax=reach
    )
    figure.colorbar(image, ax=axes, label="Predictability")

    labels = groups.to_numpy()
    starts = np.flatnonzero(np.diff(labels, prepend=-1))
    ends = np.append(starts[1:], n_series)
    for start in starts[1:]:
        axes.axvline(start - 0.5, color=DATA_COLOUR, linewidth=0.8)
    if n_sets:
        axes.axhline(n_sets - 0.5, color=DATA_COLOUR, linewidth=0.8)
    top = axes.secondary_xaxis("top")
    top.set_ticks((starts + ends - 1) / 2, [str(label or "none") for label in labels[starts]])
    top.tick_params(length=0)
    top.set_xlabel("Group")

    label_cells(axes, matrix.columns, matrix.index)
    axes.set(xlabel="Series", ylabel="Predictors")
    return figure


def plot_objective(table: pd.DataFrame, fitted: tuple[int, int], ax: Axes | None = None) -> Figure:
    """A line for each lag order in `table`, and the score at the `fitted` (groups, order)."""
    figure, axes = new_axes(ax)
    objective, (count, order) = table["objective"].unstack("lags"), fitted
    shades = plt.get_cmap("Greys")(np.linspace(0.75, 0.3, objective.shape[1]))
    for (lags, line), shade in zip(objective.items(), shades, strict=True):
        other = line_style(lags) | {"color": shade}
        style = line_style(0) | {"marker": "o", "zorder": 3} if lags == order else other
        axes.plot(line, label=f"Objective, order {lags}", **style)
    if order in objective:
        score = table["score"].xs(order, level="lags")
        axes.plot(score, "o--", color=colour(1), label=f"Score, order {order}")
    axes.axvline(count, color=DATA_COLOUR, linewidth=0.8, linestyle=":", label="This fit")
    axes.set(xlabel="Groups", ylabel="Sum of predictability")
    axes.legend(frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    whole_ticks(axes)
    return figure
