"""The threshold autoregression with one threshold variable."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from tsnl.base.checks import (
    Lags,
    Seed,
    check_choice,
    check_flag,
    check_integer,
)
from tsnl.models.base import Model, fit_settings
from tsnl.models.family import Family
from tsnl.models.lag_selection import choose_lags
from tsnl.models.setar.plain import PlainSearch
from tsnl.models.setar.results import SETARResults
from tsnl.models.threshold_check import check_thresholds
from tsnl.models.threshold_search import ThresholdSearch
from tsnl.process.simulation import Process, read_deviations
from tsnl.regimes.arranged import check_trim
from tsnl.regimes.checks import (
    MAX_REGIMES,
    lags_by_regime,
    read_coefs,
    read_count,
    read_regime_lags,
    read_thresholds,
    rows_to_trust,
    terms_by_regime,
)
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.options import RegimeOptions
from tsnl.regimes.selection import best_of, criteria_table, while_improving
from tsnl.regimes.thresholds import Thresholds
from tsnl.regimes.variables import ThresholdVariable
from tsnl.regression.criteria import CRITERIA
from tsnl.regression.estimators import LeastSquares
from tsnl.results.estimate import Estimate, Search
from tsnl.results.fit import Fit
from tsnl.results.warnings import may_have_outliers
from tsnl.search.thresholds import fewest_rows
from tsnl.series.deterministic import Deterministic
from tsnl.series.labels import Labels
from tsnl.series.sample import Sample

_MOST_PLAIN_CELLS = 20_000_000  # Within every limit, which the general search checks.


@Family(
    "SETAR",
    SETARResults,
    rank=20,
    example={"delay": 2},
    r_check=check_thresholds,
    rival=lambda lags: {"lags": lags or [1], "delay": "auto"},
    nests_ar=True,
    members=lambda lags: [
        {"lags": lags, "delay": "auto", "n_regimes": "auto", "maxlags": 4, "trim": 0.1}
    ],
    exog_argument="threshold_variable",
)
class SETAR(Model[SETARResults]):
    """A self-exciting threshold autoregression, by exact least squares.

    Each regime has its own regression. Regime 1 holds where the threshold variable z is at most
    the first threshold, regime 2 where it is above that and at most the second, and so on.

    Parameters
    ----------
    endog, lags, trend, seasonal, exog, hold_back, maxlags, missing
        As in `AR`. Every term has its own coefficient in each regime. ``lags="auto"`` takes the
        best subset for a linear autoregression.
    delay : int or "auto"
        z is y(t - delay), which need not be a regressor. ``"auto"`` takes the delay of least
        squares, up to `maxlags` if that is given and otherwise up to the longest lag.
    n_regimes : int or "auto"
        ``"auto"`` starts from one regime, and adds another while the criterion falls.
        `thresholds` or `regime_lags` for more than two regimes set it too.
    thresholds : float or list of float, optional
        Known thresholds, in rising order. They are not searched for, and `trim` does not apply.
    threshold_variable : array_like, str, Difference, MovingAverage or list, optional
        z is its lag `delay`. A difference or a moving average of the series, also spelt
        ``"diff4"`` and ``"mean4"``, is updated along every path. ``"time"`` gives a break. An
        exogenous series, or the name of a column of `exog`, may have a delay of 0; forecasts beyond
        the delay need its future values, passed as `exog`. A list of candidates is searched.
    regime_lags : list, optional
        For each regime from the lowest, an order or a list of lags, or None for `lags`.
    trim : float
        The least share of the rows in a regime.
    common : str or list of str, optional
        Terms with one coefficient in all regimes. ``"lags"``, ``"seasonal"``, ``"exog"`` and the
        name of a series or column stand for all such terms.
    exog_lags : int or list of int
        The lags of `exog`: 0 up to an order, or those listed, where 0 is the current value.
    subset : bool
        Keep in each regime only the lags and exogenous terms that lower the criterion.

    Examples
    --------
    >>> import tsnl
    >>> y = tsnl.Log(base=10)(tsnl.datasets.lynx())
    >>> tsnl.SETAR(y, 2, delay=2).fit().thresholds.round(3).tolist()
    [3.31]
    """

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        *,
        delay: int | str = 1,
        n_regimes: int | str = 2,
        thresholds: Any = None,
        threshold_variable: Any = None,
        regime_lags: Iterable[Lags | None] | None = None,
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
        self._regime = RegimeOptions(self._spec, threshold_variable, delay, common, exog_lags)
        self._subset = check_flag("subset", subset)
        self._thresholds = None if thresholds is None else read_thresholds(thresholds)
        self._regime_lags = None if regime_lags is None else read_regime_lags(regime_lags)
        implied = {} if self._thresholds is None else {"thresholds": len(self._thresholds) + 1}
        implied |= {} if self._regime_lags is None else {"regime_lags": len(self._regime_lags)}
        self._n_regimes = read_count("n_regimes", n_regimes, 2, implied, range(1, MAX_REGIMES + 1))
        searched = self._n_regimes if self._thresholds is None else None
        self._trim = check_trim(trim, searched or 2)

    def fit(
        self,
        method: str = "exact",
        *,
        criterion: str = "bic",
        weights: Any = None,
        volatility: str = "constant",
        clip: bool = False,
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        rng: Seed = 0,
    ) -> SETARResults:
        """Find the thresholds of least squares, and estimate each regime.

        Parameters
        ----------
        method : {"exact"}
            The search is exact for any number of thresholds.
        criterion : {"bic", "hq", "aic"}
            What chooses a subset, and the lags and number of regimes where they are ``"auto"``.
        weights, volatility
            As in `AR.fit`.
        clip : bool
            Keep the mean of each simulated step within the range of the data, so that no path of a
            forecast, a response or a bootstrap can explode.
        cov_type, cov_kwds, rng
            As in `AR.fit`. ``cov_type="regime"`` gives each regime its own error variance.
        """
        check_choice("method", method, ("exact",))
        check_choice("criterion", criterion, CRITERIA)
        return self._fit(
            fit_settings(
                method,
                cov_type,
                cov_kwds,
                rng,
                weights,
                volatility,
                clip=check_flag("clip", clip),
                criterion=criterion,
            )
        )

    @classmethod
    def process(
        cls,
        coefs: Any,
        thresholds: Any,
        *,
        delay: int = 1,
        lags: Lags | None = None,
        sigma: Any = 1.0,
    ) -> Process:
        """A threshold autoregression with known parameters.

        Parameters
        ----------
        coefs : array_like
            A row for each regime from the lowest: its constant, then its lags, shortest first.
        thresholds : float or list of float
            In rising order.
        delay : int
            The threshold variable is y(t - delay).
        lags : list of int, optional
            The lags, if they are not 1, 2, and so on.
        sigma : float or list of float
            The standard deviation of the errors, or one for each regime.
        """
        thresholds, delay = read_thresholds(thresholds), check_integer("delay", delay)
        table, regressors = read_coefs(coefs, lags, len(thresholds) + 1, "regime")
        variables, used = (ThresholdVariable(f"L{delay}.y", delay),), np.ones(table.shape, np.bool_)
        transition = Thresholds(variables, False, thresholds)
        dynamics = RegimeDynamics(table.reshape(-1, 1), regressors, transition, used)
        sigmas = read_deviations(sigma, dynamics.n_regimes)
        return Process(dynamics, Deterministic(), Labels(("y",), False), sigmas)

    def _options(self) -> dict[str, Any]:
        return (
            super()._options()
            | self._regime.saved
            | {
                "subset": self._subset,
                "n_regimes": self._n_regimes or "auto",
                "thresholds": None if self._thresholds is None else self._thresholds.tolist(),
                "regime_lags": self._regime_lags,
                "trim": self._trim,
            }
        )

    def _rows_needed(self, n_regressors: int) -> int:
        return (self._n_regimes or 2) * (n_regressors + 1)

    def _search(
        self, lags: tuple[int, ...], variables: Sequence[ThresholdVariable] = (), first: int = 0
    ) -> ThresholdSearch:
        own, every = lags_by_regime(self._regime_lags, lags)
        variables = variables or self._regime.variables(every)
        layout = self._regime.layout(every, variables, self._rows_needed, first, max(map(len, own)))
        used = terms_by_regime(layout.regressors, own)
        return ThresholdSearch(layout, variables, used, self._thresholds, self._trim)

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        tables: dict[str, Any] = {}
        lags: tuple[int, ...] = ()
        if self._regime_lags is None or None in self._regime_lags:
            lags = choose_lags(self._spec, settings["criterion"], self._rows_needed, tables)
        search = self._search(lags)
        if self._n_regimes is None:
            tried = while_improving(search.growing(), settings["criterion"])
            tables["n_regimes"] = criteria_table(tried, range(1, len(tried) + 1), "n_regimes")
        else:
            tried = [search.best(self._n_regimes) or search.refuse(self._n_regimes)]
        best = best_of(tried, settings["criterion"])
        if name := self._regime.chooses:
            count = self._n_regimes or max(best.dynamics.n_regimes, 2)
            tables[name] = search.variable_table(count, name)
        if name and self._spec.sample.has_missing:
            # The other delays may have cost rows that the chosen one can use.
            search = self._search(lags, best.dynamics.transition.variables, search.first)
            best = search.best(best.dynamics.n_regimes) or search.refuse(best.dynamics.n_regimes)
        path = [candidate.ssr for candidate in tried if candidate.ssr >= best.ssr]
        if self._subset:
            best = search.pruned(best, settings["criterion"])
            path.append(best.ssr)
        search.warn_of_doubts(best.dynamics)
        # Its last digits are to be the same whichever route `cov_type` and `volatility` take.
        if self._plain and (found := self._plain.fit(self._spec.sample.values[:, 0])):
            return found.estimate
        record = Search()
        if self._thresholds is None or tables or self._subset:
            record = Search("exact", "ssr", np.array(path), search.evaluations, not self._subset)
        return Estimate(best.dynamics, search.first, LeastSquares(), record, {"selection": tables})

    def _run(self, settings: dict[str, Any], sample: Sample) -> Fit:
        return self._plain_fit(sample, settings) or super()._run(settings, sample)

    def _repeat(self, sample: Sample, settings: dict[str, Any], kept: Estimate | None) -> Fit:
        quick = self._plain_fit(sample, settings) if sample.drawn and kept is None else None
        return quick or super()._repeat(sample, settings, kept)

    def _plain_fit(self, sample: Sample, settings: dict[str, Any]) -> Fit | None:
        """That of `PlainSearch`, if it applies and there is nothing to warn of."""
        constant = settings.get("volatility", "constant") == "constant"
        if not constant or settings.get("weights") or (search := self._plain) is None:
            return None
        if (found := search.fit(sample.values[:, 0])) is None:
            return None
        if sample.drawn:
            return Fit(self._procedure(settings), found.estimate, sample)
        fit, kind = Fit(self._procedure(settings), found.estimate), settings["cov_type"]
        roomy = max(search.min_rows, rows_to_trust(len(search.regressors.terms)))
        if found.spare_rows < roomy or kind not in ("nonrobust", "regime"):
            return None
        doubted = may_have_outliers(found.peak, sum(found.ssr), sum(found.freedom))
        if doubted or fit.dynamics.instability():
            return None
        fit.standard_errors = found.standard_errors(kind == "regime")
        return fit

    @cached_property
    def _plain(self) -> PlainSearch | None:
        spec, regime, sample = self._spec, self._regime, self._spec.sample
        own = self._thresholds, self._regime_lags, regime.chooses, sample.weights
        if any(option is not None for option in own) or self._n_regimes != 2 or self._subset:
            return None
        if regime.named or regime.common or sample.exog_names or sample.has_missing:
            return None
        if spec.lags is None or spec.deterministic != Deterministic():
            return None
        regressors, variable = spec.regressors(spec.lags), regime.variables(spec.lags)[0]
        order = max(regressors.order, variable.lag)
        first = order if spec.hold_back is None else spec.hold_back
        rows, size = len(sample) - first, len(regressors.terms)
        if first < order or not self._rows_needed(size) <= rows <= _MOST_PLAIN_CELLS // size:
            return None
        return PlainSearch(regressors, variable, first, fewest_rows(rows, self._trim, size))
