"""The subset VAR (Winker 1994): a search decides which coefficients are not zero."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import (
    MAX_LAG,
    Lags,
    Seed,
    check_array,
    check_choice,
    check_integer,
    check_lags,
    check_limit,
    check_number,
)
from tsnl.base.errors import EstimationWarning, OptionError, warn
from tsnl.models.base import Model, fit_settings
from tsnl.models.order_selection import select_order
from tsnl.models.restricted import ESTIMATORS, restricted_estimate
from tsnl.models.subset_var.bagging import bag
from tsnl.models.subset_var.criteria import CRITERIA
from tsnl.models.subset_var.results import SubsetVARResults
from tsnl.models.subset_var.search import METHODS, Selector
from tsnl.models.subset_var.terms import Terms
from tsnl.process.dynamics import LinearDynamics
from tsnl.process.simulation import Process
from tsnl.regression.least_squares import masked_least_squares
from tsnl.results.estimate import Estimate, Search
from tsnl.search.subset_exact import MAX_EXACT
from tsnl.series.deterministic import Deterministic
from tsnl.series.labels import Labels
from tsnl.series.regressors import name_regressors

MAX_CANDIDATES = 10_000
MAX_MOVES = 10**9
MAX_RESTARTS = 10_000
MAX_BAGGED_CELLS = 100_000_000
_ROWS_TO_SEARCH = 10  # Beyond those that the kept terms take.


class SubsetVAR(Model[SubsetVARResults]):
    """A vector autoregression in which a search sets most coefficients to zero.

    `mask`, `keep`, `exclude` and `optional` each name coefficients, in any of three ways. A list
    of names applies to all equations: a term (``"L2.gdp"``), a series or a column of `exog` (all
    its lags), ``"own"`` (each equation's own lags), ``"exog"`` or ``"seasonal"``. A dict gives
    such a list by equation. A boolean table has terms in rows and equations in columns.

    Parameters
    ----------
    endog : array_like
        The series in columns, oldest row first. The dates and names of a frame are kept.
    lags : int, list of int or "auto"
        The candidate lags: all up to an order, those listed, or all up to `maxlags`. There may
        be more candidates than rows. Where `mask` or `keep` leaves no lag to search for, ``"auto"``
        chooses the order by the criterion given to `fit`.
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
    trend, seasonal, exog, hold_back, maxlags
        As in `AR`.

    Examples
    --------
    >>> import tsnl
    >>> process = tsnl.SubsetVAR.process([[[0.5, 0.0], [0.4, 0.3]]], names=["x", "y"])
    >>> mask = tsnl.SubsetVAR(process.simulate(500, rng=0), lags=6).fit().mask
    >>> list(mask.index[mask["y"]])
    ['const', 'L1.x', 'L1.y']
    """

    _results_class = SubsetVARResults
    _system = True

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
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
    ) -> None:
        super().__init__(
            endog,
            lags,
            trend=trend,
            seasonal=seasonal,
            exog=exog,
            hold_back=hold_back,
            maxlags=maxlags,
        )
        self._structure = check_choice("structure", structure, ("equation", "shared"))
        self._exog_lags = _read_exog_lags(exog_lags, self._sample.n_regressors)
        self._auto_lags = self._lags is None
        if self._lags is None:
            longest = self._longest_candidate(lambda order: self._n_fixed_terms + order + 1)
            self._lags = check_lags("maxlags", longest)
        count = len(self._lags) * len(self._sample.names)
        count += len(self._exog_lags) * self._sample.n_regressors
        check_limit("The candidate terms", count, MAX_CANDIDATES, "Use fewer lags or series.")
        self._candidates = self._regressors(self._lags, self._exog_lags)
        self._terms = terms = Terms(self._candidates, self._sample)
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
        if check_choice("method", method, METHODS) == "exact":
            remedy = "Use method='threshold-accepting', or fewer lags."
            most = int(self._space.n_free.max())
            check_limit("The candidates in an exact search", most, MAX_EXACT, remedy)
        return self._fit(fit_settings(method, cov_type, cov_kwds, rng, **options))

    @classmethod
    def process(
        cls,
        coefs: Any,
        *,
        const: Any = 0.0,
        sigma_u: Any = None,
        names: Sequence[str] | None = None,
    ) -> Process:
        """A VAR with known parameters.

        Parameters
        ----------
        coefs : array_like
            The lag matrices: ``coefs[j - 1, i, k]`` is lag j of series k in equation i.
        const : float or array_like
            The intercepts.
        sigma_u : array_like, optional
            The covariance of the errors; by default the identity.
        names : list of str, optional
            The series; by default y1, y2, and so on.
        """
        matrices, intercepts = check_array("coefs", coefs), check_array("const", const).ravel()
        if matrices.ndim != 3 or not 0 < matrices.shape[1] == matrices.shape[2]:
            raise OptionError(
                f"coefs must have the shape (lags, series, series); got {matrices.shape}."
            )
        order, width = matrices.shape[:2]
        labels = (
            tuple(f"y{n + 1}" for n in range(width)) if names is None else tuple(map(str, names))
        )
        if not len(labels) == len(set(labels)) == width or len(intercepts) not in (1, width):
            raise OptionError(
                f"names and const need one entry for each of the {width} series, and no name twice."
            )
        slopes = matrices.transpose(0, 2, 1).reshape(order * width, width)
        coefficients = np.vstack([np.broadcast_to(intercepts, width), slopes])
        regressors = name_regressors(Deterministic(), labels, range(1, order + 1))
        dynamics = LinearDynamics(coefficients, regressors, coefficients != 0)
        sigma = np.eye(width) if sigma_u is None else _read_sigma(sigma_u, width)
        return Process(dynamics, Deterministic(), Labels(labels, True), [sigma])

    def _options(self) -> dict[str, Any]:
        own = {"structure": self._structure, "exog_lags": list(self._exog_lags)}
        return super()._options() | own | self._choices | ({"lags": "auto"} if self._orders else {})

    @property
    def _orders(self) -> range:
        """The orders that "auto" chooses among, if series are named and no lag is searched."""
        space, lagged = self._space, self._candidates.lag_columns
        if not self._auto_lags or (space.allowed & ~space.keep)[lagged].any():
            return range(0)
        least, most = self._terms.longest_lag_named(*self._choices.values()), max(self._lags or [0])
        return (
            range(least, most + 1)
            if space.keep[lagged][space.lags[lagged] > least].any()
            else range(0)
        )

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        if self._orders:
            return self._estimate_order(settings)
        sample, regressors, space = self._sample, self._candidates, self._space
        if self._auto_lags and space.n_free.any():
            self._warn_of_kept_lags()
        how = settings["method"], settings["estimator"]
        first = self._first_row(regressors.order, lambda order: self._rows_needed(order, *how))
        design, target = regressors.matrix(self._state(first)), sample.values[first:]
        space = space.without(self._forgiven(regressors, first) & space.keep.any(axis=1))
        mask, search = space.keep, Search()
        if space.n_free.any():
            # These name any collinear terms among those that must be fitted together.
            needed = space.allowed if settings["method"] == "exact" else space.keep
            masked_least_squares(design, target, needed, regressors.terms, sample.names)
            shared = self._structure == "shared"
            selector = Selector(space, settings, shared, regressors.terms, sample.names)
            if settings["bag"]:
                check_integer("block", settings["block"] or 1, 1, len(design) // 2)
                dynamics, search = bag(selector, regressors, design, target)
                return Estimate(dynamics, first, search)
            mask, search = selector.select(design, target)
        return restricted_estimate(sample, regressors, design, mask, search, settings["estimator"])

    def _estimate_order(self, settings: dict[str, Any]) -> Estimate:
        """Compare the orders on common rows, and fit the best on all that it allows."""
        width, orders, space = len(self._sample.names), self._orders, self._space

        def rows_needed(order: int) -> int:
            return int(space.keep[space.lags <= order].sum(axis=0).max()) + width

        if self._maxlags is None:
            roomy = [
                order for order in orders if len(self._sample) - order >= 2 * rows_needed(order)
            ]
            orders = range(orders.start, max([*roomy, orders.start, 1]) + 1)
        reach = max((orders[-1], *self._exog_lags))
        first = self._first_row(reach, rows_needed)
        options = self._options()
        del options["lags"]
        longest = type(self)(self._sample, orders[-1], **options)
        regressors = longest._candidates
        choice = select_order(
            regressors, self._state(first), self._sample, longest._space.keep, orders, settings
        )
        chosen = type(self)(self._sample, choice.lags, **options)
        estimate = chosen._estimate(settings)
        search = choice.search if estimate.search.method == "none" else estimate.search
        return replace(estimate, search=search, details={"selection": choice.table})

    def _warn_of_kept_lags(self) -> None:
        space, lagged = self._space, self._candidates.lag_columns
        longest = int(space.lags[lagged][space.keep[lagged].any(axis=1)].max(initial=0))
        if self._maxlags is None and longest > max(
            self._terms.longest_lag_named(self._choices["keep"]), 1
        ):
            warn(
                EstimationWarning(
                    f"Under lags='auto', keep holds all {longest} candidate lags of the series "
                    "that it names. Give lags or maxlags, or name the terms."
                )
            )

    def _rows_needed(self, order: int, method: str, estimator: str) -> int:
        space, searching = self._space, bool(self._space.n_free.any())
        reached = space.lags <= order
        together = estimator == "fgls" or (searching and self._structure == "shared")
        terms = int(space.keep[reached].sum(axis=0).max()) + _ROWS_TO_SEARCH * searching
        if method == "exact":
            terms = max(terms, int(space.allowed[reached].sum(axis=0).max()))
        return terms + (len(self._sample.names) if together else 1)

    def _check_bag(self, resamples: int) -> int:
        resamples = check_integer("bag", resamples, 0)
        if resamples == 1:
            raise OptionError("bag is the number of resamples: 0 for none, or at least 2; got 1.")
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


def _read_exog_lags(value: Any, n_columns: int) -> tuple[int, ...]:
    if np.ndim(value):
        lags = tuple(sorted(check_integer("Each of exog_lags", lag, 0, MAX_LAG) for lag in value))
    else:
        lags = tuple(range(check_integer("exog_lags", value, 0, MAX_LAG) + 1))
    if not lags or len(set(lags)) < len(lags):
        raise OptionError(f"exog_lags must name at least one lag, and none twice; got {value!r}.")
    if lags != (0,) and not n_columns:
        raise OptionError("exog_lags was given without exog. Pass exog too, or leave it out.")
    return lags


def _read_sigma(value: Any, width: int) -> Floats:
    sigma = check_array("sigma_u", value)
    if sigma.shape == (width, width):
        rounding = 1e-10 * np.abs(sigma).max()
        if np.abs(sigma - sigma.T).max() <= rounding and np.linalg.eigvalsh(sigma)[0] >= -rounding:
            return sigma
    raise OptionError(
        f"sigma_u must be a covariance matrix: {width} by {width}, symmetric and positive "
        "semi-definite."
    )
