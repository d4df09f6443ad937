"""The choice of a linear autoregression's lags by an information criterion."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_limit
from tsnl.base.errors import DataError
from tsnl.regression.criteria import penalties
from tsnl.regression.least_squares import least_squares
from tsnl.regression.specification import RowsNeeded, Specification
from tsnl.results.estimate import Search
from tsnl.search.subset_exact import MAX_EXACT, exact_subset
from tsnl.search.subset_problem import Candidates
from tsnl.search.ties import CRITERION_ROUNDING, first_least


class LagChoice(NamedTuple):
    """The lags chosen, the candidates that were compared on the same rows, and the search."""

    lags: tuple[int, ...]
    table: pd.DataFrame
    search: Search


def select_lags(
    spec: Specification, criterion: str, subset: bool, rows_needed: RowsNeeded | None = None
) -> LagChoice:
    """The best subset of lags, or the best order, for the single series of `spec`.

    `rows_needed` is that of the model that will use the lags, if it needs more than a linear one.
    """
    rows_needed = rows_needed or (lambda order: spec.n_fixed_terms + order + 2)
    longest = spec.longest_candidate(rows_needed)
    if subset:
        check_limit(
            "The lags in a best-subset search",
            longest,
            MAX_EXACT,
            "Lower maxlags, or use method='order'.",
        )
    first = spec.first_row(longest, rows_needed)
    regressors = spec.regressors(range(1, longest + 1))
    # The common rows may miss a dummy that the final fit has.
    rows = spec.observations(first, regressors.reads)
    regressors = regressors.without(regressors.idle(rows.state))
    design, target = rows.weighted(regressors.matrix(rows.state)), rows.weighted(rows.target[:, 0])
    # The searches need full rank and some residual; this names the terms if there is not.
    least_squares(
        np.column_stack([design, target]), target, [*regressors.terms, *spec.sample.names]
    )
    lagged, fixed = design[:, regressors.lag_columns], np.delete(design, regressors.lag_columns, 1)
    prices = penalties(len(target))
    if subset:
        candidates = Candidates(lagged, fixed)
        try:
            found = {
                name: exact_subset(candidates.problem(target, price))
                for name, price in prices.items()
            }
        except np.linalg.LinAlgError:
            raise DataError(
                f"The lags of {spec.sample.names[0]!r} are too nearly collinear to choose among. "
                "Take differences, or name the lags."
            ) from None
        sets = list(
            dict.fromkeys(
                tuple((np.flatnonzero(best.mask) + 1).tolist()) for best in found.values()
            )
        )
        ssr = np.array(
            [_nested_ssr(fixed, lagged[:, np.array(lags, int) - 1], target)[-1] for lags in sets]
        )
    else:
        sets = [tuple(range(1, order + 1)) for order in range(longest + 1)]
        ssr = _nested_ssr(fixed, lagged, target)
    deviance = rows.deviance(ssr)
    sizes = np.array([fixed.shape[1] + len(lags) + 1 for lags in sets])
    index = pd.Index([", ".join(map(str, lags)) or "none" for lags in sets], name="lags")
    table = pd.DataFrame(
        {"ssr": ssr, **{name: deviance + price * sizes for name, price in prices.items()}}, index
    )
    values = table[criterion].to_numpy()
    if subset:
        best = found[criterion]
        search = Search("subset", criterion, best.path - best.loss + values.min(), best.evaluations)
    else:
        search = Search("order", criterion, np.minimum.accumulate(values), len(sets))
    return LagChoice(sets[first_least(values, CRITERION_ROUNDING)], table, search)


def _nested_ssr(fixed: Floats, added: Floats, target: Floats) -> Floats:
    """The SSR on `fixed` and the first 0, 1, ... columns of `added`."""
    last = np.linalg.qr(np.column_stack([fixed, added, target]), mode="r")[:, -1]
    return np.asarray(np.cumsum(last[::-1] ** 2)[::-1][fixed.shape[1] :])


def choose_lags(
    spec: Specification, criterion: str, rows_needed: Callable[[int], int], tables: dict[str, Any]
) -> tuple[int, ...]:
    """The model's lags, or the best subset for a linear autoregression, with its table kept.

    `rows_needed` goes from the number of regressors to the fewest rows for the model.
    """
    if spec.lags is not None:
        return spec.lags
    choice = select_lags(
        spec, criterion, True, lambda order: rows_needed(spec.n_fixed_terms + order)
    )
    tables["lags"] = choice.table
    return choice.lags
