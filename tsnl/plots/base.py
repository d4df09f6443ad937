"""What all figures share. Import the plotting modules on use: they load matplotlib."""

import math
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DATA_COLOUR = "#333333"


def colour(position: int) -> str:
    """The colour of the line or group at `position`."""
    return COLOURS[position % len(COLOURS)]


def literal(text: object) -> str:
    """`text` such that matplotlib shows it as it is: not as mathematics, and not hidden."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def new_axes(ax: Axes | None = None, size: tuple[float, float] = (8, 4)) -> tuple[Figure, Axes]:
    """The user's axes and their figure, or new ones."""
    figure, (axes,) = panels(1, ax, size=size)
    return figure, axes


def panels(
    count: int,
    ax: Axes | None = None,
    columns: int | None = None,
    size: tuple[float, float] | None = None,
) -> tuple[Figure, list[Axes]]:
    """A figure with `count` axes in rows. `size` is that of each, in inches."""
    if ax is not None:
        if count > 1:
            raise ValueError(f"ax holds one panel, and this figure has {count}. Pick one series.")
        root = ax.figure.figure
        assert isinstance(root, Figure)
        return root, [ax]
    columns = columns or (1 if count <= 2 else 2 if count <= 6 else 3)
    rows = math.ceil(count / columns)
    width, height = size or ((8, 4) if count == 1 else (max(8 / columns, 4), 2.6))
    figure = plt.figure(figsize=(width * columns, height * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, position + 1) for position in range(count)]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def times(index: pd.Index) -> Any:
    """`index` as values that matplotlib can put on an axis."""
    if isinstance(index, pd.PeriodIndex):
        if index.freqstr.startswith("Y") or not 1 <= index[0].year <= index[-1].year <= 9999:
            return (index.year + (index.month - 1) / 12 * (index.freqstr[0] != "Y")).to_numpy()
        return index.to_timestamp().to_numpy()
    return (
        index.tz_localize(None).to_numpy()
        if isinstance(index, pd.DatetimeIndex)
        else index.to_numpy()
    )


def tidy_time_axis(ax: Axes) -> None:
    """Tick labels for `times` that do not run into each other."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    if isinstance(ax.xaxis.get_major_locator(), AutoDateLocator):
        locator: Any = AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    else:
        whole_ticks(ax)


def whole_ticks(ax: Axes) -> None:
    """Put the horizontal ticks on whole numbers."""
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
