"""The regimes of a threshold model, and the likelihood of its thresholds."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnl.base.arrays import Floats
from tsnl.plots.base import (
    DATA_COLOUR,
    area_style,
    colour,
    line_style,
    literal,
    new_axes,
    panels,
    tidy_time_axis,
    times,
)

_MARKERS = "o^sDvPX"


def plot_regimes(
    series: pd.Series,
    regimes: pd.Series,
    rules: Sequence[str],
    points: pd.DataFrame,
    boundaries: Floats,
    ax: Axes | None = None,
) -> Figure:
    """`series` marked by regime and, without `ax`, the one or two threshold variables `points`.

    Regimes count from 1. A row of `boundaries` holds the weights of `points` and then an offset.
    """
    figure, axes = panels(2 if ax is None else 1, ax, columns=2, size=(5.5, 4))
    trace, when = axes[0], times(series.index)
    trace.plot(when, series, color=DATA_COLOUR, linewidth=0.6, alpha=0.6)
    _scatter(trace, when, series.to_numpy(), regimes, rules)
    trace.set_ylabel(literal(series.name))
    tidy_time_axis(trace)
    if ax is not None:
        trace.legend(frameon=False)
        return figure
    grid = trace.get_gridspec()
    assert grid is not None
    grid.set_width_ratios([3, 2])
    figure.legend(frameon=False, ncols=min(len(rules), 4), loc="outside upper center")
    upright = points.iloc[:, 1] if points.shape[1] == 2 else series
    _scatter(axes[1], points.iloc[:, 0].to_numpy(), upright.to_numpy(), regimes, rules)
    axes[1].set(xlabel=literal(points.columns[0]), ylabel=literal(upright.name))
    _draw_boundaries(
        axes[1], boundaries if points.shape[1] == 2 else np.insert(boundaries, 1, 0, axis=1)
    )
    return figure


def _scatter(ax: Axes, x: Floats, y: Floats, regimes: pd.Series, rules: Sequence[str]) -> None:
    size = 4 if len(x) < 1000 else 1.5
    for position, regime in enumerate(np.unique(regimes)):
        inside, label = regimes.to_numpy() == regime, literal(f"{regime}: {rules[regime - 1]}")
        marker = _MARKERS[position % len(_MARKERS)]
        ax.plot(x[inside], y[inside], marker, color=colour(position), markersize=size, label=label)


def _draw_boundaries(ax: Axes, boundaries: Floats) -> None:
    across, up = np.array(ax.get_xlim()), np.array(ax.get_ylim())
    for x_weight, y_weight, offset in boundaries:
        if abs(x_weight) * np.ptp(across) > abs(y_weight) * np.ptp(up):
            line = (offset - y_weight * up) / x_weight, up
        else:
            line = across, (offset - x_weight * across) / y_weight
        ax.plot(*line, "--", color=DATA_COLOUR, linewidth=1)
    ax.set(xlim=across, ylim=up)


def plot_profile(
    profile: pd.Series, variable: str, critical: float, level: float, ax: Axes | None = None
) -> Figure:
    """The likelihood ratio by (threshold, value), and the `critical` value of an interval."""
    figure, ax = new_axes(ax)
    for position, (name, part) in enumerate(profile.groupby(level=0, sort=False)):
        values = part.index.get_level_values(1)
        ax.step(values, part, where="post", linewidth=1.2, label=name, **line_style(position))
    label = f"{100 * level:g}% critical value"
    ax.axhline(critical, color=DATA_COLOUR, linestyle=":", linewidth=1, label=label)
    ax.set(xlabel=literal(variable), ylabel="Likelihood ratio", ylim=(0, None))
    ax.legend(frameon=False, ncols=4, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return figure


def plot_spells(
    data: pd.DataFrame, regimes: pd.Series, rules: Sequence[str], ax: Axes | None = None
) -> Figure:
    """Each column of `data` over the spells of all `regimes` but the largest; 0 marks none."""
    figure, axes = panels(data.shape[1], ax, columns=1 + (data.shape[1] > 4))
    codes, when = regimes.to_numpy(), times(regimes.index)
    present, sizes = np.unique(codes[codes > 0], return_counts=True)
    # A period's band reaches halfway to its neighbours, so that a single one shows.
    half = np.diff(when) / 2
    edges = np.concatenate([when[:1] - half[:1], when[:-1] + half, when[-1:] + half[-1:]])
    for (name, series), panel in zip(data.items(), axes, strict=True):
        for position, regime in enumerate(np.delete(present, sizes.argmax())):
            spells = np.flatnonzero(np.diff(codes == regime, prepend=False, append=False))
            panel.fill_between(
                np.repeat(edges[spells], 2),
                0,
                np.tile([0, 1, 1, 0], len(spells) // 2),
                transform=panel.get_xaxis_transform(),
                facecolor=(colour(position + 1), 0.25),
                hatch=area_style(position)["hatch"],
                edgecolor="white",
                linewidth=0,
                label=literal(f"{regime}: {rules[regime - 1]}"),
            )
        panel.plot(times(data.index), series, color=DATA_COLOUR, linewidth=0.9)
        panel.set_ylabel(literal(name))
        tidy_time_axis(panel)
    if len(present) > 1:
        axes[0].legend(frameon=False, ncols=3, loc="lower right", bbox_to_anchor=(1, 1))
    return figure


def plot_transition(
    curves: pd.DataFrame, points: pd.DataFrame, dates: pd.Index, ax: Axes | None = None
) -> Figure:
    """Each transition function by its variable with the rows on it and, without `ax`, over time."""
    figure, axes = panels(2 if ax is None else 1, ax, columns=2, size=(5, 3.6))
    for position, name in enumerate(curves):
        shade, style = colour(position), line_style(position)
        axes[0].plot(curves.index, curves[name], linewidth=1, label=name, **style)
        axes[0].plot(points.index, points[name], "o", color=shade, markersize=3, alpha=0.5)
        for panel in axes[1:]:
            panel.plot(times(dates), points[name], linewidth=0.9, **style)
            tidy_time_axis(panel)
    axes[0].set(xlabel=literal(curves.index.name), ylabel="Transition function", ylim=(-0.03, 1.03))
    if curves.shape[1] > 1:
        axes[0].legend(frameon=False)
    return figure
