"""Figures of a backtest. Each takes a frame for each series, with a column for each model."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnl.plots.base import (
    DATA_COLOUR,
    add_legend,
    line_style,
    literal,
    panels,
    tidy_time_axis,
    times,
    whole_ticks,
)

_GUIDE: dict[str, Any] = {"color": DATA_COLOUR, "linewidth": 0.8, "linestyle": ":", "zorder": 1}
_ABBREVIATIONS = ("rmse", "mae", "mase", "crps")
_KOLMOGOROV_95 = 1.358

Frames = dict[str, pd.DataFrame]


def plot_accuracy(frames: Frames, score: str, ideal: float | None, ax: Axes | None) -> Figure:
    """A score against the horizon, with a guide at its `ideal` value."""
    figure, axes = panels(len(frames), ax)
    for panel, (name, frame) in zip(axes, frames.items(), strict=True):
        for values, style in _lines(frame):
            panel.plot(frame.index, values, marker="o", markersize=4, **style)
        if ideal is not None:
            panel.axhline(ideal, **_GUIDE)
        panel.set(title=literal(name), xlabel="Horizon", ylabel=_heading(score))
        panel.set_xlim(0.5, len(frame) + 0.5)
        whole_ticks(panel)
        if len(frame) == 1:
            panel.set_xticks([1])
    return _with_legend(figure, axes, ax)


def plot_loss_difference(
    frames: Frames, benchmark: str, loss: str, horizon: int, ax: Axes | None
) -> Figure:
    """Running sums of the benchmark's loss less each model's."""
    figure, axes = panels(len(frames), ax)
    what = "CRPS" if loss == "crps" else f"{loss} error"
    for panel, (name, frame) in zip(axes, frames.items(), strict=True):
        for values, style in _lines(frame):
            if values.name != benchmark:
                panel.plot(times(frame.index), values, **style)
        panel.axhline(0, **_GUIDE)
        panel.set_title(literal(f"{name}, horizon {horizon}"))
        panel.set_ylabel(literal(f"Cumulative {what}\nsaved against {benchmark}"))
        tidy_time_axis(panel)
    return _with_legend(figure, axes, ax)


def plot_calibration(frames: Frames, horizon: int, ax: Axes | None) -> Figure:
    """Distribution functions of the PIT. At one step they are independent, and get a band."""
    figure, axes = panels(
        len(frames), ax, min(len(frames), 3), (5, 4.6) if len(frames) == 1 else (3.6, 3.4)
    )
    for panel, (name, frame) in zip(axes, frames.items(), strict=True):
        for values, style in _lines(frame):
            pit = np.sort(values.dropna())
            shares = np.r_[np.arange(len(pit) + 1) / len(pit), 1]
            panel.step(np.r_[0, pit, 1], shares, where="post", **style)
        diagonal, count = np.array([0.0, 1.0]), frame.count().max()
        panel.plot(diagonal, diagonal, **_GUIDE)
        if horizon == 1 and count:
            # Stephens' approximation of the Kolmogorov-Smirnov critical value.
            margin = _KOLMOGOROV_95 / (count**0.5 + 0.12 + 0.11 / count**0.5)
            band = (diagonal - margin, diagonal + margin)
            panel.fill_between(diagonal, *band, color="0.92", zorder=0, label="95% band")
        panel.set(xlim=(0, 1), ylim=(0, 1), title=literal(f"{name}, horizon {horizon}"))
        panel.set(xlabel="Forecast quantile", ylabel="Share of outcomes below it")
    return _with_legend(figure, axes, ax)


def _lines(frame: pd.DataFrame) -> Iterator[tuple[pd.Series, dict[str, Any]]]:
    """The columns that have values. A model keeps its style in every panel and figure."""
    for position, (name, values) in enumerate(frame.items()):
        if values.notna().any():
            yield values, line_style(position) | {"label": literal(name)}


def _heading(score: str) -> str:
    words = " ".join(word.upper() if word in _ABBREVIATIONS else word for word in score.split("_"))
    return words[0].upper() + words[1:]


def _with_legend(figure: Figure, axes: list[Axes], ax: Axes | None) -> Figure:
    add_legend(
        figure,
        axes,
        ax is None and (len(axes) > 1 or len(axes[0].lines) > 5),
        "outside lower center",
    )
    return figure
