"""The choice of an autoregression's lags together with its moving-average terms."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_limit
from tsnl.base.errors import DataError
from tsnl.models.lag_selection import LagChoice
from tsnl.models.moving_average import Arma
from tsnl.regression.criteria import penalties, penalty
from tsnl.regression.specification import Specification
from tsnl.results.estimate import Search
from tsnl.search.subset import greedy_subset
from tsnl.search.subset_exact import MAX_EXACT, exact_subset
from tsnl.search.subset_problem import Candidates
from tsnl.search.ties import CRITERION_ROUNDING, first_least


def select_arma(
    spec: Specification, ma_lags: Sequence[int], criterion: str, subset: bool
) -> tuple[tuple[int, ...], LagChoice]:
    """The best of `ma_lags`, and the lags: the best too, unless `spec` has its own."""
    count = len(ma_lags)

    def rows_needed(order: int) -> int:
        return spec.n_fixed_terms + order + count + 2

    lags = range(1, spec.longest_candidate(rows_needed) + 1) if spec.lags is None else spec.lags
    if subset:
        check_limit("The lags in a best-subset search", len(lags) + count, MAX_EXACT, "Use fewer.")
    regressors = spec.regressors(lags)
    first = spec.first_row(regressors.order, lambda order: rows_needed(min(order, len(lags))))
    rows = spec.observations(first, regressors.reads)
    regressors = regressors.without(regressors.idle(rows.state))
    regressors = regressors.with_errors(spec.sample.names, ma_lags)
    places, price = np.arange(len(regressors.terms)), penalty(criterion, len(rows))
    lagged, errors = places[regressors.lag_columns], places[regressors.error_columns]
    free = np.r_[lagged if spec.lags is None else lagged[:0], errors]
    kept = ~np.isin(places, free)

    def loss(resid: Floats, mask: Bools) -> float:
        return float(rows.deviance((resid**2).sum()) + price * (mask.sum() + 1))

    def best_subset(design: Floats, target: Floats, with_errors: bool) -> tuple[Bools, Search]:
        open_terms, mask = free if with_errors else free[:-count], kept.copy()
        if not len(open_terms):
            return mask[:, None], Search("subset", criterion)
        try:
            problem = Candidates(design[:, open_terms], design[:, kept]).problem(target, price)
        except np.linalg.LinAlgError:
            raise DataError(
                f"The series {spec.sample.names[0]!r} has no errors to model."
            ) from None
        try:
            found = exact_subset(problem)
        except np.linalg.LinAlgError:  # A fit's own errors can be combinations of the lags.
            found = greedy_subset(problem)
        mask[open_terms] = found.mask
        return mask[:, None], Search("subset", criterion, evaluations=found.evaluations)

    def best_orders(design: Floats, target: Floats, with_errors: bool) -> tuple[Bools, Search]:
        masks = [
            kept | np.isin(places, [*lagged[:order], *errors[:size]])
            for size in range(count * with_errors + 1)
            for order in range(len(lagged) * (spec.lags is None) + 1)
        ]
        bases = (np.linalg.qr(design[:, mask])[0] for mask in masks)
        values = [loss(target - q @ (q.T @ target), m) for q, m in zip(bases, masks, strict=True)]
        best = masks[first_least(values, CRITERION_ROUNDING)]
        return best[:, None], Search("order", criterion, evaluations=len(masks))

    select, stay = (best_subset, kept) if subset else (best_orders, places >= 0)
    tried, search = Arma(rows, regressors).search(select, loss, stay[:, None])
    table = {}
    for fit in tried:
        mask, ssr = fit.dynamics.mask[:, 0], float((fit.resid**2).sum())
        chosen = tuple(compress(lags, mask[lagged])), tuple(compress(ma_lags, mask[errors]))
        table[tuple(", ".join(map(str, own)) or "none" for own in chosen)] = {"ssr": ssr} | {
            name: rows.deviance(ssr) + each * (mask.sum() + 1)
            for name, each in penalties(len(rows)).items()
        }
    frame = pd.DataFrame.from_dict(table, orient="index").rename_axis(["lags", "ma_lags"])
    return chosen[1], LagChoice(chosen[0], frame, search)
