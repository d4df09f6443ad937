"""The autoregression with smooth transitions between its regimes."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import tee
from typing import Any, cast

import numpy as np

from tsnl.base.checks import Lags, Seed, check_choice, check_flag
from tsnl.base.errors import OptionError
from tsnl.linearity.autoregression import Autoregression
from tsnl.models.base import fit_settings
from tsnl.models.family import Family
from tsnl.models.lag_selection import choose_lags
from tsnl.models.smooth.base import SmoothModel, read_bounds
from tsnl.models.smooth.check import check_smooth
from tsnl.models.smooth.search import MAX_TRANSITIONS, Found, SmoothSearch
from tsnl.models.star.cycle import choose_shape, choose_variable
from tsnl.models.star.dynamics import SmoothDynamics
from tsnl.models.star.results import STARResults
from tsnl.regimes.arranged import check_trim
from tsnl.regimes.checks import lags_by_regime, read_count, read_regime_lags, terms_by_regime
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.options import RegimeOptions
from tsnl.regimes.selection import best_of, criteria_table, while_improving
from tsnl.regimes.smooth import SHAPES, Smooth
from tsnl.regimes.variables import check_varying
from tsnl.regression.criteria import CRITERIA
from tsnl.regression.estimators import NonlinearLeastSquares
from tsnl.results.estimate import Estimate


def _dynamics_of(estimate: Estimate) -> RegimeDynamics[Smooth]:
    return cast(SmoothDynamics, estimate.dynamics).switching


@Family(
    "STAR",
    STARResults,
    rank=35,
    example={"threshold_variable": "diff1"},
    r_check=lambda fit: check_smooth(fit, _dynamics_of(fit.estimate)),
    members=lambda lags: [{"lags": lags, "delay": delay} for delay in (1, 2)],
    exog_argument="threshold_variable",
)
class STAR(SmoothModel[STARResults]):
    """A smooth-transition autoregression, by least squares.

    With regressors x, ``y = a'x + sum(b_i'x * G_i) + e``. With a threshold variable s and
    ``u = (s - c_i) / sd(s)``, G is ``1 / (1 + exp(-gamma_i u))`` or ``1 - exp(-gamma_i u^2)``.

    Parameters
    ----------
    endog, lags, trend, seasonal, exog, hold_back, maxlags, missing
        As in `AR`. ``lags="auto"`` takes the best subset for a linear autoregression.
    transition : {"logistic", "exponential", "auto"}
        The shape of G. ``"auto"`` chooses by Teräsvirta's nested tests.
    delay : int or "auto"
        The lag of s. ``"auto"`` takes the one along which linearity is most strongly rejected,
        which is also how a list in `threshold_variable` is searched.
    n_transitions : int or "auto"
        From 1 to 5, all in s. ``"auto"`` starts from one, and adds another while the criterion
        falls. `thresholds` or `regime_lags` for more than one set it too.
    threshold_variable, common, exog_lags
        As in `SETAR`.
    threshold_lags : int or list, optional
        Several variables, as in `SEMTAR`, in place of `threshold_variable` and `delay`. s is then
        their sum with estimated weights, so the transition is across a hyperplane.
    gamma : float, optional
        A known speed, for every transition.
    gamma_bounds : pair of float
        The range of gamma. With no upper bound, least squares often ends at a step.
    thresholds : float or list of float, optional
        Known locations c, in rising order.
    trim : float
        The least share of the rows below the first location, above the last, and between two.
    regime_lags : list, optional
        An order or a list of lags for a, and then for each b; or None for `lags`.
    subset : bool or list of str
        Keep only the lags and exogenous terms that lower the criterion, or those named as in
        `params`.

    References
    ----------
    Teräsvirta (1994), Journal of the American Statistical Association 89, 208-218.

    Examples
    --------
    >>> import tsnl
    >>> y = tsnl.Log(base=10)(tsnl.datasets.lynx())
    >>> tsnl.STAR(y, 2, delay=2).fit().thresholds.round(2).tolist()
    [3.34]
    """

    _abrupt = "SETAR"

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        *,
        transition: str = "logistic",
        delay: int | str = 1,
        n_transitions: int | str = 1,
        threshold_variable: Any = None,
        threshold_lags: Any = None,
        gamma: float | None = None,
        gamma_bounds: Sequence[float] = (0.5, 100),
        thresholds: Any = None,
        trim: float = 0.1,
        regime_lags: Iterable[Lags | None] | None = None,
        common: str | Sequence[str] | None = None,
        exog_lags: int | Sequence[int] = 0,
        subset: bool | Sequence[str] = False,
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(endog, lags, trend, seasonal, exog, hold_back, maxlags, missing)
        regime = RegimeOptions(
            self._spec, threshold_variable, delay, common, exog_lags, threshold_lags
        )
        shape = check_choice("transition", transition, (*SHAPES, "auto"))
        if shape == "auto" and regime.is_hyperplane:
            raise OptionError(
                "The tests that choose a transition need one variable. Give its shape."
            )
        self._regime_lags = None if regime_lags is None else read_regime_lags(regime_lags)
        bounds = read_bounds(gamma, gamma_bounds, thresholds, check_trim(trim, 2))
        self._read(regime, bounds, shape, subset)
        implied = {} if bounds.thresholds is None else {"thresholds": len(bounds.thresholds)}
        implied |= {} if self._regime_lags is None else {"regime_lags": len(self._regime_lags) - 1}
        self._count = read_count(
            "n_transitions", n_transitions, 1, implied, range(1, MAX_TRANSITIONS + 1)
        )

    def fit(
        self,
        method: str = "grid",
        *,
        criterion: str = "bic",
        weights: Any = None,
        volatility: str = "constant",
        clip: bool = False,
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        rng: Seed = 0,
    ) -> STARResults:
        """Search for the transitions, and estimate.

        Parameters
        ----------
        method : {"grid"}
            A grid of speeds and locations is scored, and its best local minima are polished.
        criterion : {"bic", "hq", "aic"}
            What chooses a subset, and the lags and number of transitions where they are ``"auto"``.
        weights, volatility, clip, cov_type, cov_kwds
            As in `SETAR.fit`.
        rng : int or numpy.random.Generator
            The seed of the search for a hyperplane in three or more variables.
        """
        check_choice("method", method, ("grid",))
        own = {
            "criterion": check_choice("criterion", criterion, CRITERIA),
            "clip": check_flag("clip", clip),
        }
        return self._fit(fit_settings(method, cov_type, cov_kwds, rng, weights, volatility, **own))

    def _options(self) -> dict[str, Any]:
        own = {"n_transitions": self._count or "auto", "regime_lags": self._regime_lags}
        return super()._options() | own

    def _keeping(self, estimate: Estimate) -> dict[str, Any]:
        dynamics = _dynamics_of(estimate)
        options = self._kept(dynamics, estimate.first) | {"n_transitions": len(dynamics.used) - 1}
        if self._regime_lags is not None:
            lags, columns = np.array(dynamics.regressors.lags), dynamics.regressors.lag_columns
            options["regime_lags"] = [lags[own].tolist() for own in dynamics.specified[:, columns]]
        return options

    def _rows_needed(self, n_regressors: int) -> int:
        count = self._count or 1
        return (count + 1) * (n_regressors + 1) + 2 * count + len(self._regime.threshold_lags or ())

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        tables: dict[str, Any] = {}
        lags: Sequence[int] = ()
        if self._regime_lags is None or None in self._regime_lags:
            lags = choose_lags(self._spec, settings["criterion"], self._rows_needed, tables)
        own, lags = lags_by_regime(self._regime_lags, lags)
        variables, shape, most = self._regime.variables(lags), self._shape, max(map(len, own))
        regression = Autoregression(
            *self._regime.layout(lags, variables, self._rows_needed, 0, most)
        )
        if name := self._regime.chooses:
            variable, tables[name] = choose_variable(regression, variables, name)
            variables, first = [variable], regression.first
            regression = Autoregression(
                *self._regime.layout(lags, variables, self._rows_needed, first, most)
            )
        if shape == "auto":
            check_varying(variables, regression.state)
            shape, tables["transition"] = choose_shape(regression, variables[0])
        used = terms_by_regime(regression.regressors, own)
        roomy = len(regression.target) // (used.shape[1] + 3) - 1
        count = self._count or max(min(MAX_TRANSITIONS, roomy), 1)
        used = np.broadcast_to(used, (count + 1, used.shape[1]))
        search = self._search(regression, variables, shape, used, "trace")
        if self._count is None:
            found = self._best_number(search, settings, tables)
        else:
            found = search.best(settings["rng"])
        dynamics, record = self._finish(search, found, settings)
        return Estimate(
            SmoothDynamics.of(dynamics),
            regression.first,
            NonlinearLeastSquares(),
            record,
            {"selection": tables},
        )

    def _best_number(
        self, search: SmoothSearch, settings: dict[str, Any], tables: dict[str, Any]
    ) -> Found:
        grown, kept = tee(search.growing(settings["rng"]))
        tried = while_improving((each.candidate for each in grown), settings["criterion"])
        if not tried:
            raise search.no_place(1)
        tables["n_transitions"] = criteria_table(tried, range(1, len(tried) + 1), "n_transitions")
        best = best_of(tried, settings["criterion"])
        return next(each for each in kept if each.candidate is best)
