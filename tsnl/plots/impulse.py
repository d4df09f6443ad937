"""Impulse responses."""

import pandas as pd
from matplotlib.figure import Figure

from tsnl.plots.base import DATA_COLOUR, colour, literal, panels, whole_ticks

MOST_LABELLED_LINES = 8


def plot_responses(responses: pd.DataFrame) -> Figure:
    """A grid of responses by impulses.

    `responses` has the column `irf`, and may have `lower` and `upper`. Each level of its index
    beyond horizon, response and impulse gives separate lines.
    """
    table = responses.reset_index()
    others = [
        name for name in responses.index.names if name not in ("horizon", "response", "impulse")
    ]
    pairs = list(table.groupby(["response", "impulse"], sort=False))
    size = (7, 4) if len(pairs) == 1 else (3.2, 2.3)
    impulses = table["impulse"].nunique()
    figure, axes = panels(len(pairs), columns=impulses if impulses > 1 else None, size=size)
    for ((response, impulse), cell), panel in zip(pairs, axes, strict=True):
        lines = list(cell.groupby(others, sort=False)) if others else [((), cell)]
        crowded = len(lines) > MOST_LABELLED_LINES
        for position, (keys, line) in enumerate(lines):
            shade = colour(0 if crowded else position)
            name = ", ".join(f"{level} {key}" for level, key in zip(others, keys, strict=True))
            name = name.replace(" 00:00:00", "")
            panel.plot(
                line["horizon"], line["irf"], color=shade, alpha=0.15 if crowded else 1, label=name
            )
            if "lower" in line and not crowded:
                panel.fill_between(
                    line["horizon"],
                    line["lower"],
                    line["upper"],
                    color=shade,
                    alpha=0.15,
                    linewidth=0,
                )
        panel.axhline(0, color=DATA_COLOUR, linewidth=0.6)
        panel.set_title(
            f"{literal(impulse)} \N{RIGHTWARDS ARROW} {literal(response)}",
            loc="left",
            fontsize="medium",
        )
        whole_ticks(panel)
        if others and not crowded and panel is axes[0]:
            panel.legend(frameon=False, fontsize="small")
    figure.supxlabel("Horizon", fontsize="medium")
    return figure
