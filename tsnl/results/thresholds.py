"""What the results of a model with thresholds in one variable have, for one series or many."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_alpha, check_flag
from tsnl.base.errors import BoundaryWarning, EstimationError, EstimationWarning, OptionError, warn
from tsnl.base.messages import call
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.interval import Profile, critical_value, likelihood_ratios
from tsnl.regimes.thresholds import Thresholds
from tsnl.results.regimes import OneVariableResults
from tsnl.series.observations import Observations

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class ThresholdResults(OneVariableResults):
    """A fitted model with thresholds in one variable."""

    _dynamics: RegimeDynamics[Thresholds]

    @property
    def thresholds(self) -> Floats:
        """The thresholds in rising order. An estimate is the largest value in the regime below."""
        return self._dynamics.transition.thresholds.copy()

    @property
    def n_regimes(self) -> int:
        """The number of regimes."""
        return self._dynamics.n_regimes

    def threshold_conf_int(
        self, alpha: float = 0.05, *, robust: bool | None = None
    ) -> pd.DataFrame:
        """Hansen's confidence interval for each threshold, with the others held at their estimates.

        It spans the thresholds whose ``nobs * (SSR - least SSR) / least SSR`` is at most
        ``-2 ln(1 - sqrt(1 - alpha))``. A threshold between two observed values fits as the lower
        one does, so `upper` is the observed value after the last that passes. The interval
        assumes that there is a threshold, with a jump at it.

        Parameters
        ----------
        alpha : float
            The interval covers 1 - alpha.
        robust : bool, optional
            Apply Hansen's scale correction for heteroskedasticity. It is applied unless this is
            False, which takes the errors to have one variance.

        Returns
        -------
        pandas.DataFrame
            `lower` and `upper`, by threshold.
        """
        critical, ends = critical_value(check_alpha(alpha)), {}
        for name, profile in self._profiles(robust).items():
            inside = profile.statistic <= critical
            ends[name] = (profile.starts[inside][0], profile.ends[inside][-1])
            if len(inside) > 1 and (inside[0] or inside[-1]):
                warn(
                    BoundaryWarning(
                        f"The interval of {name} reaches the edge of the range searched, and may "
                        "extend beyond it. Try a smaller trim."
                    )
                )
            if profile.faint:
                warn(
                    EstimationWarning(
                        f"The jump at {name} is small beside the errors, so its interval can "
                        "cover too little. Test linearity, and compare a smooth transition."
                    )
                )
        return pd.DataFrame.from_dict(ends, "index", columns=["lower", "upper"])

    def threshold_profile(self, *, robust: bool | None = None) -> pd.Series:
        """The statistic behind `threshold_conf_int`, by (threshold, value)."""
        parts = {
            name: pd.Series(profile.statistic, profile.starts)
            for name, profile in self._profiles(robust).items()
        }
        return pd.concat(parts, names=["threshold", "value"]).rename("statistic")

    def plot_threshold(
        self, alpha: float = 0.05, *, robust: bool | None = None, ax: "Axes | None" = None
    ) -> "Figure":
        """Draw `threshold_profile`, with the critical value of a 1 - alpha interval."""
        from tsnl.plots.regimes import plot_profile

        critical = critical_value(check_alpha(alpha))
        # The last value holds up to the next one observed, where the interval may end.
        steps = {
            name: pd.Series(
                np.r_[own.statistic, own.statistic[-1]], np.r_[own.starts, own.ends[-1]]
            )
            for name, own in self._profiles(robust).items()
        }
        return plot_profile(pd.concat(steps), self._variable.name, critical, 1 - alpha, ax)

    def _profiles(self, robust: bool | None) -> dict[str, Profile]:
        if not self._dynamics.n_searched:
            raise EstimationError("No threshold was estimated, so none has an interval or profile.")
        dynamics, rows = self._profiled()
        robust = robust is None or check_flag("robust", robust)
        # A determinant stands in for the likelihood, whose ratio has another distribution.
        searched_by = self._fit.settings.get("objective", "trace")
        objective = "trace" if searched_by == "trace" else "determinant"
        if not robust and objective == "trace" and len(self._fit.sample.names) > 1:
            raise OptionError("The trace of a system has no common scale. Leave out robust.")
        trim = self._fit.procedure.options["trim"]
        profiles = likelihood_ratios(dynamics, rows, trim, robust, objective)
        return dict(zip(self._dynamics.transition.named, profiles, strict=True))

    def _profiled(self) -> tuple[RegimeDynamics[Thresholds], Observations]:
        """The regression whose thresholds are moved, if nothing else was searched for with them."""
        if len(self._variable.parts) > 1:
            raise EstimationError(
                "The weights of the threshold variable were estimated too, which this interval "
                "would not allow for. Use " + call("bootstrap") + "."
            )
        return self._dynamics, self._fit.estimation.used

    def _structure_facts(self) -> dict[str, Any]:
        return super()._structure_facts() | self._interval_facts(self.threshold_conf_int)

    def _structure_values(self) -> dict[str, float]:
        return self._dynamics.transition.named | super()._structure_values()

    def _choices(self) -> dict[str, Any]:
        return super()._choices() | {"n_regimes": pd.Series(True, [self.n_regimes])}
