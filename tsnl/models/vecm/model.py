"""The vector error-correction model."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import Lags, Seed, check_choice, check_integer, check_number, is_auto
from tsnl.base.errors import EstimationWarning, OptionError, warn
from tsnl.cointegration.regression import ErrorCorrection
from tsnl.cointegration.relations import read_columns, read_normalize
from tsnl.cointegration.terms import check_several, correction_rows, correction_terms, read_case
from tsnl.models.base import Model, fit_settings
from tsnl.models.family import Family
from tsnl.models.restricted import ESTIMATORS
from tsnl.models.subset_var.model import MAX_MOVES, MAX_RESTARTS
from tsnl.models.subset_var.search import METHODS
from tsnl.models.vecm.check import check_vecm
from tsnl.models.vecm.dynamics import CorrectionDynamics, GivenRelations
from tsnl.models.vecm.order import candidate_lags, choose_lags
from tsnl.models.vecm.rank import RankTests, check_draws
from tsnl.models.vecm.relations import estimate_relations, known_relations, warn_of_normalization
from tsnl.models.vecm.results import VECMResults
from tsnl.models.vecm.subset import TermsWithLoadings, choose_mask
from tsnl.regression.estimators import FeasibleGLS, LeastSquares
from tsnl.regression.least_squares import Regression
from tsnl.regression.specification import read_exog_lags
from tsnl.results.estimate import Estimate, Search

_CRITERIA = ("bic", "ebic", "hq", "aic", "fpe")
_CROWDED = 0.2  # The regressors' share of the rows beyond which even the bootstrap overrejects.


@Family(
    "VECM",
    VECMResults,
    rank=75,
    r_check=check_vecm,
    system=True,
    in_levels=True,
    rival=lambda _: {"method": "threshold-accepting"},
    on_demand=("relations",),
)
class VECM(Model[VECMResults]):
    r"""A vector error-correction model, by Johansen's maximum likelihood.

    .. math:: \Delta y_t = \alpha \beta' y_{t-1} + \sum_j \Gamma_j \Delta y_{t-j} + C d_t + u_t

    The term ``"ec1"`` is the first relation at t - 1, and ``"L2.gdp"`` is the second lag of gdp's
    difference. Fitted values, forecasts, responses and decompositions are in levels.

    The relations are estimated with every term. `mask`, `keep`, `exclude` and the search then set
    coefficients to zero, given those relations.

    Parameters
    ----------
    endog : array_like
        The series in levels, in columns, oldest row first.
    lags : int, list of int or "auto"
        The lags of the differences. A VAR(p) in levels has p - 1. ``"auto"`` takes the best order
        by the criterion, or by AIC before a search.
    rank : int or "auto"
        The number of relations, from 0 to the number of series. ``"auto"`` takes that of `beta`,
        or else the first that a bootstrap trace test does not reject.
    trend : {"c", "n", "rc", "rt", "ct"}
        A free constant; nothing; a constant in the relations only; a free constant and a trend in
        the relations only; or a free constant and trend.
    beta : array_like, optional
        Known relations: a weight for each series, in a vector or in each column of a matrix. The
        weight of a constant or trend in the relations is estimated, unless a last row gives it.
    normalize : str or list of str, optional
        The series that the relations are solved for; by default the first ones.
    mask : optional
        Fit these terms, named as in `SubsetVAR`. If it names no loading, it gets them all.
    keep, exclude, optional : optional
        Terms that a search must choose, terms that no fit may have, and deterministic terms or
        columns of `exog` that a search may drop. ``"loadings"`` names every loading.
    seasonal : bool or int
        Centred seasonal dummies, as many as in `AR`.
    exog : array_like, optional
        Further short-run regressors, with one row for each row of `endog`.
    exog_lags
        As in `VAR`.
    hold_back : int, optional
        Leading rows used only as lags; by default, one more than the longest lag.
    maxlags, missing
        As in `AR`.

    References
    ----------
    Johansen (1995), Likelihood-Based Inference in Cointegrated Vector Autoregressive Models.

    Examples
    --------
    >>> import numpy as np, tsnl
    >>> levels = np.log(tsnl.datasets.us_macro()[["realcons", "realgdp"]])
    >>> tsnl.VECM(levels, 1, rank=1).fit().beta["ec1"].round(2).tolist()
    [1.0, -1.08]
    """

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        *,
        rank: int | str = "auto",
        trend: str = "c",
        beta: Any = None,
        normalize: str | Sequence[str] | None = None,
        mask: Any = None,
        keep: Any = None,
        exclude: Any = None,
        optional: Any = None,
        seasonal: bool | int = False,
        exog: Any = None,
        exog_lags: int | Sequence[int] = 0,
        hold_back: int | None = None,
        maxlags: int | None = None,
        missing: str = "raise",
    ) -> None:
        (terms, self._confined), self._trend = read_case(trend, seasonal), trend
        super().__init__(endog, lags, terms, seasonal, exog, hold_back, maxlags, missing)
        check_several(self._spec, "VECM")
        names = self._spec.sample.names
        self._exog_lags = read_exog_lags(exog_lags, self._spec.sample.n_regressors)
        self._rank = None if is_auto(rank) else check_integer("rank", rank, 0, len(names))
        self._beta = None if beta is None else self._read_beta(beta, normalize)
        self._solved_for = read_normalize(normalize, self._spec.labels)
        self._normalize = None if normalize is None else [names[at] for at in self._solved_for]
        self._choices = {"mask": mask, "keep": keep, "exclude": exclude, "optional": optional}
        if self._names_terms:
            reader = self._reader()
            self._choices = {name: reader.plain(name, own) for name, own in self._choices.items()}
            reader.space(**self._choices)

    def fit(
        self,
        method: str = "none",
        *,
        criterion: str = "bic",
        estimator: str = "ols",
        draws: int = 499,
        alpha: float = 0.05,
        moves: int | None = None,
        restarts: int = 1,
        weights: Any = None,
        volatility: str = "constant",
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        n_jobs: int = 1,
        rng: Seed = 0,
    ) -> VECMResults:
        """Estimate the relations, search for the terms if asked, and fit them.

        Parameters
        ----------
        method : {"none", "threshold-accepting", "greedy", "exact"}
            ``"none"`` keeps every term. The others search each equation's lagged differences and
            loadings, as in `SubsetVAR`, and keep loadings enough for the rank.
        criterion : {"bic", "ebic", "hq", "aic", "fpe"}
            What chooses the terms, or the order where it is ``"auto"``.
        estimator : {"ols", "fgls"}
            How equations with different terms are searched and fitted, as in `SubsetVAR`.
        draws : int
            Under ``rank="auto"``, the series drawn for each trace test; 0 for asymptotic tests.
        alpha : float
            The level of those tests.
        moves, restarts
            As in `SubsetVAR.fit`.
        weights, volatility, cov_type, cov_kwds
            As in `AR.fit`.
        n_jobs : int
            Workers, through joblib, for the equations. The result does not depend on it.
        rng : int or numpy.random.Generator
            The seed.
        """
        method = check_choice("method", method, ("none", *METHODS))
        alpha = check_number("alpha", alpha, 0, 1)
        for name, choice in self._choices.items() if self._names_terms else ():
            self._reader().check_unambiguous(name, choice)
        options = {
            "criterion": check_choice("criterion", criterion, _CRITERIA),
            "estimator": check_choice("estimator", estimator, ESTIMATORS),
            "draws": check_draws(draws, alpha),
            "alpha": alpha,
            "moves": None if moves is None else check_integer("moves", moves, 10, MAX_MOVES),
            "restarts": check_integer("restarts", restarts, 1, MAX_RESTARTS),
            "n_jobs": check_integer("n_jobs", n_jobs, -1),
        }
        return self._fit(
            fit_settings(method, cov_type, cov_kwds, rng, weights, volatility, **options)
        )

    def _read_beta(self, beta: Any, normalize: Any) -> Floats:
        if normalize is not None:
            raise OptionError("A known beta is taken as it is, so normalize cannot go with it.")
        names, confined = self._spec.sample.names, [self._confined] if self._confined else []
        known = read_columns("beta", beta, [*names, *confined], len(confined))
        read_columns("beta", known[: len(names)], names)
        if self._rank not in (None, known.shape[1]):
            raise OptionError(f"rank is {self._rank}, and beta has {known.shape[1]} relations.")
        self._rank = known.shape[1]
        return known

    def _options(self) -> dict[str, Any]:
        return (
            super()._options()
            | {
                "rank": "auto" if self._rank is None else self._rank,
                "trend": self._trend,
                "beta": None if self._beta is None else self._beta.copy(),
                "normalize": self._normalize,
                "exog_lags": list(self._exog_lags),
            }
            | self._choices
        )

    def _keeping(self, estimate: Estimate) -> dict[str, Any]:
        dynamics = estimate.dynamics
        assert isinstance(dynamics, CorrectionDynamics)
        kept = {"rank": dynamics.rank, "lags": list(dynamics.regressors.lags)}
        if estimate.search.method in METHODS:
            flags = dynamics.mask
        elif self._names_terms:  # They may name lags or relations that were not chosen.
            flags = self._reader().space_of(dynamics.terms, self._choices).allowed
        else:
            return kept
        mask = pd.DataFrame(flags, dynamics.terms, self._spec.sample.names)
        return kept | dict.fromkeys(self._choices) | {"mask": mask}

    @property
    def _names_terms(self) -> bool:
        return any(choice is not None for choice in self._choices.values())

    def _rows_needed(self, n_short: int) -> int:
        return n_short + 2 * len(self._spec.sample.names) + bool(self._confined) + 1

    def _reader(self) -> TermsWithLoadings:
        """That of every term which any order and rank would have."""
        lags = candidate_lags(self._spec, self._exog_lags, self._rows_needed)
        terms = correction_terms(self._spec, lags, self._exog_lags, self._confined)
        rank = terms.width if self._rank is None else self._rank
        return TermsWithLoadings(terms.with_beta(np.eye(len(terms.beta), rank)), self._spec.sample)

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        spec, names, search = self._spec, self._spec.sample.names, Search()
        lags, searches = spec.lags, settings["method"] != "none"
        details: dict[str, Any] = {"selection": {}}
        if lags is None:
            least = self._reader().longest_lag_named(self._choices["mask"], self._choices["keep"])
            by = {"criterion": "aic"} if searches and self._choices["mask"] is None else settings
            lags, details["selection"]["lags"], search = choose_lags(
                spec, self._exog_lags, self._rows_needed, by, least
            )
        terms = correction_terms(spec, lags, self._exog_lags, self._confined)
        rows, terms = correction_rows(spec, terms, self._rows_needed)
        regression = ErrorCorrection.of(rows, terms)
        problem, rank = regression.checked(terms, names), self._rank
        details["eigenvalues"], vectors = problem.solve()
        if rank is None:
            rank, details["selection"]["rank"] = self._test_rank(
                regression, details["eigenvalues"], vectors, settings
            )
        if self._beta is None:
            beta, n_weights = estimate_relations(problem, vectors, self._solved_for[:rank], names)
            if not spec.sample.drawn:
                warn_of_normalization(problem, len(rows), self._solved_for[:rank], names)
        else:
            beta, n_weights = known_relations(problem, self._beta)
        terms = terms.with_beta(beta)
        every = np.ones((len(terms.terms), len(names)), np.bool_)
        whole = Regression(*rows.matrices(terms), every, terms.terms, names)
        if searches or self._names_terms:
            space = self._reader().space_of(terms.terms, self._choices)
            mask, found = choose_mask(whole, space, terms.relation_columns, settings)
            whole, search = whole._replace(free=mask), search if found.method == "none" else found
        together = settings["estimator"] == "fgls" and whole.free.any()
        coefficients, then = (FeasibleGLS.fit if together else LeastSquares().refit)(whole)
        dynamics = CorrectionDynamics(coefficients, terms, whole.free)
        return Estimate(dynamics, rows.first, GivenRelations(then, n_weights), search, details)

    def _test_rank(
        self,
        regression: ErrorCorrection,
        eigenvalues: Floats,
        vectors: Floats,
        settings: Mapping[str, Any],
    ) -> tuple[int, pd.DataFrame]:
        """The first rank that is not rejected, and the tests up to it."""
        tests, notes = RankTests(eigenvalues, regression.nobs, self._trend), []
        if draws := settings["draws"]:
            notes = tests.bootstrap(regression, vectors, draws, settings["rng"], settings["alpha"])
            notes += tests.close_calls(draws, settings["alpha"])
        rank, size = tests.rank(settings["alpha"]), len(regression.lags) + regression.width
        if size > _CROWDED * regression.nobs:
            notes.append(
                f"With {size} regressors in {regression.nobs} rows, the trace tests can choose too "
                "high a rank. Use fewer series or lags, or give the rank."
            )
        if rank in (0, regression.width):
            found = (
                "reject every rank, as if all series were stationary"
                if rank
                else "find no cointegration"
            )
            notes.append(
                f"The trace tests {found}, so the rank is {rank}: the model is a VAR in "
                f"{'levels' if rank else 'differences'}. Give the rank to impose another."
            )
        for note in notes:
            warn(EstimationWarning(note))
        return rank, tests.table.iloc[: rank + 1, :3]
