"""The choice of the order and the delay by an information criterion."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.models.expar.search import GammaSearch
from tsnl.models.lag_selection import penalties
from tsnl.regression.specification import RowsNeeded
from tsnl.search.ties import CRITERION_ROUNDING, first_best

if TYPE_CHECKING:
    from tsnl.models.expar.model import EXPAR


class Choice(NamedTuple):
    """The winner, the candidates that were compared on the same rows, and the work it took."""

    lags: tuple[int, ...]
    delay: int
    table: pd.DataFrame
    evaluations: int


def select(model: "EXPAR", settings: Mapping[str, Any], rows_needed: RowsNeeded) -> Choice:
    """Compare orders, and delays up to the longest lag, each at its best common gamma."""
    if model._lags is None:
        orders = range(1, model._check_lag_count(model._longest_candidate(rows_needed)) + 1)
        lag_sets = [tuple(range(1, order + 1)) for order in orders]
    else:
        lag_sets = [model._lags]
    first = model._first_row(max(*lag_sets[-1], model._delay or 1), rows_needed)
    method = "grid" if settings["method"] == "grid" else "profile"
    nobs, rng = len(model._sample) - first, np.random.default_rng(settings["rng"])
    rows, evaluations = {}, 0
    for lags in lag_sets:
        regressors = model._regressors(lags)
        # The common rows may miss a dummy that the final fit has.
        regressors = regressors.without(regressors.idle(model._state(first)))
        for delay in [model._delay] if model._delay else range(1, max(lags) + 1):
            problem = GammaSearch(model, regressors, delay, first, settings)
            found = problem.search(method, 1, rng)
            evaluations += found.evaluations
            ssr = found.loss * problem.unit**2
            size = model._n_fixed_terms + 2 * len(lags) + (not problem.fixed) + 1
            with np.errstate(divide="ignore"):  # An exact fit is refused once it has won.
                deviance = nobs * (np.log(2 * np.pi * ssr / nobs) + 1)
            criteria = {name: deviance + price * size for name, price in penalties(nobs).items()}
            rows[lags, delay] = {"ssr": ssr, **criteria}
    lags, delay = first_best(rows, lambda key: rows[key][settings["criterion"]], CRITERION_ROUNDING)
    if np.isinf(rows[lags, delay]["ssr"]):
        raise problem.no_fit()
    labels = [(", ".join(map(str, key[0])), key[1]) for key in rows]
    index = pd.MultiIndex.from_tuples(labels, names=["lags", "delay"])
    return Choice(lags, delay, pd.DataFrame(list(rows.values()), index), evaluations)
