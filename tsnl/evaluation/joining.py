"""A model of one backtest, entered in another of the same data and origins."""

import numpy as np

from tsnl.base.checks import check_choice
from tsnl.base.errors import OptionError
from tsnl.evaluation.predictions import Density
from tsnl.evaluation.scores import BacktestRecord


def joined(record: BacktestRecord, name: str, other: BacktestRecord) -> BacktestRecord:
    """`record` with the model `name` of `other`, its failures and the notes on it."""
    model = other.models.index(check_choice("name", name, other.models))
    alike = (
        record.plan.raw.names == other.plan.raw.names
        and record.dates.calendar.equals(other.dates.calendar)
        and np.array_equal(record.actual, other.actual, equal_nan=True)
        and record.plan.levels == other.plan.levels
    )
    if not alike:
        raise OptionError("The two backtests need the same data, start, steps and levels.")
    points, quantiles, crps, pit = (array[model] for array in other.arrays)
    # Only a backtest of several models keeps the grid of quantiles that a combination needs.
    size = record.quantiles.shape[-1]
    padding = [(0, 0)] * 3 + [(0, max(size - quantiles.shape[-1], 0))]
    quantiles = np.pad(quantiles[..., :size], padding, constant_values=np.nan)
    failures = [failure for failure in other.failures if failure.model == name]
    whole = record.with_model(name, points, Density(quantiles, crps, pit), failures)
    whole.notes.extend(note for note in other.notes if note.startswith(f"{name!r} "))
    return whole
