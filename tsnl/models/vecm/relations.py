"""A VECM's relations: estimated and normalised, or known."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from tsnl.base.arrays import Floats
from tsnl.base.errors import EstimationWarning, listed, warn
from tsnl.cointegration.reduced_rank import ReducedRank
from tsnl.cointegration.restrictions import Restrictions, maximize

_WEAK = 2.706  # The 10% point of chi-squared on one degree of freedom.


def estimate_relations(
    problem: ReducedRank, vectors: Floats, solved_for: Sequence[int], names: Sequence[str]
) -> tuple[Floats, int]:
    """The strongest of `vectors`, solved for those series; and their free weights, counted."""
    rank = len(solved_for)
    return problem.normalized(vectors[:, :rank], solved_for, names), rank * (len(vectors) - rank)


def known_span(problem: ReducedRank, known: Floats) -> Floats:
    """The columns that relations combine, if the weights in `known` are given."""
    return np.asarray(block_diag(known, np.eye(problem.levels.shape[1] - len(known))))


def known_relations(problem: ReducedRank, known: Floats) -> tuple[Floats, int]:
    """As `estimate_relations`, where only the weight of a confined term may be missing."""
    span, rank = known_span(problem, known), known.shape[1]
    if span.shape[1] == rank:
        return known, 0
    weights = ReducedRank(problem.levels @ span, problem.changes).relations(rank)
    return np.vstack([known, np.linalg.solve(weights[:rank].T, weights[rank])]), rank


def warn_of_normalization(
    problem: ReducedRank, nobs: int, solved_for: Sequence[int], names: Sequence[str]
) -> None:
    """Warn if some relation may leave out all of those series, by a likelihood-ratio test."""
    rank = len(solved_for)
    if rank in (0, len(names)):
        return
    free = Restrictions.none(problem, rank)
    without = np.delete(free.beta[0], list(solved_for), axis=1)
    null = maximize(problem, free._replace(beta=[without, *free.beta[1:]]), starts=2)
    if nobs * (null.loss - maximize(problem, free).loss) < _WEAK:
        warn(
            EstimationWarning(
                f"beta is normalised on {listed(names[row] for row in solved_for)}, but a relation "
                "may give that no weight, so beta and its standard errors are unreliable. Name "
                "other series in normalize. With every term kept, forecasts do not depend on it."
            )
        )
