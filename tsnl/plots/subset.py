"""The terms of a restricted VAR, and the search that chose them."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnl.plots.base import DATA_COLOUR, colour, literal, new_axes, whole_ticks
from tsnl.plots.heat_map import label_cells, room_for

MOST_TERMS_NAMED = 250


def plot_mask(sizes: pd.DataFrame, groups: Sequence[str], ax: Axes | None = None) -> Figure:
    """A heat map of `sizes` (terms by equations), blank where NaN. `groups` names runs of terms."""
    terms, equations = sizes.shape
    across = max(min(0.22 * terms, 10), 3, room_for(terms) * (terms <= MOST_TERMS_NAMED))
    size = (across + 3, max(min(0.3 * equations, 7.2), 1.2, room_for(equations)) + 1.8)
    figure, ax = new_axes(ax, size)
    values = sizes.to_numpy(float).T
    reach = float(np.abs(np.nan_to_num(values)).max()) or 1.0
    # This map is grey at zero, so a small coefficient still differs from an absent one.
    image = ax.imshow(
        values, cmap="coolwarm", vmin=-reach, vmax=reach, aspect="auto", interpolation="nearest"
    )
    figure.colorbar(image, ax=ax, label="Standardised\ncoefficient")
    runs = [(name, len(list(run))) for name, run in groupby(groups)]
    ends = np.cumsum([length for _, length in runs]) - 0.5
    for edge in ends[:-1]:
        ax.axvline(edge, color=DATA_COLOUR, linewidth=0.4)
    label_cells(ax, sizes.index, sizes.columns)
    if terms > MOST_TERMS_NAMED:  # The runs are named, and within each the series are in order.
        every = -(-len(runs) // MOST_TERMS_NAMED)
        middles = ends - [length / 2 for _, length in runs]
        names = [literal(name) for name, _ in runs]
        ax.set_xticks(middles[::every], names[::every], rotation=90, fontsize="small")
    ax.set(xlabel="Term", ylabel="Equation")
    ax.spines[:].set_visible(True)
    return figure


def plot_path(path: pd.Series, method: str, ax: Axes | None = None) -> Figure:
    """The criterion along a search, whose last value is the winner's."""
    figure, ax = new_axes(ax)
    marker = "o" if len(path) <= 40 else None
    ax.plot(path.to_numpy(), color=colour(0), marker=marker, markersize=4, label="current")
    ax.axhline(path.iloc[-1], color=colour(1), linestyle="--", linewidth=1, label="chosen")
    ax.set(xlabel="Stage of the search", ylabel=literal(path.name))
    ax.set_title(literal(method), loc="left")
    ax.legend(frameon=False)
    whole_ticks(ax)
    return figure
