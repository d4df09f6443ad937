"""The threshold autoregression with one threshold variable."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import (
    Lags,
    Seed,
    check_array,
    check_choice,
    check_flag,
    check_integer,
    check_lags,
    is_auto,
)
from tsnl.base.errors import OptionError
from tsnl.base.messages import remedy
from tsnl.linearity.autoregression import check_has_terms
from tsnl.models.base import Model, fit_settings
from tsnl.models.family import Family
from tsnl.models.lag_selection import choose_lags
from tsnl.models.setar.check import check_setar
from tsnl.models.setar.results import SETARResults
from tsnl.models.setar.search import MAX_REGIMES, ThresholdSearch
from tsnl.process.simulation import Process, read_deviations
from tsnl.regimes.arranged import check_trim
from tsnl.regimes.checks import read_coefs
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.selection import best_of, criteria_table, while_improving
from tsnl.regimes.thresholds import Thresholds
from tsnl.regimes.variables import ThresholdVariable, delay_candidates, read_delay, read_outside
from tsnl.regression.criteria import CRITERIA
from tsnl.regression.estimators import LeastSquares
from tsnl.results.estimate import Estimate, Search
from tsnl.series.deterministic import Deterministic
from tsnl.series.labels import Labels


@Family(
    "SETAR",
    SETARResults,
    rank=20,
    example={"delay": 2},
    r_check=check_setar,
    rival=lambda lags: {"lags": lags or [1], "delay": "auto"},
    nests_ar=True,
    members=lambda lags: [
        {"lags": lags, "delay": "auto", "n_regimes": "auto", "maxlags": 4, "trim": 0.1}
    ],
    outside="threshold_variable",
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
    threshold_variable : array_like or str, optional
        An outside series, or the name of a column of `exog`. z is its lag `delay`, which may be
        0. Forecasts beyond the delay need its future values, passed as `exog`.
    regime_lags : list, optional
        For each regime from the lowest, an order or a list of lags, or None for `lags`.
    trim : float
        The least share of the rows in a regime.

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
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(
            endog,
            lags,
            trend=trend,
            seasonal=seasonal,
            exog=exog,
            hold_back=hold_back,
            maxlags=maxlags,
            missing=missing,
        )
        self._spec.sample, self._outside = read_outside(self._spec.sample, threshold_variable)
        self._delay = read_delay(delay, self._outside)
        self._thresholds = None if thresholds is None else _read_thresholds(thresholds)
        self._regime_lags = None if regime_lags is None else _read_regime_lags(regime_lags)
        self._n_regimes = self._read_n_regimes(n_regimes)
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
            What chooses the lags and the number of regimes, where they are ``"auto"``.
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
        borders, delay = _read_thresholds(thresholds), check_integer("delay", delay)
        table, regressors = read_coefs(coefs, lags, len(borders) + 1, "regime")
        variables, used = (ThresholdVariable(f"L{delay}.y", delay),), np.ones(table.shape, np.bool_)
        transition = Thresholds(variables, False, borders)
        dynamics = RegimeDynamics(table.reshape(-1, 1), regressors, transition, used)
        sigmas = read_deviations(sigma, dynamics.n_regimes)
        return Process(dynamics, Deterministic(), Labels(("y",), False), sigmas)

    def _options(self) -> dict[str, Any]:
        return super()._options() | {
            "delay": "auto" if self._delay is None else self._delay,
            "n_regimes": self._n_regimes or "auto",
            "thresholds": None if self._thresholds is None else self._thresholds.tolist(),
            "threshold_variable": self._outside,
            "regime_lags": self._regime_lags,
            "trim": self._trim,
        }

    def _read_n_regimes(self, n_regimes: int | str) -> int | None:
        count = (
            None if is_auto(n_regimes) else check_integer("n_regimes", n_regimes, 1, MAX_REGIMES)
        )
        implied = {} if self._thresholds is None else {"thresholds": len(self._thresholds) + 1}
        implied |= {} if self._regime_lags is None else {"regime_lags": len(self._regime_lags)}
        counts = {*implied.values(), *([] if count == 2 and implied else [count])}
        if len(counts) > 1:
            found = " and ".join(f"{name} is for {size}" for name, size in implied.items())
            raise OptionError(
                f"The numbers of regimes differ: n_regimes is {n_regimes!r}, {found}."
            )
        return counts.pop()

    def _rows_needed(self, n_regressors: int) -> int:
        return (self._n_regimes or 2) * (n_regressors + 1)

    def _search(self, lags: tuple[int, ...], delay: int | None, first: int = 0) -> ThresholdSearch:
        own = [lags if each is None else tuple(each) for each in self._regime_lags or [None]]
        regressors = self._spec.regressors(sorted({lag for each in own for lag in each}))
        check_has_terms(regressors)
        longest = self._spec.maxlags or regressors.order
        variables = delay_candidates(self._spec.sample, delay, self._outside, longest)
        count = max(map(len, own))
        first = self._spec.first_row(
            max(regressors.order, variables[-1].lag, first),
            lambda order: self._rows_needed(self._spec.n_fixed_terms + min(order, count)),
        )
        regressors = regressors.without(self._spec.forgiven(regressors, first))
        used = np.ones((len(own), len(regressors.terms)), np.bool_)
        used[:, regressors.lag_columns] = [[lag in each for lag in regressors.lags] for each in own]
        return ThresholdSearch(
            self._spec, regressors, variables, first, used, self._thresholds, self._trim
        )

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        tables: dict[str, Any] = {}
        lags: tuple[int, ...] = ()
        if self._regime_lags is None or None in self._regime_lags:
            lags = choose_lags(self._spec, settings["criterion"], self._rows_needed, tables)
        search = self._search(lags, self._delay)
        if self._n_regimes is None:
            tried = while_improving(search.growing(), settings["criterion"])
            tables["n_regimes"] = criteria_table(tried, range(1, len(tried) + 1), "n_regimes")
        else:
            tried = [search.best(self._n_regimes) or search.refuse(self._n_regimes)]
        best = best_of(tried, settings["criterion"])
        if self._delay is None:
            tables["delay"] = search.delay_table(self._n_regimes or max(best.dynamics.n_regimes, 2))
        if self._delay is None and self._spec.sample.has_missing:
            # The other delays may have cost rows that the chosen one can use.
            search = self._search(lags, best.dynamics.transition.variables[0].lag, search.first)
            best = search.best(best.dynamics.n_regimes) or search.refuse(best.dynamics.n_regimes)
        search.warn_of_doubts(best.dynamics)
        record = Search()
        if self._thresholds is None or tables:
            path = np.array([candidate.ssr for candidate in tried if candidate.ssr >= best.ssr])
            record = Search("exact", "ssr", path, search.evaluations)
        return Estimate(best.dynamics, search.first, LeastSquares(), record, {"selection": tables})


def _read_thresholds(thresholds: Any) -> Floats:
    values = np.atleast_1d(check_array("thresholds", thresholds))
    if values.ndim > 1 or len(values) >= MAX_REGIMES or (np.diff(values) <= 0).any():
        raise OptionError(
            f"thresholds must be fewer than {MAX_REGIMES} numbers in rising order, each once; "
            f"got {thresholds!r}."
        )
    return values


def _read_regime_lags(regime_lags: Any) -> list[list[int] | None]:
    listed = isinstance(regime_lags, Iterable) and not isinstance(regime_lags, str | Mapping)
    entries = list(regime_lags) if listed else []
    if not 1 <= len(entries) <= MAX_REGIMES:
        raise OptionError(
            "regime_lags must be a list with an order or a list of lags for each regime, as in "
            + remedy("list of lags", "[2, [1, 3]]")
            + f"; got {regime_lags!r}."
        )
    return [None if own is None else list(check_lags("regime_lags", own)) for own in entries]
