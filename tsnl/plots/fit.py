"""The fit to the data, and the residuals."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnl.plots.base import (
    DATA_COLOUR,
    colour,
    line_style,
    literal,
    panels,
    tidy_time_axis,
    times,
    whole_ticks,
)


def plot_fit(actual: pd.DataFrame, fitted: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """A panel for each column, with the data and the one-step means."""
    figure, axes = panels(actual.shape[1], ax)
    for name, panel in zip(actual.columns, axes, strict=True):
        panel.plot(
            times(actual.index), actual[name], color=DATA_COLOUR, linewidth=1, label="Observed"
        )
        if len(fitted):
            panel.plot(
                times(fitted.index), fitted[name], linewidth=1, label="Fitted", **line_style(1)
            )
        panel.set_title(literal(name), loc="left")
        tidy_time_axis(panel)
    axes[0].legend(
        frameon=False, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0
    )
    return figure


def plot_residuals(resid: pd.Series, lags: int, ax: Any = None) -> Figure:
    """Standardised residuals over time and against normal quantiles, and two correlograms."""
    from scipy.special import ndtri
    from statsmodels.tsa.stattools import acf

    figure, (trace, quantiles, levels, squares) = panels(4, ax, size=(4.5, 3))
    standard = resid.to_numpy() / resid.std()
    if ax is None:
        figure.suptitle(f"Residuals of {literal(resid.name)}")
    trace.plot(times(resid.index), standard, color=DATA_COLOUR, linewidth=0.8)
    trace.set_title("Standardised", loc="left")
    tidy_time_axis(trace)

    normal = ndtri((np.arange(len(standard)) + 0.5) / len(standard))
    quantiles.plot(normal, np.sort(standard), ".", color=colour(0), markersize=4)
    quantiles.axline((0, 0), slope=1, color=DATA_COLOUR, linewidth=0.8)
    quantiles.set_title("Against normal quantiles", loc="left")

    margin = 1.96 / np.sqrt(len(standard))
    for panel, values, title in ((levels, standard, ""), (squares, standard**2, " of squares")):
        panel.axhspan(-margin, margin, color=colour(0), alpha=0.12, linewidth=0)
        panel.bar(np.arange(1, lags + 1), acf(values, nlags=lags)[1:], 0.4, color=colour(0))
        panel.axhline(0, color=DATA_COLOUR, linewidth=0.8)
        panel.set_title(f"Autocorrelation{title}", loc="left")
        panel.set_xlabel("Lag")
        whole_ticks(panel)
    return figure
