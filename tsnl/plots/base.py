"""What all figures share. Import the plotting modules on use: they load matplotlib."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tsnl.base.errors import OptionError, shown

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DATA_COLOUR, REST_COLOUR = "#333333", "#BBBBBB"
# A journal prints in grey, so lines and areas differ in these too.
_DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)), (0, (1, 2.5)), (0, (3, 3)))
_HATCHES = ("", "////", "....", "\\\\\\\\", "xxxx", "----", "||||")


def colour(position: int) -> str:
    """The colour of the line or group at `position`."""
    return COLOURS[position % len(COLOURS)]


def line_style(position: int) -> dict[str, Any]:
    """The colour and dashes of the line at `position`."""
    return {"color": colour(position), "linestyle": _DASHES[position % len(_DASHES)]}


def area_style(position: int) -> dict[str, Any]:
    """The colour and hatching of the area at `position`."""
    hatch = _HATCHES[position % len(_HATCHES)]
    return {"facecolor": colour(position), "hatch": hatch, "edgecolor": "#FFFFFF99", "linewidth": 0}


def layers(parts: pd.DataFrame, sizes: pd.Series) -> Iterator[tuple[pd.Series, dict[str, Any]]]:
    """A stack's columns and their styles. The least in `sizes` are summed if colours run out."""
    largest = sizes.nlargest(len(COLOURS) - 1).index  # Black is left for a line.
    named = [name for name in sizes.index if name in largest]
    for position, name in enumerate(named):
        yield parts[name], area_style(position) | {"label": literal(name)}
    if len(named) < len(sizes):
        rest = area_style(0) | {"facecolor": REST_COLOUR, "label": "all others"}
        yield parts.drop(columns=named).sum(axis=1), rest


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
    ax: Any = None,
    columns: int | None = None,
    size: tuple[float, float] | None = None,
) -> tuple[Figure, list[Axes]]:
    """A figure with `count` axes in rows, or the user's `ax`. `size` is that of each, in inches."""
    if ax is not None:
        given = list(np.ravel(ax))
        if not all(isinstance(one, Axes) for one in given):
            raise OptionError(
                f"ax must be matplotlib's Axes, or an array of them; got {shown(ax)}."
            )
        if len(given) != count:
            held = "one panel" if len(given) == 1 else f"{len(given)} panels"
            raise OptionError(
                f"ax holds {held}, and this figure has {count}. Pick other series, or pass as "
                "many axes."
            )
        return _prepared(given[0].figure.figure), given
    columns = columns or (1 if count <= 2 else 2 if count <= 6 else 3)
    rows = math.ceil(count / columns)
    width, height = size or ((8, 4) if count == 1 else (max(8 / columns, 4), 2.6))
    figure = plt.figure(figsize=(width * columns, height * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, position + 1) for position in range(count)]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
    return _prepared(figure), axes


def add_legend(
    figure: Figure, axes: list[Axes], own: bool, place: Any, title: str | None = None
) -> None:
    """One legend for all `axes`: at `place` in a figure that is tsnl's `own`, or in the first."""
    handles = {
        text: handle
        for panel in axes
        for handle, text in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    entries = (list(handles.values()), list(handles))
    if handles and own:
        fitting = int(figure.get_figwidth() / (0.75 + 0.085 * max(map(len, handles))))
        columns = 1 if "right" in place else max(min(len(handles), fitting), 1)
        figure.legend(*entries, loc=place, ncols=columns, frameon=False, title=title)
    elif handles:
        axes[0].legend(*entries, frameon=False, fontsize="small", title=title)


def _prepared(figure: Figure) -> Figure:
    """`figure`, fit for a journal and for a notebook. matplotlib's settings stay as they are."""
    vars(figure).update(savefig=partial(_save, figure), _repr_mimebundle_=partial(_shown, figure))
    return figure


def _save(figure: Figure, fname: Any, **options: Any) -> None:
    """Embed TrueType fonts, as journals refuse matplotlib's Type 3."""
    # PdfPages writes its fonts only when it closes, so its pages must follow the settings then.
    fonts: Any = {} if hasattr(fname, "get_pagecount") else {"pdf.fonttype": 42, "ps.fonttype": 42}
    with mpl.rc_context(fonts):
        type(figure).savefig(figure, fname, **options)


def _shown(figure: Figure, **_: Any) -> dict[str, Any]:
    """A notebook shows a cell's value and then every open figure, so close one that it shows."""
    if "inline" in mpl.get_backend():
        plt.close(figure)
    return {}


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
