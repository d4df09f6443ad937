"""The threshold autoregression whose regimes are parted by hyperplanes in several variables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import (
    Lags,
    Seed,
    check_array,
    check_choice,
    check_flag,
    check_integer,
    is_auto,
)
from tsnl.base.errors import OptionError
from tsnl.linearity.autoregression import Autoregression, most_significant
from tsnl.linearity.tsay_arranged import Variables, combined, subsets, tsay_tests
from tsnl.models.base import Model, fit_settings
from tsnl.models.family import Family
from tsnl.models.lag_selection import choose_lags
from tsnl.models.semtar.check import check_semtar
from tsnl.models.semtar.results import SEMTARResults
from tsnl.models.semtar.search import SemtarSearch, fit_hyperplanes, warn_of_regimes
from tsnl.process.simulation import Process, read_deviations
from tsnl.regimes.arranged import check_trim
from tsnl.regimes.checks import read_coefs
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.hyperplanes import MAX_HYPERPLANES, Hyperplanes
from tsnl.regimes.naming import named_variables, read_threshold_lags
from tsnl.regimes.options import RegimeOptions
from tsnl.regimes.selection import best_of, criteria_table, while_improving
from tsnl.regimes.subsets import best_terms, refitted
from tsnl.regimes.variables import ThresholdVariable
from tsnl.regression.criteria import CRITERIA
from tsnl.regression.estimators import LeastSquares
from tsnl.results.estimate import Estimate, Search
from tsnl.series.coercion import to_pandas
from tsnl.series.deterministic import Deterministic
from tsnl.series.frames import is_foreign
from tsnl.series.labels import Labels

MAX_ITERATIONS = 100_000


@Family(
    "SEMTAR",
    SEMTARResults,
    rank=30,
    example={"threshold_lags": [1, 2]},
    r_check=check_semtar,
    rival=lambda lags: {"lags": lags or [1]},
    nests_ar=True,
    members=lambda lags: [
        {"lags": lags, "threshold_lags": 2, "n_hyperplanes": "auto"},
        {"lags": lags, "threshold_lags": 3, "iterations": 4},
    ],
)
class SEMTAR(Model[SEMTARResults]):
    """A self-exciting multivariate threshold autoregression.

    With regressors z and threshold variables x, ``y = a'z + sum(l_i'z * [w_i'x >= b_i]) + e``:
    the coefficients shift by l_i on the upper side of hyperplane i.

    Parameters
    ----------
    endog, lags, trend, seasonal, exog, hold_back, maxlags, missing
        As in `AR`. Every term shifts. ``lags="auto"`` takes the best subset for a linear
        autoregression.
    threshold_lags : int, list of int or str, or "auto"
        The variables x: an order, or a list of lags and names: of columns of `exog`, or such
        as ``"diff1"`` and ``"L2.mean4"`` for a difference or a moving average. ``"auto"``
        takes the subset of `lags` along which Tsay's test is most significant.
    n_hyperplanes : int or "auto"
        ``"auto"`` starts from none, and adds another while the criterion falls.
    hyperplanes : array_like, optional
        Known hyperplanes, which set their number: a row for each, with w in the order of
        `threshold_lags` and then b. They are not searched for, and `trim` does not apply.
    trim : float
        The least share of the rows on each side of a hyperplane.
    common, exog_lags, subset
        As in `SETAR`.

    References
    ----------
    Medeiros, Veiga and Resende (2001), A combinatorial approach to piecewise linear time series
    analysis, AT&T Labs Research technical report.

    Examples
    --------
    >>> import tsnl
    >>> y = tsnl.BoxCox(0.5, shift=1)(tsnl.datasets.sunspots()[:"1979"])
    >>> round(tsnl.SEMTAR(y, [1, 2, 9], threshold_lags=[1, 2]).fit().ssr, 2)
    991.05
    """

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        *,
        threshold_lags: int | str | Sequence[int | str] = "auto",
        n_hyperplanes: int | str = 1,
        hyperplanes: Any = None,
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
        self._regime = RegimeOptions(self._spec, common=common, exog_lags=exog_lags)
        self._subset = check_flag("subset", subset)
        self._threshold_lags = read_threshold_lags(self._spec, threshold_lags)
        if "offset" in (self._threshold_lags or ()):
            raise OptionError("A threshold variable cannot be called 'offset'. Rename it.")
        self._trim = check_trim(trim, 2)
        self._n_hyperplanes = (
            None
            if is_auto(n_hyperplanes)
            else check_integer("n_hyperplanes", n_hyperplanes, 0, MAX_HYPERPLANES)
        )
        self._hyperplanes = None
        if hyperplanes is not None:
            if self._threshold_lags is None:
                raise OptionError("Known hyperplanes need their variables: give threshold_lags.")
            variables = named_variables(self._spec, self._threshold_lags)
            self._hyperplanes = _read_hyperplanes(hyperplanes, variables)
            if self._n_hyperplanes not in (1, len(self._hyperplanes)):
                raise OptionError(
                    f"n_hyperplanes is {n_hyperplanes!r}, and {len(self._hyperplanes)} are given."
                )
            self._n_hyperplanes = len(self._hyperplanes)

    def fit(
        self,
        method: str = "auto",
        *,
        criterion: str = "bic",
        iterations: int | None = None,
        construction: str = "auto",
        reestimate: bool = True,
        weights: Any = None,
        volatility: str = "constant",
        clip: bool = False,
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        rng: Seed = 0,
    ) -> SEMTARResults:
        """Search for the hyperplanes, and estimate.

        Parameters
        ----------
        method : {"auto", "exact", "grasp"}
            ``"exact"`` takes one or two threshold variables. It proves the optimum of one
            hyperplane; of several, each is the best given the others. ``"auto"`` is exact for one
            variable, and for two in up to 2,000 rows; otherwise it is GRASP.
        criterion : {"bic", "hq", "aic"}
            What chooses the lags and the number of hyperplanes, where they are ``"auto"``.
        iterations : int, optional
            GRASP's random starts, each followed by rotations and translations. By default it goes
            on until 20 starts have reached the best fit, up to a number that falls from 1,000 in a
            small problem to 10 in a large one.
        construction : {"auto", "static", "full"}
            GRASP adds one hyperplane at a time, or builds them all in each start. ``"auto"`` keeps
            the better of the two; without `reestimate` it is ``"static"``.
        reestimate : bool
            After a hyperplane is added, search each again given the others until none moves.
        weights, volatility
            As in `AR.fit`.
        clip : bool
            Keep the mean of each simulated step within the range of the data, so that no path of a
            forecast, a response or a bootstrap can explode.
        cov_type, cov_kwds
            As in `AR.fit`. ``cov_type="regime"`` gives each regime its own error variance.
        rng : int or numpy.random.Generator
            GRASP's seed.
        """
        check_choice("method", method, ("auto", "exact", "grasp"))
        if iterations is not None:
            iterations = check_integer("iterations", iterations, 1, MAX_ITERATIONS)
        check_choice("construction", construction, ("auto", "static", "full"))
        if construction == "auto" and not check_flag("reestimate", reestimate):
            construction = "static"
        own = {
            "criterion": check_choice("criterion", criterion, CRITERIA),
            "iterations": iterations,
            "construction": construction,
            "reestimate": check_flag("reestimate", reestimate),
        }
        if construction == "full" and method == "exact":
            raise OptionError("construction='full' is a form of GRASP, not of the exact search.")
        method = "grasp" if construction == "full" else method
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
        coefs: Any,
        hyperplanes: Any,
        *,
        threshold_lags: Sequence[int] | None = None,
        lags: Lags | None = None,
        sigma: Any = 1.0,
    ) -> Process:
        """A multivariate threshold autoregression with known parameters.

        Parameters
        ----------
        coefs : array_like
            A row for the base and one for each hyperplane's shift: the constant, then the lags,
            shortest first.
        hyperplanes : array_like
            A row for each: w, then b.
        threshold_lags, lags : list of int, optional
            The lags that w and `coefs` apply to, if they are not 1, 2, and so on.
        sigma : float or list of float
            The standard deviation of the errors, or one for each of the 2^h regimes.
        """
        if threshold_lags is None:
            threshold_lags = range(
                1, max(2, np.atleast_1d(check_array("hyperplanes", hyperplanes)).shape[-1])
            )
        chosen = [check_integer("Each of threshold_lags", lag) for lag in np.ravel(threshold_lags)]
        variables = tuple(ThresholdVariable(f"L{lag}.y", lag) for lag in chosen)
        hyperplanes = _read_hyperplanes(hyperplanes, variables)
        table, regressors = read_coefs(coefs, lags, len(hyperplanes) + 1, "hyperplane and the base")
        transition, used = (
            Hyperplanes(variables, False, hyperplanes),
            np.ones(table.shape, np.bool_),
        )
        dynamics = RegimeDynamics(table.reshape(-1, 1), regressors, transition, used)
        sigmas = read_deviations(sigma, dynamics.n_regimes)
        return Process(dynamics, Deterministic(), Labels(("y",), False), sigmas)

    def _options(self) -> dict[str, Any]:
        return (
            super()._options()
            | self._regime.saved_terms
            | {
                "subset": self._subset,
                "threshold_lags": self._threshold_lags or "auto",
                "n_hyperplanes": "auto" if self._n_hyperplanes is None else self._n_hyperplanes,
                "hyperplanes": None if self._hyperplanes is None else self._hyperplanes.tolist(),
                "trim": self._trim,
            }
        )

    def _rows_needed(self, n_regressors: int) -> int:
        count = 1 if self._n_hyperplanes is None else self._n_hyperplanes
        return (count + 1) * (n_regressors + 1)

    def _regression(
        self, lags: tuple[int, ...], variables: Variables, first: int = 0
    ) -> Autoregression:
        return Autoregression(*self._regime.layout(lags, variables, self._rows_needed, first))

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        tables: dict[str, Any] = {}
        criterion = settings["criterion"]
        lags = choose_lags(self._spec, criterion, self._rows_needed, tables)
        variables = tuple(named_variables(self._spec, self._threshold_lags or lags or [1]))
        regression = self._regression(lags, variables)
        if self._threshold_lags is None:
            tests = tsay_tests(regression, subsets(variables, len(regression.target)))
            variables = list(tests)[most_significant(list(tests.values()))]
            tables["threshold_lags"] = combined(tests).table
            regression = self._regression(lags, variables, regression.first)
        if self._hyperplanes is not None:
            best = fit_hyperplanes(regression, variables, self._hyperplanes, searched=False)
            record = Search("subset", criterion) if tables else Search()
        else:
            search = SemtarSearch(regression, variables, self._trim, settings)
            if self._n_hyperplanes is None:
                tried = while_improving(search.growing(), criterion)
                tables["n_hyperplanes"] = criteria_table(tried, range(len(tried)), "n_hyperplanes")
                best = best_of(tried, criterion)
            else:
                best = search.best(self._n_hyperplanes)
            record = search.record(best)
            search.warn_of_bounds(best)
        if self._subset:
            used = best_terms(best.dynamics, regression.used, criterion)
            best = best._replace(dynamics=refitted(best.dynamics, regression.used, used))
            given = record.method == "none"
            record = Search("subset", criterion) if given else replace(record, proven=False)
        warn_of_regimes(best, regression)
        return Estimate(
            best.dynamics, regression.first, LeastSquares(), record, {"selection": tables}
        )


def _read_hyperplanes(hyperplanes: Any, variables: Sequence[ThresholdVariable]) -> Floats:
    """The rows as given: scaling them would move a point that lies on one to either side."""
    columns = [*(variable.name for variable in variables), "offset"]
    hyperplanes = to_pandas(hyperplanes, "hyperplanes") if is_foreign(hyperplanes) else hyperplanes
    if isinstance(hyperplanes, pd.DataFrame) and "offset" in hyperplanes:
        if set(hyperplanes) != set(columns):
            raise OptionError(
                f"hyperplanes needs the columns {columns}; it has {list(hyperplanes)}."
            )
        hyperplanes = hyperplanes[columns]
    rows = np.atleast_2d(check_array("hyperplanes", hyperplanes))
    if rows.shape[1:] != (len(columns),) or len(rows) > MAX_HYPERPLANES:
        raise OptionError(
            f"hyperplanes needs up to {MAX_HYPERPLANES} rows with the columns {columns}; its shape "
            f"is {rows.shape}."
        )
    if not rows[:, :-1].any(axis=1).all():
        raise OptionError("Each of hyperplanes needs a weight that is not zero.")
    return rows
