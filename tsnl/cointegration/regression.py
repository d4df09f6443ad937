"""An error-correction regression as arrays, on the data and on series that are drawn from it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.base.errors import DataError, EstimationError
from tsnl.cointegration.reduced_rank import ReducedRank
from tsnl.cointegration.terms import CorrectionTerms
from tsnl.regression.covariance import Covariance
from tsnl.regression.least_squares import Regression, compressed_basis, least_squares
from tsnl.results.resampling import batches
from tsnl.series.observations import Observations

_FAR = 1e5  # Draws this many of the data's ranges away from them are explosive.
_EXACT = 1e-7  # The share of a difference's length below which it has no error of its own.


class ExplosiveDrawsError(EstimationError):
    """The model that a bootstrap draws from is explosive."""


class ErrorCorrection(NamedTuple):
    """The regression of differences on short-run terms, and on the levels at t - 1."""

    levels: Floats  # (rows of the sample, series)
    fixed: Floats  # (rows, terms): deterministic terms and exog of the short run.
    confined: Floats  # (rows, 0 or 1): the deterministic term in the relations.
    lags: Ints  # Of each lagged difference in the model.
    series: Ints  # Whose difference each of those is.
    roots: Floats | None = None  # Of each row's weight, and zero where it is left out.

    @classmethod
    def of(cls, rows: Observations, terms: CorrectionTerms) -> Self:
        """That of `terms`, whatever their relations."""
        sample, roots, every = rows.sample, None, rows.every
        if rows.weights is not None or sample.has_missing:
            roots = np.zeros(len(sample) - rows.first)
            roots[rows.rows] = rows.relatively_weighted(np.ones(len(rows)))
            every = Observations(sample.filled, rows.deterministic, rows.first, terms.reads).every
        return cls(
            sample.observed,
            terms.without_lags().matrix(every),
            terms.long_run(every)[:, terms.width :],
            np.repeat(np.array(terms.lags, np.int64), terms.width),
            np.tile(np.arange(terms.width), len(terms.lags)),
            roots,
        )

    @property
    def width(self) -> int:
        """The number of series."""
        return int(self.levels.shape[1])

    @property
    def n_short(self) -> int:
        """The number of short-run terms."""
        return int(self.fixed.shape[1]) + len(self.lags)

    @property
    def nobs(self) -> int:
        return len(self.fixed) if self.roots is None else int(np.count_nonzero(self.roots))

    def columns(self, levels: Floats, weighted: bool = True) -> Floats:
        """(draws, rows, columns): short-run terms, long-run terms, and then the differences."""
        rows = np.arange(levels.shape[1] - len(self.fixed), levels.shape[1])
        changes = np.diff(levels, axis=1, prepend=levels[:, :1])
        fixed, confined = (
            np.broadcast_to(part, (len(levels), *part.shape))
            for part in (self.fixed, self.confined)
        )
        lagged = changes[:, rows[:, None] - self.lags, self.series]
        parts = [fixed, lagged, levels[:, rows - 1], confined, changes[:, rows]]
        columns = np.concatenate(parts, axis=2)
        return columns * self.roots[:, None] if weighted and self.roots is not None else columns

    def reduced(self, levels: Floats) -> list[ReducedRank]:
        """The problem of each of the (draws, rows, series) `levels`."""
        return list(map(self._net, np.linalg.qr(self.columns(levels), mode="r")))

    def checked(self, terms: CorrectionTerms, names: Sequence[str]) -> ReducedRank:
        """The problem of the data, unless they are collinear."""
        factor = np.linalg.qr(self.columns(self.levels[None])[0], mode="r")
        labels = [*terms.without_lags().terms, *terms.terms[terms.lag_columns]]
        labels += [f"level of {name}" for name in names] + [terms.confined or ""]
        size = len(factor) - self.width
        if self.confined.size and self.lags.size:  # A straight line is blamed among these.
            own = [*range(self.n_short), size - 1]
            compressed_basis(factor[:, own], self.nobs, [labels[column] for column in own])
        compressed_basis(factor[:, :size], self.nobs, labels[:size])
        exact = np.abs(np.diag(factor)) <= _EXACT * np.linalg.norm(factor, axis=0)
        for series in np.flatnonzero(exact[size:])[:1]:
            raise DataError(
                f"The series {names[series]!r} is an exact function of its regressors and the "
                "other series, so it has no errors of its own. Drop it, or use fewer lags."
            )
        return self._net(factor)

    def log_ratios(self, levels: Floats) -> Floats:
        """(draws, series): -ln(1 - eigenvalue) of each of the `levels`, largest first."""
        factor, width = np.linalg.qr(self.columns(levels), mode="r"), self.width
        explained, left = factor[:, self.n_short : -width, -width:], factor[:, -width:, -width:]
        ratios = np.linalg.solve(left.swapaxes(1, 2), explained.swapaxes(1, 2))
        return np.asarray(np.log1p(np.linalg.svd(ratios, compute_uv=False) ** 2))

    def fit(self, beta: Floats, loadings: Floats | None = None) -> tuple[Floats, Floats, Floats]:
        """The short-run coefficients, the loadings unless they are given, and the residuals.

        A row that is left out has residuals of zero.
        """
        columns = self.columns(self.levels[None], weighted=False)[0]
        design, target = columns[:, : self.n_short], columns[:, -self.width :]
        relations = columns[:, self.n_short : -self.width] @ beta
        if loadings is None:
            design = np.hstack([design, relations])
        else:
            target = target - relations @ loadings.T
        roots = 1.0 if self.roots is None else self.roots[:, None]
        labels = [f"term {place}" for place in range(design.shape[1])]
        found = least_squares(design * roots, target * roots, labels)
        loadings = found[self.n_short :].T if loadings is None else loadings
        return found[: self.n_short], loadings, (target - design @ found) * np.sign(roots)

    def draw(
        self,
        beta: Floats,
        draws: int,
        rng: np.random.Generator,
        loadings: Floats | None = None,
        resample: bool = False,
    ) -> Iterator[Floats]:
        """Batches of (draws, rows of the sample, series) from the model with these relations.

        Each row keeps its residuals, with a random sign, which allows for a changing variance
        (Cavaliere, Rahbek and Taylor 2012). With `resample`, whole rows of them are drawn instead.
        """
        (length, width), (rows, n_fixed) = self.levels.shape, self.fixed.shape
        short_run, loadings, resid = self.fit(beta, loadings)
        long_run, first = beta @ loadings.T, length - rows
        known = self.fixed @ short_run[:n_fixed] + self.confined @ long_run[width:]
        for part in batches(draws, 3 * rows * (self.n_short + len(beta) + width)):
            picks = rng.integers(rows if resample else 2, size=(part.stop - part.start, rows)).T
            errors = resid[picks] if resample else (2.0 * picks - 1)[:, :, None] * resid[:, None]
            levels = np.repeat(self.levels[:, None], part.stop - part.start, axis=1)
            changes = np.diff(levels, axis=0, prepend=levels[:1])
            changes[first:] = known[:, None] + errors
            with np.errstate(all="ignore"):
                for row in range(first, length):
                    changes[row] += levels[row - 1] @ long_run[:width]
                    changes[row] += changes[row - self.lags, :, self.series].T @ short_run[n_fixed:]
                    levels[row] = levels[row - 1] + changes[row]
            if not (np.abs(levels - self.levels[0]) < _FAR * np.ptp(self.levels, axis=0)).all():
                raise ExplosiveDrawsError(
                    "The model under the null hypothesis is explosive, so no series can be drawn "
                    "from it. If the data grow exponentially, take logs."
                )
            yield levels.swapaxes(0, 1)

    def beta_covariance(self, beta: Floats, free: Floats, settings: Mapping[str, Any]) -> Floats:
        """That of each relation's weights on the `free` combinations of the long-run terms.

        The estimate errs as a regression does whose errors are those of the equations, weighted by
        the loadings and by their precision.
        """
        _, loadings, resid = self.fit(beta)
        columns, used = self.columns(self.levels[None])[0], np.arange(len(resid))
        if self.roots is not None:
            resid, used = resid * self.roots[:, None], np.flatnonzero(self.roots)
        white, factor = np.linalg.qr(resid[used])
        basis, pull = np.linalg.qr(np.linalg.solve(factor.T, loadings))
        errors = np.linalg.solve(pull, (white @ basis).T).T
        long_run = columns[used, self.n_short : -self.width] @ free
        design = np.hstack([columns[used, : self.n_short], long_run])
        every = np.ones((design.shape[1], errors.shape[1]), np.bool_)
        regression = Regression(design, errors, every, ["a relation's term"] * len(every), ())
        whole = Covariance(regression, settings, 0 * used).matrix(list(range(errors.shape[1])))
        own = np.tile(np.arange(len(every)) >= self.n_short, errors.shape[1])
        return whole[np.ix_(own, own)]

    def _net(self, factor: Floats) -> ReducedRank:
        net = factor[self.n_short :, self.n_short :]
        return ReducedRank(net[:, : -self.width], net[:, -self.width :])


def drawn_statistics(
    model: ErrorCorrection, beta: Floats, draws: int, rng: np.random.Generator
) -> Floats | None:
    """`log_ratios` of series from the model with the relations `beta`; None if it explodes."""
    try:
        return np.concatenate([model.log_ratios(part) for part in model.draw(beta, draws, rng)])
    except ExplosiveDrawsError:
        return None
