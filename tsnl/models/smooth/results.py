"""What the results of STAR and STVAR share."""

from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_alpha, check_integer
from tsnl.base.errors import BoundaryWarning, EstimationError, warn
from tsnl.base.messages import call
from tsnl.linearity.autoregression import Autoregression
from tsnl.models.smooth.search import Bounds, SmoothSearch
from tsnl.regimes.interval import critical_value
from tsnl.regimes.smooth import Smooth
from tsnl.results.coefficients import by_term
from tsnl.results.regimes import OneVariableResults, precise

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_INTERVAL_POINTS = 40
_MOST_ROWS_PROFILED = 20_000  # In a summary, which should not take longer than the fit.


class SmoothResults(OneVariableResults):
    """A fitted model with smooth transitions. A row's regime is the one that it is nearest to."""

    @property
    def _smooth(self) -> Smooth:
        return cast(Smooth, self._switching.transition)

    @property
    def transition(self) -> str:
        """The shape of the transitions: ``"logistic"`` or ``"exponential"``."""
        return self._smooth.shape

    @property
    def gamma(self) -> Floats:
        """The speed of each transition, per standard deviation of the threshold variable."""
        return self._smooth.gamma.copy()

    @property
    def thresholds(self) -> Floats:
        """The location of each transition, in rising order and in the variable's units."""
        return self._smooth.thresholds.copy()

    @property
    def transition_values(self) -> pd.DataFrame:
        """The value of each transition function in each row used, from 0 to 1."""
        return self._functions(self._variable.values(self._fit.state)).set_axis(self._fit.index)

    def profile(self, n_points: int = 40) -> pd.Series:
        """The likelihood ratio of each gamma, with all other parameters estimated again.

        Parameters
        ----------
        n_points : int
            The values, evenly spaced in logs between `gamma_bounds`. The estimate is added.

        Returns
        -------
        pandas.Series
            ``nobs * ln(SSR / least SSR)``, or the same of determinants, by (parameter, value).
        """
        return self._profiles("gamma", check_integer("n_points", n_points, 2, 10_000))

    def gamma_conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The span of each gamma whose `profile` is below Hansen's critical value, 7.35 at 95%.

        That is larger than chi-squared's, since the best fit is often a step that was placed to
        suit the noise. The interval takes the errors to have one variance.

        Returns
        -------
        pandas.DataFrame
            `lower` and `upper`, by gamma.
        """
        return self._intervals("gamma", check_alpha(alpha))

    def threshold_conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """As `gamma_conf_int`, for each threshold. Its standard error gives far too short a one."""
        return self._intervals("threshold", check_alpha(alpha))

    def _profiles(self, kind: str, n_points: int, critical: float | None = None) -> pd.Series:
        fit, smooth, options = self._fit.estimation, self._smooth, self._fit.procedure.options
        (lowest, highest), dynamics = options["gamma_bounds"], self._switching
        known = None if options["thresholds"] is None else smooth.thresholds
        objective, count = fit.settings.get("objective", "trace"), len(smooth.gamma)
        if lowest == highest if kind == "gamma" else known is not None:
            raise EstimationError(f"The {kind} was given, so it has no profile or interval.")
        if objective == "trace" and len(fit.sample.names) > 1:
            raise EstimationError("The trace is no likelihood. Use " + call("bootstrap") + ".")
        if kind == "threshold" and len(self._variable.parts) > 1:
            raise EstimationError(
                "A hyperplane has no such interval. Use " + call("bootstrap") + "."
            )
        bounds, used = Bounds((lowest, highest), options["trim"], known), dynamics.specified
        regression = Autoregression(fit.used, dynamics.regressors, ~used[1:].any(axis=0))
        search = SmoothSearch(
            regression, self._variable.parts, smooth.shape, used, bounds, objective
        )
        start, parts = search.point_of(smooth), {}
        for which in range(count):
            entry = which + count * (kind == "threshold")
            rise = None if critical is None else critical / fit.target.size
            points, losses = search.kernel.profile(start, entry, n_points, rise)
            moves = points - start[entry]
            values = (
                smooth.gamma[which] * np.exp(moves)
                if kind == "gamma"
                else smooth.thresholds[which] + smooth.scale * moves
            )
            ratios = (losses - losses[np.abs(moves).argmin()]) * fit.target.size
            parts[f"{kind}{which + 1}"] = pd.Series(ratios, values)
        return pd.concat(parts, names=["parameter", "value"]).rename("statistic")

    def _intervals(self, kind: str, alpha: float) -> pd.DataFrame:
        critical, ends = critical_value(alpha), {}
        for name, part in self._profiles(kind, _INTERVAL_POINTS, critical).groupby(level=0):
            inside = part.to_numpy() <= critical + 1e-3  # The crossings are found that closely.
            ends[name] = part.index.get_level_values(1)[inside][[0, -1]]
            if inside[0] or inside[-1]:
                warn(
                    BoundaryWarning(
                        f"The interval of {name} reaches the edge of the range searched."
                    )
                )
        return pd.DataFrame.from_dict(ends, "index", columns=["lower", "upper"])

    def plot_transition(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw each transition function with the rows on it and, without `ax`, over time."""
        from tsnl.plots.regimes import plot_transition

        values, seen = (
            self._variable.values(fit.state) for fit in (self._fit, self._fit.estimation)
        )
        curves = self._functions(np.linspace(seen.min(), seen.max(), 400))
        return plot_transition(curves, self._functions(values), self._fit.index, ax)

    def _functions(self, values: Floats) -> pd.DataFrame:
        names = [prefix.rstrip(".") for prefix in self._smooth.prefixes[1:]]
        index = pd.Index(values, name=self._variable.name)
        return pd.DataFrame(self._smooth.functions(values), index, names)

    def _rules(self) -> list[str]:
        smooth, name = self._smooth, self._variable.name
        if smooth.shape == "logistic":
            return super()._rules()
        places = [precise(place, self._spreads[0]) for place in smooth.thresholds]
        return [
            f"{name} "
            + ", ".join(
                f"{'far from' if far else 'near'} {place}"
                for far, place in zip(sides, places, strict=True)
            )
            for sides in smooth.regime_weights[:, 1:]
        ]

    def _structure_facts(self) -> dict[str, Any]:
        facts = super()._structure_facts() | {"Transition": self.transition}
        if self._fit.estimation.nobs > _MOST_ROWS_PROFILED:
            return facts
        return facts | self._interval_facts(self.threshold_conf_int)

    def _structure_values(self) -> dict[str, float]:
        given = np.ptp(self._fit.procedure.options["gamma_bounds"]) == 0
        return dict(list(self._smooth.named.items())[len(self.gamma) * int(given) :])

    def _choices(self) -> dict[str, Any]:
        terms = by_term(self._fit, self._fit.free).iloc[: len(self._switching.terms)]
        return super()._choices() | {
            "terms": terms,
            "transition": pd.Series(True, [self.transition]),
        }

    def _summary_notes(self) -> list[str]:
        note = (
            "The likelihood is far from quadratic in gamma and the thresholds, so they have no t "
            "tests here. Take their intervals from "
            + call("gamma_conf_int")
            + " and "
            + call("threshold_conf_int")
            + ", and test linearity."
        )
        return [note] * bool(self._smooth.free.any()) + super()._summary_notes()
