"""The third layer of results: forecasts, predictions and simulations."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.checks import Seed, check_choice, check_flag, check_integer, check_seed, is_auto
from tsnl.base.errors import OptionError
from tsnl.base.summary import label
from tsnl.process.distribution import ModelOutlook
from tsnl.process.dynamics import LinearDynamics
from tsnl.process.forecast import Forecast, Reach
from tsnl.process.recursion import check_bounded, check_paths, plan_course, recurse
from tsnl.process.simulation import label_paths
from tsnl.results.coefficients import Estimates
from tsnl.series.coercion import Table
from tsnl.series.dates import locate

DEFAULT_PATHS = 5000


class Projections(Estimates):
    """The fitted model, run forward."""

    def get_forecast(
        self,
        steps: int = 1,
        exog: Any = None,
        *,
        method: str | None = None,
        paths: int = DEFAULT_PATHS,
        by_regime: bool | str = "auto",
        rng: Seed = 0,
    ) -> Forecast:
        """Forecast from the last observations, with the coefficients taken as known.

        Parameters
        ----------
        steps : int
            The periods to forecast.
        exog : array_like, optional
            Future values of the outside columns. A frame is matched by names and dates, and may
            hold more than is needed; an array is matched by position.
        method : {"bootstrap", "normal", "skeleton"}, optional
            Future errors are resampled residuals, normal, or zero. The default is ``"normal"``
            for a linear model, where it is exact, and ``"bootstrap"`` for any other.
        paths : int
            Paths to simulate, where there is no closed form.
        by_regime : bool or "auto"
            Whether each regime has its own errors. ``"auto"`` says yes under
            ``cov_type="regime"``, or if the Brown-Forsythe test rejects equal variances at 5%.
        rng : int or numpy.random.Generator
            The seed of the paths.

        Returns
        -------
        Forecast
        """
        return self._forecast_from(len(self._sample), steps, exog, method, paths, by_regime, rng)

    def forecast(
        self,
        steps: int = 1,
        exog: Any = None,
        *,
        method: str | None = None,
        paths: int = DEFAULT_PATHS,
        by_regime: bool | str = "auto",
        rng: Seed = 0,
    ) -> Any:
        """Dated point forecasts: the `predicted_mean` of `get_forecast`, which see."""
        options: dict[str, Any] = {"method": method, "paths": paths, "by_regime": by_regime}
        return self.get_forecast(steps, exog, **options, rng=rng).predicted_mean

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
        index, length = self._sample.index, len(self._sample)
        first = self._first if start is None else locate(index, start, "start")
        last = max(length - 1, first) if end is None else locate(index, end, "end", last=True)
        if first < self._first or last < first:
            earliest = label(index[self._first]) if self.nobs else "the first period after the data"
            raise OptionError(f"start must be {earliest} or later, and end no earlier than start.")
        origin = min(first, length) if check_flag("dynamic", dynamic) else length
        within = self.fittedvalues.iloc[first - self._first : min(last + 1, origin) - self._first]
        if last < origin:
            return within
        ahead = self._forecast_from(
            origin, last + 1 - origin, exog, method, DEFAULT_PATHS, "auto", rng
        )
        later = ahead.predicted_mean.iloc[max(first - origin, 0) :]
        return pd.concat([within, later]) if len(within) else later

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
            As in `get_forecast`. Within the sample, outside columns keep their observed values.
        rng : int or numpy.random.Generator, optional
            The seed. By default each call differs.
        """
        nobs = check_integer("nobs", self._estimation.nobs if nobs is None else nobs)
        paths = 1 if repetitions is None else check_integer("repetitions", repetitions)
        at_start = check_choice("anchor", anchor, ("start", "end")) == "start"
        method, by_regime = self._draw_options(method, by_regime)
        sample, dynamics = self._sample, self._dynamics
        start = self._first if at_start else len(sample)
        if exog is not None and start + nobs <= len(sample):
            raise OptionError(
                "exog is for rows after the sample, and none is drawn. Use anchor='end'; or, for "
                "other values within the sample, apply(endog, exog).simulate()."
            )
        index, course = plan_course(sample, self._deterministic, dynamics, start, nobs, exog)
        generator = np.random.default_rng(check_seed(rng))
        shocks = self._innovations(method, by_regime).shocks(dynamics, generator, stratified=False)
        values = recurse(dynamics, course, paths, None if method == "skeleton" else shocks)
        check_bounded(values, sample.values, "the simulated series")
        return label_paths(values, index, self._labels, repetitions)

    def _forecast_from(
        self,
        start: int,
        steps: int,
        exog: Any,
        method: str | None,
        paths: int,
        by_regime: bool | str,
        rng: Seed,
    ) -> Forecast:
        steps, paths = check_integer("steps", steps), check_integer("paths", paths, 2)
        method, by_regime = self._draw_options(method, by_regime)
        sample, dynamics = self._sample, self._dynamics
        if method != "skeleton" and steps > dynamics.linear_horizon:
            check_paths(steps, paths, len(sample.names))
        index, course = plan_course(sample, self._deterministic, dynamics, start, steps, exog)
        outlook = ModelOutlook(
            dynamics,
            course,
            partial(self._innovations, method, by_regime),
            sample.values,
            paths,
            check_seed(rng),
        )
        past = Table(sample.values[:start], sample.names, sample.index[:start], True, True)
        reach = Reach.of(sample.values, self._estimation._sample.values)
        return Forecast(outlook, index, self._labels, method, past, reach)

    def _draw_options(self, method: str | None, by_regime: bool | str) -> tuple[str, bool | str]:
        if method is None:
            method = "normal" if isinstance(self._dynamics, LinearDynamics) else "bootstrap"
        by_regime = "auto" if is_auto(by_regime) else check_flag("by_regime", by_regime)
        return check_choice("method", method, ("bootstrap", "normal", "skeleton")), by_regime
