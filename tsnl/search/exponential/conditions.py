"""Haggan and Ozaki's conditions for a limit cycle, for many coefficient vectors at once.

`phi` and `pi` have a row for each candidate and a column for each of `lags`.
"""

from collections.abc import Collection, Sequence

import numpy as np

from tsnl.base.arrays import Bools, Floats

CONDITIONS = ("I", "II", "III", "III'")


def has_stable_roots(coefs: Floats, lags: Sequence[int]) -> Bools:
    """Whether every root lies inside the unit circle: Durbin and Levinson's recursion, reversed."""
    dense = np.zeros((len(coefs), max(lags)))
    dense[:, np.asarray(lags) - 1] = coefs
    stable = np.ones(len(coefs), dtype=bool)
    with np.errstate(all="ignore"):
        while dense.shape[1]:
            partial, rest = dense[:, -1:], dense[:, :-1]
            stable &= np.abs(partial[:, 0]) < 1
            dense = (rest + partial * rest[:, ::-1]) / (1 - partial**2)
    return stable


def holds(condition: str, phi: Floats, pi: Floats, lags: Sequence[int]) -> Bools:
    """Whether each candidate meets one of `CONDITIONS`."""
    if condition == "I":
        return has_stable_roots(phi, lags)
    if condition == "II":
        # A root on the circle is not outside it, so draw the roots in by a hair.
        return ~has_stable_roots((phi + pi) * (1 - 1e-12) ** np.asarray(lags), lags)
    gap = 1 - phi.sum(axis=1)
    if condition == "III":
        # gap / sum(pi) is above 1 or below 0, written so that sum(pi) may be 0.
        return np.asarray(gap * (gap - pi.sum(axis=1)) > 0)
    floor = len(lags) * np.minimum(0, pi.min(axis=1))
    return np.asarray((gap > np.abs(pi).sum(axis=1)) | (gap < floor))


def all_hold(conditions: Collection[str], coefs: Floats, lags: Sequence[int]) -> Bools:
    """Whether each row of `coefs`, which ends with phi and then pi, meets all `conditions`."""
    count = len(lags)
    met = np.ones(len(coefs), dtype=bool)
    for condition in conditions:
        met &= holds(condition, coefs[:, -2 * count : -count], coefs[:, -count:], lags)
    return met
