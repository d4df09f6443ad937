"""The results of an exponential autoregression."""

from copy import deepcopy
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsnl.base.checks import check_integer, is_auto
from tsnl.base.messages import call, remedy
from tsnl.models.expar.dynamics import ExponentialDynamics
from tsnl.models.expar.limit_cycle import LimitCycle, trace_limit_cycle
from tsnl.models.expar.search import GammaSearch
from tsnl.results.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MEANINGS = {
    "I": "stable far from the centre",
    "II": "explosive near the centre",
    "III": "no other fixed point",
    "III'": "sufficient for no other fixed point",
}


class EXPARResults(Results):
    """A fitted `EXPAR`. See `Results` for what every model has.

    In `params`, ``L1.y`` is phi for lag 1 and ``exp.L1.y`` is its pi. Gamma comes last.
    """

    _dynamics: ExponentialDynamics

    @property
    def lags(self) -> list[int]:
        """The lags in the model."""
        return list(self._dynamics.regressors.lags)

    @property
    def delay(self) -> int:
        """The lag whose square is in the exponent."""
        return self._dynamics.delay

    @property
    def gamma(self) -> np.ndarray:
        """One value, or one for each lag, in the data's units to the power -2."""
        return self._dynamics.gamma.copy()

    @property
    def center(self) -> float:
        """What is taken from the series and added back: its mean in the estimation, or 0."""
        return self._dynamics.center

    @property
    def selection(self) -> pd.DataFrame | None:
        """Under ``"auto"``: each order and delay on the same rows; infinite if it has no fit."""
        return deepcopy(self._fit.estimate.details.get("selection"))

    @property
    def limit_cycle(self) -> LimitCycle:
        """The conditions for a limit cycle, and the skeleton's behaviour, period and range."""
        source = self._fit.estimation
        return trace_limit_cycle(self._dynamics, source.state, source.sample.observed[:, 0])

    def profile(self, n_points: int = 200) -> pd.DataFrame:
        """The least sum of squares as gamma runs over its bounds, evenly in logs.

        Parameters
        ----------
        n_points : int
            How many values of gamma.

        Returns
        -------
        pandas.DataFrame
            Indexed by gamma. Under a gamma for each lag there is a column for each, with the
            others held at their estimates. NaN marks a singular design or a broken condition.
        """
        problem = GammaSearch.of(self._fit)
        regression, square = problem.regression, problem.unit**2
        count = check_integer("n_points", n_points, 2, 1_000_000)
        gammas = np.geomspace(problem.span.lower, problem.span.upper, count)
        if len(self.gamma) == 1:
            ssr = regression.profile(gammas)[:, None]
        else:
            held, axes = self.gamma * square, np.eye(len(self.gamma), dtype=bool)
            ssr = np.array([[regression.ssr(np.where(a, g, held)) for a in axes] for g in gammas])
        index = pd.Index(gammas / square, name="gamma")
        return pd.DataFrame(
            np.where(np.isinf(ssr), np.nan, ssr * problem.ssr_unit), index, self._gammas.index
        )

    def plot_profile(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw `profile`, with the estimate. A flat curve means that gamma is poorly determined."""
        from tsnl.plots.exponential import plot_profile

        return plot_profile(self.profile(), self._gammas, ax)

    def plot_limit_cycle(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw each value against the one before: the data, the skeleton, and where it ends."""
        from tsnl.plots.exponential import plot_phases

        cycle = self.limit_cycle
        fit = self._fit.estimation
        series = fit.labels.rows(fit.sample.values, fit.sample.index)
        return plot_phases(series, cycle.path, cycle.behaviour, cycle.period, ax)

    @property
    def _gammas(self) -> pd.Series:
        return pd.Series(self._dynamics.named_gammas)

    @property
    def _options(self) -> dict[str, Any]:
        return self._fit.procedure.options

    def _structure_facts(self) -> dict[str, Any]:
        gamma, cycle = self._options["gamma"], self.limit_cycle
        facts = {
            "Lags": self.lags,
            "Delay": self.delay,
            "Gamma": gamma.replace("_", " ") if isinstance(gamma, str) else "fixed",
            "Centred on": self.center if self._options["center"] else "not centred",
            "Skeleton": cycle.behaviour,
        }
        if cycle.period is not None:
            facts |= {"Cycle length": cycle.period, "Cycle range": [cycle.lower, cycle.upper]}
        if "auxiliary" in self._fit.settings:
            facts["Auxiliary"] = self._fit.settings["auxiliary"]
            facts["Simulations"] = self._fit.settings["n_simulations"]
        return facts

    def _structure_tables(self) -> dict[str, pd.DataFrame]:
        rows = {
            name: (_MEANINGS[name], holds, name in self._fit.settings["conditions"])
            for name, holds in self.limit_cycle.conditions.items()
        }
        table = pd.DataFrame(list(rows.values()), list(rows), ["meaning", "holds", "imposed"])
        return {"Conditions for a limit cycle": table}

    def _summary_notes(self) -> list[str]:
        notes = []
        if self._options["center"]:
            notes.append(
                "The coefficients are those of the series less its mean, which forecasts add back "
                "and standard errors take as known."
            )
        if self._fit.settings["padded"]:
            notes.append("The regression includes rows padded with zeros, which biases it.")
        if (reason := self._fit.no_covariance) is not None:
            return [*notes, reason]
        if self._fit.settings.get("auxiliary") == "ar":
            notes.append(
                "A linear auxiliary identifies the parameters weakly, so these standard errors "
                "are rough at best."
            )
        if self._dynamics.gamma_free.any():
            notes.append(
                "Gamma means nothing if pi is 0, so the p-values of gamma and the exp terms are no "
                "test of linearity."
            )
            if (self.conf_int()["lower"].reindex(self._gammas.index) < 0).any():
                notes.append(
                    "Gamma is weakly identified: a symmetric 95% interval reaches below 0. "
                    "See "
                    + remedy("see the profile", "plot_profile()")
                    + " and "
                    + call("bootstrap")
                    + "."
                )
        if "selection" in self._fit.estimate.details:
            notes += super()._summary_notes()
        return notes

    def _structure_values(self) -> dict[str, float]:
        return dict(self._gammas) if isinstance(self._options["gamma"], str) else {}

    def _choices(self) -> dict[str, Any]:
        choices = super()._choices()
        if is_auto(self._options["delay"]):
            choices["delay"] = pd.Series([True], [self.delay])
        return choices
