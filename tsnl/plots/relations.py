"""Cointegrating relations over time."""

import textwrap
from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnl.plots.base import DATA_COLOUR, colour, literal, panels, tidy_time_axis, times


def plot_relations(
    relations: pd.DataFrame,
    formulas: Sequence[str],
    thresholds: Sequence[float],
    ax: Axes | None = None,
) -> Figure:
    """A panel for each column under its formula, with the `thresholds`, or else with its mean."""
    figure, axes = panels(len(formulas), ax)
    for panel, formula, (_, values) in zip(axes, formulas, relations.items(), strict=True):
        panel.plot(times(relations.index), values.to_numpy(), color=colour(0), linewidth=1.2)
        for level in thresholds or [values.mean()]:
            line = panel.axhline(level, color=DATA_COLOUR, linestyle="--", linewidth=0.8)
        panel.legend([line], ["threshold" if thresholds else "mean"], frameon=False)
        title = textwrap.fill(
            formula, 90 if len(axes) <= 2 else 48, max_lines=3, placeholder=" ..."
        )
        panel.set_title(literal(title), loc="left", fontsize="medium")
        tidy_time_axis(panel)
    return figure
