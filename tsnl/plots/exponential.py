"""The sum of squares over gamma, and the phase portrait of a skeleton."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from tsnl.plots.base import DATA_COLOUR, colour, line_style, literal, new_axes

_EARLY_STEPS = 100
_LATE_STEPS = 1000


def plot_profile(profile: pd.DataFrame, estimates: pd.Series, ax: Axes | None = None) -> Figure:
    """A curve for each column of `profile` against its index, with a line at each estimate."""
    figure, axes = new_axes(ax)
    for position, (name, curve) in enumerate(profile.items()):
        label = f"{literal(name)} = {estimates[name]:.4g}"
        axes.plot(profile.index, curve, **line_style(position))
        axes.axvline(estimates[name], color=colour(position), linestyle=":", label=label)
    axes.set(xscale="log", xlabel="gamma", ylabel="Sum of squared residuals")
    axes.set_title("Profile over gamma", loc="left")
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def plot_phases(
    data: pd.Series,
    skeleton: NDArray[np.float64],
    behaviour: str,
    period: float | None,
    ax: Axes | None = None,
) -> Figure:
    """Each value against the one before, for the data and for the skeleton that follows them."""
    figure, axes = new_axes(ax, size=(5.5, 5.5))
    values = data.to_numpy()
    axes.plot(values[:-1], values[1:], ".", color=DATA_COLOUR, alpha=0.4, label="Observed")
    early = np.r_[values[-2:], skeleton[:_EARLY_STEPS]]
    axes.plot(early[:-1], early[1:], color=colour(0), linewidth=0.7, label="Skeleton")
    if behaviour == "explosive":
        reach = values.min() - np.ptp(values), values.max() + np.ptp(values)
        axes.set(xlim=reach, ylim=reach)
        title = "The skeleton explodes"
    else:
        late, size = (skeleton[-_LATE_STEPS:], 4) if period else (skeleton[-2:], 14)
        axes.plot(late[:-1], late[1:], ".", color=colour(1), markersize=size, label="Long run")
        title = f"A cycle of {period:.3g} periods" if period else "The skeleton comes to rest"
    axes.set_title(title, loc="left")
    axes.set(xlabel=f"{literal(data.name)} one period before", ylabel=literal(data.name))
    axes.legend(frameon=False, loc="upper left")
    return figure
