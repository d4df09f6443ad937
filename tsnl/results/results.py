"""The results that users see: the same methods for every model, each a call of an analysis."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from tsnl.base.checks import Seed, check_alpha, check_flag, check_integer, check_seed
from tsnl.base.files import PathLike, write_text
from tsnl.base.messages import call
from tsnl.base.summary import Summary, notebook_html
from tsnl.process.forecast import Forecast
from tsnl.results import coefficients, figures, prediction, report
from tsnl.results.bands import read_levels
from tsnl.results.bootstrap import BootstrapResults, Draw
from tsnl.results.coefficients import by_term
from tsnl.results.columns import TableParts, equation_columns
from tsnl.results.diagnostics import diagnose
from tsnl.results.estimate import Search
from tsnl.results.fit import Fit
from tsnl.results.impulse import design_experiment, warn_of_regimes
from tsnl.results.new_data import longer_sample, other_sample
from tsnl.results.prediction import DEFAULT_PATHS
from tsnl.results.resampling import read_bands, read_scheme
from tsnl.results.response_bands import measure_with_bands
from tsnl.results.saving import to_text
from tsnl.results.scope import Scope
from tsnl.results.warnings import covariance_notes
from tsnl.series.dates import span
from tsnl.series.sample import Sample

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Results:
    """A fitted model. Each model's results add their own attributes to these.

    Where a single series has a Series or a number, a system has a frame or a Series with an
    entry for each equation.

    Attributes
    ----------
    model : Model
        The model that was estimated.
    notes : tuple of str
        The warnings given during the fit.
    attrs : dict
        For the user's own plain values, pandas objects and transformations. It is saved too.
    """

    def __init__(self, fit: Fit) -> None:
        self._fit, self.model, self.notes = fit, fit.procedure.model, fit.notes
        self._dynamics = fit.dynamics  # A family narrows its type.
        self.attrs: dict[str, Any] = {}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}, {span(self._fit.index)}; see summary()>"

    def _repr_html_(self) -> str:
        return notebook_html(self.summary())

    @property
    def search(self) -> Search:
        """How the structure was found."""
        return self._fit.estimate.search

    @property
    def endog(self) -> Any:
        """The data, with their dates."""
        return self._fit.labels.rows(self._fit.sample.values, self._fit.sample.index)

    @property
    def nobs(self) -> int:
        """The number of rows used."""
        return self._fit.nobs

    @property
    def df_resid(self) -> Any:
        """The rows fitted less the free coefficients; in a system, for each equation."""
        return self._fit.labels.each(self._fit.freedom)

    @property
    def resid(self) -> Any:
        """The one-step errors of the rows used."""
        return self._fit.labels.rows(self._fit.unexplained, self._fit.index)

    @property
    def fittedvalues(self) -> Any:
        """The one-step means of the rows used."""
        return self._fit.labels.rows(self._fit.fitted, self._fit.index)

    @property
    def ssr(self) -> Any:
        """The sum of squared residuals, under any weights; in a system, for each equation."""
        return self._fit.labels.each(self._fit.ssr)

    @property
    def sigma2(self) -> Any:
        """SSR / nobs of the estimation; in a system, for each equation."""
        return self._fit.labels.each(self._fit.estimation.ssr / self._fit.estimation.nobs)

    @property
    def volatility(self) -> Any:
        """The standard deviation of each row's error, given the errors before it."""
        return self._fit.labels.rows(self._fit.deviations, self._fit.index)

    @property
    def weights(self) -> pd.Series:
        """The weight of each of the rows used."""
        weights = self._fit.used.weights
        return pd.Series(
            1.0 if weights is None else weights, self._fit.index, name="weight", copy=True
        )

    @property
    def llf(self) -> float:
        """The Gaussian log likelihood, given the first rows, under any weights or volatility."""
        return self._fit.llf

    @property
    def n_params(self) -> int:
        """Every estimated parameter: coefficients, thresholds and the like, and error variances."""
        return self._fit.n_params

    @property
    def aic(self) -> float:
        """-2 llf + 2 n_params."""
        return self._fit.criterion("aic")

    @property
    def bic(self) -> float:
        """-2 llf + ln(nobs) n_params."""
        return self._fit.criterion("bic")

    @property
    def hqic(self) -> float:
        """-2 llf + 2 ln(ln(nobs)) n_params."""
        return self._fit.criterion("hq")

    @property
    def params(self) -> Any:
        """The coefficients: a Series by term, or in a system a frame of terms by equations."""
        return by_term(self._fit, self._fit.dynamics.coefficients)

    @property
    def bse(self) -> Any:
        """Standard errors, laid out as `params`. A term that is left out has NaN."""
        return by_term(self._fit, self._fit.standard_errors)

    @property
    def tvalues(self) -> Any:
        """`params` over `bse`."""
        return by_term(self._fit, coefficients.tvalues(self._fit))

    @property
    def pvalues(self) -> Any:
        """Two-sided p-values from Student's t, or the normal if ``cov_kwds={"use_t": False}``."""
        return by_term(self._fit, coefficients.pvalues(self._fit))

    @property
    def cov_type(self) -> str:
        """The kind of covariance."""
        return str(self._fit.settings["cov_type"])

    def summary(self, alpha: float = 0.05) -> Summary:
        """The structure, the sample, the search and the coefficients with 1 - alpha intervals."""
        fit = self._fit
        facts = report.fit_facts(fit) | self._structure_facts() | report.search_facts(fit)
        tables = self._structure_tables() | self._coefficient_tables(check_alpha(alpha))
        tables |= report.volatility_tables(fit)
        notes = dict.fromkeys([*self.notes, *covariance_notes(fit), *self._summary_notes()])
        return Summary(f"{type(self.model).__name__} results", facts, tables, list(notes))

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """`lower` and `upper` for each free coefficient, in the order of `cov_params`."""
        return coefficients.intervals(self._fit, check_alpha(alpha))

    def cov_params(self) -> pd.DataFrame:
        """The covariance of the free coefficients: by term, or by (equation, term)."""
        return coefficients.covariance_table(self._fit)

    def t_test(self, r_matrix: Any) -> Any:
        """Test linear restrictions one by one.

        Parameters
        ----------
        r_matrix : str, list of str, array_like or tuple
            Restrictions such as ``"L1.y + L2.y = 1"``; in a system a coefficient is
            ``equation:term``. Or a matrix R with a column for each row of `cov_params`, or
            ``(R, q)`` for R b = q. A Series or frame is matched by its labels.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        return coefficients.t_test(self._fit, r_matrix)

    def wald_test(self, r_matrix: Any, use_f: bool | None = None) -> Any:
        """Test linear restrictions jointly.

        Parameters
        ----------
        r_matrix : str, list of str, array_like or tuple
            As in `t_test`.
        use_f : bool, optional
            Refer to the F distribution, with the degrees of freedom of the equations involved,
            and not to chi-squared. By default, F wherever single tests use Student's t.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        return coefficients.wald_test(self._fit, r_matrix, use_f)

    def get_forecast(
        self,
        steps: int = 1,
        exog: Any = None,
        *,
        method: str | None = None,
        paths: int = DEFAULT_PATHS,
        by_regime: bool | str = "auto",
        rng: Seed = 0,
        conditions: Any = None,
    ) -> Forecast:
        """Forecast from the last observations, with the coefficients taken as known.

        Parameters
        ----------
        steps : int
            The periods to forecast.
        exog : array_like, optional
            Future values of the exogenous variables. A frame is matched by names and dates, and may
            hold more than is needed; an array is matched by position. A number, or a dict of
            one for each name, holds at every step, as 0 does for a dummy.
        method : {"bootstrap", "normal", "skeleton"}, optional
            Future errors are resampled residuals, normal, or zero. The default is ``"normal"``
            for a linear model of constant variance, where it is exact,
            and ``"bootstrap"`` for any other.
        paths : int
            Paths to simulate, where there is no closed form.
        by_regime : bool or "auto"
            Whether each regime has its own errors. ``"auto"`` says yes under
            ``cov_type="regime"``, or if the Brown-Forsythe test rejects equal variances at 5%.
        rng : int or numpy.random.Generator
            The seed of the paths.
        conditions : dict or pandas.DataFrame, optional
            In a linear model, values that some series are to take, as in ``{"rate": [5, 4]}``. One
            number holds at every step. A path starts at the first step, or is matched by its
            dates, and leaves a step free with NaN or by ending.

        Returns
        -------
        Forecast
        """
        origin = len(self._fit.sample)
        return prediction.forecast_from(
            self._fit, origin, steps, exog, method, paths, by_regime, rng, conditions
        )

    def forecast(
        self,
        steps: int = 1,
        exog: Any = None,
        *,
        method: str | None = None,
        paths: int = DEFAULT_PATHS,
        by_regime: bool | str = "auto",
        rng: Seed = 0,
        conditions: Any = None,
    ) -> Any:
        """Dated point forecasts: the `predicted_mean` of `get_forecast`, which see."""
        options: dict[str, Any] = {"method": method, "paths": paths, "by_regime": by_regime}
        return self.get_forecast(
            steps, exog, **options, rng=rng, conditions=conditions
        ).predicted_mean

    def predict(
        self,
        start: Any = None,
        end: Any = None,
        *,
        dynamic: bool = False,
        exog: Any = None,
        method: str | None = None,
        rng: Seed = 0,
    ) -> Any:
        """One-step means within the sample, and forecasts after it.

        Parameters
        ----------
        start, end : optional
            The first and last period, by default those of `fittedvalues`. A whole number is a
            label if the index holds numbers, and a position if it holds dates.
        dynamic : bool
            Use no observation from `start` on, so that all are forecasts from there.
        exog, method, rng
            As in `get_forecast`.
        """
        return prediction.predict(self._fit, start, end, dynamic, exog, method, rng)

    def simulate(
        self,
        nobs: int | None = None,
        *,
        repetitions: int | None = None,
        anchor: str = "start",
        exog: Any = None,
        method: str | None = None,
        by_regime: bool | str = "auto",
        rng: Seed = None,
    ) -> Any:
        """Draw series from the fitted model.

        Parameters
        ----------
        nobs : int, optional
            The rows to draw; by default, as many as were fitted.
        repetitions : int, optional
            Draw this many independent series at once, as columns; in a system the columns are
            (repetition, variable).
        anchor : {"start", "end"}
            Go on from the first observations, for another history of the sample, or from the last.
        exog, method, by_regime
            As in `get_forecast`. Within the sample, exogenous variables keep their observed values.
        rng : int or numpy.random.Generator, optional
            The seed. By default each call differs.
        """
        return prediction.simulate(
            self._fit, nobs, repetitions, anchor, exog, method, by_regime, rng
        )

    def apply(self, new_data: Any, exog: Any = None, *, refit: bool = False) -> Self:
        """The model on other data.

        Parameters
        ----------
        new_data, exog : array_like
            The data. `exog` holds every exogenous variable that the model uses. A trend or seasons
            need the same kind of index as was fitted; an array starts where a fitted one did,
            with a warning unless it repeats the fitted rows.
        refit : bool
            Search and estimate again. Otherwise the coefficients, their covariance and the
            errors that forecasts draw on stay, and residuals and forecasts follow the new data.
        """
        return self._on(other_sample(self._fit, new_data, exog, check_flag("refit", refit)), refit)

    def append(self, new_data: Any, exog: Any = None, *, refit: bool = False) -> Self:
        """As `apply`, on the data at hand followed by the rows `new_data` and `exog`.

        One row may be a number, or a row of a frame such as ``data.iloc[-1]``.
        """
        return self._on(longer_sample(self._fit, new_data, exog), check_flag("refit", refit))

    def bootstrap(
        self,
        draws: int = 499,
        *,
        method: str = "residual",
        search: bool = True,
        n_jobs: int = 1,
        rng: Seed = 0,
        interval: str = "auto",
    ) -> BootstrapResults:
        """Fit the model again to series drawn from it.

        Parameters
        ----------
        draws : int
            The number of series.
        method : {"residual", "wild", "block"}
            Resample the residuals, by regime where their variances differ; keep each in its row
            with a random sign, which allows for heteroskedasticity; or resample blocks of rows,
            which keeps clusters of volatility.
        search : bool
            Run the search again in every draw. That shows how stable the structure is, and widens
            forecasts. It does not mend the interval of a term that the search tends to drop.
        n_jobs : int
            Workers, through joblib. The result does not depend on it.
        rng : int or numpy.random.Generator
            The seed.
        interval : {"auto", "corrected", "unrestricted", "debiased", "percentile"}
            ``"corrected"`` removes the estimator's bias, with the structure as fitted. After a
            linear model's search, ``"unrestricted"`` does so in the model with every candidate
            term, and ``"debiased"`` works with more terms than rows; ``"auto"`` takes the one of
            these three that suits the fit. ``"percentile"`` takes the draws as they are.

        Returns
        -------
        BootstrapResults
        """
        scheme = read_scheme(draws, method, search, n_jobs, rng, interval)
        return BootstrapResults(self._fit, scheme, self._describe, self._choices_in, self._scope())

    def irf(
        self,
        steps: int = 20,
        *,
        kind: str = "orthogonal",
        shock: Any = 1.0,
        given: str = "all",
        histories: Any = None,
        cumulative: Any = False,
        paths: int | None = None,
        draws: int = 0,
        alpha: Any = 0.05,
        method: str = "residual",
        search: bool | None = None,
        n_jobs: int = 1,
        rng: Seed = 0,
        impulses: Any = None,
        responses: Any = None,
        impact: float | None = None,
        by_regime: bool | None = None,
        interval: str = "auto",
        joint: bool = False,
    ) -> "xr.Dataset":
        """Impulse responses at horizons 0 to `steps`.

        In a nonlinear model a response is the expected path after a history with the shock, less
        that without it (Koop, Pesaran and Potter 1996), and is simulated. Other shocks of the
        same period vary on both paths, as later ones do.

        Parameters
        ----------
        steps : int
            The last horizon.
        kind : {"orthogonal", "generalized", "unit"}
            One standard deviation by Cholesky, in the order of the columns; one standard
            deviation with the other errors at their expectation (Pesaran and Shin 1998); or 1 in
            the data's units with the other errors at zero on average.
        shock : float or list of float
            Multiples of that impulse, of either sign. A list adds the dimension `shock`.
        given : {"all", "regime", "difference", "history"}
            Average over all histories, over those of each regime, or not at all. ``"difference"``
            is each regime's response less the first one's, so its band tests that they are
            equal. All but ``"all"`` add a dimension of that name.
        histories : list of periods, optional
            The periods in which the shock hits. By default all, thinned evenly to 1,000.
        cumulative : bool, str or list of str
            Sum over horizons, for all series or those named: the response of a differenced
            series' level.
        paths : int, optional
            Paths for each history; by default at least 10,000 in all.
        draws : int
            Bootstrap draws for bands; 0 for none.
        alpha : float or list of float
            The bands cover 1 - alpha. A list adds the dimension `alpha`, from the same draws.
        method, n_jobs, rng, interval
            As in `bootstrap`.
        search : bool, optional
            Search again in each draw; by default, if the model is nonlinear. A linear model's
            bands read it only under ``interval="percentile"``.
        impulses, responses : str or list of str, optional
            The series to shock and to follow; by default all.
        impact : float, optional
            Scale each impulse, in every draw too, to move its own series by this much at once.
        by_regime : bool, optional
            Whether a standard deviation is that of the regime in which the shock hits, and not
            pooled. By default it is, if the model gives each regime its own covariance.
        joint : bool
            Make each band hold its whole path over the horizons (sup-t), and not each point.

        Returns
        -------
        xarray.Dataset
            `irf` by (horizon, response, impulse). Draws add `lower`, `upper` and, unless they
            are plain percentiles, the `center` that they stand about. After a linear model's
            search, `dropped` marks the zeros that it caused. A simulated response has its
            `simulation_error`, which more `paths` reduce. `attrs` name the shock's `size` and the
            `interval`.
        """
        fit, seed, levels = self._fit, check_seed(rng), read_levels(alpha, joint)
        shocks = {"impulses": impulses, "responses": responses, "cumulative": cumulative}
        shocks |= {"impact": impact, "by_regime": by_regime}
        experiment = design_experiment(
            fit, steps, kind, shock, given, histories, paths, seed, **shocks
        )
        search = fit.dynamics.linear_form() is None if search is None else search
        scheme = read_bands(draws, method, search, n_jobs, seed, interval)
        warn_of_regimes(experiment, by_regime is not None)
        found = measure_with_bands(fit, self._scope(), experiment, scheme, levels)
        return experiment.label(found, one_size=np.ndim(shock) == 0)

    def diagnostics(self, lags: int | None = None) -> pd.DataFrame:
        """Test each equation's residuals from the estimation.

        Serial correlation (Breusch-Godfrey) and remaining nonlinearity (squares, cubes and
        products of up to three own lags) are F tests in a regression on the model's Jacobian.
        ARCH is Engle's test in its F form, and normality is Jarque and Bera's chi-squared.

        Parameters
        ----------
        lags : int, optional
            For serial correlation and ARCH. By default 10, or a fifth of the rows if fewer.

        Returns
        -------
        pandas.DataFrame
            `statistic`, `df`, `df_denom` and `pvalue`, by test or by (variable, test).
        """
        return diagnose(self._fit, lags)

    def to_xarray(self) -> "xr.Dataset":
        """`params` and `bse` by (term, variable); `actual`, `fitted` and `resid` by time too."""
        return report.as_dataset(self._fit)

    def save(self, path: PathLike) -> None:
        """Write the fit and its data as JSON, atomically. `tsnl.load` reads it."""
        write_text(path, record_of(self))

    def plot_fit(self, variables: Any = None, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the data and their one-step means; of a system, `variables` or the first twelve."""
        from tsnl.plots.fit import plot_fit

        columns = self._fit.labels.panels(variables)
        actual, fitted = (
            pd.DataFrame(part).iloc[:, columns] for part in (self.endog, self.fittedvalues)
        )
        return plot_fit(actual, fitted.reindex(actual.index[self._fit.first :]), ax)

    def plot_diagnostics(
        self, variable: str | None = None, *, lags: int = 20, ax: Any = None
    ) -> "Figure":
        """Draw an equation's residuals, their normal quantiles, and two correlograms.

        As in `diagnostics`, the residuals are net of any volatility or weights.
        """
        from tsnl.plots.fit import plot_residuals

        fit, column = self._fit.estimation, self._fit.labels.panels(variable)[0]
        resid = pd.Series(fit.innovation_resid[:, column], fit.index, name=fit.sample.names[column])
        return plot_residuals(resid, min(check_integer("lags", lags), len(resid) - 1), ax)

    def plot_irf(
        self,
        steps: int = 20,
        *,
        responses: Any = None,
        impulses: Any = None,
        ax: Any = None,
        **options: Any,
    ) -> "Figure":
        """Draw `irf`, which takes the `options`, as `tsnl.plot_irf` does."""
        names = self._fit.sample.names
        return figures.plot_computed(
            self.irf, steps, names, names, responses, impulses, ax, options
        )

    # What a family may add.

    def _structure_facts(self) -> dict[str, Any]:
        """Single values that describe the structure, for the summary."""
        return {}

    def _structure_tables(self) -> dict[str, pd.DataFrame]:
        """Tables to show before the coefficients, by their heading."""
        return {}

    def _coefficient_tables(self, alpha: float) -> dict[str, pd.DataFrame]:
        if self._fit.no_covariance is not None:
            return {"Coefficients": report.bare_coefficients(self._fit)}
        return {"Coefficients": report.coefficient_table(self._fit, alpha)}

    def _summary_notes(self) -> list[str]:
        if (reason := self._fit.no_covariance) is not None:
            return [reason]
        if self.search.method == "none":
            return []
        return [
            "Standard errors take the structure as given; "
            + call("bootstrap")
            + " allows for the search."
        ]

    def _table_parts(self) -> TableParts:
        """What `tsnl.table` shows."""
        return TableParts(equation_columns(self._fit), self._structure_values())

    def _scope(self) -> Scope | None:
        """For an autoregression or a VAR: the terms that it has, and those it might have had."""
        return None

    def _structure_values(self) -> dict[str, float]:
        """The structure's real-valued parameters, whose spread the bootstrap reports.

        Draws are compared only if they have the same keys as the fit.
        """
        return {}

    def _choices(self) -> dict[str, Any]:
        """The discrete choices, as boolean Series or frames that the bootstrap averages."""
        return {"terms": by_term(self._fit, self._fit.free)}

    @classmethod
    def _describe(cls, fit: Fit) -> Draw:
        results = cls(fit)
        return Draw(fit.estimate, results._structure_values())

    @classmethod
    def _choices_in(cls, fit: Fit) -> dict[str, Any]:
        results = cls(fit)
        return results._choices()

    def _on(self, sample: Sample, refit: bool) -> Self:
        fit = self._fit
        if refit:
            results = type(self)(fit.procedure.repeat(sample, fit.settings, None))
        else:
            results = type(self)(fit.applied_to(sample))
            results.notes = self.notes
        results.attrs.update(self.attrs)
        return results


def fit_of(results: Results | BootstrapResults) -> Fit:
    """The state behind `results`."""
    return results._fit  # noqa: SLF001 (the one way in for other parts, which users do not see)


def table_parts(results: Results) -> TableParts:
    """What `tsnl.table` shows of `results`."""
    return results._table_parts()  # noqa: SLF001 (a family's hook, which users do not see)


def record_of(results: Results) -> str:
    """The text that `save` writes."""
    return to_text(fit_of(results), results.notes, results.attrs)
