"""Diebold and Yilmaz's connectedness: how much of each forecast's variance comes from elsewhere."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_flag, check_integer, check_limit
from tsnl.base.errors import (
    EstimationError,
    EstimationWarning,
    OptionError,
    TsnlError,
    held_warnings,
    listed,
    shown,
    warn,
)
from tsnl.base.parallel import run_tasks
from tsnl.base.summary import Summary, label
from tsnl.process.recursion import MAX_PATH_CELLS
from tsnl.regression.specification import forgiving_idle_exog
from tsnl.results.fit import Fit
from tsnl.results.impact import impact_matrices
from tsnl.results.scope import Scope
from tsnl.results.variance_decomposition import design_decomposition
from tsnl.search.ties import stable_order
from tsnl.series.dates import span
from tsnl.series.labels import Labels
from tsnl.series.observations import Observations

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_IN_TABLE = 8
_AT_EACH_END = 5


class Connectedness:
    """What ``results.connectedness`` returns. Every value is in percent.

    Attributes
    ----------
    table : pandas.DataFrame
        The share of each row's forecast variance that is due to each column. Rows sum to 100.
        A group's row is the mean of its members' rows.
    total : float
        The mean share that is due to others.
    to_others, from_others, net : pandas.Series
        The sums of a column and of a row, without the diagonal, and the first less the second.
    """

    def __init__(self, table: Floats, names: list[str], facts: dict[str, Any]) -> None:
        self.table, self._facts = pd.DataFrame(table, names, names), facts
        self.to_others, self.from_others, self.net = (
            pd.Series(values, names, name=name) for name, values in _directions(table).items()
        )
        self.total = float(self.from_others.mean())

    def __repr__(self) -> str:
        return self.summary().as_text(digits=1)

    def _repr_html_(self) -> str:
        return self.summary().as_html(digits=1)

    @property
    def pairwise(self) -> pd.DataFrame:
        """What each column gives to each row, less what it gets from it."""
        return self.table - self.table.T

    def to_frame(self) -> pd.DataFrame:
        """`table` with its margins, as papers print it. The total is in the corner."""
        margins = pd.DataFrame([self.to_others, self.net], ["To others", "Net"])
        whole = pd.concat([self.table, margins])
        whole.insert(len(self.table), "From others", [*self.from_others, self.total, np.nan], True)
        return whole

    def summary(self) -> Summary:
        """The table with its margins; of many series, the largest net senders and receivers."""
        facts = {"Total": self.total} | self._facts
        if len(self.table) <= _MOST_IN_TABLE:
            return Summary("Connectedness, in percent", facts, {"": self.to_frame()})
        margins = pd.concat([self.to_others, self.from_others, self.net], axis=1)
        return Summary("Connectedness, in percent", facts, _extremes(margins))

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw `table` as a heat map, without its diagonal."""
        from tsnl.plots.connectedness import plot_table

        return plot_table(self.table, self.total, ax)


