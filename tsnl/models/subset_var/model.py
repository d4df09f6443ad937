"""The subset VAR (Winker 1994): a search decides which coefficients are not zero."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.checks import (
    Lags,
    Seed,
    check_choice,
    check_integer,
    check_limit,
    check_number,
)
from tsnl.base.errors import EstimationWarning, OptionError, warn
from tsnl.models.base import Model, check_method, fit_settings
from tsnl.models.family import Family
from tsnl.models.moving_average import read_ma_lags
from tsnl.models.order_selection import common_rows, select_order
from tsnl.models.restricted import ESTIMATORS, restricted_estimate
from tsnl.models.subset_var.bagging import bag
from tsnl.models.subset_var.criteria import CRITERIA
from tsnl.models.subset_var.results import SubsetVARResults
from tsnl.models.subset_var.search import METHODS, Selector
from tsnl.models.subset_var.terms import Terms, candidate_terms
from tsnl.models.var_process import var_process
from tsnl.regression.least_squares import masked_least_squares
from tsnl.regression.specification import read_exog_lags
from tsnl.results.estimate import Estimate, Search
from tsnl.search.subset_exact import MAX_EXACT

MAX_MOVES = 10**9
MAX_RESTARTS = 10_000
MAX_BAGGED_CELLS = 100_000_000


@Family(
    "SubsetVAR",
    SubsetVARResults,
    rank=60,
    system=True,
    rival=lambda _: {"criterion": "graded"},
    default_for=range(2, 31),
)
class SubsetVAR(Model[SubsetVARResults]):
    """A vector autoregression in which a search sets most coefficients to zero.

    `mask`, `keep`, `exclude` and `optional` each name coefficients, in any of three ways. A list
    of names applies to all equations: a term (``"L2.gdp"``), a series or a column of `exog` (all
    its lags), ``"own"`` (each equation's own lags), ``"exog"`` or ``"seasonal"``. A dict gives
    such a list by equation. A boolean table has terms in rows and equations in columns.

    Parameters
    ----------
    endog : array_like
        The series in columns, oldest row first. Dates and names are kept.
    lags : int, list of int or "auto"
        The candidate lags: all up to an order, those listed, or all up to `maxlags`. There may
        be more candidates than rows. Where `mask` or `keep` leaves no lag to search for, ``"auto"``
        chooses the order by the fit's `criterion`.
    structure : {"equation", "shared"}
        Each equation has its own terms, or all have the same, as in Winker (1994).
    mask : optional
        Fit these terms, with no search. Deterministic terms and `exog` are added, unless a
        table has rows for them.
    keep : optional
        Terms that the search must choose.
    exclude : optional
        Terms that it must not.
    optional : optional
        Deterministic terms and columns of `exog` that it may drop. By default they all stay.
    exog_lags : int or list of int
        The lags of `exog`: 0 up to an order, or those listed, where 0 is the current value.
    ma_lags : int or list of int
        Moving-average candidates: these lags of every series' errors, as terms such as
        ``"ma.L1.gdp"``, or together ``"ma"``. A `mask` that names none of them gets them all.
    trend, seasonal, exog, hold_back, maxlags, missing
        As in `AR`.

    Examples
    --------
    >>> import tsnl
    >>> process = tsnl.SubsetVAR.process([[[0.5, 0.0], [0.4, 0.3]]], names=["x", "y"])
    >>> mask = tsnl.SubsetVAR(process.simulate(500, rng=0), lags=6).fit().mask
    >>> list(mask.index[mask["y"]])
    ['const', 'L1.x', 'L1.y']
    """

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        *,
        structure: str = "equation",
        mask: Any = None,
        keep: Any = None,
        exclude: Any = None,
        optional: Any = None,
        exog_lags: int | Sequence[int] = 0,
        ma_lags: Lags = 0,
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(endog, lags, trend, seasonal, exog, hold_back, maxlags, missing)
        self._structure = check_choice("structure", structure, ("equation", "shared"))
        self._exog_lags = read_exog_lags(exog_lags, self._spec.sample.n_regressors)
        self._auto_lags = self._spec.lags is None
        self._ma_lags = read_ma_lags(ma_lags)
        self._candidates = candidate_terms(self._spec, self._exog_lags, self._ma_lags)
        self._spec.lags = self._candidates.lags
        self._terms = terms = Terms(self._candidates, self._spec.sample)
        given = {"mask": mask, "keep": keep, "exclude": exclude, "optional": optional}
        self._choices = {name: terms.plain(name, choice) for name, choice in given.items()}
        self._space = terms.space(**self._choices)
        if self._structure == "shared":
            self._check_shared()

    def fit(
        self,
        method: str = "threshold-accepting",
        *,
        criterion: str = "ebic",
        estimator: str = "ols",
        bag: int = 0,
        block: int | None = None,
        weighting: str = "volatility",
        hq_constant: float = 1.0,
        moves: int | None = None,
        restarts: int = 1,
        weights: Any = None,
        volatility: str = "constant",
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        n_jobs: int = 1,
        rng: Seed = 0,
    ) -> SubsetVARResults:
        """Search for the mask, unless it was given, and estimate.

        Parameters
        ----------
        method : {"threshold-accepting", "greedy", "exact"}
            Threshold accepting is never worse than the greedy search. The exact one takes up to
            50 candidates in an equation.
        criterion : str
            With n rows, a coefficient adds to n ln(SSR / n): 2 under ``"aic"``; 2 c ln ln n under
            ``"hq"``; ln n under ``"bic"``; ln n + ln(candidates) under ``"ebic"``. ``"graded"``,
            for forecasting, charges 2 for an own lag and ln n + 2 ln(series) + 4 ln(lag) for any
            other. There are also ``"ebic-binomial"``, ``"fpe"``, and the paper's
            ``"hq-winker"``, ``"fpe-winker"`` and ``"afpe"``.
        estimator : {"ols", "fgls"}
            With ``"fgls"`` each equation is searched given the others' residuals, and the system
            is fitted by feasible GLS. It finds more when the errors are strongly correlated.
        bag : int
            Average the coefficients over searches on this many block resamples of the rows.
        block : int, optional
            The rows in a block when bagging: by default 12, or a tenth of the rows if fewer.
        weighting : {"volatility", "equal"}
            When bagging, whether the rows of turbulent spells count for less.
        hq_constant : float
            The c of the Hannan-Quinn criteria.
        moves : int, optional
            In each run of threshold accepting; by default 50 per candidate, and at least 10,000.
        restarts : int
            The runs of threshold accepting, each from a random mask.
        weights, volatility
            As in `AR.fit`.
        cov_type, cov_kwds
            As in `AR.fit`.
        n_jobs : int
            Workers, through joblib, for equations and resamples. The result does not depend on it.
        rng : int or numpy.random.Generator
            The seed.
        """
        for name, choice in self._choices.items():
            self._terms.check_unambiguous(name, choice)
        options = {
            "criterion": check_choice("criterion", criterion, CRITERIA),
            "estimator": check_choice("estimator", estimator, ESTIMATORS),
            "bag": self._check_bag(bag),
            "block": None if block is None else check_integer("block", block),
            "weighting": check_choice("weighting", weighting, ("volatility", "equal")),
            "hq_constant": check_number("hq_constant", hq_constant, 0, 1e6),
            "moves": None if moves is None else check_integer("moves", moves, 10, MAX_MOVES),
            "restarts": check_integer("restarts", restarts, 1, MAX_RESTARTS),
            "n_jobs": check_integer("n_jobs", n_jobs, -1),
        }
        if check_method(method, METHODS) == "exact":
            advice = "Use method='threshold-accepting', or fewer lags."
            most = int(self._space.n_free.max())
            check_limit("The candidates in an exact search", most, MAX_EXACT, advice)
        return self._fit(
            fit_settings(method, cov_type, cov_kwds, rng, weights, volatility, **options)
        )

    process = staticmethod(var_process)

    def _options(self) -> dict[str, Any]:
        own = {"structure": self._structure, "exog_lags": list(self._exog_lags)}
        own |= {"ma_lags": list(self._ma_lags)} if self._ma_lags else {}
        return super()._options() | own | self._choices | ({"lags": "auto"} if self._orders else {})

    @property
    def _orders(self) -> range:
        """The orders that "auto" chooses among, if series are named and no lag is searched."""
        space, lagged = self._space, self._candidates.lag_columns
        if self._ma_lags or not self._auto_lags or (space.allowed & ~space.keep)[lagged].any():
            return range(0)
        least = self._terms.longest_lag_named(*self._choices.values())
        most = max(self._spec.lags or [0])
        return (
            range(least, most + 1)
            if space.keep[lagged][space.lags[lagged] > least].any()
            else range(0)
        )

    def _keeping(self, estimate: Estimate) -> dict[str, Any]:
        if not self._ma_lags:  # Bagging has no structure but its search.
            return {}
        dynamics = estimate.dynamics
        mask = pd.DataFrame(dynamics.estimated, dynamics.terms, self._spec.sample.names)
        return dict.fromkeys(self._choices) | {"mask": mask}

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        if self._orders:
            return self._estimate_order(settings)
        sample, regressors, space = self._spec.sample, self._candidates, self._space
        if self._auto_lags and space.n_free.any():
            self._warn_of_kept_lags()
        how = settings["method"], settings["estimator"], self._structure == "shared"
        first = self._spec.first_row(regressors.order, lambda order: space.rows_needed(order, *how))
        rows = self._spec.observations(first, regressors.reads)
        space = space.without(self._spec.forgiven(regressors, first) & space.keep.any(axis=1))
        mask, search = space.keep, Search()
        if space.n_free.any():
            design, target = rows.matrices(regressors)
            # These name any collinear terms among those that must be fitted together.
            needed = space.allowed if settings["method"] == "exact" else space.keep
            needed = needed & (np.arange(len(needed)) < regressors.error_columns.start)[:, None]
            masked_least_squares(design, target, needed, regressors.terms, sample.names)
            shared = self._structure == "shared"
            selector = Selector(space, settings, shared, regressors.terms, sample.names)
            if self._ma_lags:
                return selector.with_errors(rows, regressors)
            if settings["bag"]:
                check_integer("block", settings["block"] or 1, 1, len(design) // 2)
                dynamics, estimator, search = bag(selector, regressors, design, target)
                return Estimate(dynamics, first, estimator, search)
            mask, search = selector.select(design, target)
        return restricted_estimate(rows, regressors, mask, search, settings["estimator"])

    def _estimate_order(self, settings: dict[str, Any]) -> Estimate:
        """Compare the orders on common rows, and fit the best on all that it allows."""
        spec, space = self._spec, self._space
        orders, first = common_rows(
            spec,
            self._orders,
            lambda order: int(space.keep[space.lags <= order].sum(axis=0).max()),
            self._exog_lags,
        )
        options = self._options()
        del options["lags"]
        longest: SubsetVAR = type(self)(self._spec.sample, orders[-1], **options)
        regressors = longest._candidates
        choice = select_order(spec, regressors, first, longest._space.keep, orders, settings)
        chosen: SubsetVAR = type(self)(self._spec.sample, choice.lags, **options)
        estimate = chosen._estimate(settings)
        search = choice.search if estimate.search.method == "none" else estimate.search
        return replace(estimate, search=search, details={"selection": choice.table})

    def _warn_of_kept_lags(self) -> None:
        space, lagged = self._space, self._candidates.lag_columns
        longest = int(space.lags[lagged][space.keep[lagged].any(axis=1)].max(initial=0))
        if self._spec.maxlags is None and longest > max(
            self._terms.longest_lag_named(self._choices["keep"]), 1
        ):
            warn(
                EstimationWarning(
                    f"Under lags='auto', keep holds all {longest} candidate lags of the series "
                    "that it names. Give lags or maxlags, or name the terms."
                )
            )

    def _check_bag(self, resamples: int) -> int:
        resamples = check_integer("bag", resamples, 0)
        if resamples == 1:
            raise OptionError("bag is the number of resamples: 0 for none, or at least 2; got 1.")
        if resamples and self._ma_lags:
            raise OptionError(
                "Resampled rows lose their past errors, so bag cannot go with ma_lags."
            )
        if resamples and not self._space.n_free.any():
            raise OptionError(
                "bag averages over searches, and this model leaves no term to search for."
            )
        cells = resamples * max(self._space.keep.size, 1000)
        check_limit("Resamples x coefficients", cells, MAX_BAGGED_CELLS, "Use a smaller bag.")
        return resamples

    def _check_shared(self) -> None:
        for flags in (self._space.keep, self._space.allowed):
            for row in np.flatnonzero(flags.any(axis=1) != flags.all(axis=1))[:1]:
                raise OptionError(
                    "structure='shared' gives all equations the same terms, but "
                    f"{self._candidates.terms[row]!r} is named for only some. Name it for all, or "
                    "use structure='equation'."
                )
