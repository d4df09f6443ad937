"""The fan chart."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from tsnl.plots.base import DATA_COLOUR, colour, literal, panels, tidy_time_axis, times


def plot_fans(
    past: pd.DataFrame,
    mean: pd.DataFrame,
    bands: dict[float, tuple[pd.DataFrame, pd.DataFrame]],
    ax: Axes | None = None,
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
        panel.plot(future, joined(mean)[name], color=colour(0), linewidth=1.8, label="Forecast")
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
    if ax is None:
        handles, labels = axes[0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)
    else:
        ax.legend(frameon=False, fontsize="small")
    return figure