class RollingConnectedness:
    """The same for each window, by the window's last period.

    Attributes
    ----------
    total : pandas.Series
    to_others, from_others, net : pandas.DataFrame
    """

    def __init__(
        self, tables: Floats, ends: pd.Index, names: list[str], facts: dict[str, Any]
    ) -> None:
        self._tables, self._facts = tables, facts
        self.to_others, self.from_others, self.net = (
            pd.DataFrame(values, ends, names) for values in _directions(tables).values()
        )
        self.total = self.from_others.mean(axis=1).rename("total")

    def __repr__(self) -> str:
        return self.summary().as_text(digits=1)

    def _repr_html_(self) -> str:
        return self.summary().as_html(digits=1)

    @property
    def table(self) -> pd.DataFrame:
        """The table of every window, by (period, series)."""
        names = self.net.columns
        rows = pd.MultiIndex.from_product([self.net.index, names], names=["time", "series"])
        return pd.DataFrame(self._tables.reshape(len(rows), -1), rows, names, copy=True)

    def summary(self) -> Summary:
        """The range of the total, and the means over windows."""
        total = self.total.dropna()
        peak = total.index[stable_order(-total.to_numpy())[0]]
        facts = {"Mean total": total.mean(), "Last total": total.iloc[-1]}
        facts |= {
            "Least total": total.min(),
            "Greatest total": total.max(),
            "Reached in": label(peak),
        }
        means = {
            "to": self.to_others.mean(),
            "from": self.from_others.mean(),
            "net": self.net.mean(),
        }
        facts |= {"Windows": len(total)} | self._facts
        return Summary("Rolling connectedness, in percent", facts, _extremes(pd.DataFrame(means)))

    def plot(self, net: Any = None, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the total over time, or the net connectedness of the series or groups `net`."""
        from tsnl.plots.connectedness import plot_over_time

        if net is None:
            return plot_over_time(self.total.to_frame(), "Total connectedness, %", ax)
        columns = Labels(tuple(self.net.columns), True).panels(net)
        return plot_over_time(self.net.iloc[:, columns], "Net connectedness, %", ax)


def connectedness(
    fit: Fit,
    scope: Scope | None,
    steps: int,
    groups: Any,
    window: int | None,
    stride: int,
    search: bool,
    kind: str,
) -> Connectedness | RollingConnectedness:
    """That of `fit`, or of its model on each window of its data."""
    shares, search = design_decomposition(fit, steps, kind, True, 0), check_flag("search", search)
    names, members = _read_groups(fit.labels, groups)
    facts = {"Steps": shares.steps, "Decomposition": kind, "Sample": span(fit.index)}

    def table(own: Fit) -> Floats:
        found = 100 * shares.of(own, impact_matrices(own, kind, shares.by_regime))[-1]
        if members is None:
            return np.asarray(found)
        return np.asarray(members @ found @ members.T / members.sum(axis=1)[:, None])

    if window is None:
        if search or stride != 1:
            raise OptionError("search and stride go with window, which was not given.")
        return Connectedness(table(fit), names, facts)
    window = check_integer("window", window, 3, len(fit.sample) - fit.first)
    stops = range(len(fit.sample), fit.first + window - 1, -check_integer("stride", stride))[::-1]
    check_limit("Windows x cells", len(stops) * len(names) ** 2, MAX_PATH_CELLS, "Raise stride.")

    def in_window(stop: int) -> Floats | TsnlError:
        try:
            with held_warnings(), forgiving_idle_exog():
                return table(_refitted(fit, scope, slice(stop - window - fit.first, stop), search))
        except TsnlError as error:
            return error

    found = run_tasks(in_window, list(stops), 1, "Windows")
    ends = fit.sample.index[np.array(stops) - 1]
    failed = [
        (end, own) for end, own in zip(ends, found, strict=True) if isinstance(own, TsnlError)
    ]
    if failed:
        said = f"{len(failed):,} of {len(ends):,} windows could not be fitted. That ending in "
        said += f"{label(failed[0][0])}: " + str(failed[0][1])
        if len(failed) == len(ends):
            raise EstimationError(said)
        warn(EstimationWarning(said))
    blank = np.full((len(names), len(names)), np.nan)
    tables = np.array([blank if isinstance(own, TsnlError) else own for own in found])
    return RollingConnectedness(tables, ends, names, facts | {"Rows in each": window})


def _refitted(fit: Fit, scope: Scope | None, rows: slice, search: bool) -> Fit:
    whole = fit.sample
    sample = replace(
        whole,
        values=whole.values[rows],
        index=whole.index[rows],
        exog=whole.exog[rows],
        weights=None if whole.weights is None else whole.weights[rows],
        clock=whole.clock + rows.start,
        drawn=True,  # A window of a wide panel has fewer rows than series.
    )
    if scope is not None and not search and scope.dynamics.regressors.exog:
        # A dummy is zero in most windows.
        dynamics = scope.dynamics
        state = Observations(sample, fit.deterministic, fit.first, dynamics.reads).state
        mask = dynamics.mask & ~dynamics.regressors.idle(state)[:, None]
        fit = fit.changed(dynamics=replace(dynamics, mask=mask))
    return fit.refit(sample, search, fit.settings.get("rng", 0))


def _directions(tables: Floats) -> dict[str, Floats]:
    others = tables * (1 - np.eye(tables.shape[-1]))
    given, taken = others.sum(axis=-2), others.sum(axis=-1)
    return {"to": given, "from": taken, "net": given - taken}


def _extremes(margins: pd.DataFrame) -> dict[str, pd.DataFrame]:
    ranked = margins.iloc[stable_order(-margins["net"].to_numpy())]
    if len(ranked) <= 2 * _AT_EACH_END:
        return {"": ranked}
    return {
        f"The largest net senders, of {len(ranked)}": ranked.head(_AT_EACH_END),
        "The largest net receivers": ranked[::-1].head(_AT_EACH_END),
    }


def _read_groups(labels: Labels, groups: Any) -> tuple[list[str], Floats | None]:
    """The groups' names, and (groups, series) with a one for each member."""
    if groups is None:
        if len(labels.names) < 2:
            raise OptionError("Connectedness needs at least two series.")
        return list(labels.names), None
    if not isinstance(groups, Mapping | pd.Series):
        raise OptionError(
            f"groups must give each series' group, or each group's series; got {shown(groups)}."
        )
    by_series = all(str(key) in labels.names and np.ndim(own) == 0 for key, own in groups.items())
    members: dict[str, list[int]] = {}
    for key, own in groups.items():
        group, series = (own, key) if by_series else (key, own)
        members.setdefault(label(group), []).extend(labels.columns(series))
    marks = np.array(
        [np.bincount(own, minlength=len(labels.names)) for own in members.values()], float
    )
    if len(members) < 2 or not marks.any(axis=1).all():
        raise OptionError("groups must make at least two groups, and none may be empty.")
    if len(wrong := np.flatnonzero(marks.sum(axis=0) != 1)):
        names = listed(labels.names[series] for series in wrong)
        raise OptionError(f"groups must hold each series once, and do not hold {names} so.")
    return list(members), marks
