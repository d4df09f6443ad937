"""The linear autoregression that a test starts from, and the choice among several tests."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.checks import Lags
from tsnl.base.errors import DataError, OptionError
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.messages import remedy
from tsnl.regimes.rows import regression_rows, standard_rows
from tsnl.regimes.variables import (
    ThresholdVariable,
    check_varying,
    delay_candidates,
    read_delay,
    read_outside,
    reads_of,
)
from tsnl.regression.least_squares import least_squares
from tsnl.regression.specification import RowsNeeded, Specification
from tsnl.search.ties import CRITERION_ROUNDING, first_least
from tsnl.series.observations import Observations
from tsnl.series.regressors import Regressors

LINEAR = "The series follows a linear autoregression"


class LinearityTest:
    """A test's checked input."""

    def __init__(
        self, endog: Any, lags: Lags, delay: Any, threshold_variable: Any, **options: Any
    ) -> None:
        self.spec = spec = Specification("A linearity test", endog, lags, **options)
        if spec.lags is None:
            raise OptionError(
                "A linearity test needs the lags themselves. To choose them, pass "
                + remedy("choose lags", "tsnl.AR(endog, 'auto').fit().lags")
                + "."
            )
        self.regressors = spec.regressors(spec.lags)
        check_has_terms(self.regressors)
        spec.sample, outside = read_outside(spec.sample, threshold_variable)
        delay = read_delay(delay, outside)
        self.variables = delay_candidates(spec.sample, delay, outside, self.regressors.order)

    def regression(
        self, variables: Sequence[ThresholdVariable], rows_needed: RowsNeeded
    ) -> "Autoregression":
        """The regression on the rows in which all `variables` are known.

        `rows_needed` goes from the number of regressors to the fewest rows for the test.
        """
        count = len(self.regressors.lags)
        first = self.spec.first_row(
            max(self.regressors.order, *(variable.lag for variable in variables)),
            lambda order: rows_needed(self.spec.n_fixed_terms + min(order, count)),
        )
        regressors = self.regressors.without(self.spec.forgiven(self.regressors, first))
        rows = self.spec.observations(first, regressors.reads | reads_of(variables))
        regression = Autoregression(rows, regressors)
        check_varying(variables, regression.state)
        return regression


class Autoregression:
    """The rows of a linear autoregression that has full rank and some residual."""

    def __init__(self, used: Observations, regressors: Regressors) -> None:
        self.used, self.sample, self.regressors, self.first = (
            used,
            used.sample,
            regressors,
            used.first,
        )
        self.state, self.target = used.state, used.target[:, 0]
        rows = regression_rows(regressors, self.state, self.target)
        standard = standard_rows(regressors, rows)
        self.rows = used.relatively_weighted(standard)
        design = rows[:, :-1]
        resid = self.target - design @ least_squares(design, self.target, regressors.terms)
        if resid @ resid <= 1e-26 * (self.target @ self.target):
            raise DataError(
                f"The series {self.sample.names[0]!r} is an exact function of its regressors, so "
                "it has no errors to test. Drop the regressor that gives it away."
            )
        # What takes a root sum of squares of `rows` to the data's units and weights.
        self.unit = float(np.ptp(self.target) / np.ptp(standard[:, -1]))
        self.unit *= 1 if used.weights is None else math.sqrt(used.weights.mean())

    def facts(self, variables: Sequence[ThresholdVariable]) -> dict[str, Any]:
        """What every test reports of its data."""
        return {
            "Observations": len(self.target),
            "Lags": list(self.regressors.lags) or "none",
            "Threshold variable": ", ".join(variable.name for variable in variables),
        }


def check_has_terms(regressors: Regressors) -> None:
    """Refuse a regression with nothing that could differ between regimes."""
    if not regressors.terms:
        raise OptionError("There are no terms to differ between regimes. Add a lag or a constant.")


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
