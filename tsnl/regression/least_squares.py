"""Least squares by QR, equation by equation or by feasible GLS, given the structure."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.checks import check_limit
from tsnl.base.errors import DataError, EstimationError, listed

# The least share of a column's length that other columns must leave unexplained. Rounding leaves
# about 1e-16, and a series with unit noise at a level of 1e9 leaves 1e-9.
RANK_TOLERANCE = 5e-13
MAX_JOINT_COEFFICIENTS = 10_000


class Basis(NamedTuple):
    """Regressors as `orthonormal @ inverse(inverse_factor)`."""

    orthonormal: Floats
    inverse_factor: Floats


class Regression(NamedTuple):
    """Equations on common regressors, of which each has those that are `free` in it."""

    design: Floats  # (rows, terms)
    target: Floats  # (rows, equations)
    free: Bools  # (terms, equations)
    terms: Sequence[str]
    names: Sequence[str]
    # (rows, equations, free coefficients), where a coefficient moves other equations' means too.
    jacobian: Floats | None = None


def least_squares(design: Floats, target: Floats, terms: Sequence[str], where: str = "") -> Floats:
    """Coefficients of `target` (a vector, or columns) on `design`.

    Collinear regressors raise an error that names their `terms` and `where`, as " in regime 2".
    """
    rows, size = design.shape
    if not size:
        return np.zeros((0, *target.shape[1:]))
    _check_rows(rows, size, where)
    columns = target.reshape(rows, -1)
    joined = np.empty((rows, size + columns.shape[1]), order="F")
    joined[:, :size], joined[:, size:] = design, columns
    packed = lapack.dgeqrf(joined, lwork=64 * joined.shape[1], overwrite_a=True)[0]
    factor = _upper(packed[:, :size], size)
    _checked_inverse(factor, terms, where)
    # Back-substitution keeps the fitted values accurate, which the inverse would not.
    solution: Floats = lapack.dtrtrs(factor, packed[:size, size:])[0]
    return solution.reshape(size, *target.shape[1:])


def orthonormal_basis(design: Floats, terms: Sequence[str], where: str = "") -> Basis:
    """The QR form of `design`, if it has full rank."""
    if not design.shape[1]:
        return Basis(design, np.zeros((0, 0)))
    _check_rows(len(design), design.shape[1], where)
    orthonormal, factor = np.linalg.qr(design)
    return Basis(orthonormal, _checked_inverse(factor, terms, where))


def compressed_basis(rows: Floats, nobs: int, terms: Sequence[str]) -> Basis:
    """The basis of any `rows` with the cross products of a design of `nobs` rows."""
    _check_rows(nobs, len(terms), "")
    packed, reflectors = lapack.dgeqrf(rows)[:2]
    inverse = _checked_inverse(_upper(packed, len(terms)), terms, "")
    return Basis(lapack.dorgqr(packed, reflectors)[0], inverse)


def grouped_factors(design: Floats, resid: Floats, groups: Ints) -> tuple[Floats, Floats, Ints]:
    """By group of rows: a triangular factor of `design`, the squares of `resid`, and the count."""
    size, sizes = design.shape[1], np.bincount(groups)
    factors = np.zeros((len(sizes), size, size))
    for group, factor in enumerate(factors):
        rows = design if len(sizes) == 1 else design.T.compress(groups == group, axis=1).T
        columns = rows.any(axis=0)  # A regime's rows are zero in the other regimes' terms.
        if count := min(int(columns.sum()), len(rows)):
            packed = lapack.dgeqrf(rows[:, columns], lwork=64 * size, overwrite_a=True)[0]
            factor[:count, columns] = _upper(packed, count)
    return factors, np.bincount(groups, resid**2), sizes


def _upper(packed: Floats, rows: int) -> Floats:
    """The first `rows` of the triangle in LAPACK's QR. `np.triu` takes longer than the QR."""
    places = np.arange(packed.shape[1])
    return np.asarray(packed[:rows] * (places[:rows, None] <= places))


def shared_masks(free: Bools) -> Iterator[tuple[Ints, list[int]]]:
    """Each distinct set of terms, with the equations that use it."""
    equations: dict[bytes, list[int]] = {}
    for equation, column in enumerate(free.T):
        equations.setdefault(column.tobytes(), []).append(equation)
    for members in equations.values():
        yield np.flatnonzero(free[:, members[0]]), members


def masked_least_squares(
    design: Floats, target: Floats, free: Bools, terms: Sequence[str], names: Sequence[str]
) -> Floats:
    """(terms, equations): each equation on its own `free` terms, and zero elsewhere."""
    coefficients = np.zeros(free.shape)
    for used, members in shared_masks(free):
        where = f" in the equation of {names[members[0]]!r}" if len(names) > 1 else ""
        coefficients[used[:, None], members] = least_squares(
            design[:, used], target[:, members], [terms[term] for term in used], where
        )
    return coefficients


