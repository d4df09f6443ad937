"""The F test of columns that are added to a regression."""

import numpy as np

from tsnl.base.arrays import Floats


def added_terms_test(target: Floats, null: Floats, added: Floats) -> tuple[float, int, int, float]:
    """F, its degrees of freedom and its p-value, for `added` in a regression on `null`.

    Added columns that `null` already spans do not count. If none is left, F and p are NaN.
    """
    from scipy.special import fdtrc

    target, directions = beyond(null, target, added)
    count = directions.shape[1]
    freedom = len(target) - null.shape[1] - count
    explained = directions @ (directions.T @ target)
    unexplained = float(((target - explained) ** 2).sum())
    if not count or freedom < 1 or not unexplained:
        return np.nan, count, freedom, np.nan
    statistic = float(explained @ explained) / count / (unexplained / freedom)
    return statistic, count, freedom, float(fdtrc(count, freedom, statistic))


def robust_added_terms_test(
    target: Floats, null: Floats, added: Floats
) -> tuple[float, int, int, float]:
    """As `added_terms_test`, by Wooldridge's score statistic, which allows any variances."""
    from scipy.special import chdtrc

    resid, directions = beyond(null, target, added)
    scores = directions * resid[:, None]
    count = scores.shape[1]
    if not count:
        return np.nan, 0, 0, np.nan
    statistic = float((np.linalg.qr(scores)[0].sum(axis=0) ** 2).sum())
    return statistic, count, 0, float(chdtrc(count, statistic))


def beyond(null: Floats, target: Floats, added: Floats) -> tuple[Floats, Floats]:
    """What `null` leaves of `target`, and an orthonormal basis of what it leaves of `added`."""
    basis = np.linalg.qr(null)[0]
    lengths = np.linalg.norm(added, axis=0)
    added = added / np.where(lengths > 0, lengths, 1)
    target, added = (part - basis @ (basis.T @ part) for part in (target, added))
    directions, strengths, _ = np.linalg.svd(added, full_matrices=False)
    return target, directions[:, strengths > 1e-6]
