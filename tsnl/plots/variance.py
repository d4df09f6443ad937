"""Decompositions of the forecast errors' variance."""

import pandas as pd
from matplotlib.figure import Figure

from tsnl.plots.base import COLOURS, colour, literal, panels, whole_ticks
from tsnl.plots.impulse import draw_bands

REST_COLOUR = "#BBBBBB"


def plot_shares(shares: pd.DataFrame) -> Figure:
    """A panel for each response: stacked shares, or lines where there are bands.

    `shares` is indexed by horizon, response and impulse, has the column `fevd`, and may have
    `lower` and `upper`, by alpha too. The smallest impulses are summed if colours run out.
    """
    means = shares["fevd"].groupby("impulse", sort=False).mean()
    shown = [name for name in means.index if name in means.nlargest(len(COLOURS)).index]
    responses = list(shares.groupby("response", sort=False))
    figure, axes = panels(len(responses))
    for (response, cell), panel in zip(responses, axes, strict=True):
        rows = cell.reset_index()
        once = rows.drop_duplicates(["horizon", "impulse"])
        wide = once.pivot(index="horizon", columns="impulse", values=["fevd"])
        layers = [(literal(name), colour(at), wide["fevd"][name]) for at, name in enumerate(shown)]
        if len(shown) < len(means):
            layers.append(("all others", REST_COLOUR, wide["fevd"].drop(columns=shown).sum(axis=1)))
        bottom = 0.0
        for label, shade, share in layers:
            if "lower" in shares:
                panel.plot(share, color=shade, label=label)
            else:
                panel.bar(wide.index, share, 0.9, bottom, color=shade, label=label)
                bottom = bottom + share
        for position, name in enumerate(shown if "lower" in shares else ()):
            own = rows[rows["impulse"] == name].drop(columns=["center", "dropped"], errors="ignore")
            draw_bands(panel, own, colour(position))
        panel.set_title(literal(response), loc="left", fontsize="medium")
        panel.set_ylim(bottom=0)
        whole_ticks(panel)
    figure.legend(
        *axes[0].get_legend_handles_labels(),
        loc="outside right upper",
        frameon=False,
        title="Impulse",
    )
    figure.supxlabel("Horizon", fontsize="medium")
    figure.supylabel("Share of the forecast error's variance", fontsize="medium")
    return figure
