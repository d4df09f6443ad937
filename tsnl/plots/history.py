"""Historical decompositions."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tsnl.plots.base import add_legend, layers, literal, panels, tidy_time_axis, times


def plot_contributions(series: dict[str, pd.DataFrame], ax: Any = None) -> Figure:
    """A panel for each series, whose frame has a column for each shock.

    What raised the series is stacked above zero, and what lowered it below.
    """
    figure, axes = panels(
        len(series), ax, 1 + (len(series) > 4), (9, 4 if len(series) == 1 else 2.4)
    )
    sizes = sum(parts.abs().mean() / parts.abs().mean().sum() for parts in series.values())
    for (name, parts), panel in zip(series.items(), axes, strict=True):
        when, edges = times(parts.index), np.zeros((2, len(parts)))
        for values, fill in layers(parts, sizes):
            steps = np.array([values.clip(lower=0), values.clip(upper=0)])
            for side, label in enumerate([fill.pop("label"), None]):
                panel.fill_between(
                    when, edges[side], edges[side] + steps[side], step="mid", label=label, **fill
                )
            edges = edges + steps
        panel.plot(
            when,
            parts.sum(axis=1, skipna=False),
            color="black",
            linewidth=1,
            label="data less baseline",
        )
        panel.axhline(0, color="black", linewidth=0.5)
        panel.set_title(literal(name), loc="left")
        panel.margins(x=0.01)
        tidy_time_axis(panel)
    add_legend(figure, axes, ax is None, "outside lower center")
    return figure
