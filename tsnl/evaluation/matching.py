"""Forecasts that were made elsewhere, matched by date with the origins of a record."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.errors import DataError, TsnlWarning, listed, warn
from tsnl.evaluation.forecast_tables import Entry, ForecastTable
from tsnl.evaluation.predictions import Density
from tsnl.evaluation.scores import BacktestRecord
from tsnl.series.calendars import find_dates
from tsnl.series.dates import span


class Cells(NamedTuple):
    """Where each row of a table belongs in a record, if it is `inside`."""

    origin: Ints
    step: Ints  # The horizon less one.
    column: Ints
    inside: Bools

    def of(self, rows: Ints) -> tuple[Ints, Ints, Ints]:
        """The index of these rows in an array by (origin, horizon, variable)."""
        return self.origin[rows], self.step[rows], self.column[rows]


def locate_rows(record: BacktestRecord, table: ForecastTable) -> Cells:
    """The cell of each row. An outcome that the table has too must be the record's."""
    dates, column = record.dates, _columns(record.plan.raw.names, table)
    slots, series = np.nonzero(dates.rows >= 0)
    keys = pd.Index(series * len(dates.calendar) + dates.rows[slots, series])

    def slot(given: pd.Index | None) -> Floats | None:
        if given is None:
            return None
        places = find_dates(dates.calendar, given)
        found = keys.get_indexer(column * len(dates.calendar) + places)
        return np.where((found >= 0) & (places >= 0) & (column >= 0), slots[found], np.nan)

    row, horizon = origins_and_horizons(table, slot(table.origin), slot(table.date))
    inside = (row >= 0) & (row < len(record.actual)) & (horizon <= record.plan.steps)
    origin, step = (np.where(inside, own, 0).astype(np.int64) for own in (row, horizon - 1))
    inside &= dates.targets(record.plan.steps)[origin, step, column] >= 0
    cells = Cells(origin, step, column, inside)
    if table.actual is not None:
        check_outcomes(table, np.where(inside, record.actual[origin, step, column], np.nan))
    return cells


def origins_and_horizons(
    table: ForecastTable, origin: Floats | None, target: Floats | None
) -> tuple[Floats, Floats]:
    """Both, from the rows of the origins and of the periods forecast. NaN is not known."""
    if origin is None or target is None:
        assert table.horizon is not None
        horizon = table.horizon.astype(np.float64)
        return (target - horizon if origin is None else origin), horizon  # type: ignore[operator]
    horizon = target - origin
    for row in np.flatnonzero(horizon < 1)[:1]:
        raise DataError(
            f"The forecast{table.place(row)} does not lie after its origin. An origin is the last "
            "period whose value is known, so that of a nowcast is the period before."
        )
    if table.horizon is not None:
        for row in np.flatnonzero(np.abs(horizon - table.horizon) > 0)[:1]:
            raise DataError(
                f"The forecast{table.place(row)} has horizon {table.horizon[row]}, and by the "
                f"dates of the outcomes it has {horizon[row]:g}. Correct the horizon or the "
                "origin; if periods are absent from the table, give evaluate the data."
            )
    return origin, horizon


def check_outcomes(table: ForecastTable, actual: Floats) -> None:
    """Refuse a table whose own outcomes are not `actual`, which shows a wrong date or scale."""
    assert table.actual is not None
    # Some libraries keep single precision.
    typical = pd.Series(np.abs(actual)).groupby(table.series).transform("mean").to_numpy()
    slack = 1e-6 * (np.abs(actual) + typical)
    for row in np.flatnonzero(np.abs(table.actual - actual) > slack)[:1]:
        raise DataError(
            f"The outcome{table.place(row)} is {table.actual[row]:.8g} in a row of the forecasts, "
            f"and {actual[row]:.8g} elsewhere. Check the dates and the scale; to score against "
            "other data, drop the forecasts' column of outcomes."
        )


