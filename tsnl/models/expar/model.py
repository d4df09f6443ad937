"""The exponential autoregression of Haggan and Ozaki."""

from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy as np

from tsnl.base.checks import (
    MAX_LAG,
    Lags,
    Seed,
    check_array,
    check_choice,
    check_flag,
    check_integer,
    check_number,
    check_process_lags,
    is_auto,
)
from tsnl.base.errors import OptionError
from tsnl.base.messages import use_model
from tsnl.models.base import Model, fit_settings
from tsnl.models.expar.check import check_expar
from tsnl.models.expar.dynamics import ExponentialDynamics
from tsnl.models.expar.indirect import calibrate, spare_rows
from tsnl.models.expar.options import (
    METHOD_OPTIONS,
    Shape,
    read_bounds,
    read_conditions,
    read_gamma,
    read_method_options,
)
from tsnl.models.expar.results import EXPARResults
from tsnl.models.expar.search import GammaSearch
from tsnl.models.expar.selection import select
from tsnl.models.expar.warnings import warn_of_doubts
from tsnl.models.family import Family
from tsnl.process.simulation import Process, read_deviations
from tsnl.regression.criteria import CRITERIA
from tsnl.regression.estimators import Estimator, NonlinearLeastSquares
from tsnl.results.estimate import Estimate, Search
from tsnl.series.deterministic import Deterministic
from tsnl.series.labels import Labels
from tsnl.series.regressors import name_regressors


