"""Tsay's test, from the recursive residuals of an arranged autoregression."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import Lags, check_choice, check_limit
from tsnl.base.errors import EstimationError, OptionError
from tsnl.base.hypothesis import HypothesisTest
from tsnl.linearity.autoregression import LINEAR, Autoregression, LinearityTest, bonferroni
from tsnl.regimes.naming import named_variables, read_threshold_lags
from tsnl.regimes.rows import search_rows
from tsnl.regimes.variables import ThresholdVariable, stack
from tsnl.regression.added_terms import added_terms_test
from tsnl.search.thresholds import recursive_residuals
from tsnl.search.ties import stable_order

MAX_SUBSET_LAGS = 15
MAX_SUBSET_ROWS = 1_000_000_000

Variables = tuple[ThresholdVariable, ...]


def tsay(
    endog: Any,
    lags: Lags,
    delay: int | str = 1,
    *,
    threshold_lags: Any = None,
    component: str = "smallest",
    threshold_variable: Any = None,
    exog_lags: int | Sequence[int] = 0,
    trend: str = "c",
    seasonal: bool | int = False,
    exog: Any = None,
    hold_back: int | None = None,
    missing: str = "raise",
) -> HypothesisTest:
    """Tsay's F test of a linear autoregression against thresholds.

    The rows are sorted by the threshold variable, and each is predicted from those before it.
    Under linearity the standardised prediction errors are uncorrelated with the regressors. The
    recursion starts after ``len(endog) // 10`` rows plus one for each regressor other than the
    constant, or later if the lags are collinear until then. A row in which a dummy first varies
    has no prediction, and is skipped. The errors must have one variance; if they may not, use
    `hansen` or `smooth_transition` with ``robust=True``.

    Parameters
    ----------
    endog, lags, trend, seasonal, exog, hold_back, missing
        The linear autoregression, as in `tsnl.AR`. `lags` cannot be ``"auto"``.
    delay : int or "auto"
        Sort by y(t - delay). ``"auto"`` tries each delay up to the longest lag.
    threshold_lags : list of int or str, or "auto", optional
        Sort by a principal component of these lags and columns of `exog`, in place of `delay`.
        ``"auto"`` tries every subset of `lags`.
    component : {"smallest", "largest"}
        That component, by its variance. The smallest reproduces Medeiros, Veiga and Resende.
    threshold_variable, exog_lags
        As in `tsnl.SETAR`. The p-value allows for the search over a list of candidates.

    Returns
    -------
    HypothesisTest
        Under ``"auto"``, the most significant test with a Bonferroni-adjusted p-value, and all
        of them in `table`.

    References
    ----------
    Tsay (1989), Journal of the American Statistical Association 84, 231-240.
    """
    check_choice("component", component, ("smallest", "largest"))
    options = {"trend": trend, "seasonal": seasonal, "exog": exog, "hold_back": hold_back}
    options["missing"] = missing
    test = LinearityTest(endog, lags, delay, threshold_variable, None, exog_lags, **options)
    candidates: list[Variables] = [(variable,) for variable in test.variables]
    several = bool(test.options.chooses)
    if threshold_lags is not None:
        if delay != 1 or threshold_variable is not None:
            raise OptionError("Give threshold_lags, or delay and threshold_variable, but not both.")
        entries = read_threshold_lags(test.spec, threshold_lags)
        several = entries is None
        variables = named_variables(test.spec, entries or test.lags or [1])
        candidates = subsets(variables, len(test.spec.sample)) if several else [tuple(variables)]
    involved = list({variable: None for group in candidates for variable in group})
    regression = test.regression(involved, lambda size: math.ceil((2 * size + 2) / 0.9) + 1)
    tests = tsay_tests(regression, candidates, component)
    return combined(tests) if several else tests[candidates[0]]


def subsets(variables: Sequence[ThresholdVariable], n_rows: int) -> list[Variables]:
    """Every subset that is not empty, smallest first."""
    advice = "Name the threshold_lags."
    check_limit("The lags whose subsets are tested", len(variables), MAX_SUBSET_LAGS, advice)
    check_limit("Subsets x rows", (2 ** len(variables) - 1) * n_rows, MAX_SUBSET_ROWS, advice)
    sizes = range(1, len(variables) + 1)
    return [subset for size in sizes for subset in combinations(variables, size)]


def tsay_tests(
    regression: Autoregression, candidates: Sequence[Variables], component: str = "smallest"
) -> dict[Variables, HypothesisTest]:
    """The test along each of `candidates` that leaves rows to test; an error if none does."""
    found = {group: _test_along(regression, group, component) for group in candidates}
    tests = {group: test for group, test in found.items() if test is not None}
    if not tests:
        names = ", ".join(repr(variable.name) for variable in candidates[0])
        raise EstimationError(
            f"Sorted by {names}, too few rows with regressors of full rank follow the start of "
            "the recursion in Tsay's test. Use fewer terms, or another threshold variable."
        )
    return tests


def combined(tests: dict[Variables, HypothesisTest]) -> HypothesisTest:
    """The outcome of `tsay_tests` as one test."""
    return bonferroni({test.details["Threshold variable"]: test for test in tests.values()})


def _test_along(
    regression: Autoregression, group: Variables, component: str
) -> HypothesisTest | None:
    key = _sort_key(regression, group, component)
    rows = regression.rows[stable_order(key)]
    resid, defined = recursive_residuals(search_rows(regression.regressors, rows))
    others = len(regression.regressors.terms) - ("const" in regression.regressors.terms)
    start = max(len(regression.sample) // 10 + others, int(defined.argmax()))
    defined[:start] = False
    design = rows[defined, :-1]
    if len(design) <= design.shape[1]:
        return None
    statistic, count, freedom, pvalue = added_terms_test(resid[defined], design[:, :0], design)
    if math.isnan(statistic):
        return None
    details = regression.facts(group) | {"Start-up rows": start}
    if len(group) > 1:
        details["Principal component"] = component
    return HypothesisTest("Tsay's test", LINEAR, statistic, pvalue, "F", (count, freedom), details)


def _sort_key(regression: Autoregression, group: Variables, component: str) -> Floats:
    values = stack(group, regression.state)
    if len(group) == 1:
        return values[:, 0]
    values -= values.mean(axis=0)
    # Lags of the series share its units, and exogenous variables have their own.
    values /= [
        regression.target.std() if variable.is_own else column.std()
        for variable, column in zip(group, values.T, strict=True)
    ]
    loadings = np.linalg.eigh(values.T @ values)[1][:, 0 if component == "smallest" else -1]
    return np.asarray(values @ (loadings * np.sign(loadings[np.argmax(np.abs(loadings) > 1e-8)])))
