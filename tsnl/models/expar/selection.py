"""The choice of the order and the delay by an information criterion."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.models.expar.options import Shape
from tsnl.models.expar.search import GammaSearch
from tsnl.regression.criteria import penalties
from tsnl.regression.specification import RowsNeeded, Specification
from tsnl.search.ties import CRITERION_ROUNDING, first_best


class Choice(NamedTuple):
    """The winner, the candidates that were compared on the same rows, and the work it took."""

    lags: tuple[int, ...]
    delay: int
    table: pd.DataFrame
    evaluations: int


def select(
    spec: Specification, shape: Shape, settings: Mapping[str, Any], rows_needed: RowsNeeded
) -> Choice:
    """Compare orders, and delays up to the longest lag, each at its best common gamma."""
    if spec.lags is None:
        orders = range(1, shape.check_lag_count(spec.longest_candidate(rows_needed)) + 1)
        lag_sets = [tuple(range(1, order + 1)) for order in orders]
    else:
        lag_sets = [spec.lags]
    given = [] if isinstance(shape.delay, str) else [shape.delay]
    first = spec.first_row(max(*lag_sets[-1], *given, 1), rows_needed)
    method = "grid" if settings["method"] == "grid" else "profile"
    reads = spec.regressors(lag_sets[-1]).reads | {
        (None, lag) for lag in given or range(1, lag_sets[-1][-1] + 1)
    }
    used = spec.observations(first, reads)
    nobs, rng = len(used), np.random.default_rng(settings["rng"])
    rows, evaluations = {}, 0
    for lags in lag_sets:
        regressors = spec.regressors(lags)
        # The common rows may miss a dummy that the final fit has.
        regressors = regressors.without(regressors.idle(used.state))
        for delay in given or range(1, max(lags) + 1):
            problem = GammaSearch(spec, shape, regressors, delay, used, settings)
            found = problem.search(method, 1, rng)
            evaluations += found.evaluations
            ssr = found.loss * problem.ssr_unit
            size = spec.n_fixed_terms + 2 * len(lags) + (not problem.fixed) + 1
            with np.errstate(divide="ignore"):  # An exact fit is refused once it has won.
                deviance = used.deviance(ssr)
            criteria = {name: deviance + price * size for name, price in penalties(nobs).items()}
            rows[lags, delay] = {"ssr": ssr, **criteria}
    lags, delay = first_best(rows, lambda key: rows[key][settings["criterion"]], CRITERION_ROUNDING)
    if np.isinf(rows[lags, delay]["ssr"]):
        raise problem.no_fit()
    labels = [(", ".join(map(str, key[0])), key[1]) for key in rows]
    index = pd.MultiIndex.from_tuples(labels, names=["lags", "delay"])
    return Choice(lags, delay, pd.DataFrame(list(rows.values()), index), evaluations)
