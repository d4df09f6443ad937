"""The scores and tests of a backtest, for forecasts that were made elsewhere."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats, Ints
from tsnl.base.errors import DataError, listed
from tsnl.evaluation import matching
from tsnl.evaluation.forecast_tables import ForecastTable, read_forecasts
from tsnl.evaluation.panel import panel_record
from tsnl.evaluation.plan import GIVEN, LEVELS, read_design
from tsnl.evaluation.results import BacktestResults
from tsnl.evaluation.scores import BacktestRecord, mean_changes
from tsnl.series.calendars import completed, find_dates
from tsnl.series.dates import check_index, span
from tsnl.series.deterministic import seasonal_period
from tsnl.series.long_form import is_long, read_long
from tsnl.series.sample import read_sample


def evaluate(
    frame: Any,
    data: Any = None,
    *,
    id: str | None = None,
    date: str | None = None,
    origin: str | None = None,
    horizon: str | int | None = None,
    actual: str | None = None,
    levels: Any = None,
    period: int | None = None,
) -> BacktestResults:
    """Score and test forecasts that were made elsewhere, such as a survey's.

    Parameters
    ----------
    frame : DataFrame
        A row for each period forecast, from each origin and of each series. Every column of
        numbers that has no other role holds a model's point forecasts, unless a column `model`
        names the models. Columns such as ``"ets-lo-90"``, ``"ets-q0.05"`` or ``"ets-se"`` give
        that model's distribution. statsforecast's `cross_validation` has this form.
    data : array_like, optional
        The outcomes with their past: a series, a frame of them, or a long table. They are needed
        if `frame` has no outcomes, and for MASE.
    id, date, origin, actual : str, optional
        The columns of the series, the period forecast, the last period known, and the outcome.
        Usual names need not be given, such as `unique_id`, `ds`, `cutoff` and `y`.
    horizon : str or int, optional
        The column of horizons, or the horizon of all rows. By default it follows from the origin,
        and without one it is 1. It counts rows of `data`, or else the longest even step that
        passes through the dates of `frame`.
    levels : sequence of float, optional
        The intervals to score; by default those whose ends are given.
    period : int, optional
        The seasons in a cycle, for MASE; by default from the dates.

    Returns
    -------
    BacktestResults

    Examples
    --------
    >>> import pandas as pd, tsnl
    >>> y = tsnl.datasets.us_macro()["unemp"]
    >>> frame = pd.DataFrame({"actual": y, "last year": y.shift(4)})["2000":]
    >>> print(f"{tsnl.evaluate(frame, horizon=4).accuracy().loc[('last year', 4), 'rmse']:.2f}")
    1.21
    """
    history = None if data is None else _read_data(data, id, date)
    table = read_forecasts(frame, id, date, origin, horizon, actual, history or ())
    levels = _given_levels(table) if levels is None else levels
    design = read_design(1, None, False, None, "mean", levels, period, 0)
    groups = np.split(
        np.argsort(table.series, kind="stable"), np.bincount(table.series).cumsum()[:-1]
    )
    outcomes = _own_outcomes(table, groups) if history is None else _chosen(history, table)
    origins, horizons = _rows_in(outcomes, table, groups)
    spans = []
    for series, rows in zip(outcomes.values(), groups, strict=True):
        first, last = origins[rows], origins[rows] + horizons[rows]
        known = (first >= 0) & (last < len(series))
        horizons[rows[~known]] = 0
        spans.append(
            slice(int(first[known].min()), int(last[known].max()) + 1) if known.any() else slice(0)
        )
    if not horizons.any():
        raise DataError(
            f"No forecast has both an origin and an outcome in the data, which run from "
            f"{span(next(iter(outcomes.values())).index)}. The first is that{table.place(0)}."
        )
    tested = [series.iloc[rows] for series, rows in zip(outcomes.values(), spans, strict=True)]
    design = replace(design, steps=int(horizons.max()), point=GIVEN)
    record = panel_record(design, tuple(outcomes), tested, ())
    if history is not None:
        _enter_scales(record, list(outcomes.values()), spans)
    cells = matching.locate_rows(record, table)
    for name, entry in table.entries.items():
        record = matching.with_entry(record, name, entry, table, cells)
    matching.check_matched(record, table, len(table.entries))
    record.notes.extend(table.notes)
    return BacktestResults(record)


def _enter_scales(record: BacktestRecord, outcomes: list[pd.Series], spans: list[slice]) -> None:
    """The scale of MASE at each origin, from all that the series had before it."""
    assert record.scales is not None
    for column, (series, rows) in enumerate(zip(outcomes, spans, strict=True)):
        if rows.stop:
            ends = np.arange(rows.start + 1, rows.stop)
            cycle = record.plan.period or seasonal_period(series.index)
            scales = mean_changes(series.to_numpy()[:, None], 0 * ends, ends, cycle)
            origins = np.flatnonzero(record.dates.rows[:, column] >= 0)[:-1]
            record.scales[origins, column] = scales[:, 0]


def _read_data(data: Any, id: Any, date: Any) -> dict[str, pd.Series]:
    """Each series of outcomes. A long table may name its columns as the forecasts do."""
    columns = list(getattr(data, "column_names", getattr(data, "columns", ())))
    if not (is_long(data) or id in columns):
        sample = read_sample(data, drop_missing=True)
        return dict(pd.DataFrame(sample.values, sample.index, list(sample.names)).items())
    id, date = (name if name in columns else None for name in (id, date))
    table = read_long(data, id, date, None)
    return {
        name: pd.Series(
            table.values[table.rows(column), 0], table.calendar[table.places[table.rows(column)]]
        )
        for column, name in enumerate(table.names)
    }


def _chosen(history: dict[str, pd.Series], table: ForecastTable) -> dict[str, pd.Series]:
    """The data of each series that is forecast."""
    if len(history) > 1 and table.names is None:
        raise DataError(
            f"The forecasts do not say which of {listed(history)} they are for. Pass that series "
            "as the data, or name the forecasts' column of series as id=."
        )
    if len(history) > 1 or len(table.names or ()) > 1:
        if absent := [name for name in table.names or () if name not in history]:
            raise DataError(
                f"The data lack the series {listed(absent)}; they have {listed(history)}."
            )
        history = {name: history[name] for name in table.names or ()}
    for name, series in history.items():
        check_index(series.index, f"the series {name!r}")
    return history


def _own_outcomes(table: ForecastTable, groups: list[Ints]) -> dict[str, pd.Series]:
    """The table's outcomes of each series, on a calendar that reaches all its dates."""
    if table.actual is None:
        raise DataError(
            "There are no outcomes to score against. Pass the data, or name the forecasts' column "
            "of outcomes as actual=."
        )
    given = [dates for dates in (table.origin, table.date) if dates is not None]
    if str(given[0].dtype)[:6] != str(given[-1].dtype)[:6] and not all(
        d.dtype.kind in "if" for d in given
    ):
        raise DataError("The origins and the periods forecast need the same kind of dates.")
    codes, distinct = pd.factorize(given[0].append(given[1:]), sort=True)
    codes, calendars, outcomes = codes.reshape(len(given), -1), {}, {}
    reach = 0 if table.horizon is None else int(table.horizon.max())
    ends = (reach * (table.origin is None), reach * (table.date is None))
    for name, rows in zip(table.names or ("y",), groups, strict=True):
        own = np.unique(codes[:, rows])
        if (key := own.tobytes()) not in calendars:  # Most series have the dates of another.
            index = completed(distinct[own], *ends)
            calendars[key] = index, index.get_indexer(distinct[own])
        index, places = calendars[key]
        targets = places[own.searchsorted(codes[-1, rows])]
        if table.date is None and table.horizon is not None:
            targets = targets + table.horizon[rows]
        values, known = np.full(len(index), np.nan), ~np.isnan(table.actual[rows])
        values[targets[known]] = table.actual[rows[known]]
        outcomes[name] = pd.Series(values, index)
    return outcomes


