"""What `backtest` returns: scores, combinations, the summary, exports and plots."""

from dataclasses import astuple, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsnl.base.checks import as_list, check_choice, check_flag, check_integer, check_number
from tsnl.base.errors import EstimationError, OptionError
from tsnl.base.files import PathLike
from tsnl.base.summary import Summary, notebook_html
from tsnl.evaluation import report, scores
from tsnl.evaluation.forecast_tables import read_forecasts
from tsnl.evaluation.inference import Inference
from tsnl.evaluation.joining import joined
from tsnl.evaluation.matching import add_forecasts
from tsnl.evaluation.mixtures import mixture
from tsnl.evaluation.netcdf import write_netcdf
from tsnl.evaluation.overall import over_series
from tsnl.evaluation.plan import GIVEN
from tsnl.evaluation.scores import LOSSES, BacktestRecord, FailedOrigin
from tsnl.series.dates import span
from tsnl.series.labels import Labels, dataset, storable

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SERIES_SHOWN = 12


class BacktestResults(Inference):
    """Forecasts from every origin, beside the outcomes.

    An origin is the last period that a forecast knows. An error is the outcome less the forecast.

    Attributes
    ----------
    notes : tuple of str
        The failures and warnings, one line for each model and kind.
    """

    def __init__(self, record: BacktestRecord) -> None:
        super().__init__(record)
        self.notes = tuple(record.notes)

    def __repr__(self) -> str:
        return f"<BacktestResults of {self.models}, origins {span(self.origins)}; see summary()>"

    def _repr_html_(self) -> str:
        return notebook_html(self.summary())

    @property
    def models(self) -> list[str]:
        """The names of the models."""
        return list(self._record.models)

    @property
    def origins(self) -> pd.Index:
        """The last period known at each origin; or, where series differ in it, a count up to -1."""
        return self._plan.origins

    @property
    def failures(self) -> pd.DataFrame:
        """The `model`, `origin` and `cause` of each failure; for a model by column, `variable`."""
        names = [field.name for field in fields(FailedOrigin)]
        table = pd.DataFrame(map(astuple, self._record.failures), columns=names)
        origins, dates = table["origin"].to_numpy(np.int64), self._record.dates
        columns = pd.Index(self._labels.names).get_indexer(table["variable"]).clip(0)
        table["origin"] = dates.at(np.where(origins < 0, -1, dates.rows[origins, columns]))
        return table if self._labels.system else table.drop(columns="variable")

    def accuracy(
        self,
        benchmark: str | None = None,
        *,
        level: float | None = None,
        common: bool = True,
        pooled: bool = False,
    ) -> pd.DataFrame:
        """Scores by (model, horizon), and by variable too in a system.

        Parameters
        ----------
        benchmark : str, optional
            The model in the denominator of `rmse_ratio`; by default the first.
        level : float, optional
            Which of the backtest's `levels` the interval has; by default the nearest to 0.9.
        common : bool
            Score all models on the origins at which none failed. Otherwise each has its own.
        pooled : bool
            Give scores over all the series that every model forecast, by (model, horizon).

        Returns
        -------
        pandas.DataFrame
            `n`, `rmse`, `mae`, `mase`, `bias` and `rmse_ratio`. Unless `levels` was empty, also
            `crps`, `quantile_score` (the mean pinball loss of the median and the intervals' ends),
            `interval_score` and `coverage`, which are NaN for a model with no distribution.

            If `pooled`: the count of `series`, `n`, the mean `mase`, the geometric means
            `rmse_ratio` and `crps_ratio`, the share of series in which the model `wins` against
            the benchmark, and `coverage`.
        """
        common = check_flag("common", common)
        columns = scores.point_scores(self._record, self._benchmark(benchmark), common)
        if self._plan.levels or level is not None:
            columns |= scores.density_scores(self._record, self._level(level), common)
        if check_flag("pooled", pooled):
            columns = over_series(columns, self._benchmark(benchmark))
        return self._table(columns, {"model": self.models}, by_series=not pooled)

    def add(
        self,
        name: str,
        frame: Any,
        *,
        id: str | None = None,
        date: str | None = None,
        origin: str | None = None,
        horizon: str | int | None = None,
    ) -> "BacktestResults":
        """These results with one more model: forecasts made elsewhere, matched by date.

        Parameters
        ----------
        name : str
            The new model's name. If `frame` has several models, it picks one.
        frame : DataFrame, Series or BacktestResults
            Points or quantiles on the scale of the data, in any form that `evaluate` takes; or
            with a column for each series. Or another backtest of the same data and origins, such
            as one under another `transform`.
        id, date, origin, horizon
            As in `evaluate`.
        """
        if isinstance(frame, BacktestResults):
            theirs = frame._record  # noqa: SLF001 - Of this same class.
            return BacktestResults(joined(self._record, self._new_name(name), theirs))
        table = read_forecasts(frame, id, date, origin, horizon, variables=self._labels.names)
        return BacktestResults(add_forecasts(self._record, self._new_name(name), table))

    def combine(
        self,
        models: Any = None,
        weights: str = "equal",
        *,
        name: str | None = None,
        window: int | None = None,
    ) -> "BacktestResults":
        """These results with one more model: a combination of others.

        Its point forecast is their weighted mean, and its distribution their mixture.

        Parameters
        ----------
        models : list of str, optional
            What to combine; by default all.
        weights : {"equal", "inverse-mse"}
            The second uses, for each horizon and variable, only errors known at the origin.
            Until there is one, the weights are equal.
        name : str, optional
            The new model's name; by default that of the weights.
        window : int, optional
            Use only the errors of this many latest origins.
        """
        equal = check_choice("weights", weights, ("equal", "inverse-mse")) == "equal"
        name = self._new_name(weights if name is None else name)
        names = self.models if models is None else list(dict.fromkeys(as_list(models)))
        rows = [self._model(member) for member in names]
        if len(rows) < 2:
            raise OptionError(f"A combination needs two models or more; got {names}.")
        window = None if window is None else check_integer("window", window)
        if equal and window is not None:
            raise OptionError("window is for weights='inverse-mse'.")
        errors = self._record.error[rows]
        shares = np.array(1 / len(rows)) if equal else scores.combination_weights(errors, window)
        points = (shares * self._record.forecast[rows]).sum(axis=0)
        if np.isnan(points).all():
            raise EstimationError(f"The models {names} have no forecast in common to combine.")
        failures = [
            replace(failure, model=name, cause=f"Its member {failure.model!r} failed.")
            for failure in self._record.failures
            if failure.model in names
        ]
        density = mixture(
            self._record.quantiles[rows], self._plan.kept, shares, self._record.actual
        )
        return BacktestResults(self._record.with_model(name, points, density, failures))

    def summary(
        self,
        benchmark: str | None = None,
        *,
        level: float | None = None,
        pooled: bool | None = None,
    ) -> Summary:
        """The design, the main scores, and Diebold-Mariano p-values against `benchmark`.

        The arguments are those of `accuracy`. By default the series of a long table are `pooled`,
        and so are those of a system of more than twelve.
        """
        record, width = self._record, len(self._labels.names)
        if pooled is None:
            pooled = width > (_MOST_SERIES_SHOWN if record.own_dates is None else 1)
        table = self.accuracy(benchmark, level=level, pooled=pooled)
        coverage = self._level(level) if self._plan.levels else None
        return report.summarize(record, table, self._benchmark(benchmark), coverage, pooled)

    def to_frame(self) -> pd.DataFrame:
        """A row for each outcome of each model, by (model, origin, horizon) and variable.

        The columns are the period forecast as `time`, `forecast`, `actual` and `error`; and, unless
        `levels` was empty, `crps` and `pit`.
        """
        record, dates = self._record, self._record.dates
        targets = dates.targets(self._plan.steps)
        kept = targets >= 0
        if self._plan.point == GIVEN:  # Such forecasts may be made once a year, or at one horizon.
            kept &= ~np.isnan(record.forecast).all(axis=0)
        model, origin, step, column = np.nonzero(np.broadcast_to(kept, record.forecast.shape))
        axes = {
            "model": (self.models, model),
            "origin": (dates.calendar[:-1], dates.rows[origin, column]),
            "horizon": (range(1, self._plan.steps + 1), step),
        } | ({"variable": (self._labels.names, column)} if self._labels.system else {})
        index = pd.MultiIndex(*zip(*axes.values(), strict=True), names=list(axes))
        columns = {name: values[:, kept].ravel() for name, values in self._arrays().items()}
        return pd.DataFrame({"time": dates.at(targets[origin, step, column])} | columns, index)

    def to_xarray(self) -> "xr.Dataset":
        """`forecast`, `actual` and `error` by (model, origin, horizon, variable).

        Unless `levels` was empty there are also `crps`, `pit`, and `quantiles` by `probability`
        too. Values are NaN where a model failed, and beyond the end of the data. Where series
        differ in their origins, `origin_date` has those of each.
        """
        axes, plan = ("model", "origin", "horizon", "variable"), self._plan
        arrays: dict[str, Any] = {name: (axes, values) for name, values in self._arrays().items()}
        coords = {
            "model": self.models,
            "origin": storable(self.origins),
            "horizon": np.arange(1, plan.steps + 1),
            "variable": list(self._labels.names),
        }
        if plan.levels:
            kept = self._record.quantiles[..., : len(self._plan.probabilities)]
            arrays["quantiles"] = ((*axes, "probability"), kept)
            coords["probability"] = plan.probabilities
        if not (dates := self._record.dates).shared:
            own = storable(dates.at(dates.rows[:-1].ravel())).reshape(len(plan.ends), -1)
            arrays["origin_date"] = (("origin", "variable"), own)
        facts = {
            name.lower().replace(" ", "_"): str(fact)
            for name, fact in report.facts(self._record).items()
        }
        return dataset(arrays, coords, **facts, notes="\n".join(self.notes)).copy(deep=True)

    def to_netcdf(self, path: PathLike) -> None:
        """Write `to_xarray` to a netCDF file, atomically."""
        write_netcdf(path, self.to_xarray())

    def plot_accuracy(
        self,
        score: str = "rmse",
        *,
        variables: Any = None,
        ax: "Axes | None" = None,
        **options: Any,
    ) -> "Figure":
        """Draw a column of `accuracy`, which takes the `options`, against the horizon.

        A system has a panel for each of `variables`, by default the first twelve.
        """
        from tsnl.plots.evaluation import plot_accuracy

        table = self.accuracy(**options)
        values = table[check_choice("score", score, list(table))].to_numpy(np.float64)
        values = values.reshape(*self._record.score_shape[:2], -1)
        labels = Labels(("All series",), False) if options.get("pooled") else self._labels
        horizons = pd.RangeIndex(1, self._plan.steps + 1)
        frames = {
            labels.names[column]: pd.DataFrame(values[..., column].T, horizons, self.models)
            for column in labels.panels(variables)
        }
        ideal = self._level(options.get("level")) if score == "coverage" else None
        return plot_accuracy(
            frames,
            score,
            {"bias": 0, "rmse_ratio": 1, "crps_ratio": 1, "wins": 0.5}.get(score, ideal),
            ax,
        )

    def plot_loss_difference(
        self,
        benchmark: str | None = None,
        horizon: int = 1,
        *,
        variables: Any = None,
        loss: str = "squared",
        ax: "Axes | None" = None,
    ) -> "Figure":
        """Draw the running sum of the benchmark's loss less each model's: a rise is a gain.

        `benchmark` is by default the first model; `loss` is as in `diebold_mariano`.
        """
        from tsnl.plots.evaluation import plot_loss_difference

        reference, horizon = self._benchmark(benchmark), self._horizon(horizon)
        losses = self._record.loss(check_choice("loss", loss, LOSSES))
        if len(self.models) < 2:
            raise OptionError("A loss difference needs two models; this backtest has one.")
        shared = np.where(scores.common_origins(losses), losses, np.nan)
        dates, frames = self._record.dates, {}
        targets = dates.targets(horizon)[:, -1]
        for column in self._labels.panels(variables):
            name = self._labels.names[column]
            self._select(losses, [self.models[reference]], horizon, name)
            inside = targets[:, column] >= 0
            own, index = shared[:, inside, horizon - 1, column], dates.at(targets[inside, column])
            frames[name] = pd.DataFrame((own[reference] - own).T, index, self.models).cumsum()
        return plot_loss_difference(frames, self.models[reference], loss, horizon, ax)

    def plot_calibration(
        self, horizon: int = 1, *, variables: Any = None, ax: "Axes | None" = None
    ) -> "Figure":
        """Draw the distribution function of each model's PIT, which should be the diagonal."""
        from tsnl.plots.evaluation import plot_calibration

        horizon, used = self._horizon(horizon), scores.density_origins(self._record, True)
        pit = np.where(used, self._record.pit, np.nan)[:, :, horizon - 1]
        if np.isnan(pit).all():
            raise EstimationError("No model has a forecast distribution; see levels in backtest.")
        frames = {
            self._labels.names[column]: pd.DataFrame(pit[..., column].T, columns=self.models)
            for column in self._labels.panels(variables)
        }
        return plot_calibration(frames, horizon, ax)

    def _benchmark(self, name: str | None) -> int:
        return 0 if name is None else self._model(name)

    def _new_name(self, name: Any) -> str:
        if not isinstance(name, str) or name in self.models:
            raise OptionError(f"name must be a string that no model has yet; got {name!r}.")
        return name

    def _level(self, level: float | None) -> float:
        levels, wanted = self._plan.levels, 0.9 if level is None else check_number("level", level)
        nearest = min(levels, key=lambda kept: abs(kept - wanted), default=np.inf)
        if level is not None and abs(nearest - wanted) > 1e-9:
            raise OptionError(
                f"level must be one of the backtest's levels, {list(levels)}; got {level!r}."
            )
        return nearest

    def _arrays(self) -> dict[str, Any]:
        record = self._record
        actual = np.broadcast_to(record.actual, record.forecast.shape)
        arrays = {"forecast": record.forecast, "actual": actual, "error": record.error}
        return arrays | ({"crps": record.crps, "pit": record.pit} if self._plan.levels else {})

    def _table(
        self, columns: dict[str, Any], outer: dict[str, Any], by_series: bool = True
    ) -> pd.DataFrame:
        """Arrays by the `outer` labels, the horizon and the variable, in the order given."""
        axes = outer | {"horizon": range(1, self._plan.steps + 1)}
        axes |= {"variable": self._labels.names} if self._labels.system and by_series else {}
        # Codes in rising order let pandas look rows up without a sort.
        codes = np.indices([len(labels) for labels in axes.values()]).reshape(len(axes), -1)
        index = pd.MultiIndex(list(axes.values()), codes, names=list(axes))
        return pd.DataFrame({name: values.flatten() for name, values in columns.items()}, index)
