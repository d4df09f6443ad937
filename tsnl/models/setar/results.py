"""The results of a SETAR fit."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_alpha, check_flag
from tsnl.base.errors import BoundaryWarning, EstimationError, warn
from tsnl.models.setar.interval import Profile, critical_value, likelihood_ratios
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.thresholds import Thresholds
from tsnl.results.regimes import RegimeResults, precise

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class SETARResults(RegimeResults):
    """A fitted `SETAR`. See `Results` for what every model has."""

    _dynamics: RegimeDynamics[Thresholds]

    @property
    def thresholds(self) -> Floats:
        """The thresholds in rising order. An estimate is the largest value in the regime below."""
        return self._dynamics.transition.thresholds.copy()

    @property
    def delay(self) -> int:
        """The lag of the threshold variable."""
        return self._dynamics.transition.variables[0].lag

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
            Apply Hansen's scale correction for heteroskedasticity. By default it is applied
            unless `cov_type` is ``"nonrobust"``.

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
        profile, name = (
            self.threshold_profile(robust=robust),
            self._dynamics.transition.variables[0].name,
        )
        return plot_profile(profile, name, critical, 1 - alpha, ax)

    def _profiles(self, robust: bool | None) -> dict[str, Profile]:
        if not self._dynamics.n_searched:
            raise EstimationError("No threshold was estimated, so none has an interval or profile.")
        robust = self.cov_type != "nonrobust" if robust is None else check_flag("robust", robust)
        source, trim = self._fit.estimation, self._fit.procedure.options["trim"]
        profiles = likelihood_ratios(self._dynamics, source.used, trim, robust)
        return dict(zip(self._structure_values(), profiles, strict=True))

    def _rules(self) -> list[str]:
        name = self._dynamics.transition.variables[0].name
        spread = self._spreads[0]
        shown = [precise(threshold, spread) for threshold in self._dynamics.transition.thresholds]
        if not shown:
            return ["always"]
        middle = [f"{low} < {name} <= {high}" for low, high in pairwise(shown)]
        return [f"{name} <= {shown[0]}", *middle, f"{name} > {shown[-1]}"]

    def _structure_facts(self) -> dict[str, Any]:
        name = self._dynamics.transition.variables[0].name
        return {"Lags": self.lags or "none", "Threshold variable": name}

    def _structure_values(self) -> dict[str, float]:
        return self._dynamics.transition.named

    def _choices(self) -> dict[str, Any]:
        return super()._choices() | {"n_regimes": pd.Series(True, [self.n_regimes])}