def _rows_in(
    outcomes: dict[str, pd.Series], table: ForecastTable, groups: list[Ints]
) -> tuple[Floats, Floats]:
    """Each forecast's origin, as a row of its series, and its horizon."""
    indexes = [series.index for series in outcomes.values()]
    codes, calendar = pd.factorize(indexes[0].append(indexes[1:]), sort=True)
    own = np.split(codes, np.cumsum([len(index) for index in indexes])[:-1])

    def rows_of(dates: pd.Index | None) -> Floats | None:
        if dates is None:
            return None
        places, found = find_dates(calendar, dates), np.full(len(dates), np.nan)
        for known, rows in zip(own, groups, strict=True):
            there = rows[np.isin(places[rows], known)]
            found[there] = known.searchsorted(places[there])
        return found

    return matching.origins_and_horizons(table, rows_of(table.origin), rows_of(table.date))


def _given_levels(table: ForecastTable) -> tuple[float, ...]:
    """The intervals of which some model has both ends; or the usual ones, for any distribution."""
    known = [entry for entry in table.entries.values() if entry.quantiles is not None]
    levels = {
        round(1 - 2 * float(share), 10)
        for entry in known
        if entry.quantiles is not None and not entry.normal
        for share in entry.quantiles.probabilities
        if share < 0.5 and np.isclose(entry.quantiles.probabilities, 1 - share, 0, 1e-10).any()
    }
    return tuple(levels) or (LEVELS if known else ())
