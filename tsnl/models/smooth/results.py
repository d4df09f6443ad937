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
from tsnl.regimes.smooth import Smooth
from tsnl.results.coefficients import by_term
from tsnl.results.regimes import OneVariableResults, precise

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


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
        fit, smooth, options = self._fit.estimation, self._smooth, self._fit.procedure.options
        (lowest, highest), dynamics = options["gamma_bounds"], self._switching
        objective = fit.settings.get("objective", "trace")
        if lowest == highest:
            raise EstimationError("gamma was given, so it has no profile or interval.")
        if objective == "trace" and len(fit.sample.names) > 1:
            raise EstimationError("The trace is no likelihood. Use " + call("bootstrap") + ".")
        known = None if options["thresholds"] is None else smooth.thresholds
        bounds = Bounds((lowest, highest), options["trim"], known)
        regression = Autoregression(
            fit.used, dynamics.regressors, ~dynamics.specified[1:].any(axis=0)
        )
        search = SmoothSearch(
            regression, self._variable.parts, smooth.shape, dynamics.specified, bounds, objective
        )
        start, parts = search.point_of(smooth), {}
        grid = np.log(np.geomspace(lowest, highest, check_integer("n_points", n_points, 2, 10_000)))
        for which, estimate in enumerate(start[: len(smooth.gamma)]):
            losses = {estimate: search.kernel.polish(start, which).loss}
            for side in (grid[grid < estimate - 1e-9][::-1], grid[grid > estimate + 1e-9]):
                theta = start
                for value in side:  # Outward, each from the last.
                    theta = np.where(np.arange(len(theta)) == which, value, theta)
                    theta, losses[value], _ = search.kernel.polish(theta, which)
            ratios = (pd.Series(losses).sort_index() - losses[estimate]) * fit.target.size
            parts[f"gamma{which + 1}"] = ratios.set_axis(np.exp(ratios.index))
        return pd.concat(parts, names=["parameter", "value"]).rename("statistic")

    def gamma_conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The span of each gamma whose `profile` is below the chi-squared critical value.

        Unlike gamma plus or minus its standard errors, it stays within `gamma_bounds` and is as
        lopsided as the likelihood. It takes the errors to have one variance.

        Returns
        -------
        pandas.DataFrame
            `lower` and `upper`, by gamma.
        """
        from scipy.special import chdtri

        critical, ends = chdtri(1, check_alpha(alpha)), {}
        for name, part in self.profile(60).groupby(level=0):
            logs, ratios = np.log(part.index.get_level_values(1)), part.to_numpy().clip(max=1e9)
            first, last = np.flatnonzero(ratios <= critical)[[0, -1]]
            pairs = [first, max(first - 1, 0)], [last, min(last + 1, len(logs) - 1)]
            ends[name] = [np.exp(np.interp(critical, ratios[pair], logs[pair])) for pair in pairs]
            if first == 0 or last == len(logs) - 1:
                warn(
                    BoundaryWarning(
                        f"The interval of {name} reaches gamma_bounds, and may go beyond."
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
        return super()._structure_facts() | {"Transition": self.transition}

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
            "With gamma at 0 the other parameters are not identified, so it has no t test. Test "
            "linearity instead, and take its interval from " + call("gamma_conf_int") + "."
        )
        return [note] * bool(self._smooth.free[: len(self.gamma)].any()) + super()._summary_notes()
