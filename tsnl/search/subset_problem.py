"""The choice of regressors as an optimisation problem, in the form that the searches read.

The loss of a set A of candidates is ``n ln det(U'U / n) + sum(penalty[A]) + size_penalty[|A|]``,
where U holds the residuals of one or several responses. With G the candidates' Gram matrix and
H the same matrix once the responses are projected out, ``det(U'U) = det(Y'Y) det(H_A) / det(G_A)``.
So a move costs the same whatever the number of responses.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints

# A column is collinear with others if they leave less than this share of its sum of squares.
COLLINEAR = 1e-11


class SubsetProblem(NamedTuple):
    """One search. No set may be larger than ``len(size_penalty) - 1``."""

    gram: Floats
    loadings: Floats  # H = gram - loadings' loadings
    nobs: float
    empty_loss: float  # n ln det(Y'Y / n)
    penalty: Floats
    size_penalty: Floats
    kept: Ints
    free: Ints


@dataclass(frozen=True)
class Subset:
    """What a search found. `path` is the loss as the search went, and ends at `loss`."""

    mask: Bools
    loss: float
    evaluations: int
    path: Floats
    proven: bool = False


class Candidates:
    """Candidate regressors, net of the `fixed` ones that every model holds, at unit length.

    A candidate that the fixed regressors explain becomes zero, and is never chosen.
    """

    def __init__(self, columns: Floats, fixed: Floats) -> None:
        self._centre = bool(np.any((np.ptp(fixed, axis=0) == 0) & (fixed[0] != 0)))
        self._basis = _span(_unit_columns(self._centred(fixed))[0])
        self.columns = self.net(columns)[0]
        self.gram: Floats = np.ascontiguousarray(self.columns.T @ self.columns)

    def problem(
        self,
        responses: Floats,
        penalty: Floats | float,
        size_penalty: Floats | None = None,
        keep: Bools | None = None,
        allowed: Bools | None = None,
    ) -> SubsetProblem:
        """The search for one set of regressors that all columns of `responses` share.

        `penalty` is the price of each candidate, and `size_penalty` that of each size of set from
        zero up. Raises `numpy.linalg.LinAlgError` if the responses are collinear.
        """
        nobs, count = self.columns.shape
        net, lengths = self.net(responses.reshape(nobs, -1))
        basis, triangle = np.linalg.qr(net)
        pivots = np.abs(np.diag(triangle))
        if len(pivots) < net.shape[1] or pivots.min() ** 2 < COLLINEAR:
            raise np.linalg.LinAlgError("The responses are collinear.")
        keep = np.zeros(count, bool) if keep is None else keep
        free = ~keep if allowed is None else allowed & ~keep
        return SubsetProblem(
            gram=self.gram,
            loadings=np.ascontiguousarray(basis.T @ self.columns),
            nobs=float(nobs),
            empty_loss=float(2 * nobs * np.log(pivots * lengths / np.sqrt(nobs)).sum()),
            penalty=np.full(count, penalty, dtype=float),
            size_penalty=np.zeros(count + 1) if size_penalty is None else size_penalty.copy(),
            kept=np.flatnonzero(keep).astype(np.int64),
            free=np.flatnonzero(free).astype(np.int64),
        )

    def _centred(self, columns: Floats) -> Floats:
        # Subtracting the mean keeps digits that a projection on the constant would lose.
        if not self._centre:
            return columns
        shifted = columns - columns[0]
        return np.asarray(shifted - shifted.mean(axis=0))

    def net(self, columns: Floats) -> tuple[Floats, Floats]:
        """What the fixed regressors leave of `columns`, at unit length, and its lengths."""
        net, lengths = _unit_columns(self._centred(columns))
        net -= self._basis @ (self._basis.T @ net)
        shares = np.sqrt(np.einsum("ij,ij->j", net, net))
        net /= np.where(shares < COLLINEAR, np.inf, shares)
        return net, lengths * shares


def _unit_columns(columns: Floats) -> tuple[Floats, Floats]:
    peaks = np.maximum(columns.max(axis=0), -columns.min(axis=0))
    scaled = np.divide(columns, np.where(peaks > 0, peaks, 1.0), order="C")
    lengths = np.sqrt(np.einsum("ij,ij->j", scaled, scaled))
    scaled /= np.where(lengths > 0, lengths, 1.0)
    return scaled, lengths * peaks


def _span(columns: Floats) -> Floats:
    basis, singular_values, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(basis[:, singular_values > COLLINEAR])
