"""The linear autoregression that a test starts from, and the choice among several tests."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools
from tsnl.base.checks import Lags
from tsnl.base.errors import DataError, OptionError
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.messages import remedy
from tsnl.regimes.options import RegimeOptions
from tsnl.regimes.rows import regression_rows
from tsnl.regimes.variables import ThresholdVariable, check_varying
from tsnl.regression.least_squares import full_rank_correlation, least_squares
from tsnl.regression.specification import RowsNeeded, Specification
from tsnl.search.collinear import standardize
from tsnl.search.ties import CRITERION_ROUNDING, first_least
from tsnl.series.observations import Observations
from tsnl.series.regressors import Regressors

LINEAR = "The series follows a linear autoregression"


class LinearityTest:
    """A test's checked input. `options` are those of a `Specification`."""

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        delay: Any,
        threshold_variable: Any,
        common: Any = None,
        exog_lags: Any = 0,
        takes_system: bool = False,
        **options: Any,
    ) -> None:
        self.spec = spec = Specification("A linearity test", endog, lags, system=None, **options)
        if spec.labels.system and not takes_system:
            raise DataError(
                f"This test takes one series, and the data have {len(spec.sample.names)} columns. "
                + remedy("pick a column", "Pick one")
                + ", or use Hansen's test, which takes a system."
            )
        if spec.lags is None:
            raise OptionError(
                "A linearity test needs the lags themselves. To choose them, pass "
                + remedy("choose lags", "tsnl.AR(endog, 'auto').fit().lags")
                + "."
            )
        self.lags = spec.lags
        self.options = RegimeOptions(spec, threshold_variable, delay, common, exog_lags)
        self.variables = self.options.variables(spec.lags)

    def regression(
        self, variables: Sequence[ThresholdVariable], rows_needed: RowsNeeded
    ) -> "Autoregression":
        """The regression on the rows in which all `variables` are known.

        `rows_needed` goes from the number of regressors to the fewest rows for the test.
        """
        regression = Autoregression(*self.options.layout(self.lags, variables, rows_needed))
        check_varying(variables, regression.state)
        return regression


class Autoregression:
    """The rows of a linear autoregression that has full rank and some residual.

    The `target` of a single series is a vector. `common` marks the terms that never switch.
    """

    def __init__(
        self, used: Observations, regressors: Regressors, common: Bools | None = None
    ) -> None:
        self.used, self.sample, self.first = used, used.sample, used.first
        self.regressors, size = regressors, len(regressors.terms)
        self.common = np.zeros(size, np.bool_) if common is None else common
        self.state, self.width = used.state, used.target.shape[1]
        self.target = used.target if self.width > 1 else used.target[:, 0]
        rows = regression_rows(regressors, self.state, self.target)
        # A common constant cannot absorb the level of a regressor that switches.
        standard = standardize(rows, regressors.has_constant and not self.common[0])
        self.rows = used.relatively_weighted(standard)
        check_errors(used, regressors)
        # What takes a root sum of squares of each target in `rows` to the data's units and weights.
        self.units = np.ptp(used.target, axis=0) / np.ptp(standard[:, size:], axis=0)
        self.units *= 1 if used.weights is None else math.sqrt(used.weights.mean())

    def facts(self, variables: Sequence[ThresholdVariable]) -> dict[str, Any]:
        """What every test reports of its data."""
        return {
            "Observations": len(self.target),
            "Lags": list(self.regressors.lags) or "none",
            "Threshold variable": ", ".join(variable.name for variable in variables),
        }


def check_errors(used: Observations, regressors: Regressors) -> None:
    """Refuse a linear regression that is collinear, or leaves errors that are."""
    design = regressors.matrix(used.state)
    resid = used.target - design @ least_squares(design, used.target, regressors.terms)
    for name, errors, target in zip(used.sample.names, resid.T, used.target.T, strict=True):
        if errors @ errors <= 1e-26 * (target @ target):
            raise DataError(
                f"The series {name!r} is an exact function of its regressors, so it has no "
                "errors to test. Drop the regressor that gives it away."
            )
    if resid.shape[1] > 1:
        full_rank_correlation(resid.T @ resid, "A system with regimes")


def most_significant(tests: Sequence[HypothesisTest]) -> int:
    """The position of the least p-value. The statistic decides among those that underflow."""
    pvalues = np.array([test.pvalue for test in tests])
    if pvalues.min() > 1e-300:
        return first_least(np.log(pvalues), CRITERION_ROUNDING)
    return first_least([-test.statistic * (test.pvalue <= 1e-300) for test in tests])


def bonferroni(tests: Mapping[str, HypothesisTest]) -> HypothesisTest:
    """The most significant of `tests`, with its p-value times their number."""
    found = list(tests.values())
    best = found[most_significant(found)]
    table = pd.DataFrame(
        {"statistic": [t.statistic for t in found], "pvalue": [t.pvalue for t in found]},
        pd.Index(list(tests), name="threshold variable"),
    )
    table["adjusted pvalue"] = (table["pvalue"] * len(found)).clip(upper=1)
    note = f"The p-value is the least of {len(found)}, times {len(found)} (Bonferroni)."
    pvalue = min(1.0, best.pvalue * len(found))
    return replace(best, pvalue=pvalue, table=table, notes=(*best.notes, note))
