"""Every covariance of the coefficients, from the design and the residuals."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.checks import check_choice, check_flag, check_integer, check_limit
from tsnl.base.errors import EstimationError, OptionError
from tsnl.base.messages import remedy
from tsnl.regression.least_squares import (
    MAX_JOINT_COEFFICIENTS,
    Basis,
    Regression,
    WeightedSystem,
    compressed_basis,
    grouped_factors,
    orthonormal_basis,
    residual_covariance,
    shared_masks,
)

COV_TYPES = ("nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC", "regime")

_OWN_KEYS = {"HAC": ("maxlags", "use_correction"), "regime": ("regime_df",)}
_EXACT = 1e-10  # A row whose leverage is within this of 1 is fitted exactly.
# Robust errors on fewer rows than this reject a true null over a fifth of the time.
_FEWEST_ROWS = 3.5
_USE_A_PART = (
    "Use " + remedy("test a part", "bse, t_test or wald_test") + ", which need only a part of it."
)


class Support(NamedTuple):
    """A coefficient that rests on too few `rows` for their residuals to show its variance."""

    equation: int
    term: int
    rows: Ints
    exact: bool  # Whether those rows are fitted exactly, so that they show nothing at all.


def check_covariance(cov_type: str, cov_kwds: Mapping[str, Any] | None) -> dict[str, Any]:
    """`cov_type` and `cov_kwds` in their plain form, under those names."""
    spellings = {name.lower(): name for name in COV_TYPES}
    cov_type = check_choice("cov_type", spellings.get(str(cov_type).lower(), cov_type), COV_TYPES)
    if cov_kwds is not None and not isinstance(cov_kwds, Mapping):
        raise OptionError(
            "cov_kwds must be " + remedy("mapping", "a dict") + f"; got {cov_kwds!r}."
        )
    allowed = ("use_t", *_OWN_KEYS.get(cov_type, ()))
    # It is written down, so that a fit which was saved without it keeps its p-values.
    checked: dict[str, Any] = {"regime_df": True} if cov_type == "regime" else {}
    for key, value in (cov_kwds or {}).items():
        check_choice(f"A key of cov_kwds for {cov_type!r}", key, allowed)
        checked[key] = check_integer(key, value, 0) if key == "maxlags" else check_flag(key, value)
    return {"cov_type": cov_type, "cov_kwds": checked}


def hac_lags(cov_kwds: Mapping[str, Any], nobs: int) -> int:
    """The last lag in the Bartlett window: the user's, or Newey and West's rule of thumb."""
    return int(cov_kwds.get("maxlags", 4 * (nobs / 100) ** (2 / 9)))


class Covariance:
    """The covariance of the free coefficients, equation after equation, computed on demand.

    The estimation error is a sum over rows of an influence times a residual. Each type differs
    only in how it estimates the variance of that sum. X'X is never formed. The target of `errors`
    is the residuals.
    """

    def __init__(self, errors: Regression, settings: Mapping[str, Any], regimes: Ints) -> None:
        design, resid, free, terms = errors[:4]
        self._resid, self._free = resid, free
        self.nobs = len(resid)
        self._type, self._kwds = settings["cov_type"], settings["cov_kwds"]
        self._regimes = regimes if self._type == "regime" else np.zeros(len(resid), np.int64)
        self._design, self._terms = design, terms
        # A design that lacks full rank is refused at once.
        _ = self._factors if self._is_plain else self._bases

    @property
    def _is_plain(self) -> bool:
        """Whether triangular factors will do, which take far less time than a basis of all rows."""
        return self._free.shape[1] == 1 and not self.robust and bool(self._free.any())

    @cached_property
    def _bases(self) -> dict[int, Basis]:
        bases: dict[int, Basis] = {}
        for used, members in shared_masks(self._free):
            basis = orthonormal_basis(self._design[:, used], [self._terms[term] for term in used])
            bases.update(dict.fromkeys(members, basis))
        return bases

    @cached_property
    def _factors(self) -> tuple[Basis, Floats, Ints]:
        """The basis of the regimes' triangular factors in one equation; their SSR and rows."""
        free = self._free[:, 0]
        design = self._design if free.all() else self._design[:, free]
        factors, ssr, sizes = grouped_factors(design, self._resid[:, 0], self._regimes)
        names = list(compress(self._terms, free))
        return compressed_basis(factors.reshape(-1, len(names)), self.nobs, names), ssr, sizes

    def _plain_matrix(self) -> Floats:
        (orthonormal, inverse), ssr, sizes = self._factors
        # Their squares add up to each regime's leverages.
        parts = orthonormal.reshape(len(sizes), *inverse.shape)
        freedom = sizes - (parts**2).sum(axis=(1, 2))
        for regime in np.flatnonzero((freedom < 1e-6) & (sizes > 0))[:1]:
            raise _no_spare_row(regime)
        parts = parts * np.sqrt(ssr / np.maximum(freedom, 1e-6))[:, None, None]
        influence = parts.reshape(-1, len(inverse)) @ inverse.T
        return influence.T @ influence

    def matrix(self, equations: Sequence[int]) -> Floats:
        """The covariance of the free coefficients of `equations`, which are in rising order.

        Under a robust type, a coefficient that rests on exactly fitted rows has NaN throughout.
        """
        size = int(self._free[:, equations].sum())
        check_limit("The rows of the covariance", size, MAX_JOINT_COEFFICIENTS, _USE_A_PART)
        covariance = self._matrix(equations)
        if self.robust:
            unknown = self.exactly_fitted[:, equations].T[self._free[:, equations].T]
            covariance[unknown] = covariance[:, unknown] = np.nan
        return covariance

    def inverse_information(self) -> Floats:
        """The inverse of the derivative of the normal equations, such as X'X."""
        from scipy.linalg import block_diag

        factors = (self._bases[equation].inverse_factor for equation in sorted(self._bases))
        return np.asarray(block_diag(*(factor @ factor.T for factor in factors)))

    @property
    def robust(self) -> bool:
        """Whether each row's variance is taken from its own residual."""
        return self._type not in ("nonrobust", "regime")

    @cached_property
    def thin_support(self) -> list[Support]:
        """The coefficients whose estimation error comes from a few rows."""
        found = []
        for used, members in shared_masks(self._free):
            basis = self._bases[members[0]]
            shares = (basis.orthonormal @ basis.inverse_factor.T / _peaks(basis)) ** 2
            shares /= shares.sum(axis=0)
            exact = self._leverage(members[:1])[:, 0] > 1 - _EXACT
            blind = shares[exact].sum(axis=0) > 1e-6
            for column in np.flatnonzero(blind | ((shares**2).sum(axis=0) * _FEWEST_ROWS > 1)):
                own = shares[:, column] * (exact if blind[column] else 1)
                rows = np.flatnonzero(own > own.max() / 4)
                found += [Support(one, used[column], rows, blind[column]) for one in members]
        return found

    @cached_property
    def exactly_fitted(self) -> Bools:
        """(terms, equations): the coefficients that rest on rows with no residual."""
        marks = np.zeros(self._free.shape, np.bool_)
        for support in self.thin_support:
            marks[support.term, support.equation] = support.exact
        return marks

    def _matrix(self, equations: Sequence[int]) -> Floats:
        if self._is_plain:
            return self._plain_matrix()
        bases = [self._bases[equation] for equation in equations]
        influence = np.hstack([basis.orthonormal @ basis.inverse_factor.T for basis in bases])
        owner = np.nonzero(self._free[:, equations].T)[0]
        if self.robust:
            return self._sum_variance(influence * self._inflated_resid(equations)[:, owner])
        covariance = np.zeros((len(owner), len(owner)))
        for rows, sigma in self._regime_sigmas(equations):
            covariance += sigma[np.ix_(owner, owner)] * (influence[rows].T @ influence[rows])
        return covariance

    def _regime_sigmas(self, equations: Sequence[int]) -> Iterator[tuple[Bools, Floats]]:
        """The rows of each regime that has a variance of its own, and their errors' covariance."""
        resid, spare = self._resid[:, equations], 1 - self._leverage(equations)
        for regime in np.unique(self._regimes):
            rows = self._regimes == regime
            freedom = spare[rows].sum(axis=0)
            if freedom.min() < 1e-6:
                raise _no_spare_row(regime)
            scaled = resid[rows] / np.sqrt(freedom)
            yield rows, scaled.T @ scaled

    def freedom(self, equation: int, sums: Floats) -> Floats:
        """Satterthwaite's degrees of freedom of `sums` of an equation's free coefficients.

        One that rests on a single regime gets those of that regime's own regression.
        """
        basis, spare = self._bases[equation], 1 - self._leverage([equation])[:, 0]
        influence = basis.orthonormal @ (sums @ basis.inverse_factor).T
        influence /= np.abs(influence).max(axis=0, initial=1e-300)
        variances, counts = [], []
        for rows, sigma in self._regime_sigmas([equation]):
            variances.append(sigma[0, 0] * (influence[rows] ** 2).sum(axis=0))
            counts.append([spare[rows].sum()])
        with np.errstate(invalid="ignore"):  # A regime of counts can be fitted exactly.
            shares = variances / np.sum(variances, axis=0)
        return np.asarray(np.nan_to_num(1 / (shares**2 / counts).sum(axis=0), nan=spare.sum()))

    @cached_property
    def standard_errors(self) -> Floats:
        """(terms, equations), with NaN where a coefficient is not free."""
        errors = np.full(self._free.shape, np.nan)
        for equation, used in enumerate(self._free.T):
            errors[used, equation] = np.sqrt(self.matrix([equation]).diagonal())
        return errors

    def _leverage(self, equations: Sequence[int]) -> Floats:
        bases = (self._bases[equation].orthonormal for equation in equations)
        return np.column_stack([np.einsum("ij,ij->i", basis, basis) for basis in bases])

    def _inflated_resid(self, equations: Sequence[int]) -> Floats:
        resid, nobs = self._resid[:, equations], len(self._resid)
        if self._type == "HC1" or self._kwds.get("use_correction"):
            resid *= np.sqrt(nobs / (nobs - self._free[:, equations].sum(axis=0)))
        elif self._type in ("HC2", "HC3"):
            spare = 1 - self._leverage(equations)
            spare[spare < _EXACT] = 1  # Only coefficients that get NaN depend on such a row.
            resid /= spare if self._type == "HC3" else np.sqrt(spare)
        return resid

    def _sum_variance(self, scores: Floats) -> Floats:
        if self._type != "HAC":
            return scores.T @ scores
        from statsmodels.stats.sandwich_covariance import S_hac_simple

        lags = hac_lags(self._kwds, len(scores))
        if lags >= len(scores):
            raise OptionError(f"maxlags in cov_kwds must be below the {len(scores)} rows used.")
        return np.asarray(S_hac_simple(scores, nlags=lags))


