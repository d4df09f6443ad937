"""The test of seasonal dummies in a short autoregression."""

import math

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.regression.added_terms import added_terms_test

_LONGEST_ORDER = 4


def seasonal_test(values: Floats, seasonal: Floats, exog: Floats) -> tuple[float, float]:
    """The dummies' p-value, and the BIC with them, at the order that has the least.

    Lags stay short, because those that span a cycle would stand in for the dummies.
    """
    longest = min(_LONGEST_ORDER, len(values) // 12, max(seasonal.shape[1] - 1, 1))
    standard = (values - values.mean()) / (values.std() or 1)
    windows = np.lib.stride_tricks.sliding_window_view(standard, longest + 1)
    target, lags, rows = windows[:, -1], windows[:, -2::-1], len(windows)
    exog = exog[longest:, np.ptp(exog[longest:], axis=0) > 0]
    exog = (exog - exog.mean(axis=0)) / exog.std(axis=0)
    fixed = np.column_stack([np.ones(rows), np.linspace(-1, 1, rows), exog])
    seasonal, scores = seasonal[longest:], []
    for order in range(longest + 1):
        design = np.hstack([fixed, seasonal, lags[:, :order]])
        errors = target - design @ np.linalg.lstsq(design, target)[0]
        scores.append(rows * math.log(errors @ errors + 1e-20) + math.log(rows) * design.shape[1])
    null = np.hstack([fixed, lags[:, : int(np.argmin(scores))]])
    _, count, _, pvalue = added_terms_test(target, null, seasonal)
    # If exog holds some of the dummies, the user has chosen, and the whole set would be collinear.
    return (pvalue if count == seasonal.shape[1] else math.nan), min(scores)
