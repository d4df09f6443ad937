"""Series that each have dates of their own, side by side in one record."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.evaluation.plan import BacktestPlan, Columns
from tsnl.evaluation.scores import BacktestRecord, SeriesDates, empty_record, with_grid

# A calendar may be this many times as long as the longest series, and still be the record's axis.
_MOST_SPREAD = 2
_CELLS_WITH_GRID = 20_000_000


def panel_record(
    design: BacktestPlan,
    names: tuple[str, ...],
    tested: Sequence[pd.Series],
    models: tuple[str, ...],
) -> BacktestRecord:
    """A record that holds only the outcomes: of each series, those from its first origin on.

    Series that share their dates line up by date, and others at their ends, so that no series
    takes room for the dates of all the others.
    """
    lengths = np.array([len(series) for series in tested])
    indexes = [series.index for series in tested if len(series)]
    places, calendar = pd.factorize(indexes[0].append(indexes[1:]), sort=True)
    column = np.repeat(np.arange(len(names)), lengths)
    unbroken = ((np.diff(places) == 1) | (np.diff(column) > 0)).all()
    if unbroken and len(calendar) <= _MOST_SPREAD * lengths.max():
        row, index = places, calendar
    else:
        row = np.arange(len(places)) - lengths.cumsum()[column] + lengths.max()
        index = pd.RangeIndex(1 - lengths.max(), 1)
    values: Floats = np.full((len(index), len(names)), np.nan)
    rows = np.full(values.shape, -1)
    values[row, column] = np.concatenate([series.to_numpy(np.float64) for series in tested])
    rows[row, column] = places
    raw = Columns(values, index, names, True)
    plan = replace(design, raw=raw, endog=raw, start=1)
    plan = with_grid(plan, max(len(models), 2), _CELLS_WITH_GRID)  # More may be added.
    scales = np.full((len(plan.ends), len(names)), np.nan)
    return replace(empty_record(plan, models), own_dates=SeriesDates(calendar, rows), scales=scales)