class GLSCovariance(Covariance):
    """The same for equations that were weighted by the inverse of the covariance `sigma`."""

    def __init__(
        self, errors: Regression, settings: Mapping[str, Any], regimes: Ints, sigma: Floats
    ) -> None:
        super().__init__(errors, settings, regimes)
        self._sigma = sigma

    def _matrix(self, equations: Sequence[int]) -> Floats:
        wanted = np.isin(np.nonzero(self._free.T)[0], equations)
        return self._whole[np.ix_(wanted, wanted)]

    def inverse_information(self) -> Floats:
        return self._system.to_coefficients(self._bread.T)

    @cached_property
    def _system(self) -> WeightedSystem:
        return WeightedSystem([self._bases[one] for one in sorted(self._bases)], self._sigma)

    @cached_property
    def _bread(self) -> Floats:
        return self._system.to_coefficients(np.linalg.inv(self._system.information))

    @cached_property
    def _whole(self) -> Floats:
        if not self.robust:
            return self.inverse_information()
        scores = self._system.scores(self._inflated_resid(sorted(self._bases)))
        return self._sum_variance(scores @ self._bread.T)


class JacobianCovariance(Covariance):
    """The same where a coefficient moves several equations, so that `errors` has a Jacobian.

    The estimate minimised the squares of the residuals times `whitening`.
    """

    def __init__(
        self, errors: Regression, settings: Mapping[str, Any], regimes: Ints, whitening: Floats
    ) -> None:
        super().__init__(errors, settings, regimes)
        assert errors.jacobian is not None
        rows, width, size = errors.jacobian.shape
        names = [errors.terms[term] for term in np.nonzero(errors.free.T)[1].tolist()]
        basis = orthonormal_basis((whitening.T @ errors.jacobian).reshape(-1, size), names)
        influence = (basis.orthonormal @ basis.inverse_factor.T).reshape(rows, width, size)
        self._influence = whitening @ influence  # Of each row's error in each equation.

    def _matrix(self, equations: Sequence[int]) -> Floats:
        own = self._influence[:, :, np.isin(np.nonzero(self._free.T)[0], equations)]
        if self.robust:
            resid = self._inflated_resid(sorted(self._bases))
            return self._sum_variance(np.einsum("tec,te->tc", own, resid))
        sigma = residual_covariance(self._resid, self._free)
        return np.asarray(np.tensordot(own, sigma @ own, ([0, 1], [0, 1])))


