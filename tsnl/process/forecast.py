"""A forecast, which is a distribution over future paths."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_alpha, check_integer, check_number
from tsnl.base.errors import EstimationWarning, ExplosiveWarning, OptionError, TsnlError, warn
from tsnl.base.summary import Summary, label, notebook_html
from tsnl.process.distribution import BackTransformed, Distribution
from tsnl.series.coercion import Table
from tsnl.series.dates import span
from tsnl.series.labels import Labels, dataset, storable
from tsnl.series.transforms import Difference, Transform, check_transform

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FEWEST_FOR_REACH = 20
_MARGIN_IN_LEVELS = 10.0  # Levels may grow exponentially, and so leave their range by right.


class Reach(NamedTuple):
    """The data's range, and how many such ranges beyond it a mean forecast is still credible."""

    low: Floats
    high: Floats
    rows: int
    margin: float = 1.0

    @classmethod
    def of(cls, *samples: Floats, margin: float = 1.0) -> "Reach":
        """That of all the `samples` together."""
        ends = np.array([(values.min(axis=0), values.max(axis=0)) for values in samples], float)
        return cls(ends[:, 0].min(axis=0), ends[:, 1].max(axis=0), max(map(len, samples)), margin)

    def exceeded(self, means: Floats) -> Bools:
        """Where (steps, series) `means` are further out than that, and than a trend would go."""
        steps = np.arange(1, len(means) + 1)[:, None]
        room = self.margin * (self.high - self.low) * (1 + 2 * steps / self.rows)
        return np.asarray((means < self.low - room) | (means > self.high + room))


