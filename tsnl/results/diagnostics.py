"""Tests on the residuals, with degrees of freedom that allow for the fitted model."""

from collections.abc import Mapping
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_integer, check_limit
from tsnl.base.errors import DataError, EstimationWarning, warn
from tsnl.regression.added_terms import added_terms_test
from tsnl.results.fit import Fit

COLUMNS = ["statistic", "df", "df_denom", "pvalue"]
NONLINEAR_LAGS = 3  # Their squares, cubes and products are 16 terms already.
MAX_TESTED_LAGS = 2500
MAX_TESTED_CELLS = 200_000_000


def diagnose(
    fit: Fit, lags: int | None, further: Mapping[tuple[str, str], object] | None = None
) -> pd.DataFrame:
    """The table that `Results.diagnostics` returns, with a family's `further` tests at its end."""
    from statsmodels.stats.stattools import jarque_bera

    fit = fit.estimation
    most = min(int(fit.freedom.min()) - 1, (fit.nobs - 2) // 2)
    lags = max(min(10, fit.nobs // 5, most), 1) if lags is None else check_integer("lags", lags)
    if lags > most:
        raise DataError(
            f"Too few rows to test {lags} lags. The largest feasible lag is {max(most, 0)}."
        )
    check_limit("The lags tested", lags, MAX_TESTED_LAGS, "Test fewer.")
    check_limit("Rows x lags tested", fit.nobs * lags, MAX_TESTED_CELLS, "Test fewer lags.")
    design, errors = fit.errors.design, fit.innovation_resid
    rows: dict[tuple[str, str], object] = {}
    for equation, name in enumerate(fit.sample.names):
        own, resid = design[:, fit.free[:, equation]], errors[:, equation]
        own = own * _rescaling(fit, equation)[:, None]
        resid = resid / resid.std()
        squares = resid**2
        statistic, pvalue = jarque_bera(resid)[:2]
        tests = {
            "serial correlation": added_terms_test(resid, own, _lagged(resid, lags)),
            "ARCH": added_terms_test(
                squares[lags:], np.ones((fit.nobs - lags, 1)), _lagged(squares, lags)[lags:]
            ),
            "normality": (statistic, 2, None, pvalue),
            "nonlinearity": _nonlinearity(fit, equation, resid, own),
        }
        rows |= {(name, test): outcome for test, outcome in tests.items()}
    rows |= further or {}
    index = pd.MultiIndex.from_tuples(rows, names=["variable", "test"])
    table = pd.DataFrame(list(rows.values()), index, COLUMNS).astype(
        {"df": "Int64", "df_denom": "Int64"}
    )
    if table["pvalue"].hasnans:
        name, test = table.index[table["pvalue"].isna()][0]
        warn(
            EstimationWarning(
                f"The {test} test of {name!r} is not defined, and is NaN: the rows are too few, "
                "or the model already spans the terms that the test adds."
            )
        )
    return table if fit.labels.system else table.droplevel("variable")


def added_to_jacobian(fit: Fit, columns: Floats) -> tuple[float, int, int, float]:
    """The F test of `columns` beside the Jacobian of a single series."""
    factors, resid = _rescaling(fit, 0)[:, None], fit.innovation_resid[:, 0]
    own = fit.errors.design[:, fit.free[:, 0]] * factors
    return added_terms_test(resid / resid.std(), own, fit.used.weighted(columns) * factors)


def _rescaling(fit: Fit, equation: int) -> Floats:
    """What takes weighted rows to rows over their volatility, if there is any."""
    ones = np.ones(fit.nobs)
    return ones if fit.scales is None else 1 / fit.used.weighted(fit.scales[:, equation])


def _lagged(values: Floats, lags: int) -> Floats:
    """Lags 1 to `lags`, with zeros before the start."""
    return np.column_stack([np.pad(values[:-lag], (lag, 0)) for lag in range(1, lags + 1)])


def _nonlinearity(
    fit: Fit, equation: int, resid: Floats, own: Floats
) -> tuple[float, int, int, float]:
    """A third-order Taylor expansion in the series' own first lags, added to the Jacobian."""
    count = int(
        np.clip(min(fit.dynamics.order, (fit.nobs - own.shape[1]) // 15), 1, NONLINEAR_LAGS)
    )
    series, skip = fit.sample.observed[:, equation], max(count - fit.first, 0)
    standard = (series - series.mean()) / series.std()
    past = _lagged(standard, count)[fit.used.positions[skip:]]
    products = [
        past[:, factors].prod(axis=1)
        for degree in (2, 3)
        for factors in combinations_with_replacement(range(count), degree)
    ]
    factors = fit.used.weighted(_rescaling(fit, equation))[skip:, None]
    return added_terms_test(resid[skip:], own[skip:], factors * np.column_stack(products))