class SharedCovariance(Covariance):
    """The same where equations have one design, and share further estimated parameters.

    `slopes` are the (rows, equations, parameters) derivatives of the means in those. They minimised
    the `determinant` of the residuals' covariance, or else its trace.
    """

    def __init__(
        self,
        errors: Regression,
        settings: Mapping[str, Any],
        regimes: Ints,
        slopes: Floats,
        determinant: bool,
    ) -> None:
        super().__init__(errors, settings, regimes)
        (rows, width, size), basis = slopes.shape, self._bases[0]
        self._own = basis.orthonormal @ basis.inverse_factor.T
        # How the coefficients make up for a change in the shared parameters, and what they leave.
        self._offsets = np.tensordot(self._own, slopes, (0, 0))
        net = slopes - np.tensordot(
            basis.orthonormal, np.tensordot(basis.orthonormal, slopes, (0, 0)), 1
        )
        whitening = (
            np.linalg.inv(np.linalg.qr(self._resid, mode="r")) if determinant else np.eye(width)
        )
        shared = orthonormal_basis(
            (whitening.T @ net).reshape(rows * width, size), ["transition"] * size
        )
        self._shared = whitening @ (shared.orthonormal @ shared.inverse_factor.T).reshape(
            slopes.shape
        )

    @property
    def shared_errors(self) -> Floats:
        """The standard errors of the shared parameters."""
        return np.sqrt(np.diag(self._variance(self._shared)))

    def _matrix(self, equations: Sequence[int]) -> Floats:
        parts = [-self._shared @ self._offsets[:, equation].T for equation in equations]
        for equation, part in zip(equations, parts, strict=True):
            part[:, equation] += self._own
        return self._variance(np.concatenate(parts, axis=2))

    def _variance(self, influence: Floats) -> Floats:
        """That of the sum of each row's error in each equation times its `influence`."""
        every = sorted(self._bases)
        if self.robust:
            return self._sum_variance(
                np.einsum("tec,te->tc", influence, self._inflated_resid(every))
            )
        axes = ([0, 1], [0, 1])
        sigmas = self._regime_sigmas(every)
        return np.asarray(
            sum(
                np.tensordot(influence[rows], sigma @ influence[rows], axes)
                for rows, sigma in sigmas
            )
        )


def _no_spare_row(regime: int) -> EstimationError:
    return EstimationError(
        f"Regime {regime + 1} has no row to spare for a variance of its own. Use another cov_type."
    )


def _peaks(basis: Basis) -> Floats:
    """Each coefficient's scale, which keeps the squares of its influence from overflowing."""
    return np.asarray(np.abs(basis.inverse_factor).max(axis=1, initial=0))
