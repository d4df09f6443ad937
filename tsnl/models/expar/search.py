"""One choice of lags and delay: its regression on the scaled series, and the way back."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self, cast

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import MAX_DESIGN_CELLS, check_limit
from tsnl.base.errors import DataError, EstimationError, OptionError
from tsnl.base.messages import remedy, use_model
from tsnl.models.expar.dynamics import ExponentialDynamics, name_terms
from tsnl.models.expar.options import N_STARTS, Shape, genetic_settings
from tsnl.regression.least_squares import least_squares
from tsnl.regression.specification import Specification
from tsnl.results.fit import Fit
from tsnl.search.exponential import least_squares as searches
from tsnl.search.exponential.least_squares import Found, Range
from tsnl.search.exponential.regression import ExponentialRegression
from tsnl.series.observations import Observations
from tsnl.series.regressors import Regressors

# Of gamma times the mean square. Below lies a cubic model, and above lie fits to a few rows.
DEFAULT_RANGE = Range(0.01, 100.0)
_WIDEST_RANGE = Range(1e-12, 1e12)
# The Jacobian's sums of squares hold the sixth power of the units.
_MOST_EXTREME_UNIT = 1e40
_SIMULATED_BITS = 32


class GammaSearch:
    """The searches see the series less its centre, over its root mean square `unit`.

    Their gamma is therefore the model's times `unit` squared.
    """

    def __init__(
        self,
        spec: Specification,
        shape: Shape,
        regressors: Regressors,
        delay: int,
        rows: Observations,
        settings: Mapping[str, Any],
    ) -> None:
        self.spec, self.shape, self.settings, self.fixed = spec, shape, settings, shape.fixed
        self.regressors, self.delay, self.rows, first = regressors, delay, rows, rows.first
        self.n_gammas = shape.count_gammas(len(regressors.lags))
        self.terms = name_terms(self.regressors, self.n_gammas)
        self._check_terms()
        values, weights = spec.sample.values[:, 0], spec.sample.weights
        counted = values[~np.isnan(values) & (True if weights is None else weights > 0)]
        self.center = float(counted.mean()) if shape.center else 0.0
        self.unit = _root_mean_square(counted - self.center, spec.sample.names[0])
        self.series = (values - self.center) / self.unit
        if settings["method"].startswith("indirect"):
            # A chaotic candidate's simulations would blow the last bits up into the estimate.
            self.series = np.ldexp(
                np.rint(np.ldexp(self.series, _SIMULATED_BITS)), -_SIMULATED_BITS
            )
        whole = (
            len(rows) == len(values) - first
            and rows.weights is None
            and len(counted) == len(values)
        )
        if not whole and (settings["padded"] or settings["method"].startswith("indirect")):
            raise OptionError(
                "Padding and indirect inference need every row, with no weights. Use "
                "method='profile' without padded."
            )
        if settings["padded"]:
            self.series = np.r_[np.zeros(first), self.series]
        self.regression = self._regression()
        self.span = self._span()

    @classmethod
    def of(cls, fit: Fit) -> Self:
        """That which gave `fit`."""
        dynamics, procedure = cast(ExponentialDynamics, fit.dynamics), fit.procedure
        shape = Shape(*(procedure.options[name] for name in Shape._fields))
        structure = (dynamics.regressors, dynamics.delay, fit.estimation.used)
        return cls(procedure.spec, shape, *structure, fit.settings)

    def _check_terms(self) -> None:
        cells = len(self.spec.sample) * len(self.terms)
        check_limit("The Jacobian's cells", cells, MAX_DESIGN_CELLS, "Use fewer rows or lags.")
        if taken := set(self.regressors.terms) & set(self.terms[len(self.regressors.terms) :]):
            raise DataError(
                f"The model has a term named {min(taken)!r}. Rename that column of exog."
            )

    def _regression(self) -> ExponentialRegression:
        """On the rows used, or if zeros stand in for those before the sample, on all its rows."""
        first, series, lags = self.rows.first, self.series, self.regressors.lags
        padded, fixed = self.settings["padded"], self.regressors.without_lags()
        rows = self.spec.observations(0, fixed.reads) if padded else self.rows
        target = rows.relatively_weighted(series[first:][rows.rows])
        other = rows.relatively_weighted(fixed.matrix(rows.state))
        lagged = np.column_stack([series[first - lag : -lag] for lag in lags])[rows.rows]
        lagged = rows.relatively_weighted(lagged)
        terms = [*fixed.terms, *self.regressors.terms[self.regressors.lag_columns]]
        # This names the terms if they are collinear.
        least_squares(np.hstack([other, lagged]), target, terms)
        squares = series[first - self.delay : -self.delay][rows.rows] ** 2
        conditions = tuple(self.settings["conditions"])
        return ExponentialRegression(
            target, other, lagged, squares, lags, conditions, first * padded
        )

    @property
    def ssr_unit(self) -> float:
        """What takes the searches' sums of squares to the data's units and weights."""
        weights = self.rows.weights
        return self.unit**2 * (1.0 if weights is None else float(weights.mean()))

    def _span(self) -> Range:
        if self.shape.gamma_bounds is None:
            return DEFAULT_RANGE
        lower, upper = self.shape.gamma_bounds
        upper = self.scaled("The upper end of gamma_bounds", upper)
        if lower:
            return Range(self.scaled("The lower end of gamma_bounds", lower), upper, even=True)
        # 0 is no value for gamma, so stop where a grid of 10,000 points would.
        return Range(min(upper / 10_000, DEFAULT_RANGE.lower), upper, even=True)

    def scaled(self, name: str, gamma: float) -> float:
        """A gamma of the user's, as the searches see it."""
        square = self.unit**2
        if not _WIDEST_RANGE.lower <= gamma * square <= _WIDEST_RANGE.upper:
            raise OptionError(
                f"{name}, {gamma:g}, is out of all proportion to these data. Gamma is in their "
                f"units to the power -2; useful values lie between "
                f"{DEFAULT_RANGE.lower / square:.3g} and {DEFAULT_RANGE.upper / square:.3g}."
            )
        return gamma * square

    def grid(self) -> Floats:
        """Evenly spaced above the user's lower bound, as Haggan and Ozaki's; or else in logs."""
        count = self.settings["n_points"]
        if self.shape.gamma_bounds is None:
            return self.span.at(np.linspace(0, 1, count))
        lower, upper = self.shape.gamma_bounds
        return np.linspace(lower, upper, count + 1)[1:] * self.unit**2

    def search(self, method: str, n_gammas: int, rng: np.random.Generator) -> Found:
        """The least-squares gamma by `method`: ``"profile"``, ``"grid"`` or ``"genetic"``."""
        regression, span = self.regression, self.span
        if not isinstance(self.shape.gamma, str):
            gamma = np.array([self.scaled("gamma", value) for value in self.shape.gamma])
            loss = regression.ssr(gamma)
            return Found(gamma, loss, 1, np.array([loss]))
        if method == "grid":
            return searches.best_of_grid(regression, self.grid())
        if method == "genetic":
            genetic = genetic_settings(self.settings)
            return searches.evolve_gamma(regression, span, n_gammas, genetic, rng)
        if n_gammas == 1:
            return searches.scan_and_polish(regression, span)
        n_starts = self.settings.get("n_starts", N_STARTS)
        return searches.variable_projection(regression, span, n_starts, rng)

    def no_fit(self) -> EstimationError:
        """The error for a search that found no admissible gamma."""
        subject = "The fixed gamma gives no" if self.fixed else "No gamma that was tried gives a"
        if conditions := self.regression.conditions:
            return EstimationError(
                f"{subject} fit that meets the conditions {', '.join(conditions)}. The data may "
                "have no limit cycle: impose fewer conditions, and see "
                + remedy("call", "results.limit_cycle", "limit_cycle")
                + "."
            )
        advice = (
            "Use " + use_model("AR") + " or " + use_model("SETAR")
            if self.shape.center
            else "Use center=True"
        )
        return EstimationError(
            f"{subject} fit: the exponential terms vanish, or are collinear with the lags. Gamma "
            f"may be far too large, or the size of the series may vary too little. "
            + advice
            + ", or other values of gamma."
        )

    def in_model_units(self, parameters: Floats) -> Floats:
        """Searches' coefficients and then gammas, along the last axis, as the model's."""
        n_other, count = self.regression.other.shape[1], len(self.regressors.lags)
        scales = np.r_[np.full(n_other, self.unit), np.ones(2 * count)]
        scales = np.r_[scales, np.full(parameters.shape[-1] - len(scales), self.unit**-2)]
        # The searches put the user's regressors before the lags, and the model puts them after.
        order, start = np.arange(len(scales)), self.regressors.n_deterministic
        order[start : n_other + count] = np.roll(order[start : n_other + count], count)
        return np.asarray((parameters * scales)[..., order])

    def dynamics(self, coefs: Floats, gamma: Floats) -> ExponentialDynamics:
        """The model of a search's answer. A gamma that the others can mimic is not free."""
        coefficients = self.in_model_units(np.r_[coefs, gamma])
        if not isinstance(self.shape.gamma, str):
            coefficients[len(coefs) :] = self.shape.gamma
        held = np.zeros(len(gamma), bool)
        dynamics = ExponentialDynamics(
            coefficients[:, None], self.regressors, self.delay, self.center, held
        )
        design = dynamics.design(self.rows.state)
        least_squares(design[:, : len(coefs)], design[:, 0], self.terms)
        free = held if self.fixed else _adds_rank(design, len(coefs), self.terms)
        deterministic = self.spec.deterministic
        has_level = "c" in deterministic.trend or deterministic.period > 0
        hidden = 0 if self.fixed else int((~free).sum())
        others = hidden + (self.shape.center and not has_level)
        return replace(dynamics, gamma_free=free, n_other_estimates=others)


def _root_mean_square(values: Floats, name: str) -> float:
    largest = np.abs(values).max()
    if not 1 / _MOST_EXTREME_UNIT < largest < _MOST_EXTREME_UNIT:
        raise DataError(
            f"The series {name!r} is of the size {largest:.0e}, too extreme for gamma, which is in "
            "its units to the power -2. Change its units."
        )
    return float(np.sqrt(np.mean(values**2)))


def _adds_rank(design: Floats, start: int, terms: tuple[str, ...]) -> Bools:
    """For each column from `start` on, whether it adds to the span of those kept before it."""
    kept = np.arange(design.shape[1]) < start
    for column in range(start, len(kept)):
        kept[column] = True
        try:
            least_squares(design[:, kept], design[:, 0], terms)
        except DataError:
            kept[column] = False
    return kept[start:]