class Forecast:
    """Forecasts with their distribution, from ``results.get_forecast``.

    Values are exact where a closed form exists, and otherwise come from simulated paths, which
    are drawn when first needed. A system gives frames where a single series gives series.

    Attributes
    ----------
    index : pandas.Index
        The periods forecast.
    method : str
        ``"bootstrap"``, ``"normal"``, ``"skeleton"`` or ``"pool"``.
    """

    def __init__(
        self,
        distribution: Distribution,
        index: pd.Index,
        labels: Labels,
        method: str,
        past: Table,
        reach: Reach | None = None,
    ) -> None:
        self._distribution, self._labels, self._past = distribution, labels, past
        self.index, self.method, self._reach = index, method, reach

    def __repr__(self) -> str:
        return f"<Forecast by {self.method}, {span(self.index)}>"

    def _repr_html_(self) -> str:
        frame, names = self.summary_frame(), self._labels.names
        tables = {name: frame[name] for name in names[:12]} if self._labels.system else {"": frame}
        notes = [f"The first 12 of {len(names)} series are shown."] * (len(names) > 12)
        return notebook_html(Summary(f"Forecast by {self.method}", {}, tables, notes))

    @property
    def history(self) -> Any:
        """The observations that the forecast goes on from."""
        return self._labels.rows(self._past.values, self._past.index)

    @property
    def predicted_mean(self) -> Any:
        """The expected value of each period; under ``"skeleton"``, the path with no shocks."""
        return self._labels.rows(self._mean, self.index)

    @property
    def skeleton(self) -> Any:
        """The path with no shocks. In a nonlinear model it is not the expected value."""
        return self._labels.rows(self._distribution.skeleton(), self.index)

    @property
    def se_mean(self) -> Any:
        """The standard deviation of the forecast error."""
        return self._labels.rows(self._deviation, self.index)

    @property
    def paths(self) -> Floats:
        """A copy of the simulated paths, as an array by (step, path, series)."""
        self._refuse_skeleton()
        return self._paths.copy()

    def quantile(self, q: Any) -> Any:
        """The forecast's quantile at a probability `q`, or a frame of them for a list."""
        if np.ndim(q) == 0:
            return self._labels.rows(self._quantile(q), self.index)
        return self._labels.parts({float(p): self._quantile(p) for p in q}, self.index)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The `lower` and `upper` ends of the interval with probability alpha / 2 in each tail."""
        return self._labels.parts(self._interval(alpha), self.index)

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """`mean`, `mean_se`, `mean_ci_lower` and `mean_ci_upper`; for a skeleton, `mean` alone."""
        parts = {"mean": self._mean}
        if self.method != "skeleton":
            ends = {f"mean_ci_{end}": values for end, values in self._interval(alpha).items()}
            parts |= {"mean_se": self._deviation, **ends}
        return self._labels.parts(parts, self.index)

    def back_transform(self, transform: Transform, history: Any = None) -> "Forecast":
        """This forecast on the scale that the data had before `transform`.

        Each path is put back by itself, so the mean is the mean on the original scale.

        Parameters
        ----------
        transform : Transform
            What was applied to the data before they were fitted.
        history : array_like, optional
            The untransformed data. Differences and growth rates need them.
        """
        transform = check_transform(transform).for_series(self._labels.names)
        known = transform.read_history(history, self._labels.names, self.index[:1])
        past = (
            self._past._replace(values=transform.inverse(self._past.values))
            if known is None
            else known
        )
        if known is not None and not known.dated:
            rows = min(len(known.index), len(self._past.index))
            past = known.tail(rows)._replace(index=self._past.index[-rows:])
        if known is not None:
            _warn_of_other_history(transform, known, self._past.values)
        elif history is not None:  # It is not needed, but it shows a step that was left out.
            with suppress(TsnlError):
                given = Difference().read_history(history, self._labels.names, self.index[:1])
                _warn_of_other_history(transform, cast(Table, given), self._past.values)
        distribution = BackTransformed(self._distribution, transform, known)
        reach, observed = None, past.values[np.isfinite(past.values).all(axis=1)]
        if len(observed) >= _FEWEST_FOR_REACH:
            reach = Reach.of(observed, margin=_MARGIN_IN_LEVELS)
        return Forecast(distribution, self.index, self._labels, self.method, past, reach)

    def to_xarray(self) -> "xr.Dataset":
        """`mean`, `se` and `skeleton` by (time, variable); `paths` by (time, path, variable)."""
        axes = ("time", "variable")
        arrays: dict[str, Any] = {"mean": (axes, self._mean)}
        arrays["skeleton"] = (axes, self._distribution.skeleton())
        if self.method != "skeleton":
            arrays["se"] = (axes, self._deviation)
            arrays["paths"] = (("time", "path", "variable"), self._paths)
        coords = {"time": storable(self.index), "variable": list(self._labels.names)}
        return dataset(arrays, coords, method=self.method).copy(deep=True)

    def plot(
        self,
        *,
        variables: Any = None,
        levels: Any = (0.5, 0.8, 0.95),
        history: int | None = None,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """Draw a fan chart.

        Parameters
        ----------
        variables : str or list of str, optional
            The series of a system to draw; the first twelve by default.
        levels : sequence of float
            The probabilities of the bands.
        history : int, optional
            How many observations to show first; by default, four for each step and at least 40.
        ax : matplotlib.axes.Axes, optional
            Where to draw a single series.
        """
        from tsnl.plots.forecast import plot_fans

        columns = self._labels.panels(variables)
        shown = (
            max(40, 4 * len(self.index)) if history is None else check_integer("history", history)
        )
        names = list(self._labels.names)

        def frame(values: Floats, index: pd.Index = self.index) -> pd.DataFrame:
            return pd.DataFrame(values, index, names).iloc[:, columns]

        bands = {}
        for level in () if self.method == "skeleton" else np.atleast_1d(levels).tolist():
            ends = self._interval(1 - check_number("Each of levels", level, 0, 1))
            bands[level] = (frame(ends["lower"]), frame(ends["upper"]))
        past = frame(self._past.values[-shown:], self._past.index[-shown:])
        return plot_fans(past, frame(self._mean), bands, ax)

    @cached_property
    def _paths(self) -> Floats:
        return self._distribution.paths()

    @cached_property
    def _mean(self) -> Floats:
        if self.method == "skeleton":
            mean = self._distribution.skeleton()
        else:
            mean = self._complete(self._distribution.exact_mean(), lambda paths: paths.mean(axis=1))
        if (reach := self._reach) is not None:
            for step, column in np.argwhere(reach.exceeded(mean))[:1]:
                warn(
                    ExplosiveWarning(
                        f"The forecast of {self._labels.names[column]!r} for "
                        f"{label(self.index[step])} is {mean[step, column]:.4g}, far outside the "
                        f"data, which lie from {reach.low[column]:.4g} to "
                        f"{reach.high[column]:.4g}. "
                        "Look for an outlier, an explosive regime, or unusual values of exog."
                    )
                )
        return mean

    @cached_property
    def _deviation(self) -> Floats:
        self._refuse_skeleton()
        return self._complete(self._distribution.exact_deviation(), lambda paths: paths.std(axis=1))

    def _quantile(self, probability: float) -> Floats:
        self._refuse_skeleton()
        probability = check_number("q", probability, 0, 1)
        return self._complete(
            self._distribution.exact_quantile(probability),
            # Stratified draws stand at the midpoints of their strata, which is Hazen's rule.
            lambda paths: np.quantile(paths, probability, axis=1, method="hazen"),
        )

    def _interval(self, alpha: float) -> dict[str, Floats]:
        tail = check_alpha(alpha) / 2
        return {"lower": self._quantile(tail), "upper": self._quantile(1 - tail)}

    def _complete(self, exact: Floats, estimate: Callable[[Floats], Floats]) -> Floats:
        if len(exact) == len(self.index):
            return exact
        return np.vstack([exact, estimate(self._paths[len(exact) :])])

    def _refuse_skeleton(self) -> None:
        if self.method == "skeleton":
            raise OptionError(
                "A skeleton is one path with no shocks, so it has no interval. "
                "Use method='bootstrap' or 'normal'."
            )


def _warn_of_other_history(transform: Transform, history: Table, past: Floats) -> None:
    """Warn unless `history` ends with the rows that gave the last transformed observation."""
    recent = history.tail(transform.lost_rows + 1)
    if len(recent.values) <= transform.lost_rows or not len(past):
        return
    implied = transform.forward(recent)[-1]
    # The data may have been rounded.
    slack = 0.05 * np.nanstd(past, axis=0) + 1e-9 * np.abs(past[-1])
    for column in np.flatnonzero(np.abs(implied - past[-1]) > slack)[:1]:
        warn(
            EstimationWarning(
                f"history does not match the fitted data: under {transform!r} it ends with "
                f"{implied[column]:g} in {history.names[column]!r}, and they end with "
                f"{past[-1, column]:g}. Pass the untransformed data, up to the forecast's origin."
            )
        )
