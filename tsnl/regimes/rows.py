"""The rows of a regression as the searches for regimes take them."""

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.search.collinear import estimable, standardize
from tsnl.search.thresholds import Rows, fewest_rows
from tsnl.series.regressors import Regressors, State


def estimable_terms(regressors: Regressors, standard: Floats, terms: Bools) -> Bools:
    """Those of `terms` that a regime with these `standard` rows keeps."""
    if not (len(standard) and regressors.n_optional):
        return terms
    columns, kept = regressors.by_priority[terms[regressors.by_priority]], terms.copy()
    kept[columns] = estimable(standard[:, columns], regressors.optional[columns])
    return kept


def regression_rows(regressors: Regressors, state: State, target: Floats) -> Floats:
    """The regressors with the target or targets last, which is how the searches take them."""
    return np.concatenate([regressors.matrix(state).T, target.reshape(len(target), -1).T]).T


def standard_rows(regressors: Regressors, rows: Floats) -> Floats:
    """`rows` freed of their units, and of their level if the regression has a constant."""
    return standardize(rows, regressors.has_constant)


def search_rows(regressors: Regressors, standard: Floats, terms: Bools | None = None) -> Rows:
    """`standard` rows as the searches take them, with only the regressors marked in `terms`."""
    if not regressors.n_optional and (terms is None or np.count_nonzero(terms) == len(terms)):
        return Rows(standard)
    columns = regressors.by_priority
    columns = np.append(columns if terms is None else columns[terms[columns]], len(columns))
    if not np.array_equal(columns, np.arange(standard.shape[1])):
        standard = standard.take(columns, axis=1)
    return Rows(standard, int(regressors.optional[columns[:-1]].sum()))


def least_rows(
    regressors: Regressors, used: Bools, n_rows: int, trim: float, width: int = 1
) -> int:
    """The rows that each regime must have, even if it keeps no optional term.

    With `width` series, it needs that many to spare for a covariance of its own.
    """
    required = used & ~regressors.optional if regressors.n_optional else used
    most = max(map(sum, required.reshape(-1, required.shape[-1]).tolist()))
    return fewest_rows(n_rows, trim, most + width - 1)


def estimable_blocks(
    regressors: Regressors, state: State, weights: Floats, specified: Bools, optional: Bools
) -> Bools:
    """The `specified` terms of blocks with these `weights`, less spanned `optional` ones."""
    matrix = standardize(
        regressors.matrix(state), regressors.has_constant and bool(specified[:, 0].all())
    )
    blocks, places = np.nonzero(specified[:, regressors.by_priority])
    terms, used = regressors.by_priority[places], specified.copy()
    used[blocks, terms] = estimable(matrix[:, terms] * weights[:, blocks], optional[terms])
    return used
