"""Whether forecasts that a user's function returned are dated as the periods to be forecast."""

from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError
from tsnl.base.summary import label
from tsnl.evaluation.plan import Known
from tsnl.series.dates import as_dates, future_index, in_zone_of, same_kind


def check_dates(index: Any, values: Floats, past: Floats, known: Known) -> None:
    """Refuse (steps, series) `values` under the labels `index`, if those are of other periods.

    A model cannot know the holidays to come, so its labels may follow the calendar instead of the
    data. Rows of the `past` keep their own labels, as in a naive rule.
    """
    history, dates = known.endog.index, known.dates
    labels = _comparable(index, history)
    if labels is None:
        return
    labels, values = labels[: len(dates)], values[: len(dates)]
    if labels.equals(dates):
        return
    rows = history.get_indexer(index[: len(dates)] if history.dtype.kind == "f" else labels)
    if (rows >= 0).all() and np.array_equal(past[rows], values):
        return
    calendar = future_index(history, len(dates)) if len(history) > 1 else dates
    late = (labels > dates) & (labels > calendar)
    rising = labels.is_monotonic_increasing and labels.is_unique
    if labels[0] <= history[-1] or late[0]:
        fault = f"start in {label(labels[0])}, not in {label(dates[0])}"
    elif (
        late.any() or not rising or (len(dates) > 1 and labels[-1] <= min(dates[-2], calendar[-2]))
    ):
        fault = f"end in {label(labels[-1])}, not in {label(dates[-1])}"
    else:
        return
    raise DataError(
        f"The function's forecasts {fault}. Make them from the whole of the function's argument; "
        "if only their labels are off, return an array."
    )


def _comparable(index: Any, history: pd.Index) -> pd.Index | None:
    """`index` as labels like those of `history`; None if it only counts, or holds no times."""
    if not isinstance(index, pd.Index):
        return None
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        if isinstance(history, pd.PeriodIndex):
            periods = isinstance(index, pd.PeriodIndex)
            freq = history.freq
            return index.asfreq(freq) if periods else index.tz_localize(None).to_period(freq)
        if not isinstance(history, pd.DatetimeIndex):
            return None
        index = as_dates(index)
        return in_zone_of(history, index) if same_kind(history, index) else None
    if index.dtype.kind not in "iuf" or history.dtype.kind not in "iuf":
        return None
    # Steps from 0 or 1, or the positions that statsmodels gives where it cannot continue an index.
    if index.dtype.kind != "f" and index[0] in (0, 1, len(history)):
        return None
    # Decimal years are rounded, so a label a little past its period still stands for it.
    step = (history[-1] - history[0]) / max(len(history) - 1, 1)
    return index - step / 4 if history.dtype.kind == "f" else index
