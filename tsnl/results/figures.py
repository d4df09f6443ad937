"""Figures of results that were computed already, alone or one over another."""

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from tsnl.base.checks import check_integer, check_number
from tsnl.base.errors import OptionError, TsnlWarning, shown, warn
from tsnl.process.forecast import Forecast
from tsnl.series.labels import Labels

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_MOST_SHOWN = 6
_DRAWN = ("lower", "upper", "center", "dropped", "lowest", "highest")


def plot_irf(
    found: Any, *, responses: Any = None, impulses: Any = None, ax: Any = None
) -> "Figure":
    """Draw impulse responses, or those of several models in the same panels.

    Parameters
    ----------
    found : xarray.Dataset or dict of xarray.Dataset
        What `irf` or `local_projections` returned; several go by the names for the legend. If
        each has one impulse, they share a column whatever it is called.
    responses, impulses : str or list of str, optional
        Those to draw; by default the first six.
    ax : matplotlib.axes.Axes or array of them, optional
        One for each panel, by response and then impulse. Lines that are there already stay.
    """
    from tsnl.plots.impulse import plot_responses

    models = _by_name(found, "irf")
    if len(models) > 1 and all(own.sizes["impulse"] == 1 for own in models.values()):
        first = next(iter(models.values()))["impulse"].to_numpy()
        models = {name: own.assign_coords(impulse=first) for name, own in models.items()}
    chosen = {
        role: _chosen([name for own in models.values() for name in own[role].to_numpy()], names)
        for role, names in (("response", responses), ("impulse", impulses))
    }
    in_deviations = {"deviation" in own.attrs.get("size", "") for own in models.values()}
    if len(in_deviations) > 1:
        warn(
            TsnlWarning(
                "Some of these impulses are of one standard deviation and some are not, so the "
                "lines are on different scales. Give them the same impact."
            )
        )
    for name in chosen["response"]:
        having = (own.attrs for own in models.values() if name in own["response"].to_numpy())
        if len({f", {name}, " in f", {own.get('cumulated')}, " for own in having}) > 1:
            warn(TsnlWarning(f"Some of these responses of {name!r} are cumulated, and some not."))
    tables = {name: _table(own, "irf", chosen) for name, own in models.items()}
    attrs = [own.attrs for own in models.values()]
    return plot_responses(tables, attrs, chosen["response"], chosen["impulse"], ax)


def plot_fevd(found: "xr.Dataset", *, responses: Any = None, ax: Any = None) -> "Figure":
    """Draw what `fevd` returned, for `responses` or the first six series.

    The shares are stacked; with draws they are lines in their bands. `ax` is as in `plot_irf`.
    """
    from tsnl.plots.variance import plot_shares

    found = _checked(found, "fevd")
    chosen = {"response": _chosen(found["response"].to_numpy(), responses)}
    return plot_shares(_table(found, "fevd", chosen), ax)


def plot_historical_decomposition(
    found: "xr.Dataset", *, responses: Any = None, ax: Any = None
) -> "Figure":
    """Draw the contributions stacked, under a line for the data less their baseline.

    `found` is what `historical_decomposition` returned, or a span of it. The rest is as in
    `plot_fevd`.
    """
    from tsnl.plots.history import plot_contributions

    parts = _checked(found, "contribution")["contribution"].transpose("response", "time", "impulse")
    names = _chosen(found["response"].to_numpy(), responses)
    return plot_contributions({name: parts.sel(response=name).to_pandas() for name in names}, ax)


def plot_forecasts(
    forecasts: Mapping[str, Forecast],
    *,
    variables: Any = None,
    level: float = 0.8,
    history: int = 40,
    ax: Any = None,
) -> "Figure":
    """Draw several forecasts in the same panels, such as a scenario and its baseline.

    Parameters
    ----------
    forecasts : dict of Forecast
        By the names for the legend.
    variables : str or list of str, optional
        The series to draw; by default the first six.
    level : float
        The probability of each band.
    history : int
        How many observations of the first forecast to show.
    ax : matplotlib.axes.Axes or array of them, optional
        One for each series.
    """
    from tsnl.plots.forecast import plot_several

    named = isinstance(forecasts, Mapping) and len(forecasts) > 0
    if not named or not all(isinstance(own, Forecast) for own in forecasts.values()):
        raise OptionError(
            f"forecasts must be those of get_forecast, by name; got {shown(forecasts)}."
        )
    tail, history = (1 - check_number("level", level, 0, 1)) / 2, check_integer("history", history)
    parts = {}
    for name, own in forecasts.items():
        ends = [] if own.method == "skeleton" else [own.quantile(q) for q in (tail, 1 - tail)]
        frames = [own.history.iloc[-history:], own.predicted_mean, *ends]
        parts[str(name)] = [pd.DataFrame(frame) for frame in frames]
    names = _chosen([name for own in parts.values() for name in own[1].columns], variables)
    return plot_several(parts, names, level, ax)


def plot_computed(
    irf: Callable[..., "xr.Dataset"],
    steps: int,
    series: Sequence[str],
    shocks: Sequence[str],
    responses: Any,
    impulses: Any,
    ax: Any,
    options: dict[str, Any],
) -> "Figure":
    """`plot_irf` of those responses of `irf` that it will draw."""
    if hasattr(steps, "data_vars"):
        raise OptionError("To draw responses that were computed already, use tsnl.plot_irf.")
    chosen = {"responses": _chosen(series, responses), "impulses": _chosen(shocks, impulses)}
    return plot_irf(irf(steps, **chosen, **options), **chosen, ax=ax)


def _checked(found: Any, variable: str) -> "xr.Dataset":
    xarray = sys.modules.get("xarray")
    if xarray is None or not isinstance(found, xarray.Dataset) or variable not in found:
        raise OptionError(
            f"This figure needs a Dataset that holds {variable!r}; got {shown(found)}."
        )
    whole: xr.Dataset = found
    # A selection of one series leaves its name as a scalar.
    return whole.expand_dims([role for role in ("response", "impulse") if role not in whole.dims])


def _by_name(found: Any, variable: str) -> "dict[str, xr.Dataset]":
    several = isinstance(found, Mapping) and not hasattr(found, "data_vars") and len(found) > 0
    return {
        str(name): _checked(own, variable)
        for name, own in (found if several else {"": found}).items()
    }


def _chosen(available: Any, names: Any) -> list[str]:
    labels = Labels(tuple(dict.fromkeys(map(str, available))), True)
    return list(dict.fromkeys(labels.names[at] for at in labels.panels(names, _MOST_SHOWN)))


def _table(found: "xr.Dataset", variable: str, chosen: dict[str, list[str]]) -> pd.DataFrame:
    """The `chosen` rows of what is drawn, by all its dimensions."""
    kept = {
        role: [one for one in names if one in found[role].to_numpy()]
        for role, names in chosen.items()
    }
    drawn = found[[variable, *(name for name in _DRAWN if name in found)]]
    return drawn.sel(kept).reset_coords(drop=True).to_dataframe()
