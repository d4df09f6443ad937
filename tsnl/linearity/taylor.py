"""The test against a smooth transition, by a Taylor expansion of the transition function."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.checks import Lags, check_flag, check_integer
from tsnl.base.errors import EstimationError
from tsnl.base.hypothesis import HypothesisTest
from tsnl.linearity.autoregression import LINEAR, Autoregression, LinearityTest, bonferroni
from tsnl.regimes.variables import ThresholdVariable
from tsnl.regression.added_terms import added_terms_test, beyond, robust_added_terms_test


def smooth_transition(
    endog: Any,
    lags: Lags,
    delay: int | str = 1,
    *,
    order: int = 3,
    robust: bool = False,
    threshold_variable: Any = None,
    common: Any = None,
    exog_lags: int | Sequence[int] = 0,
    trend: str = "c",
    seasonal: bool | int = False,
    exog: Any = None,
    hold_back: int | None = None,
    missing: str = "raise",
) -> HypothesisTest:
    """The Luukkonen-Saikkonen-Teräsvirta test of linearity against a smooth transition.

    It adds the regressors times s, s^2, ..., s^order to the autoregression, where s is the
    transition variable, and tests them jointly. Products that repeat a term are counted once.

    Parameters
    ----------
    endog, lags, trend, seasonal, exog, hold_back, missing
        The linear autoregression, as in `tsnl.AR`. `lags` cannot be ``"auto"``.
    delay : int or "auto"
        s is y(t - delay). ``"auto"`` tries each delay up to the longest lag.
    order : int
        The highest power of s, from 1 to 4.
    robust : bool
        Use Wooldridge's chi-squared statistic, which allows heteroskedasticity, in place of F.
    threshold_variable, common, exog_lags
        As in `tsnl.SETAR`. The p-value allows for the search over a list of candidates.

    Returns
    -------
    HypothesisTest
        `table` tests each power given the lower ones. If the square is the most significant,
        that points to an exponential transition, and otherwise to a logistic one. Under
        ``"auto"`` it has each delay instead, and the p-value is Bonferroni-adjusted.

    References
    ----------
    Luukkonen, Saikkonen and Teräsvirta (1988), Biometrika 75, 491-499.
    """
    order, robust = check_integer("order", order, 1, 4), check_flag("robust", robust)
    options = {"trend": trend, "seasonal": seasonal, "exog": exog, "hold_back": hold_back}
    options["missing"] = missing
    test = LinearityTest(endog, lags, delay, threshold_variable, common, exog_lags, **options)
    regression = test.regression(test.variables, lambda size: (order + 1) * size + 2)
    tests = {each.name: taylor_test(regression, each, order, robust) for each in test.variables}
    return bonferroni(tests) if test.options.chooses else tests[test.variables[0].name]


def taylor_test(
    regression: Autoregression, variable: ThresholdVariable, order: int, robust: bool
) -> HypothesisTest:
    """The test along one variable."""
    design, target = regression.rows[:, :-1], regression.rows[:, -1]
    values = variable.values(regression.state)
    standard = (values - values.mean()) / values.std()
    switching = design[:, ~regression.common]
    products = [switching * standard[:, None] ** power for power in range(1, order + 1)]
    added_test = robust_added_terms_test if robust else added_terms_test
    statistic, count, freedom, pvalue = added_test(target, design, np.hstack(products))
    if math.isnan(statistic):
        raise EstimationError(
            f"The powers of {variable.name!r} add nothing to the regressors, or fit the series "
            "exactly, so there is nothing to test. Choose another transition variable."
        )
    steps = {}
    for power, added in enumerate(products, 1):
        steps[power] = added_test(target, design, added)
        design = np.hstack([design, beyond(design, target, added)[1]])
    table = pd.DataFrame.from_dict(
        steps, "index", columns=["statistic", "df", "df_denom", "pvalue"]
    )
    table = table[table["df"] > 0].rename_axis("power").drop(columns=["df_denom"] * robust)
    return HypothesisTest(
        "Smooth-transition test",
        LINEAR,
        statistic,
        pvalue,
        "chi2" if robust else "F",
        (count,) if robust else (count, freedom),
        regression.facts([variable]) | {"Robust": robust},
        table,
    )
