"""Whether the data have seasons, which would otherwise pass for nonlinearity."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.regression.seasons import seasonal_test
from tsnl.series.deterministic import candidate_periods, read_deterministic

SIZE = 0.01  # Dummies that are not needed cost a dozen coefficients, and real seasons are strong.

_MOST_ROWS = 20_000


class Seasons(NamedTuple):
    """The seasons in a cycle, the series that have them, and the least adjusted p-value."""

    period: int
    names: list[str]
    pvalue: float


def dummies(index: pd.Index, period: int) -> Floats:
    """A constant and the seasonal dummies, as the models make them."""
    return read_deterministic("c", period, index).values(index, 0)


def find_seasons(data: pd.DataFrame, exog: pd.DataFrame | None = None) -> Seasons | None:
    """The cycle whose dummies an F test finds in a short autoregression of any of the series.

    The p-values are multiplied by the number of tests. Of several cycles, the least BIC wins.
    """
    data = data.iloc[-_MOST_ROWS:]
    periods = candidate_periods(data.index) if len(data) > 1 else []
    regressors = np.empty((len(data), 0)) if exog is None else exog.loc[data.index].to_numpy(float)
    # Gaps are closed up. Each row keeps its season, and only the lags after a gap are off.
    seen = data.notna().to_numpy() & ~np.isnan(regressors).any(axis=1, keepdims=True)
    found = []
    for period in periods:
        seasonal = dummies(data.index, period)[:, 1:]
        tests = {
            name: seasonal_test(data[name].to_numpy(float)[rows], seasonal[rows], regressors[rows])
            for name, rows in zip(data, seen.T, strict=True)
            if rows.sum() > 1
        }
        pvalues = {name: test[0] * len(tests) * len(periods) for name, test in tests.items()}
        if names := [name for name, pvalue in pvalues.items() if pvalue <= SIZE]:
            seasons = Seasons(period, names, min(pvalues[name] for name in names))
            found.append((sum(bic for _, bic in tests.values()), seasons))
    return min(found)[1] if found else None
