"""The state of a fit, which every analysis takes as its argument."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.checks import is_auto
from tsnl.base.errors import DataError, EstimationError
from tsnl.process.forecast import Reach
from tsnl.process.innovations import Innovations, variances_differ
from tsnl.process.recursion import Course, Memory, plan_course
from tsnl.regression.covariance import Covariance, check_covariance
from tsnl.regression.criteria import penalty
from tsnl.regression.least_squares import Regression
from tsnl.regression.specification import Specification
from tsnl.regression.weights import volatility_weighted
from tsnl.results.estimate import Estimate
from tsnl.series.dates import in_step_with
from tsnl.series.observations import Observations
from tsnl.series.regressors import State
from tsnl.series.sample import Sample


@dataclass(frozen=True, eq=False)
class Procedure:
    """How a fit was made, so that it can be saved, and repeated on other data."""

    family: str  # The saved name.
    model: Any  # What the user built.
    spec: Specification
    options: dict[str, Any]  # The constructor's arguments, other than data.
    settings: dict[str, Any]  # Those of `fit`.
    # From data, settings, and any estimate whose structure is to be kept.
    repeat: Callable[[Sample, dict[str, Any], Estimate | None], "Fit"]


class Fit:
    """An estimate set against data. All else is computed when first asked for.

    `estimation` is the fit to the data that were estimated on. It is this one, unless the
    estimate was applied to others.
    """

    def __init__(
        self,
        procedure: Procedure,
        estimate: Estimate,
        sample: Sample | None = None,
        applied_from: "Fit | None" = None,
    ) -> None:
        self.procedure, self.estimate, self.applied_from = procedure, estimate, applied_from
        self.dynamics, self.settings = estimate.dynamics, procedure.settings
        self.labels = procedure.spec.labels
        self.deterministic = estimate.deterministic or procedure.spec.deterministic
        self.sample = procedure.spec.sample if sample is None else sample
        self.first = estimate.first if len(self.sample) > estimate.first else self.dynamics.order
        self.notes: tuple[str, ...] = ()

    @property
    def estimation(self) -> "Fit":
        return self.applied_from or self

    @cached_property
    def used(self) -> Observations:
        """The rows used: those from `first` on that have all their values, and some weight."""
        return Observations(self.sample, self.deterministic, self.first, self.dynamics.reads)

    @property
    def index(self) -> pd.Index:
        """The periods of the rows used."""
        return self.sample.index[self.first :][self.used.rows]

    @property
    def nobs(self) -> int:
        return len(self.used)

    @property
    def target(self) -> Floats:
        """(rows, equations): the outcomes of the rows used."""
        return self.used.target

    @cached_property
    def recalled(self) -> Floats:
        """The dynamics' memory before each row from `first` on, and after the last."""
        return self.dynamics.recall(self.used)

    @cached_property
    def every_state(self) -> State:
        """What was known before each row from `first` on, used or not."""
        every = self.used.every
        return every._replace(memory=self.recalled[:-1]) if self.dynamics.memory else every

    @cached_property
    def state(self) -> State:
        """What was known before each of the rows used."""
        return self.every_state.take(self.used.rows) if self.dynamics.memory else self.used.state

    @cached_property
    def every_mean(self) -> Floats:
        """The one-step mean of each of those rows; NaN if a value that it reads is missing."""
        means = self.dynamics.mean(self.every_state)
        if self.used.predictable is not None:
            means[~self.used.predictable] = np.nan
        return means

    @cached_property
    def every_resid(self) -> Floats:
        return self.dynamics.errors(self.sample.values[self.first :], self.every_mean)

    @property
    def fitted(self) -> Floats:
        return self.every_mean[self.used.rows]

    @cached_property
    def resid(self) -> Floats:
        return self.every_resid[self.used.rows]

    @property
    def unexplained(self) -> Floats:
        """The outcomes less their fitted values. That is `resid`, unless errors are in logs."""
        return self.target - self.fitted

    @cached_property
    def ssr(self) -> Floats:
        """Each equation's sum of squares of that, under any weights."""
        resid = self.used.weighted(self.unexplained)
        return np.asarray(np.einsum("ij,ij->j", resid, resid))

    @cached_property
    def regimes(self) -> Ints:
        return self.dynamics.regime(self.state)

    @cached_property
    def free(self) -> Bools:
        """(terms, equations): the coefficients that count as parameters."""
        return self.estimate.estimator.counted(self.dynamics.estimated)

    @property
    def freedom(self) -> Ints:
        """Each equation's residual degrees of freedom in the estimation."""
        return np.asarray(self.estimation.nobs - self.free.sum(axis=0))

    @property
    def n_params(self) -> int:
        dynamics, estimate = self.dynamics, self.estimate
        errors = estimate.error_model.n_params(len(self.sample.names), dynamics.n_regimes)
        return int(self.free.sum()) + estimate.estimator.n_shared + dynamics.n_searched + errors

    @cached_property
    def llf(self) -> float:
        scales, weights = self.scales, self.used.weights
        if scales is None and weights is not None:  # A weight is then the row's precision.
            scales = np.broadcast_to(weights[:, None] ** -0.5, self.resid.shape)
        own = self.estimate.error_model.loglikelihood(self.resid, self.regimes, scales)
        return own + self.dynamics.log_jacobian(self.target)

    def criterion(self, name: str) -> float:
        """-2 llf, plus what ``"aic"``, ``"hq"`` or ``"bic"`` charges for the parameters."""
        if name == "hq" and self.nobs < 2:
            raise EstimationError("The Hannan-Quinn criterion needs at least two rows.")
        return -2 * self.llf + penalty(name, self.nobs) * self.n_params

    @property
    def errors(self) -> Regression:
        """The residuals, as the target of a regression on the design, both under any weights."""
        used, jacobian = self.used, None
        if self.dynamics.memory:
            hidden = np.isnan(self.every_resid).any(axis=1)
            design, jacobian = self.dynamics.derivatives(self.every_state, hidden)
            design = design[used.rows]
            jacobian = None if jacobian is None else used.weighted(jacobian[used.rows])
        else:
            design = self.dynamics.design(self.state)
        parts = (used.weighted(design), used.weighted(self.resid), self.free)
        return Regression(*parts, self.dynamics.terms, self.sample.names, jacobian)

    @cached_property
    def covariance(self) -> Covariance:
        """That of the estimation. An estimator that has none raises EstimationError."""
        if self.applied_from is not None:
            return self.applied_from.covariance
        return self.estimate.estimator.covariance(self.errors, self.settings, self.regimes)

    @cached_property
    def standard_errors(self) -> Floats:
        """Those of `covariance`. A search that has them at hand may set them."""
        return self.covariance.standard_errors

    @property
    def no_covariance(self) -> str | None:
        """Why the estimator gives no standard errors, if it gives none."""
        try:
            _ = self.covariance
        except EstimationError as error:
            return str(error)
        return None

    @cached_property
    def volatility(self) -> Floats | None:
        """(rows + 1, parts, series), for every row from `first` on, if the error model has any."""
        model = self.estimate.error_model
        return None if model.start is None else model.filter(self.every_resid)

    @property
    def scales(self) -> Floats | None:
        """(rows, series): the scale of each row's errors, if that changes."""
        return None if self.volatility is None else self.volatility[:-1, 0][self.used.rows]

    @property
    def deviations(self) -> Floats:
        """(rows, series): the standard deviation of each row's errors, on the scale of `resid`."""
        sigma = self.innovations("normal", by_regime=False).sigmas[0]
        scales = np.ones(self.resid.shape) if self.scales is None else self.scales
        return np.asarray(scales * np.sqrt(np.diag(sigma)))

    @property
    def scaled_resid(self) -> Floats:
        """Residuals whose mean square is the variance that forecasts use.

        That is SSR / nobs for one series and SSR / df_resid in a system, as in statsmodels.
        """
        if not self.labels.system:
            return self.resid
        return np.asarray(self.resid * np.sqrt(self.nobs / self.freedom))

    @property
    def innovation_resid(self) -> Floats:
        """The residuals net of any volatility, or else of any weights: what tests are run on."""
        return self.used.weighted(self.resid) if self.scales is None else self.resid / self.scales

    @cached_property
    def variances_differ(self) -> bool:
        """Whether the errors are taken to differ by regime."""
        told = self.estimate.error_model.by_regime or self.settings["cov_type"] == "regime"
        resid = self.resid if self.scales is None else self.resid / self.scales
        return told or variances_differ(resid, self.regimes)

    def innovations(self, method: str, by_regime: bool | str = "auto") -> Innovations:
        """The errors of the estimation, to resample or as a normal distribution."""
        source, n_regimes = self.estimation, self.dynamics.n_regimes
        separate = n_regimes > 1 and (source.variances_differ if is_auto(by_regime) else by_regime)
        resid = source.scaled_resid if source.scales is None else source.resid / source.scales
        resid = self.estimate.error_model.draws(resid)
        regimes = source.regimes if separate else None
        return Innovations.from_residuals(resid, regimes, n_regimes, method == "bootstrap")

    def memory(self, rows: Ints) -> Memory | None:
        """The memory and the volatility that paths carry, if they start in these `rows`."""
        if not self.dynamics.memory and self.volatility is None:
            return None
        places = np.maximum(rows - self.first, 0)
        kept = self.recalled[places] if self.dynamics.memory else None
        volatility = None if self.volatility is None else self.volatility[places]
        return Memory(kept, volatility, self.estimate.error_model.advance)

    @property
    def bounds(self) -> tuple[Floats, Floats] | None:
        """Under ``clip=True``, the range of all the data seen."""
        if not self.settings.get("clip"):
            return None
        reach = Reach.of(self.sample.observed, self.estimation.sample.observed)
        return reach.low, reach.high

    def course(self, start: int, steps: int, exog: Any = None) -> tuple[pd.Index, Course]:
        """The dates and course of `steps` rows from row `start`, as in `plan_course`."""
        index, course = plan_course(
            self.sample, self.deterministic, self.dynamics, start, steps, exog
        )
        return index, course._replace(memory=self.memory(np.array([start])), bounds=self.bounds)

    def applied_to(self, sample: Sample) -> "Fit":
        """The same estimate, set against `sample`."""
        if len(sample) < (order := self.dynamics.order):
            raise DataError(
                f"There are too few rows: the new data have {len(sample)}, and the model looks "
                f"{order} rows back."
            )
        sample = replace(sample, index=in_step_with(self.estimation.sample.index, sample.index))
        source = self.estimation
        return Fit(self.procedure, self.estimate, sample.with_weights_of(source.sample), source)

    def changed(self, **parts: Any) -> "Fit":
        """The fit to the same data, with other `parts` of the estimate."""
        return Fit(self.procedure, replace(self.estimate, **parts), self.sample, self.applied_from)

    def with_covariance(self, cov_type: str, cov_kwds: Any = None) -> "Fit":
        """The estimation, with another type of covariance."""
        settings = self.settings | check_covariance(cov_type, cov_kwds)
        procedure = replace(self.procedure, settings=settings)
        return Fit(procedure, self.estimate, self.estimation.sample)

    def refit(self, sample: Sample, search: bool, seed: int) -> "Fit":
        """The fit to a bootstrap `sample`, with the structure searched for or kept."""
        if not search and not self.dynamics.memory:
            if self.settings.get("weights") == "volatility":
                sample = volatility_weighted(sample, self.procedure.spec)
            used = Observations(
                sample, self.deterministic, self.estimate.first, self.dynamics.reads
            )
            dynamics = self.dynamics.estimable_in(used.state)
            design, target = used.weighted(dynamics.design(used.state)), used.weighted(used.target)
            rows = Regression(design, target, dynamics.estimated, dynamics.terms, sample.names)
            if (found := self.estimate.estimator.refit(rows)) is not None:
                dynamics = replace(dynamics, coefficients=found[0])
                estimate = replace(self.estimate, dynamics=dynamics, estimator=found[1])
                return Fit(self.procedure, estimate, sample)
        settings = self.settings | {"rng": seed}
        return self.procedure.repeat(sample, settings, None if search else self.estimate)
