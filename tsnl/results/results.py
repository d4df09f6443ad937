"""The results of a fit, the same for every model."""

import copy
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from tsnl.base.checks import Seed, check_alpha, check_flag, check_integer, check_seed
from tsnl.base.errors import EstimationError, EstimationWarning, warn
from tsnl.base.files import PathLike, write_text
from tsnl.base.summary import Summary
from tsnl.process.dynamics import LinearDynamics
from tsnl.regression.least_squares import feasible_gls, masked_least_squares
from tsnl.results import report as describe
from tsnl.results.bootstrap import BootstrapResults
from tsnl.results.diagnostics import diagnose
from tsnl.results.impulse import design_experiment
from tsnl.results.prediction import Projections
from tsnl.results.resampling import percentile_bands, read_scheme
from tsnl.results.saving import to_text
from tsnl.series.coercion import as_row, is_dated
from tsnl.series.dates import span
from tsnl.series.labels import dataset, storable
from tsnl.series.sample import Sample, join, read_like, restarts

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Results(Projections):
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

    def __repr__(self) -> str:
        return f"<{type(self).__name__}, {span(self._index)}; see summary()>"

    def summary(self, alpha: float = 0.05) -> Summary:
        """The structure, the sample, the search and the coefficients with 1 - alpha intervals."""
        facts = describe.fit_facts(self) | self._structure_facts() | describe.search_facts(self)
        tables = self._structure_tables() | self._coefficient_tables(check_alpha(alpha))
        notes = list(
            dict.fromkeys([*self.notes, *self._covariance_doubts(), *self._summary_notes()])
        )
        return Summary(f"{type(self.model).__name__} results", facts, tables, notes)

    def apply(self, new_data: Any, exog: Any = None, *, refit: bool = False) -> Self:
        """The model on other data.

        Parameters
        ----------
        new_data, exog : array_like
            The data. `exog` holds every outside column that the model uses. A trend or seasons
            need the same kind of index as was fitted; an array starts where a fitted one did,
            with a warning unless it repeats the fitted rows.
        refit : bool
            Search and estimate again. Otherwise the coefficients, their covariance and the
            errors that forecasts draw on stay, and residuals and forecasts follow the new data.
        """
        fitted = self.model._sample
        sample = read_like(fitted, new_data, exog)
        if not check_flag("refit", refit):
            clock = self._deterministic.rows_before(sample.index, fitted.index, is_dated(new_data))
            sample = replace(sample, clock=fitted.clock + clock)
            if self._deterministic.counts_rows and restarts(fitted, sample):
                warn(
                    EstimationWarning(
                        "The new data have no dates, so the trend and the seasons start again at "
                        "their first row. If they come after the fitted data, use append."
                    )
                )
        return self._on(sample, refit)

    def append(self, new_data: Any, exog: Any = None, *, refit: bool = False) -> Self:
        """As `apply`, on the data at hand followed by the rows `new_data` and `exog`.

        One row may be a number, or a row of a frame such as ``data.iloc[-1]``.
        """
        new_data, exog = as_row(new_data, self._sample.names), as_row(exog, self._sample.exog_names)
        later = read_like(self._sample, new_data, exog, follows=not is_dated(new_data))
        return self._on(join(self._sample, later), refit)

    def bootstrap(
        self,
        draws: int = 499,
        *,
        method: str = "residual",
        search: bool = True,
        n_jobs: int = 1,
        rng: Seed = 0,
    ) -> BootstrapResults:
        """Fit the model again to series drawn from it.

        Parameters
        ----------
        draws : int
            The number of series.
        method : {"residual", "wild"}
            Resample the residuals, by regime where their variances differ; or keep each in its
            row with a random sign, which allows for heteroskedasticity.
        search : bool
            Run the search again in every draw, so that intervals allow for selection.
        n_jobs : int
            Workers, through joblib. The result does not depend on it.
        rng : int or numpy.random.Generator
            The seed.

        Returns
        -------
        BootstrapResults
        """
        return BootstrapResults(self, read_scheme(draws, method, search, n_jobs, rng))

    def irf(
        self,
        steps: int = 20,
        *,
        kind: str = "orthogonal",
        shock: Any = 1.0,
        given: str = "all",
        histories: Any = None,
        cumulative: bool = False,
        paths: int | None = None,
        draws: int = 0,
        alpha: float = 0.05,
        method: str = "residual",
        search: bool | None = None,
        n_jobs: int = 1,
        rng: Seed = 0,
    ) -> "xr.Dataset":
        """Impulse responses at horizons 0 to `steps`.

        In a nonlinear model a response is the expected path after a history with the shock, less
        that without it (Koop, Pesaran and Potter 1996), and is simulated.

        Parameters
        ----------
        steps : int
            The last horizon.
        kind : {"orthogonal", "generalized", "unit"}
            One standard deviation by Cholesky, in the order of the columns; one standard
            deviation with the other errors at their expectation (Pesaran and Shin 1998); or 1 in
            the data's units with the other errors at zero.
        shock : float or list of float
            Multiples of that impulse, of either sign. A list adds the dimension `shock`.
        given : {"all", "regime", "history"}
            Average over all histories, over those of each regime, or not at all. The last two
            add a dimension of that name.
        histories : list of periods, optional
            The periods in which the shock hits. By default all, thinned evenly to 1,000.
        cumulative : bool
            Sum over horizons, which gives the response of the level for differenced data.
        paths : int, optional
            Paths for each history; by default at least 10,000 in all.
        draws : int
            Bootstrap draws for percentile bands; 0 for none.
        alpha : float
            The bands cover 1 - alpha.
        method, search, n_jobs, rng
            As in `bootstrap`. By default a nonlinear model is searched again in each draw, and a
            linear one keeps its terms.

        Returns
        -------
        xarray.Dataset
            `irf`, with `lower` and `upper` if there are draws, by (horizon, response, impulse).
        """
        seed, cumulative = check_seed(rng), check_flag("cumulative", cumulative)
        alpha = check_alpha(alpha)
        experiment = design_experiment(
            self, steps, kind, shock, given, histories, paths, cumulative, seed
        )
        arrays = {"irf": experiment.responses(self)}
        if check_integer("draws", draws, 0):
            search = not isinstance(self._dynamics, LinearDynamics) if search is None else search
            scheme = read_scheme(draws, method, search, n_jobs, seed)
            bands = percentile_bands(self, experiment.responses, arrays["irf"].size, scheme, alpha)
            arrays["lower"], arrays["upper"] = bands
        return experiment.label(arrays, one_size=np.ndim(shock) == 0)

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
        return diagnose(self, lags)

    def to_xarray(self) -> "xr.Dataset":
        """`params` and `bse` by (term, variable); `actual`, `fitted` and `resid` by time too."""
        by_term, by_time = ("term", "variable"), ("time", "variable")
        arrays: dict[str, Any] = {"params": (by_term, self._dynamics.coefficients)}
        with suppress(EstimationError):  # Averaged coefficients have no standard errors.
            arrays["bse"] = (by_term, self._covariance.standard_errors)
        arrays["actual"] = (by_time, self._sample.values[self._first :])
        arrays |= {"fitted": (by_time, self._fitted), "resid": (by_time, self._resid)}
        if self._dynamics.n_regimes > 1:
            arrays["regime"] = ("time", self._regimes + 1)
        coords = {
            "term": list(self._dynamics.terms),
            "variable": list(self._sample.names),
            "time": storable(self._index),
        }
        return dataset(arrays, coords, model=type(self.model).__name__).copy(deep=True)

    def save(self, path: PathLike) -> None:
        """Write the fit and its data as JSON, atomically. `tsnl.load` reads it."""
        write_text(path, to_text(self))

    def plot_fit(self, variables: Any = None, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the data and their one-step means; of a system, `variables` or the first twelve."""
        from tsnl.plots.fit import plot_fit

        columns = self._labels.panels(variables)
        actual, fitted = (
            pd.DataFrame(part).iloc[:, columns] for part in (self.endog, self.fittedvalues)
        )
        return plot_fit(actual, fitted, ax)

    def plot_diagnostics(self, variable: str | None = None, *, lags: int = 20) -> "Figure":
        """Draw an equation's residuals, their normal quantiles, and two correlograms."""
        from tsnl.plots.fit import plot_residuals

        column = self._labels.panels(variable)[0]
        resid = pd.DataFrame(self._estimation.resid).iloc[:, column]
        return plot_residuals(resid, min(check_integer("lags", lags), len(resid) - 1))

    def plot_irf(
        self, steps: int = 20, *, responses: Any = None, impulses: Any = None, **options: Any
    ) -> "Figure":
        """Draw `irf`, which takes the `options`; of a system, the series named or the first six."""
        from tsnl.plots.impulse import plot_responses

        shown = {
            "response": self._labels.panels(responses, 6),
            "impulse": self._labels.panels(impulses, 6),
        }
        return plot_responses(self.irf(steps, **options).isel(shown).to_dataframe())

    # What a family may add.

    def _structure_facts(self) -> dict[str, Any]:
        """Single values that describe the structure, for the summary."""
        return {}

    def _structure_tables(self) -> dict[str, pd.DataFrame]:
        """Tables to show before the coefficients, by their heading."""
        return {}

    def _coefficient_tables(self, alpha: float) -> dict[str, pd.DataFrame]:
        return {"Coefficients": describe.coefficient_table(self, alpha)}

    def _summary_notes(self) -> list[str]:
        if self.search.method == "none":
            return []
        return ["Standard errors take the structure as given; bootstrap() allows for the search."]

    def _structure_values(self) -> dict[str, float]:
        """The structure's real-valued parameters, whose spread the bootstrap reports.

        Draws are compared only if they have the same keys as the fit.
        """
        return {}

    def _choices(self) -> dict[str, Any]:
        """The discrete choices, as boolean Series or frames that the bootstrap averages."""
        return {"terms": self._labels.rows(self._dynamics.free, list(self._dynamics.terms))}

    def _aligned_to(self, reference: Self) -> Self:
        """This fit, labelled as much like `reference` as its symmetries allow."""
        return self

    def _refit(self, sample: Sample, search: bool, seed: int) -> Self:
        """The fit to a bootstrap `sample`, with the structure searched for or kept."""
        refit: Self
        if search or not self._dynamics.linear_in_coefficients:
            refit = self.model._on(sample)._fit(self._settings | {"rng": seed})
            return refit
        model = copy.copy(self.model)
        model._sample = sample
        first, gls_sigma = self._estimate.first, None
        state = model._state(first)
        dynamics = self._dynamics.estimable_in(state)
        design, target = dynamics.design(state), sample.values[first:]
        problem = (design, target, dynamics.free, dynamics.terms, sample.names)
        if self._estimate.gls_sigma is None:
            coefficients = masked_least_squares(*problem)
        else:
            coefficients, gls_sigma = feasible_gls(*problem)
        dynamics = replace(dynamics, coefficients=coefficients)
        estimate = replace(self._estimate, dynamics=dynamics, gls_sigma=gls_sigma)
        return type(self)(model, estimate, self._settings)

    def _on(self, sample: Sample, refit: bool) -> Self:
        if not check_flag("refit", refit):
            return self._applied_to(sample)
        results: Self = self.model._on(sample)._fit(self._settings)
        results.attrs.update(self.attrs)
        return results