def with_entry(
    record: BacktestRecord, name: str, entry: Entry, table: ForecastTable, cells: Cells
) -> BacktestRecord:
    """`record` with one more model, and notes on what could not be matched."""
    plan, given = record.plan, ~np.isnan(entry.points)
    used = given & cells.inside[entry.rows]
    rows = entry.rows[used]
    cell = cells.of(rows)
    flat = pd.Index(np.ravel_multi_index(cell, record.actual.shape))
    for row in rows[flat.duplicated()][:1]:
        raise DataError(
            f"{name!r} has two forecasts{table.place(row)} at one horizon. Keep one, or tell them "
            "apart by a column of origins, horizons, series or models."
        )
    points, crps, pit = np.full((3, *record.actual.shape), np.nan)
    quantiles = np.full(record.quantiles.shape[1:], np.nan)
    points[cell], notes = entry.points[used], []
    if entry.quantiles is not None and plan.levels:
        known = entry.quantiles._replace(values=entry.quantiles.values[used])
        quantiles[cell] = known.at(plan.kept)
        crps[cell], pit[cell] = known.scores(record.actual[cell])
        if not entry.normal:
            shares = ", ".join(f"{100 * share:g}" for share in known.probabilities[:12])
            notes.append(
                f"{name!r} has quantiles at {shares}{', ...' * (len(known.probabilities) > 12)}%. "
                "Other quantiles, and its CRPS, are interpolated on the normal scale."
            )
    if len(unmatched := entry.rows[given & ~used]):
        notes.append(
            f"Of the {given.sum():,} forecasts of {name!r}, {len(unmatched):,} match no origin "
            f"and outcome, and are left out; the first is that{table.place(unmatched[0])}."
        )
    extended = record.with_model(name, points, Density(quantiles, crps, pit), [])
    extended.notes.extend(notes)
    return extended


def add_forecasts(record: BacktestRecord, name: str, table: ForecastTable) -> BacktestRecord:
    """`record` with the table's model of that `name`, or with its only one."""
    if name not in table.entries and len(table.entries) > 1:
        raise DataError(
            f"The table has the forecasts of {listed(table.entries)}. Use one of those names, or "
            "keep the columns of one model."
        )
    entry = table.entries.get(name) or next(iter(table.entries.values()))
    extended = with_entry(record, name, entry, table, locate_rows(record, table))
    check_matched(extended, table)
    extended.notes.extend(table.notes)
    scored = ~np.isnan(record.error).all(axis=0)
    if (lacking := int((scored & np.isnan(extended.forecast[-1])).sum())) > 0:
        note = (
            f"{name!r} lacks {lacking:,} of the backtest's {scored.sum():,} forecasts. Where it "
            "has any at a horizon, all models are scored on the origins that they share."
        )
        extended.notes.append(note)
        warn(TsnlWarning(note))
    return extended


def check_matched(record: BacktestRecord, table: ForecastTable, models: int = 1) -> None:
    """Refuse a record whose last `models` have no forecast with an outcome."""
    if np.isnan(record.forecast[-models:] - record.actual).all():
        dates = (table.origin if table.date is None else table.date).sort_values()  # type: ignore[union-attr]
        raise DataError(
            f"No forecast matches an origin and an outcome. The table's dates run from "
            f"{span(dates)}, and the origins and outcomes from {span(record.dates.calendar)}, up "
            f"to {record.plan.steps} steps ahead."
        )


def _columns(names: tuple[str, ...], table: ForecastTable) -> Ints:
    """The record's series of each row, or -1."""
    if table.names is None and len(names) > 1:
        raise DataError(
            f"The forecasts do not say which of {listed(names)} they are for. Give them a column "
            "of those names, as id=, or a column for each series."
        )
    if table.names is None or len(table.names) == len(names) == 1:
        return table.series
    columns = pd.Index(names).get_indexer(table.names)
    if (columns < 0).all():
        raise DataError(f"The forecasts are of {listed(table.names)}, not of {listed(names)}.")
    return np.asarray(columns[table.series])
