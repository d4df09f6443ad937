"""Each row's influence on each coefficient of a sparse VAR, which may have more terms than rows."""

import math

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import DataError
from tsnl.search.subset import greedy_subset
from tsnl.search.subset_problem import COLLINEAR, Candidates


def row_influences(design: Floats, fixed: Bools, wanted: Bools, terms: tuple[str, ...]) -> Floats:
    """(rows, terms): z, such that z'u corrects the `wanted` coefficients of a fit with residuals u.

    A term's z is what the `fixed` terms and a search among the other wanted ones leave of it,
    scaled so that z'x = 1. Terms that the fit dropped in error then hardly move the sum.
    """
    columns, nobs = np.flatnonzero(wanted), len(design)
    candidates = Candidates(design[:, columns], design[:, fixed])
    lengths, net = candidates.net(design[:, columns])[1], candidates.columns
    penalty, sizes = math.log(nobs * max(len(columns), 1)), np.zeros((nobs - fixed.sum()) // 4 + 1)
    influences = np.zeros(design.shape)
    for place, term in enumerate(columns):
        left = net[:, place]
        if left.any():
            problem = candidates.problem(left, penalty, sizes, allowed=columns != term)
            others = net[:, greedy_subset(problem).mask]
            left = left - others @ np.linalg.lstsq(others, left, rcond=None)[0]
        if left @ left < COLLINEAR:
            raise DataError(
                f"The term {terms[term]!r} is an exact combination of other candidates, so its "
                "effect has no interval. Exclude it."
            )
        influences[:, term] = left / (left @ left) / lengths[place]
    return influences
