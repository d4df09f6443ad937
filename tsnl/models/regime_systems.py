"""The steps of a fit that TVAR and STVAR share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from tsnl.base.checks import check_choice, check_flag
from tsnl.models.order_selection import common_rows, select_order
from tsnl.regression.criteria import CRITERIA
from tsnl.regression.specification import Specification


def system_settings(
    objective: str, criterion: str, regime_covariance: bool, clip: bool
) -> dict[str, Any]:
    """The arguments of `fit` that a system with regimes adds, checked."""
    return {
        "objective": objective,
        "criterion": check_choice("criterion", criterion, CRITERIA),
        "regime_covariance": check_flag("regime_covariance", regime_covariance),
        "clip": check_flag("clip", clip),
    }


def choose_order(
    spec: Specification,
    exog_lags: Sequence[int],
    rows_needed: Callable[[int], int],
    settings: Mapping[str, Any],
    tables: dict[str, Any],
) -> tuple[int, ...]:
    """The model's lags, or the best order from 1 up for a linear VAR, with its table kept.

    `rows_needed` goes from the number of regressors to the fewest rows for the model.
    """
    if spec.lags is not None:
        return spec.lags
    fixed, width = len(spec.regressors((), exog_lags).terms), len(spec.sample.names)
    orders = range(1, spec.longest_candidate(lambda order: fixed + order + 1) + 1)
    orders, first = common_rows(spec, orders, lambda p: rows_needed(fixed + p * width), exog_lags)
    regressors = spec.regressors(orders, exog_lags)
    every = np.ones((len(regressors.terms), width), np.bool_)
    lags, tables["lags"], _ = select_order(spec, regressors, first, every, orders, settings)
    return lags