def residual_covariance(resid: Floats, free: Bools) -> Floats:
    """Cross products over the geometric mean of the two equations' degrees of freedom."""
    scaled = resid / np.sqrt(len(resid) - free.sum(axis=0))
    covariance: Floats = scaled.T @ scaled
    return covariance


def feasible_gls(
    design: Floats, target: Floats, free: Bools, terms: Sequence[str], names: Sequence[str]
) -> tuple[Floats, Floats]:
    """Zellner's two-step estimates, and the covariance of the OLS residuals that weights them."""
    coefficients = masked_least_squares(design, target, free, terms, names)
    resid = target - design @ coefficients
    sigma = residual_covariance(resid, free)
    bases = [orthonormal_basis(design[:, used], np.array(terms)[used].tolist()) for used in free.T]
    system = WeightedSystem(bases, sigma)
    # Solving for the step from OLS keeps the data's level out of the sums.
    step = np.linalg.solve(system.information, system.scores(resid).sum(axis=0))
    coefficients.T[free.T] += system.to_coefficients(step)
    return coefficients, sigma


class WeightedSystem:
    """The GLS normal equations in each equation's orthonormal basis, where they are well posed."""

    def __init__(self, bases: Sequence[Basis], sigma: Floats) -> None:
        sizes = [len(basis.inverse_factor) for basis in bases]
        advice = "Use estimator='ols', or a smaller model."
        check_limit("The coefficients in GLS", sum(sizes), MAX_JOINT_COEFFICIENTS, advice)
        self._bases, self._ends = bases, np.cumsum(sizes)[:-1]
        self.equation = np.repeat(np.arange(len(bases)), sizes)
        self._scale = np.sqrt(np.diag(sigma))
        self._precision = np.linalg.inv(full_rank_correlation(sigma, "GLS"))
        self._stacked = np.hstack([basis.orthonormal for basis in bases])
        weights = self._precision[np.ix_(self.equation, self.equation)]
        self.information: Floats = (self._stacked.T @ self._stacked) * weights

    def scores(self, resid: Floats) -> Floats:
        """(rows, coefficients): each row's part in the normal equations."""
        weighted: Floats = (resid / self._scale) @ self._precision
        return self._stacked * weighted[:, self.equation]

    def to_coefficients(self, rows: Floats) -> Floats:
        """Map the first axis from the orthonormal bases to the free coefficients."""
        parts = zip(self._bases, self._scale, np.split(rows, self._ends), strict=True)
        return np.concatenate([scale * basis.inverse_factor @ part for basis, scale, part in parts])


def full_rank_correlation(sigma: Floats, purpose: str) -> Floats:
    """The correlations of the residual covariance `sigma`, which `purpose` needs to invert."""
    scale = np.sqrt(np.diag(sigma))
    if scale.all():
        correlation: Floats = sigma / np.outer(scale, scale)
        if np.linalg.eigvalsh(correlation)[0] > 1e-12:
            return correlation
    raise EstimationError(
        f"{purpose} needs a residual covariance of full rank, and this one is singular: there are "
        "too few rows for the number of series, or an identity links them."
    )


def log_determinant(sigma: Floats, purpose: str) -> float:
    """That of a residual covariance, in any units, if it has the full rank that `purpose` needs."""
    correlation = full_rank_correlation(sigma, purpose)
    return float(np.linalg.slogdet(correlation)[1] + np.log(np.diag(sigma)).sum())


def _check_rows(rows: int, size: int, where: str) -> None:
    if rows <= size:
        raise DataError(
            f"There are too few rows{where}: {rows} for {size} coefficients. "
            "Use fewer terms or more data."
        )


def _checked_inverse(factor: Floats, terms: Sequence[str], where: str) -> Floats:
    lengths = np.sqrt(np.einsum("ij,ij->j", factor, factor))
    if not lengths.all():
        name = terms[int(np.argmin(lengths))]
        raise DataError(f"The term {name!r} is zero in every row used{where}. Drop it.")
    inverse, singular = lapack.dtrtri(factor / lengths)
    if not singular and np.abs(inverse).max() * RANK_TOLERANCE < 1:
        unscaled: Floats = inverse / lengths[:, None]
        return unscaled
    relation = np.abs(np.linalg.svd(factor / lengths)[2][-1])
    involved = [terms[int(term)] for term in np.flatnonzero(relation > 1e-6 * relation.max())]
    varying = {term for term in involved if not re.fullmatch(r"const|trend|s\(\d+,\d+\)", term)}
    series = {re.sub(r"^L\d+\.", "", term) for term in varying}
    if len(series) == 1 and series != varying:  # The user cannot drop one lag of an order.
        raise DataError(
            f"The series {series.pop()!r} follows an exact pattern in the rows used{where}, such "
            f"as a constant, a straight line or a cycle, so these are collinear: "
            f"{listed(involved)}. Check that it is the right column, or use fewer lags."
        )
    raise DataError(
        f"These are collinear{where}: {listed(involved)}. One is constant or an exact "
        "combination of the rest. Drop one of them."
    )