@Family(
    "EXPAR",
    EXPARResults,
    rank=40,
    r_check=check_expar,
    rival=lambda lags: {"lags": lags or [1], "delay": "auto"},
    nests_ar=True,
    members=lambda lags: [{"lags": lags, "delay": delay} for delay in (1, 2)],
    method_options=tuple({name: None for own in METHOD_OPTIONS.values() for name in own}),
    on_demand=("limit_cycle",),
)
class EXPAR(Model[EXPARResults]):
    r"""An autoregression whose coefficients change smoothly with the amplitude of the series.

    .. math:: y_t = \sum_j (\phi_j + \pi_j \exp(-\gamma_j y_{t-d}^2)) y_{t-j} + e_t

    Deterministic terms and regressors enter linearly.

    Parameters
    ----------
    endog : array_like
        One series, oldest first. Its dates are kept.
    lags : int, list of int or "auto"
        An order, the lags themselves, or the order chosen by the fit's `criterion`.
    gamma : {"common", "per_lag"}, float or list of float
        Estimate one gamma, or one for each lag; or hold it at these positive values.
    delay : int or "auto"
        The lag d in the exponent. ``"auto"`` tries each up to the longest lag.
    gamma_bounds : (float, float), optional
        Where to search, in the data's units to the power -2; a lower bound of 0 is open.
        By default 0.01 to 100 over the mean square of the centred series.
    center : bool
        Model the series less its mean, since the exponent depends on the level. Fitted values
        and forecasts are on the original scale either way.
    trend, seasonal, exog, hold_back, maxlags, missing
        As in `AR`.

    References
    ----------
    Baragona, R., Battaglia, F. and Cucina, D. (2002). A note on estimating autoregressive
    exponential models. Quaderni di Statistica 4.

    Examples
    --------
    >>> import tsnl
    >>> y = tsnl.Log(base=10)(tsnl.datasets.lynx())
    >>> results = tsnl.EXPAR((y - y.mean())[:"1920"], 2, trend="n", center=False).fit()
    >>> results.gamma.round(3)
    array([1.296])
    """

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        *,
        gamma: Any = "common",
        delay: int | str = 1,
        gamma_bounds: Iterable[float] | None = None,
        center: bool = True,
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(endog, lags, trend, seasonal, exog, hold_back, maxlags, missing)
        if self._spec.lags == ():
            raise OptionError(
                "EXPAR needs at least one lag. For a model without, use " + use_model("AR") + "."
            )
        gamma = read_gamma(gamma, self._spec.lags)
        if not isinstance(gamma, str) and len(gamma) > 1:
            check_process_lags(lags, len(gamma))
        bounds = read_bounds(gamma_bounds, gamma)
        delay = "auto" if is_auto(delay) else check_integer("delay", delay, 1, MAX_LAG)
        self._shape = Shape(gamma, delay, bounds, check_flag("center", center))

    def fit(
        self,
        method: str = "profile",
        *,
        conditions: bool | Iterable[str] = False,
        criterion: str = "bic",
        padded: bool = False,
        weights: Any = None,
        volatility: str = "constant",
        clip: bool = False,
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        rng: Seed = 0,
        **options: Any,
    ) -> EXPARResults:
        """Search for gamma, and estimate.

        Parameters
        ----------
        method : {"profile", "grid", "genetic", "indirect", "indirect-genetic"}
            Least squares by a scan and a polish, on Haggan and Ozaki's grid, or by a genetic
            algorithm; or indirect inference, calibrated by Gauss-Newton or by that algorithm.
        conditions : bool or list of {"I", "II", "III", "III'"}
            Accept only candidates that meet the conditions for a limit cycle, or those named.
        criterion : {"bic", "hq", "aic"}
            What chooses `lags` and `delay` if they are ``"auto"``.
        padded : bool
            Put zeros before the series and regress on the first rows too, leaving them out of
            the sum of squares. This biases the estimates; it replicates the 2002 paper.
        weights, volatility
            As in `AR.fit`.
        clip : bool
            Keep the mean of each simulated step within the range of the data, so that no path of a
            forecast, a response or a bootstrap can explode.
        cov_type : {"nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC", "regime"}
            The covariance of the coefficients, gamma among them.
        cov_kwds : dict, optional
            As in `AR.fit`.
        rng : int or numpy.random.Generator
            The seed of the random starts, the genetic algorithm and the simulations.

        Other Parameters
        ----------------
        n_starts : int, default 20
            ``"profile"`` with a gamma for each lag: the random starts.
        n_points : int, default 10,000
            ``"grid"``: the values of gamma. Within `gamma_bounds` they are evenly spaced, and
            otherwise evenly in logs; so are the values that a gene can take.
        population, generations, bits : int, default 50, 1000, 16
            Genetic methods: chromosomes, rounds of breeding, and bits in a gene.
        selection, crossover, inversion, mutation : float, default 1, 0.6, 0, 0.001
            Genetic methods: the probability of each operator.
        auxiliary : {"exponential", "ar"}
            Indirect methods: match a regression on the lags times 1 and two exponentials, or the
            paper's linear autoregression, which identifies the parameters only weakly.
        n_simulations : int, default 10
            Indirect methods: simulated series, each as long as the data, with normal errors.
        start_gamma : float, optional
            Indirect methods: where to start, if not at the least-squares estimate.
        """
        own = read_method_options(method, options)
        if method == "grid" and self._shape.gamma == "per_lag":
            raise OptionError("A grid covers one gamma. Use method='profile' or 'genetic'.")
        own["conditions"] = read_conditions(conditions, self._shape.count_gammas(2) > 1)
        own["criterion"] = check_choice("criterion", criterion, CRITERIA)
        own["padded"] = check_flag("padded", padded)
        return self._fit(
            fit_settings(
                method,
                cov_type,
                cov_kwds,
                rng,
                weights,
                volatility,
                clip=check_flag("clip", clip),
                **own,
            )
        )

    @classmethod
    def process(
        cls,
        phi: Any,
        pi: Any,
        gamma: Any,
        *,
        lags: Lags | None = None,
        delay: int = 1,
        const: float = 0.0,
        center: float = 0.0,
        sigma: float = 1.0,
    ) -> Process:
        """An exponential autoregression with known parameters.

        Parameters
        ----------
        phi, pi : array_like
            Each lag's coefficient far from the centre, and what is added to it at the centre.
        gamma : float or array_like
            One positive value, or one for each lag.
        lags : list of int, optional
            The lags, if they are not 1, 2, and so on.
        delay : int
            The lag in the exponent.
        const, center : float
            The intercept, and the level from which the series is measured.
        sigma : float
            The standard deviation of the errors.
        """
        phi, pi = check_array("phi", phi).ravel(), check_array("pi", pi).ravel()
        chosen = check_process_lags(lags, len(phi))
        if not 0 < len(chosen) == len(phi) == len(pi):
            raise OptionError("phi and pi each need one value for each lag, and at least one.")
        gamma = read_gamma(check_array("gamma", gamma).tolist(), chosen)
        dynamics = ExponentialDynamics(
            np.r_[check_number("const", const), phi, pi, gamma][:, None],
            name_regressors(Deterministic(), ["y"], chosen),
            check_integer("delay", delay, 1, MAX_LAG),
            check_number("center", center),
            np.ones(len(gamma), bool),
        )
        return Process(dynamics, Deterministic(), Labels(("y",), False), read_deviations(sigma))

    def _options(self) -> dict[str, Any]:
        return super()._options() | self._shape._asdict()

    def _keeping(self, estimate: Estimate) -> dict[str, Any]:
        """Gamma is a coefficient, so it is estimated again even if the lags and delay stay."""
        dynamics = cast(ExponentialDynamics, estimate.dynamics)
        return {"lags": list(dynamics.regressors.lags), "delay": dynamics.delay}

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        def rows_needed(order: int) -> int:
            count = order if self._spec.lags is None else min(order, len(self._spec.lags))
            n_gammas = self._shape.count_gammas(count)
            size = self._spec.n_fixed_terms + 2 * count + n_gammas
            return size + 1 + spare_rows(settings, order, count, n_gammas)

        lags, delay, details, spent = self._spec.lags, self._shape.delay, {}, 0
        self._shape.check_lag_count(len(lags or ()))
        if lags is None or isinstance(delay, str):
            lags, delay, details["selection"], spent = select(
                self._spec, self._shape, settings, rows_needed
            )
        first = self._spec.first_row(
            max(*lags, delay), lambda order: rows_needed(min(order, max(lags)))
        )
        regressors = self._spec.regressors(lags)
        regressors = regressors.without(self._spec.forgiven(regressors, first))
        rows = self._spec.observations(first, regressors.reads | {(None, delay)})
        problem = GammaSearch(self._spec, self._shape, regressors, delay, rows, settings)
        method, rng = settings["method"], np.random.default_rng(settings["rng"])
        estimator: Estimator = NonlinearLeastSquares()
        if method.startswith("indirect"):
            dynamics, outcome, estimator = calibrate(problem, rng)
            criterion, path, evaluations = "distance", outcome.path, outcome.evaluations
            starts = hits = 0
        else:
            found = problem.search(method, problem.n_gammas, rng)
            solution = problem.regression.solve(found.gamma)
            if solution is None or np.isinf(found.loss):
                raise problem.no_fit()
            dynamics = problem.dynamics(solution.coefs, found.gamma)
            criterion, path, evaluations = "ssr", found.path * problem.ssr_unit, found.evaluations
            starts, hits = found.starts, found.hits
        warn_of_doubts(problem, dynamics)
        if problem.fixed and not details and not method.startswith("indirect"):
            return Estimate(dynamics, first, estimator)
        random = method not in ("profile", "grid") or (problem.n_gammas > 1 and not problem.fixed)
        seed = settings["rng"] if random else None
        path = path[np.isfinite(path)]
        search = Search(method, criterion, path, evaluations + spent, False, seed, starts, hits)
        return Estimate(dynamics, first, estimator, search, details)
