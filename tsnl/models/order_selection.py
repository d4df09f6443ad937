"""The choice of a VAR's order by an information criterion."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools
from tsnl.models.lag_selection import LagChoice
from tsnl.regression.criteria import penalties
from tsnl.regression.least_squares import (
    log_determinant,
    masked_least_squares,
)
from tsnl.regression.specification import Specification
from tsnl.results.estimate import Search
from tsnl.search.ties import CRITERION_ROUNDING, first_least
from tsnl.series.regressors import Regressors

# The subset search has further criteria, whose nearest kin choose an order.
_KIN = {"aic": "aic", "hq": "hq", "hq-winker": "hq", "fpe": "fpe", "fpe-winker": "fpe"}


def common_rows(
    spec: Specification, orders: range, size: Callable[[int], int], exog_lags: Sequence[int]
) -> tuple[range, int]:
    """The `orders` that the sample has room for, and the first row that all of them can use.

    `size` goes from an order to the coefficients in its largest equation.
    """

    def rows_needed(order: int) -> int:
        return size(order) + len(spec.sample.names)

    if spec.maxlags is None:
        roomy = [order for order in orders if len(spec.sample) - order >= 2 * rows_needed(order)]
        orders = range(orders.start, max([*roomy, orders.start, 1]) + 1)
    return orders, spec.first_row(max((orders[-1], *exog_lags)), rows_needed)


def select_order(
    spec: Specification,
    regressors: Regressors,
    first: int,
    mask: Bools,
    orders: range,
    settings: Mapping[str, Any],
) -> LagChoice:
    """The best of `orders` on the rows from `first`, each with the terms of `mask` up to that lag.

    The criteria are per row, as in Lütkepohl (2005), statsmodels and vars.
    """
    sample, used = spec.sample, spec.observations(first, regressors.reads)
    (design, target), width, nobs = used.matrices(regressors), len(sample.names), len(used)
    lags = np.zeros(len(mask), np.int64)
    lags[regressors.lag_columns] = np.repeat(regressors.lags, width)
    # The common rows may miss a dummy that the final fit has.
    mask, rows = mask & ~regressors.idle(used.state)[:, None], {}
    for order in orders:
        own = mask & (lags <= order)[:, None]
        coefficients = masked_least_squares(design, target, own, regressors.terms, sample.names)
        resid = target - design @ coefficients
        sigma, sizes = resid.T @ resid / nobs, own.sum(axis=0)
        fit = log_determinant(sigma, "The choice of an order") - width * used.log_weights / nobs
        rows[order] = {
            name: fit + price * sizes.sum() / nobs for name, price in penalties(nobs).items()
        }
        rows[order]["fpe"] = fit + np.log((nobs + sizes) / (nobs - sizes)).sum()
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("lags")
    criterion = _KIN.get(settings["criterion"], "bic")
    values = table[criterion].to_numpy().copy()
    table["fpe"] = [math.exp(value) if value < 700 else math.inf for value in table["fpe"]]
    order = orders[first_least(values, CRITERION_ROUNDING / nobs)]
    search = Search("order", criterion, np.minimum.accumulate(values), len(orders))
    return LagChoice(tuple(range(1, order + 1)), table, search)
