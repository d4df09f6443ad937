"""The vector error-correction model whose adjustment switches at thresholds."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import Lags, Seed, check_array, check_choice, check_flag, check_integer
from tsnl.base.errors import BoundaryWarning, EstimationWarning, OptionError, shown, warn
from tsnl.cointegration.reduced_rank import ReducedRank
from tsnl.cointegration.regression import ErrorCorrection
from tsnl.cointegration.relations import read_normalize, read_relation
from tsnl.cointegration.switching import SWITCHING, common_terms
from tsnl.cointegration.terms import check_several, correction_rows, correction_terms
from tsnl.models.base import Model, fit_settings
from tsnl.models.family import Family
from tsnl.models.regime_systems import system_settings
from tsnl.models.threshold_search import ThresholdSearch
from tsnl.models.tvecm.check import check_tvecm
from tsnl.models.tvecm.dynamics import ThresholdCorrection
from tsnl.models.tvecm.results import TVECMResults
from tsnl.models.tvecm.search import Region, RelationLoss, best_points, relation_variable
from tsnl.models.vecm.dynamics import GivenRelations
from tsnl.models.vecm.order import choose_lags
from tsnl.models.vecm.relations import warn_of_normalization
from tsnl.process.error_model import ErrorModel
from tsnl.regimes.arranged import check_size, check_trim
from tsnl.regimes.checks import read_count, read_thresholds
from tsnl.regimes.options import Layout, RegimeOptions
from tsnl.regression.covariance import check_covariance
from tsnl.regression.estimators import LeastSquares
from tsnl.results.estimate import Estimate, Search
from tsnl.search.joint_thresholds import OBJECTIVES
from tsnl.search.ties import ROUNDING, first_least

_REACH = 8  # The linear model's standard errors, on each side of its estimate.
_MOST_POINTS = 1_000_000


@Family(
    "TVECM",
    TVECMResults,
    rank=95,
    r_check=check_tvecm,
    system=True,
    in_levels=True,
    on_demand=("relations",),
)
class TVECM(Model[TVECMResults]):
    """A threshold vector error-correction model with one relation.

    The differences follow a `VECM` whose coefficients switch with the relation at t - 1, the term
    ``"ec1"``. Regime 1 holds where that is at most the first threshold. Fitted values, forecasts
    and responses are in levels.

    Parameters
    ----------
    endog : array_like
        The series in levels, in columns, oldest row first.
    lags : int, list of int or "auto"
        The lags of the differences. ``"auto"`` takes the best order for a linear model.
    beta : array_like, optional
        The known relation: a weight for each series, such as 1 and -1 for a spread. By default it
        is searched for, with the thresholds.
    beta_bounds : array_like, optional
        The least and the greatest weight of the second series, such as -1.2 and -0.8; with more
        series, a row like that for each but the first. By default the search covers eight standard
        errors on each side of the linear model's estimate.
    normalize : str, optional
        The series whose weight is 1, in place of the first.
    n_regimes : int
        2 or 3.
    switching : {"all", "loadings"}
        Whether every term has a coefficient for each regime, or the relation alone.
    thresholds : array_like, optional
        Known thresholds of a known relation, in rising order.
    trim, common, exog_lags
        As in `SETAR`.
    subset
        As in `TVAR`.
    trend, seasonal, exog
        As in `AR`.
    hold_back
        As in `VECM`.
    maxlags, missing
        As in `AR`.

    References
    ----------
    Balke and Fomby (1997), International Economic Review 38, 627-645.
    Hansen and Seo (2002), Journal of Econometrics 110, 293-318.

    Examples
    --------
    >>> import tsnl
    >>> rates = tsnl.datasets.us_macro()[["tbilrate", "infl"]][1:]
    >>> tsnl.TVECM(rates, 1, beta=[1, -1]).fit().alpha.shape
    (2, 2)
    """

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        *,
        beta: Any = None,
        beta_bounds: Any = None,
        normalize: str | None = None,
        n_regimes: int = 2,
        switching: str = "all",
        thresholds: Any = None,
        trim: float = 0.15,
        common: str | Sequence[str] | None = None,
        exog_lags: int | Sequence[int] = 0,
        subset: bool = False,
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(endog, lags, trend, seasonal, exog, hold_back, maxlags, missing)
        check_several(self._spec, "TVECM")
        names = self._spec.sample.names
        if seasonal and "c" not in trend:
            raise OptionError("Seasonal dummies need a constant. Use trend='c' or 'ct'.")
        self._regime = RegimeOptions(self._spec, common=common, exog_lags=exog_lags)
        self._switching = check_choice("switching", switching, SWITCHING)
        self._subset = check_flag("subset", subset)
        self._order = read_normalize(normalize, self._spec.labels)
        self._normalize = None if normalize is None else names[self._order[0]]
        self._beta = None if beta is None else read_relation(beta, names)
        if beta is not None and not (beta_bounds is None and normalize is None):
            raise OptionError(
                "A known beta is not searched for, so beta_bounds and normalize cannot go with it."
            )
        self._bounds = None if beta_bounds is None else _read_bounds(beta_bounds, len(names) - 1)
        self._thresholds = None if thresholds is None else read_thresholds(thresholds)
        if (
            thresholds is not None
            and beta is None
            and (self._bounds is None or np.ptp(self._bounds, axis=1).any())
        ):
            raise OptionError("Known thresholds need a known relation. Give beta too.")
        implied = {} if self._thresholds is None else {"thresholds": len(self._thresholds) + 1}
        count = check_integer("n_regimes", n_regimes)
        self._n_regimes = read_count("n_regimes", count, 2, implied, range(2, 4)) or count
        self._trim = check_trim(trim, 2 if implied else self._n_regimes)

    def fit(
        self,
        method: str = "grid",
        *,
        objective: str = "determinant",
        n_points: int = 300,
        criterion: str = "bic",
        regime_covariance: bool = True,
        weights: Any = None,
        volatility: str = "constant",
        cov_type: str = "regime",
        cov_kwds: Mapping[str, Any] | None = None,
        rng: Seed = 0,
    ) -> TVECMResults:
        """Find the relation and the thresholds, and estimate each regime by least squares.

        Parameters
        ----------
        method : {"grid"}
            Relations are tried on a grid, and then ever closer to the best five. Under the one
            that is chosen or known, every threshold or pair of thresholds is tried. The objective
            is jagged in beta, so only a known beta gives a proven optimum.
        objective
            As in `TVAR.fit`.
        n_points : int
            The relations on the grid, for each weight that is searched for.
        criterion, regime_covariance
            As in `TVAR.fit`.
        weights, volatility
            As in `AR.fit`.
        cov_type, cov_kwds
            As in `TVAR.fit`.
        rng : int or numpy.random.Generator
            Recorded only: the search is not random.
        """
        check_choice("method", method, ("grid",))
        own = system_settings(
            check_choice("objective", objective, OBJECTIVES), criterion, regime_covariance, False
        )
        del own["clip"]  # Levels with a unit root are meant to leave the range of the data.
        own["n_points"] = check_integer("n_points", n_points, 10, _MOST_POINTS)
        shares_terms = self._regime.common or self._switching == "loadings"
        if objective == "likelihood" and (shares_terms or not regime_covariance):
            raise OptionError(
                "objective='likelihood' needs a covariance for each regime, and no common terms."
            )
        return self._fit(fit_settings(method, cov_type, cov_kwds, rng, weights, volatility, **own))

    def _options(self) -> dict[str, Any]:
        arrays = {"beta": self._beta, "beta_bounds": self._bounds, "thresholds": self._thresholds}
        return (
            super()._options()
            | self._regime.saved_terms
            | {name: None if own is None else own.copy() for name, own in arrays.items()}
            | {
                "normalize": self._normalize,
                "n_regimes": self._n_regimes,
                "switching": self._switching,
                "trim": self._trim,
                "subset": self._subset,
            }
        )

    def _keeping(self, estimate: Estimate) -> dict[str, Any]:
        dynamics = estimate.dynamics
        assert isinstance(dynamics, ThresholdCorrection)
        kept = {"lags": dynamics.regressors.lags, "thresholds": dynamics.transition.thresholds}
        weights = dynamics.regressors.beta[sorted(self._order[1:])]
        return kept | ({"beta_bounds": weights.repeat(2, axis=1)} if self._beta is None else {})

    def _rows_needed(self, n_short: int) -> int:
        width = len(self._spec.sample.names)
        if self._switching == "loadings":
            return n_short + self._n_regimes * (width + 1)
        return self._n_regimes * (n_short + width + 1)

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        spec, count, objective = self._spec, self._n_regimes, settings["objective"]
        lags, exog_lags, tables = spec.lags, self._regime.exog_lags, {}
        if lags is None:
            lags, tables["lags"], _ = choose_lags(spec, exog_lags, self._rows_needed, settings)
        rows, terms = correction_rows(
            spec, correction_terms(spec, lags, exog_lags), self._rows_needed
        )
        regression = ErrorCorrection.of(rows, terms)
        problem = regression.checked(terms, spec.sample.names)
        common = common_terms(spec, self._regime, terms, self._switching)
        if self._thresholds is None:
            check_size(len(rows), count, terms.width, int(common.sum()))
        beta, path, n_weights, evaluations = self._beta, np.zeros(0), 0, 0
        if beta is None:
            loss = RelationLoss(rows, terms, common, self._trim, objective)
            region = self._region(regression, problem)
            beta, path = self._best_relation(region, loss, settings["n_points"])
            n_weights, evaluations = region.axes.shape[1], loss.evaluations
        layout = Layout(rows, terms.with_beta(beta), common)
        variables = [relation_variable(beta, spec.sample.names)]
        used = np.ones((1, len(common)), np.bool_)
        search = ThresholdSearch(layout, variables, used, self._thresholds, self._trim, objective)
        best = search.best(count) or search.refuse(count)
        # The search's own values are in standardised units.
        path = best.ssr * np.exp(np.append(path, 0)[: max(len(path), 1)] - np.append(0, path)[-1])
        if self._subset:
            best = search.pruned(best, settings["criterion"])
            path = np.append(path, best.ssr)
        search.warn_of_doubts(best.dynamics)
        record = Search()
        if self._thresholds is None or tables or self._subset:
            method, evaluations = "grid" if n_weights else "exact", evaluations + search.evaluations
            record = Search(method, objective, path, evaluations, not (n_weights or self._subset))
        return Estimate(
            ThresholdCorrection.of(best.dynamics),
            rows.first,
            GivenRelations(LeastSquares(), n_weights),
            record,
            {"selection": tables, "eigenvalues": problem.solve()[0]},
            ErrorModel(by_regime=settings["regime_covariance"]),
        )

    def _region(self, regression: ErrorCorrection, problem: ReducedRank) -> Region:
        """The user's bounds, or else the surroundings of the linear model's relation."""
        names, first = self._spec.sample.names, self._order[:1]
        free = np.delete(np.eye(len(names)), first, axis=1)
        if self._bounds is not None:
            centre, halves = self._bounds.mean(axis=1), np.ptp(self._bounds, axis=1) / 2
            region = Region(1 - free.sum(axis=1) + free @ centre, (free * halves)[:, halves > 0])
            linear = problem.relations(1)[:, 0]
            if (halves > 0).all() and (
                np.sign(linear @ free * linear[first]) * self._bounds.T < 0
            ).all():
                warn(
                    EstimationWarning(
                        "beta_bounds and the linear model's weights have opposite signs. The "
                        "bounds are those of the weights themselves: for a spread, about -1."
                    )
                )
            return region
        linear = problem.normalized(problem.relations(1), first, names)
        if not self._spec.sample.drawn:
            warn_of_normalization(problem, regression.nobs, first, names)
        covariance = regression.beta_covariance(linear, free, check_covariance("nonrobust", None))
        return Region(linear[:, 0], _REACH * free @ np.linalg.cholesky(covariance))

    def _best_relation(
        self, region: Region, loss: RelationLoss, n_points: int
    ) -> tuple[Floats, Floats]:
        """The relation, and the log of the least objective as the search went on."""
        count, size = self._n_regimes, region.axes.shape[1]
        if not size:
            return region.at(np.zeros(0)), np.zeros(0)

        def screened(point: Floats) -> float:
            return (
                loss.exact(region.at(point), 2) if count == 2 else loss.of_three(region.at(point))
            )

        points, path = best_points(screened, size, n_points * size)
        values = [loss.exact(region.at(point), count) for point in points]
        winner = first_least(values, ROUNDING)
        if np.abs(points[winner]).max() > 1 - 2 / n_points:
            warn(
                BoundaryWarning("beta is on the edge of the range searched. Try wider beta_bounds.")
            )
        return region.at(points[winner]), np.append(path, values[winner])


def _read_bounds(value: Any, count: int) -> Floats:
    bounds = np.atleast_2d(check_array("beta_bounds", value))
    if bounds.shape != (count, 2) or (bounds[:, 0] > bounds[:, 1]).any():
        raise OptionError(
            f"beta_bounds needs a least and then a greatest weight for each of the {count} series "
            f"whose weight is not 1; got {shown(value)}."
        )
    return bounds
