"""Connectedness, as a table and over time."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnl.plots.base import DATA_COLOUR, line_style, literal, new_axes, tidy_time_axis, times
from tsnl.plots.heat_map import label_cells, room_for

_MOST_WRITTEN = 12


def plot_table(table: pd.DataFrame, total: float, ax: Axes | None = None) -> Figure:
    """A heat map of what each column gives to each row. The diagonal would outshine the rest."""
    side = max(room_for(len(table)), min(0.55 * len(table), 6), 3)
    figure, axes = new_axes(ax, (side + 2.6, side + 1.6))
    others = np.where(np.eye(len(table), dtype=bool), np.nan, table)
    image = axes.imshow(others, "Blues", aspect="auto", interpolation="nearest", vmin=0)
    figure.colorbar(image, ax=axes, label="Share of the forecast variance, %", aspect=30)
    for (row, column), value in (
        np.ndenumerate(table.to_numpy()) if len(table) <= _MOST_WRITTEN else ()
    ):
        shade = "white" if others[row, column] > 0.6 * np.nanmax(others) else DATA_COLOUR
        axes.text(column, row, f"{value:.1f}", color=shade, ha="center", va="center", fontsize=8)
    label_cells(axes, table.columns, table.index)
    axes.set(xlabel="From", ylabel="To")
    axes.set_title(f"Total connectedness: {total:.1f}%", loc="left")
    return figure


def plot_over_time(values: pd.DataFrame, what: str, ax: Axes | None = None) -> Figure:
    """A line for each column, by the windows' last periods."""
    figure, axes = new_axes(ax)
    for position, (name, line) in enumerate(
        values.items(), len(axes.get_legend_handles_labels()[0])
    ):
        axes.plot(times(values.index), line, label=literal(name), **line_style(position))
    if what.startswith("Net"):
        axes.axhline(0, color=DATA_COLOUR, linewidth=0.6)
        axes.legend(frameon=False)
    axes.set(xlabel="End of the window", ylabel=what)
    tidy_time_axis(axes)
    return figure
