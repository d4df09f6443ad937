"""Granger causality, with or without conditioning on the terms that a search chose."""

import math
from dataclasses import replace

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import DataError, EstimationError, OptionError
from tsnl.base.hypothesis import HypothesisTest
from tsnl.regression.covariance import Covariance
from tsnl.regression.least_squares import Regression, masked_least_squares
from tsnl.regression.restrictions import wald_statistic
from tsnl.results.fit import Fit
from tsnl.results.residual_tests import chi2_test
from tsnl.search.subset import greedy_subset
from tsnl.search.subset_problem import Candidates
from tsnl.series.regressors import Regressors

METHODS = ("auto", "unrestricted", "double-selection", "mask")
_SELECTED = (
    "The terms tested were chosen for their fit to the same data, so this p-value is too small. "
    "Use method='unrestricted' or 'double-selection'."
)


def granger_causality(
    fit: Fit,
    regressors: Regressors,
    caused: list[int],
    causing: list[int],
    kind: str,
    method: str,
    null: str,
) -> HypothesisTest:
    """Wald's test that the lags of `causing` are absent from the equations of `caused`."""
    width = len(fit.sample.names)
    if not regressors.lags:
        raise OptionError("The model has no lags, so there is no Granger causality to test.")
    if fit.dynamics.memory:
        raise OptionError(
            "Past errors carry the past of every series, so a test of the lags alone is no test of "
            "Granger causality. Fit without ma_lags."
        )
    tested = np.zeros(len(regressors.terms), bool)
    tested[regressors.lag_columns] = np.tile(np.isin(range(width), causing), len(regressors.lags))
    searched = fit.estimate.search.method != "none"
    if method == "auto":
        roomy = fit.nobs >= 2 * len(tested)
        method = "mask" if not searched else "unrestricted" if roomy else "double-selection"
    if method == "mask":
        free, coefficients, covariance = _as_fitted(fit, caused, tested)
    else:
        free, coefficients, covariance = _refitted(fit, regressors, caused, tested, method)
    wanted = np.broadcast_to(tested, free.T.shape)[free.T]
    count = int(wanted.sum())
    statistic = wald_statistic(coefficients.T[free.T][wanted], covariance[np.ix_(wanted, wanted)])
    # The whole system's degrees of freedom, as in Lütkepohl (2005), statsmodels and vars.
    freedom = {
        "mask": int(fit.freedom.sum()),
        "unrestricted": width * (fit.nobs - regressors.error_columns.start),
        "double-selection": int((fit.nobs - free.sum(axis=0)).sum()),
    }[method]
    test = granger_outcome(fit, null, method, kind, statistic, count, freedom)
    return replace(test, notes=(_SELECTED,)) if searched and method == "mask" else test


def granger_outcome(
    fit: Fit, null: str, method: str, kind: str, statistic: float, count: int, freedom: int
) -> HypothesisTest:
    """Wald's `statistic` of `count` restrictions, referred to chi-squared or to F."""
    from scipy.special import fdtrc

    name = "Granger causality test"
    details = {"Method": method, "Covariance": fit.settings["cov_type"]}
    if kind == "wald":
        return chi2_test(name, null, statistic, count, details=details)
    pvalue = float(fdtrc(count, freedom, statistic / count))
    return HypothesisTest(name, null, statistic / count, pvalue, "F", (count, freedom), details)


def _as_fitted(fit: Fit, caused: list[int], tested: Bools) -> tuple[Bools, Floats, Floats]:
    free, covariance = fit.free[:, caused], fit.covariance.matrix(caused)
    if not free[tested].any():
        raise EstimationError(
            "The mask has no lag of the causing series in these equations, so it leaves nothing "
            "to test. Use method='unrestricted' or 'double-selection'."
        )
    return free, fit.dynamics.coefficients[:, caused], covariance


def _refitted(
    fit: Fit, regressors: Regressors, caused: list[int], tested: Bools, method: str
) -> tuple[Bools, Floats, Floats]:
    """The equations of `caused` by OLS, with every tested term in them."""
    design, target = (
        fit.used.weighted(part) for part in (fit.dynamics.design(fit.state), fit.target[:, caused])
    )
    if method == "unrestricted":
        free = np.ones((len(tested), len(caused)), bool)
        free[regressors.error_columns] = False
    else:
        free = _double_selection(design, target, tested, regressors.n_deterministic)
    if (size := int(free.sum(axis=0).max())) >= fit.nobs:
        other = "method='double-selection', " if method == "unrestricted" else ""
        raise DataError(
            f"There are too few rows for the {method} test: {fit.nobs} for {size} coefficients. "
            f"Use {other}fewer causing series or fewer lags."
        )
    terms, names = fit.dynamics.terms, [fit.sample.names[column] for column in caused]
    coefficients = masked_least_squares(design, target, free, terms, names)
    resid = target - design @ coefficients
    covariance = Covariance(
        Regression(design, resid, free, terms, names), fit.settings, fit.regimes
    )
    return free, coefficients, covariance.matrix(list(range(len(caused))))


def _double_selection(design: Floats, target: Floats, tested: Bools, n_fixed: int) -> Bools:
    """The tested terms, and the controls that predict an equation's series or a tested term.

    A control that is left out then matters little to both, so the test hardly depends on it
    (Belloni, Chernozhukov and Hansen 2014).
    """
    nobs, count = design.shape
    base = tested | (np.arange(count) < n_fixed)
    free = np.tile(base[:, None], target.shape[1])
    if base.sum() >= nobs or base.all():
        return free
    controls = Candidates(design[:, ~base], design[:, base])
    penalty, sizes = math.log(nobs * count), np.zeros((nobs - base.sum()) // 4 + 1)

    def chosen(candidates: Candidates, column: Floats) -> Bools:
        try:
            return greedy_subset(candidates.problem(column, penalty, sizes)).mask
        except np.linalg.LinAlgError:  # The regression that follows names the collinear terms.
            return np.zeros(count - base.sum(), bool)

    free[~base] = np.column_stack([chosen(controls, column) for column in target.T])
    for term in np.flatnonzero(tested):
        others = design[:, base & (np.arange(count) != term)]
        free[~base] |= chosen(Candidates(design[:, ~base], others), design[:, term])[:, None]
    return free
