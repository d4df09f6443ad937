"""Decompositions of the forecast errors' variance."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from tsnl.plots.base import add_legend, layers, line_style, literal, panels, whole_ticks
from tsnl.plots.impulse import draw_bands


def plot_shares(shares: pd.DataFrame, ax: Any = None) -> Figure:
    """A panel for each response and regime: stacked shares, or lines where there are bands.

    `shares` is indexed by horizon, response and impulse, has the column `fevd`, and may have
    `lower` and `upper`, by alpha too. The smallest impulses are summed if colours run out.
    """
    sizes = shares["fevd"].groupby("impulse", sort=False).mean()
    by = [name for name in ("response", "regime") if name in shares.index.names]
    cells = list(shares.reset_index().groupby(by, sort=False))
    figure, axes = panels(len(cells), ax)
    for (keys, rows), panel in zip(cells, axes, strict=True):
        once = rows.drop_duplicates(["horizon", "impulse"])
        bottom, wide = 0.0, once.pivot(index="horizon", columns="impulse", values="fevd")
        for position, (share, fill) in enumerate(layers(wide, sizes)):
            if "lower" not in shares:
                panel.bar(wide.index, share, 0.9, bottom, **fill)
                bottom = bottom + share
                continue
            style = line_style(position) | {"color": fill["facecolor"]}
            panel.plot(share, label=fill["label"], **style)
            own = rows[rows["impulse"] == share.name]
            own = own.drop(columns=["center", "dropped"], errors="ignore")
            draw_bands(panel, own, style, alone=len(sizes) == 1)
        panel.set_title(literal(", regime ".join(map(str, keys))), loc="left", fontsize="medium")
        panel.set_ylim(bottom=0)
        whole_ticks(panel)
    add_legend(figure, axes, ax is None, "outside right upper", "Impulse")
    if ax is None:
        figure.supxlabel("Horizon", fontsize="medium")
        figure.supylabel("Share of the forecast error's variance", fontsize="medium")
    return figure
