"""The backtest of a long table: each series by itself, and one record of them all."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError, EstimationWarning, TsnlError, TsnlWarning, held_warnings
from tsnl.base.parallel import run_tasks
from tsnl.evaluation.competitors import read_competitors
from tsnl.evaluation.origins import Troubles, describe_failure, run_origins
from tsnl.evaluation.panel import panel_record
from tsnl.evaluation.plan import BacktestPlan, Columns, first_forecast, with_data
from tsnl.evaluation.scores import BacktestRecord, FailedOrigin
from tsnl.series.dates import check_index, span
from tsnl.series.long_form import LongTable
from tsnl.series.transforms import ByColumn

_AT_ONCE = 1000  # The series whose results are held before they go into the record.


class _Series(NamedTuple):
    """All that a worker needs of one series."""

    name: str
    index: pd.Index
    values: Floats
    start: int


class _Run(NamedTuple):
    """What a worker sends back: the series' part of each array, or why it has none."""

    arrays: tuple[Floats, ...] = ()
    scales: Floats | None = None
    failures: tuple[FailedOrigin, ...] = ()
    troubles: Troubles | None = None
    error: type[TsnlError] = DataError
    cause: str = ""


def run_series(
    table: LongTable, models: Mapping[str, Any], design: BacktestPlan, start: Any, n_jobs: int
) -> tuple[BacktestRecord, list[TsnlWarning]]:
    """The record, and one warning for each model and kind of trouble."""
    if table.exog_names:
        exog = Columns(table.values[:0, 1:], table.calendar[:0], table.exog_names, True)
        design = replace(design, exog=exog)
    names = tuple(competitor.name for competitor in read_competitors(models, (), design))
    series = _read_series(table, design, start)
    ready = [column for column, one in enumerate(series) if isinstance(one, _Series)]
    runs = {column: one for column, one in enumerate(series) if isinstance(one, _Run)}
    if not ready:
        raise runs[0].error(f"No series can be tested. {table.names[0]!r}: " + runs[0].cause)
    record = panel_record(design, table.names, [_tested(one) for one in series], names)
    work = partial(_run, replace(design, grid=record.plan.grid), models)
    for first in range(0, len(ready), _AT_ONCE):
        columns = ready[first : first + _AT_ONCE]
        about = f"Backtest, series {first + 1:,} to {first + len(columns):,} of {len(ready):,}"
        done = run_tasks(work, [series[column] for column in columns], n_jobs, about)
        for column, run in zip(columns, done, strict=True):
            runs[column] = _enter(record, column, run)
    in_order = {table.names[column]: runs[column] for column in sorted(runs)}
    if np.isnan(record.forecast).all():
        name, run = next(iter(in_order.items()))
        raise run.error(f"No model gave a forecast of any series. {name!r}: " + run.cause)
    for name, run in in_order.items():
        if run.troubles is None:
            record.failures.extend(FailedOrigin(model, -1, name, run.cause) for model in names)
    record.failures.sort(key=lambda failure: names.index(failure.model))
    return record, _warnings(in_order)


def _read_series(table: LongTable, design: BacktestPlan, start: Any) -> list[_Series | _Run]:
    """Each series with its first row to forecast, or why it cannot be tested."""
    from_end = isinstance(start, Integral) and int(start) < 0
    date = None if from_end else table.calendar[first_forecast(table.calendar, start, 1)]
    series: list[_Series | _Run] = []
    for column, name in enumerate(table.names):
        try:
            index = check_index(table.index(column), "the series")
            transform = _for_series(design, name).transform
            fewest = 2 + (transform.lost_rows if transform else 0)
            row = max(len(index) + start if from_end else int(index.searchsorted(date)), fewest)
            if row >= len(index):
                fault = "has too few rows" if len(index) <= fewest else "ends before start"
                raise DataError(f"The series {fault}: it runs from {span(index)}.")
            series.append(_Series(name, index, table.values[table.rows(column)], row))
        except TsnlError as error:
            series.append(_Run(error=type(error), cause=str(error)))
    return series


def _for_series(design: BacktestPlan, name: str) -> BacktestPlan:
    """With a transformation for each series, one must not lose rows to another's differences."""
    own = design.transform and design.transform.for_series((name,))
    return replace(design, transform=own.transforms[0] if isinstance(own, ByColumn) else own)


def _tested(series: _Series | _Run) -> pd.Series:
    if isinstance(series, _Run):
        return pd.Series(dtype=np.float64)
    rows = slice(series.start - 1, None)
    # A series with an infinite value fails, and must not overflow the others' scores.
    values = series.values[rows, 0]
    return pd.Series(np.where(np.abs(values) < 1e150, values, np.nan), series.index[rows])


def _run(design: BacktestPlan, models: Mapping[str, Any], series: _Series) -> _Run:
    data, exog = pd.Series(series.values[:, 0], series.index, name=series.name), None
    if design.exog is not None:
        exog = pd.DataFrame(series.values[:, 1:], series.index, list(design.exog.names))
    try:
        with held_warnings():
            plan = with_data(_for_series(design, series.name), data, exog)
            plan = replace(plan, start=series.start)
        record, troubles, first_failure = run_origins(plan, read_competitors(models, (), plan), 1)
    except Exception as error:  # Whatever is wrong with one series, the others go on.
        kind, cause = describe_failure(error)
        return _Run(error=kind, cause=cause)
    failures = tuple(replace(failure, variable=series.name) for failure in record.failures)
    arrays = tuple(array[:, :, :, 0] for array in record.arrays)
    return _Run(arrays, record.naive_errors[:, 0], failures, troubles, *first_failure)


def _enter(record: BacktestRecord, column: int, run: _Run) -> _Run:
    """Put a series' numbers in their place, and return the rest of its `run`."""
    if run.scales is not None and record.scales is not None:
        first = int(np.argmax(record.dates.rows[:, column] >= 0))
        origins = slice(first, first + len(run.scales))
        for whole, part in zip(record.arrays, run.arrays, strict=True):
            whole[:, origins, :, column] = part
        record.scales[origins, column] = run.scales
        record.failures.extend(replace(one, origin=one.origin + first) for one in run.failures)
    troubles = run.troubles and {key: dict([min(own.items())]) for key, own in run.troubles.items()}
    return _Run(troubles=troubles, error=run.error, cause=run.cause)


def _warnings(runs: dict[str, _Run]) -> list[TsnlWarning]:
    found: dict[tuple[str, type[TsnlWarning]], dict[str, str]] = {}
    for name, run in runs.items():
        if run.troubles is None:
            found.setdefault(("No model could be run", EstimationWarning), {})[name] = run.cause
        for (model, verb, kind), texts in (run.troubles or {}).items():
            found.setdefault((f"{model!r} {verb}", kind), {})[name] = texts[min(texts)]
    return [
        kind(f"{what} on {len(texts):,} of {len(runs):,} series, first {name!r}: " + texts[name])
        for (what, kind), texts in found.items()
        for name in [next(iter(texts))]
    ]
