"""The steps of Teräsvirta's (1994) cycle that choose a transition by tests of linearity."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from tsnl.base.errors import EstimationError
from tsnl.base.hypothesis import HypothesisTest
from tsnl.linearity.autoregression import Autoregression, bonferroni, most_significant
from tsnl.linearity.taylor import taylor_test
from tsnl.regimes.variables import ThresholdVariable, check_varying
from tsnl.search.ties import CRITERION_ROUNDING, first_least


def choose_variable(
    regression: Autoregression, variables: Sequence[ThresholdVariable], argument: str
) -> tuple[ThresholdVariable, pd.DataFrame]:
    """The variable along which linearity is most strongly rejected, and all the tests."""
    check_varying(variables, regression.state)
    tests: dict[ThresholdVariable, HypothesisTest] = {}
    for variable in variables:
        with suppress(EstimationError):
            tests[variable] = taylor_test(regression, variable, 3, False)
    if not tests:
        raise EstimationError(
            f"The rows are too few, or their values too few, for the tests that choose {argument}. "
            "Give it, or use fewer lags."
        )
    table = pd.DataFrame(bonferroni({each.name: test for each, test in tests.items()}).table)
    labels = [each.lag if argument == "delay" else each.name for each in tests]
    best = list(tests)[most_significant(list(tests.values()))]
    return best, table.set_axis(pd.Index(labels, name=argument))


def choose_shape(
    regression: Autoregression, variable: ThresholdVariable
) -> tuple[str, pd.DataFrame]:
    """Exponential if the square is the most significant of the nested tests; and those tests."""
    table = pd.DataFrame(taylor_test(regression, variable, 3, False).table).dropna()
    # The statistic decides among p-values that underflow.
    pvalues = table["pvalue"].to_numpy()
    ranks = np.where(pvalues > 1e-300, np.log(pvalues.clip(1e-300)), -700 - table["statistic"])
    power = table.index[first_least(ranks, CRITERION_ROUNDING)]
    return "exponential" if power == 2 else "logistic", table
