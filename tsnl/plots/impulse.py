"""Impulse responses."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnl.plots.base import DATA_COLOUR, add_legend, line_style, literal, panels, whole_ticks

MOST_LABELLED_LINES = 8
_SHARED = ("horizon", "response", "impulse", "alpha")
_RESPONSE = "response"  # Marks the lines of earlier calls, whose styles are taken.


def plot_responses(
    models: Mapping[str, pd.DataFrame],
    attrs: Sequence[Mapping[str, Any]],
    responses: Sequence[str],
    impulses: Sequence[str],
    ax: Any = None,
) -> Figure:
    """A grid of responses by impulses, with a caption from each model's `attrs`.

    A model has the column `irf`, and may have those that `draw_bands` reads. Each level of its
    index beyond horizon, response, impulse and alpha gives separate lines.
    """
    lines = [line for name, table in models.items() for line in _lines(name, table)]
    pairs, crowded = list(product(responses, impulses)), len(lines) > MOST_LABELLED_LINES
    size = (7, 4) if len(pairs) == 1 else (3.2, 2.3)
    columns = len(impulses) if len(impulses) > 1 else len(pairs) if len(pairs) <= 3 else None
    figure, axes = panels(len(pairs), ax, columns, size)
    for (response, impulse), panel in zip(pairs, axes, strict=True):
        taken = sum(line.get_gid() == _RESPONSE for line in panel.lines)
        for position, (name, table) in enumerate(lines, taken):
            rows = table[(table["response"] == response) & (table["impulse"] == impulse)]
            style = line_style(taken if crowded else position)
            line = rows.drop_duplicates("horizon")
            named = {"alpha": 0.15} if crowded else {"label": literal(name), "gid": _RESPONSE}
            panel.plot(line["horizon"], line["irf"], **style, **named)
            if not crowded:
                draw_bands(panel, rows, style, alone=len(lines) == 1 and not taken)
        panel.axhline(0, color=DATA_COLOUR, linewidth=0.6)
        title = f"{literal(impulse)} \N{RIGHTWARDS ARROW} {literal(response)}"
        panel.set_title(title, loc="left", fontsize="medium")
        whole_ticks(panel)
    add_legend(figure, axes, ax is None, "outside upper center")
    if ax is None:
        caption = _caption([table for _, table in lines], attrs)
        figure.supxlabel("\n".join(["Horizon", *map(literal, caption)]), fontsize="small")
    return figure


def draw_bands(panel: Axes, rows: pd.DataFrame, style: Mapping[str, Any], alone: bool) -> None:
    """One line's bands, darker where levels overlap, and any zeros that a search caused.

    A line that is `alone` has its bands' centre too. Among others, they are edged in its style.
    """
    line, shade = rows.drop_duplicates("horizon"), style["color"]
    if "lower" in rows:
        for _, own in rows.groupby("alpha") if "alpha" in rows else [(None, rows)]:
            ends, horizons = own[["lower", "upper"]].to_numpy(), own["horizon"].to_numpy()
            panel.fill_between(
                horizons, *ends.T, color=shade, alpha=0.15 if alone else 0.1, linewidth=0
            )
            if not alone:
                panel.plot(horizons, ends, color=shade, linestyle=style["linestyle"], linewidth=0.5)
    if "lowest" in rows:
        panel.plot(
            line["horizon"].to_numpy(),
            line[["lowest", "highest"]].to_numpy(),
            ":",
            color=shade,
            linewidth=1,
        )
    if "center" in rows and alone:
        panel.plot(line["horizon"], line["center"], "--", color=shade, linewidth=0.8)
    if "dropped" in rows and line["dropped"].any():
        at = line["horizon"][line["dropped"]]
        panel.plot(at, 0 * at, "o", color=shade, markerfacecolor="white", markersize=3.5)


def _lines(model: str, responses: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    table = responses.reset_index()
    others = [name for name in responses.index.names if name not in _SHARED]
    lines = []
    for keys, rows in table.groupby(others, sort=False) if others else [((), table)]:
        pairs = zip(others, keys, strict=True)
        parts = [model, *(f"{level} {key}".removeprefix("difference ") for level, key in pairs)]
        lines.append((", ".join(filter(None, parts)).replace(" 00:00:00", ""), rows))
    return lines


def _caption(lines: list[pd.DataFrame], attrs: Sequence[Mapping[str, Any]]) -> list[str]:
    sizes = dict.fromkeys(own["size"] for own in attrs if "size" in own)
    parts = [f"Impulse: {'; '.join(sizes)}."] * bool(sizes)
    alphas = {own["alpha"] for own in attrs if "alpha" in own}
    alphas |= {alpha for table in lines if "alpha" in table for alpha in table["alpha"].unique()}
    if alphas:
        levels = " and ".join(f"{100 * (1 - alpha):.4g}%" for alpha in sorted(alphas, reverse=True))
        parts.append(f"Shaded: {levels} bands.")
    if summed := dict.fromkeys(own["cumulated"] for own in attrs if "cumulated" in own):
        parts.append(f"Cumulated: {textwrap.shorten('; '.join(summed), 60, placeholder=' ...')}.")
    if len(lines) == 1 and "center" in lines[0] and "interval" in attrs[0]:
        parts.append(
            f"Dashed: center of the {'joint ' * attrs[0]['joint']}{attrs[0]['interval']} band."
        )
    if any("lowest" in table for table in lines):
        parts.append("Dotted: the range of the rotations that meet the signs.")
    if any("dropped" in table and table["dropped"].any() for table in lines):
        parts.append("Circles: zero because the search dropped the path.")
    return parts
