"""Whether the data have seasons, which would otherwise pass for nonlinearity."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.regression.added_terms import added_terms_test
from tsnl.series.deterministic import read_deterministic, seasonal_period

SIZE = 0.01  # Dummies that are not needed cost a dozen coefficients, and real seasons are strong.

_FEWEST_CYCLES = 3
_LONGEST_ORDER = 4
_MOST_ROWS = 20_000
_UNDATED_PERIODS = (4, 7, 12, 24)
_DAYS_IN_YEAR = 365.25


class Seasons(NamedTuple):
    """The seasons in a cycle, the series that have them, and the least adjusted p-value."""

    period: int
    names: list[str]
    pvalue: float


def candidate_periods(index: pd.Index) -> list[int]:
    """The cycles that data on `index` may have: the year's, the week's or the day's."""
    periods = list(_UNDATED_PERIODS)
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        # Counted as periods, days reach beyond the 292 years of older pandas' time spans.
        dated = isinstance(index, pd.DatetimeIndex)
        days = (
            index.tz_localize(None).to_period("D") if dated else index.asfreq("D", "start")
        ).asi8
        per_day = int(np.median(np.unique(days, return_counts=True)[1]))
        if np.median(np.diff(days)) >= 6:
            periods = [round(_DAYS_IN_YEAR * (len(days) - 1) / int(days[-1] - days[0]))]
        elif per_day > 1:
            periods = [per_day, per_day * index.day_of_week.nunique()]
        else:
            periods = [seasonal_period(index)]
    return [period for period in periods if 1 < period <= min(len(index) / _FEWEST_CYCLES, 400)]


def dummies(index: pd.Index, period: int) -> Floats:
    """A constant and the seasonal dummies, as the models make them."""
    return read_deterministic("c", period, index).values(index, 0)


def find_seasons(data: pd.DataFrame, exog: pd.DataFrame | None = None) -> Seasons | None:
    """The cycle whose dummies an F test finds in a short autoregression of any of the series.

    The p-values are multiplied by the number of tests. Of several cycles, the least BIC wins.
    """
    data = data.iloc[-_MOST_ROWS:]
    periods = candidate_periods(data.index) if len(data) > 1 else []
    outside = np.empty((len(data), 0)) if exog is None else exog.loc[data.index].to_numpy(float)
    found = []
    for period in periods:
        seasonal = dummies(data.index, period)[:, 1:]
        tests = {name: _test(data[name].to_numpy(float), seasonal, outside) for name in data}
        pvalues = {name: test[0] * len(tests) * len(periods) for name, test in tests.items()}
        if names := [name for name, pvalue in pvalues.items() if pvalue <= SIZE]:
            seasons = Seasons(period, names, min(pvalues[name] for name in names))
            found.append((sum(bic for _, bic in tests.values()), seasons))
    return min(found)[1] if found else None


def _test(values: Floats, seasonal: Floats, outside: Floats) -> tuple[float, float]:
    """The dummies' p-value, and the BIC with them, at the order that has the least.

    Lags stay short, because those that span a cycle would stand in for the dummies.
    """
    longest = min(_LONGEST_ORDER, len(values) // 12, max(seasonal.shape[1] - 1, 1))
    standard = (values - values.mean()) / (values.std() or 1)
    windows = np.lib.stride_tricks.sliding_window_view(standard, longest + 1)
    target, lags, rows = windows[:, -1], windows[:, -2::-1], len(windows)
    outside = outside[longest:, np.ptp(outside[longest:], axis=0) > 0]
    outside = (outside - outside.mean(axis=0)) / outside.std(axis=0)
    fixed = np.column_stack([np.ones(rows), np.linspace(-1, 1, rows), outside])
    seasonal, scores = seasonal[longest:], []
    for order in range(longest + 1):
        design = np.hstack([fixed, seasonal, lags[:, :order]])
        errors = target - design @ np.linalg.lstsq(design, target)[0]
        scores.append(rows * math.log(errors @ errors + 1e-20) + math.log(rows) * design.shape[1])
    null = np.hstack([fixed, lags[:, : int(np.argmin(scores))]])
    _, count, _, pvalue = added_terms_test(target, null, seasonal)
    # If exog holds some of the dummies, the user has chosen, and the whole set would be collinear.
    return (pvalue if count == seasonal.shape[1] else math.nan), min(scores)
