"""The predictability matrix of a partitioned VAR, and its objective by number of groups."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnl.plots.base import DATA_COLOUR, colour, literal, new_axes, whole_ticks

_MOST_LABELS = 60


def plot_predictability(
    matrix: pd.DataFrame, groups: pd.Series, n_sets: int, ax: Axes | None = None
) -> Figure:
    """A heat map of sets by series. The first `n_sets` rows are the sets of `groups` 1, 2, ..."""
    n_rows, n_series = matrix.shape
    size = (min(max(7, 3 + 0.16 * n_series), 12), min(2.6 + 0.2 * n_rows, 12))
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

    rows = range(n_rows if n_rows <= _MOST_LABELS else min(n_sets, _MOST_LABELS))
    axes.set_yticks(rows, [literal(matrix.index[row]) for row in rows], fontsize=8)
    columns = range(n_series if n_series <= _MOST_LABELS else 0)
    axes.set_xticks(columns, [literal(matrix.columns[i]) for i in columns], fontsize=8, rotation=90)
    axes.set(xlabel="Series" if columns else f"{n_series} series", ylabel="Predictors")
    return figure


def plot_objective(table: pd.DataFrame, fitted: tuple[int, int], ax: Axes | None = None) -> Figure:
    """A line for each lag order in `table`, and the score at the `fitted` (groups, order)."""
    figure, axes = new_axes(ax)
    objective, (count, order) = table["objective"].unstack("lags"), fitted
    shades = plt.get_cmap("Greys")(np.linspace(0.75, 0.3, objective.shape[1]))
    for (lags, line), shade in zip(objective.items(), shades, strict=True):
        style, tone, level = ("o-", colour(0), 3) if lags == order else ("-", shade, 2)
        axes.plot(line, style, color=tone, zorder=level, label=f"Objective, order {lags}")
    if order in objective:
        score = table["score"].xs(order, level="lags")
        axes.plot(score, "o--", color=colour(1), label=f"Score, order {order}")
    axes.axvline(count, color=DATA_COLOUR, linewidth=0.8, linestyle=":", label="This fit")
    axes.set(xlabel="Groups", ylabel="Sum of predictability")
    axes.legend(frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    whole_ticks(axes)
    return figure
