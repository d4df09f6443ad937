"""The fan chart, and forecasts one over another."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from tsnl.plots.base import (
    DATA_COLOUR,
    add_legend,
    colour,
    line_style,
    literal,
    panels,
    tidy_time_axis,
    times,
)


def plot_fans(
    past: pd.DataFrame,
    mean: pd.DataFrame,
    bands: dict[float, tuple[pd.DataFrame, pd.DataFrame]],
    ax: Any = None,
) -> Figure:
    """A panel for each column: the `past`, then the `mean` inside `bands` keyed by probability."""
    figure, axes = panels(mean.shape[1], ax)

    def joined(ahead: pd.DataFrame) -> pd.DataFrame:
        return pd.concat([past.iloc[-1:], ahead])  # The fan opens from the last observation.

    future = times(joined(mean).index)
    for name, panel in zip(mean.columns, axes, strict=True):
        panel.plot(
            times(past.index), past[name], color=DATA_COLOUR, linewidth=1.2, label="Observed"
        )
        panel.plot(
            future, joined(mean)[name], "--", color=colour(0), linewidth=1.8, label="Forecast"
        )
        for depth, level in enumerate(sorted(bands, reverse=True), 1):
            lower, upper = (joined(end)[name] for end in bands[level])
            strength = 0.5 * depth / len(bands)
            red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour(0)))
            shade = (red, green, blue)
            panel.fill_between(
                future, lower, upper, color=shade, linewidth=0, label=f"{100 * level:g}%"
            )
        panel.set_title(literal(name), loc="left")
        tidy_time_axis(panel)
    add_legend(figure, axes, ax is None, "outside lower center")
    return figure


def plot_several(
    forecasts: dict[str, list[pd.DataFrame]], names: list[str], level: float, ax: Any = None
) -> Figure:
    """A panel for each of the series `names`. A forecast is its past, its mean and any two ends."""
    figure, axes = panels(len(names), ax)
    for name, panel in zip(names, axes, strict=True):
        having = [(place, *own) for place, own in enumerate(forecasts.items()) if name in own[1][1]]
        past = having[0][2][0][name]
        panel.plot(times(past.index), past, color=DATA_COLOUR, linewidth=1.2, label="Observed")
        for position, model, (before, *ahead) in having:
            mean, *ends = (pd.concat([before[name].iloc[-1:], part[name]]) for part in ahead)
            style, when = line_style(position), times(mean.index)
            panel.plot(when, mean, label=literal(model), **style)
            if ends:
                panel.fill_between(when, *ends, color=style["color"], alpha=0.12, linewidth=0)
                panel.plot(when, np.column_stack(ends), linewidth=0.5, **style)
        panel.set_title(literal(name), loc="left")
        tidy_time_axis(panel)
    add_legend(figure, axes, ax is None, "outside lower center", f"Bands cover {100 * level:g}%")
    return figure
