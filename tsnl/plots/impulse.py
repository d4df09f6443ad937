"""Impulse responses."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnl.plots.base import DATA_COLOUR, colour, literal, panels, whole_ticks

MOST_LABELLED_LINES = 8


def plot_responses(responses: pd.DataFrame, attrs: Mapping[str, Any]) -> Figure:
    """A grid of responses by impulses, with a caption from the `attrs` of `irf`.

    `responses` has the column `irf`, and may have `lower`, `upper`, `center` and `dropped`. Each
    level of its index beyond horizon, response, impulse and alpha gives separate lines.
    """
    table, shared = responses.reset_index(), ("horizon", "response", "impulse", "alpha")
    others = [name for name in responses.index.names if name not in shared]
    pairs = list(table.groupby(["response", "impulse"], sort=False))
    size = (7, 4) if len(pairs) == 1 else (3.2, 2.3)
    impulses = table["impulse"].nunique()
    figure, axes = panels(len(pairs), columns=impulses if impulses > 1 else None, size=size)
    for ((response, impulse), cell), panel in zip(pairs, axes, strict=True):
        lines = list(cell.groupby(others, sort=False)) if others else [((), cell)]
        crowded = len(lines) > MOST_LABELLED_LINES
        for position, (keys, rows) in enumerate(lines):
            shade, line = colour(0 if crowded else position), rows.drop_duplicates("horizon")
            name = ", ".join(f"{level} {key}" for level, key in zip(others, keys, strict=True))
            name = name.replace(" 00:00:00", "")
            panel.plot(
                line["horizon"], line["irf"], color=shade, alpha=0.15 if crowded else 1, label=name
            )
            if not crowded:
                draw_bands(panel, rows, shade)
        panel.axhline(0, color=DATA_COLOUR, linewidth=0.6)
        panel.set_title(
            f"{literal(impulse)} \N{RIGHTWARDS ARROW} {literal(response)}",
            loc="left",
            fontsize="medium",
        )
        whole_ticks(panel)
        if others and not crowded and panel is axes[0]:
            panel.legend(frameon=False, fontsize="small")
    figure.supxlabel("Horizon\n" + _caption(table, attrs), fontsize="small")
    return figure


def draw_bands(panel: Axes, rows: pd.DataFrame, shade: str) -> None:
    """One line's bands, darker where levels overlap, with their centre and any dropped zeros."""
    line = rows.drop_duplicates("horizon")
    if "lower" in rows:
        for _, own in rows.groupby("alpha") if "alpha" in rows else [(None, rows)]:
            ends = own["lower"], own["upper"]
            panel.fill_between(own["horizon"], *ends, color=shade, alpha=0.15, linewidth=0)
    if "center" in rows:
        panel.plot(line["horizon"], line["center"], "--", color=shade, linewidth=0.8)
    if "dropped" in rows and line["dropped"].any():
        at = line["horizon"][line["dropped"]]
        panel.plot(at, 0 * at, "o", color=shade, markerfacecolor="white", markersize=3.5)


def _caption(table: pd.DataFrame, attrs: Mapping[str, Any]) -> str:
    parts = [f"Impulse: {attrs['size']}."]
    if "center" in table:
        parts.append(f"Dashed: center of the {'joint ' * attrs['joint']}{attrs['interval']} band.")
    if "dropped" in table and table["dropped"].any():
        parts.append("Circles: zero because the search dropped the path.")
    return "\n".join(parts)
