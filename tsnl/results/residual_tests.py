"""Tests on a VAR's residuals as a system (Lütkepohl 2005, sections 3.6, 4.4, 4.5 and 5.2)."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from tsnl.base.arrays import Floats
from tsnl.base.errors import OptionError
from tsnl.base.hypothesis import HypothesisTest
from tsnl.regression.least_squares import full_rank_correlation


def chi2_test(name: str, null: str, statistic: float, df: int, **others: Any) -> HypothesisTest:
    """The outcome of a test whose statistic is chi-squared."""
    from scipy.special import chdtrc

    pvalue = float(chdtrc(df, statistic))
    return HypothesisTest(name, null, float(statistic), pvalue, "chi2", (df,), **others)


def portmanteau(
    resid: Floats, lags: int, order: int, n_free: int, adjusted: bool
) -> HypothesisTest:
    """No autocorrelation up to `lags`, in a VAR of `order` with `n_free` lag coefficients."""
    nobs, width = resid.shape
    if not order < lags < nobs:
        raise OptionError(
            f"nlags must exceed the longest lag in the model, {order}, and be below the {nobs} "
            f"rows used; got {lags}."
        )
    white = _whitened(resid - resid.mean(axis=0), "The portmanteau test")
    statistic = sum(
        ((white[lag:].T @ white[:-lag]) ** 2).sum() / (nobs - lag * adjusted)
        for lag in range(1, lags + 1)
    )
    name = "Adjusted portmanteau test" if adjusted else "Portmanteau test"
    null = f"The errors have no autocorrelation up to lag {lags}."
    return chi2_test(name, null, statistic, width * width * lags - n_free)


def normality(resid: Floats) -> HypothesisTest:
    """Jarque and Bera's test on the residuals after a Cholesky standardisation."""
    nobs, width = resid.shape
    white = _whitened(resid - resid.mean(axis=0), "The normality test")
    statistics = {
        "skewness": nobs * ((white**3).mean(axis=0) ** 2).sum() / 6,
        "kurtosis": nobs * (((white**4).mean(axis=0) - 3) ** 2).sum() / 24,
    }
    parts = [chi2_test(name, "", value, width) for name, value in statistics.items()]
    rows = {part.name: (part.statistic, width, part.pvalue) for part in parts}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["statistic", "df", "pvalue"])
    name, null = "Multivariate Jarque-Bera test", "The errors are normal."
    return chi2_test(name, null, sum(statistics.values()), 2 * width, table=table)


def instantaneous_causality(first: Floats, second: Floats, null: str) -> HypothesisTest:
    """Wald's test that two blocks of errors are uncorrelated, from their canonical correlations."""
    purpose = "The test of instantaneous causality"
    cross = _whitened(first, purpose).T @ _whitened(second, purpose) / len(first)
    squares = np.linalg.svd(cross, compute_uv=False) ** 2
    statistic = len(first) * (squares / (1 + squares)).sum()
    return chi2_test("Instantaneous causality test", null, statistic, cross.size)


def _whitened(resid: Floats, purpose: str) -> Floats:
    sigma = resid.T @ resid / len(resid)
    factor = np.linalg.cholesky(full_rank_correlation(sigma, purpose))
    return np.asarray(solve_triangular(factor, (resid / np.sqrt(np.diag(sigma))).T, lower=True).T)
