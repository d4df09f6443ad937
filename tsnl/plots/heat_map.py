"""The labels of heat maps, which keep them however many cells they have."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from tsnl.plots.base import literal

_INCHES_FOR_LABEL = 0.11
_MOST_INCHES = 28.0
_LARGEST, _SMALLEST = 9.0, 4.5  # Points.
_LONGEST = 32


def room_for(count: int) -> float:
    """The inches that the labels of so many cells take."""
    return min(_INCHES_FOR_LABEL * count, _MOST_INCHES)


def label_cells(ax: Axes, columns: Sequence[object], rows: Sequence[object]) -> None:
    """Name every row and column. Where the smallest type would not fit, name every few."""
    box = ax.get_window_extent()
    for axis, names, pixels in ((ax.xaxis, columns, box.width), (ax.yaxis, rows, box.height)):
        points = 0.9 * pixels / ax.figure.dpi * 72 / max(len(names), 1)
        every = int(-(-_SMALLEST // points))
        texts = [str(name) for name in list(names)[::every]]
        texts = [
            text
            if len(text) <= _LONGEST
            else f"{text[: _LONGEST - 9]}\N{HORIZONTAL ELLIPSIS}{text[-8:]}"
            for text in texts
        ]
        size = min(points * every, _LARGEST)
        upright = axis is ax.yaxis or 0.7 * size * max(map(len, texts), default=0) < points
        axis.set_ticks(
            range(0, len(names), every),
            map(literal, texts),
            fontsize=size,
            rotation=0 if upright else 90,
        )
