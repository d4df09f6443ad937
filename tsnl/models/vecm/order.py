"""The choice of the number of lagged differences, which does not depend on the rank."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from tsnl.cointegration.regression import ErrorCorrection
from tsnl.cointegration.terms import correction_terms, first_row
from tsnl.models.lag_selection import LagChoice
from tsnl.models.order_selection import select_order
from tsnl.regression.specification import Specification


def candidate_lags(
    spec: Specification, exog_lags: Sequence[int], rows_needed: Callable[[int], int]
) -> tuple[int, ...]:
    """The model's lags, or the longest that ``"auto"`` considers.

    `rows_needed` goes from the number of short-run terms to the fewest rows.
    """
    if spec.lags is not None:
        return spec.lags
    fixed, width = len(spec.regressors((), exog_lags).terms), len(spec.sample.names)
    longest = spec.longest_candidate(lambda lag: rows_needed(fixed + lag * width) * 2 // 3)
    if spec.maxlags is None and spec.hold_back:
        longest = min(longest, spec.hold_back - 1)
    return tuple(range(1, longest + 1))


def choose_lags(
    spec: Specification,
    exog_lags: Sequence[int],
    rows_needed: Callable[[int], int],
    settings: Mapping[str, Any],
    least: int = 0,
) -> LagChoice:
    """The best order from `least` up, with the levels free, as in a VAR of one lag more."""
    terms = correction_terms(spec, candidate_lags(spec, exog_lags, rows_needed), exog_lags)
    first = first_row(spec, terms, rows_needed)
    rows = spec.observations(first, terms.reads)
    busy: Any = terms.without(terms.idle(rows.state))
    ErrorCorrection.of(rows, busy).checked(busy, spec.sample.names)
    terms, orders = terms.with_beta(np.eye(terms.width)), range(least, len(terms.lags) + 1)
    every = np.ones((len(terms.terms), terms.width), np.bool_)
    return select_order(spec, terms, first, every, orders, settings)
