"""What the bootstrap tells: intervals, the spread of the structure, and wider forecasts."""

import copy
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, reduce
from typing import Any, NamedTuple, Self, cast

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import Seed, check_alpha, check_flag, check_integer, check_limit, check_seed
from tsnl.base.errors import EstimationError, EstimationWarning, OptionError, TsnlError, warn
from tsnl.base.summary import Summary, notebook_html
from tsnl.process.distribution import Simulated
from tsnl.process.forecast import Forecast
from tsnl.process.recursion import MAX_PATH_CELLS, check_bounded, check_paths, recurse
from tsnl.regression.covariance import Covariance, check_covariance
from tsnl.results.bands import Levels, band
from tsnl.results.coefficients import free_entries, free_index
from tsnl.results.conditional import conditioned_draws, read_conditions
from tsnl.results.estimate import Estimate
from tsnl.results.fit import Fit
from tsnl.results.linear_draws import TermDraws, coefficient_intervals, linear_draws
from tsnl.results.new_data import longer_sample, other_sample
from tsnl.results.prediction import as_forecast
from tsnl.results.resampling import Scheme, resample
from tsnl.results.scope import Scope, choose_interval
from tsnl.results.warnings import thin_support
from tsnl.series.sample import Sample, read_future

MOST_CHOICES_SHOWN = 30
_KINDS = {
    "percentile": "percentile intervals",
    "corrected": "intervals, corrected for bias",
    "unrestricted": "intervals of the model with the dropped terms put back, corrected for bias",
    "debiased": "debiased intervals, and percentile ones for the terms that have no center",
}


class Draw(NamedTuple):
    """What is kept of a refit."""

    estimate: Estimate
    structure: dict[str, float]


class BootstrapResults:
    """A model fitted again to series drawn from it, from ``results.bootstrap``.

    Attributes
    ----------
    failures : list of str
        Why each draw that could not be fitted failed.
    """

    def __init__(
        self,
        fit: Fit,
        scheme: Scheme,
        describe: Callable[[Fit], Draw],
        choices: Callable[[Fit], dict[str, Any]],
        scope: Scope | None,
    ) -> None:
        size = scheme.draws * fit.dynamics.coefficients.size
        check_limit("Draws x coefficients", size, MAX_PATH_CELLS, "Use fewer draws.")
        self._fit, self._scheme, source = fit, scheme, fit.estimation
        self._scope, self._interval = scope, choose_interval(source, scope, scheme.interval)
        self._structure, self._choices = describe(source).structure, choices

        def aligned(refit: Fit) -> Draw:
            dynamics = refit.dynamics.aligned_to(source.dynamics, source.state)
            return describe(
                refit if dynamics is refit.dynamics else refit.changed(dynamics=dynamics)
            )

        self._draws, self.failures = resample(fit, aligned, scheme)
        self._unknown, self._doubts = self._beyond_signs()
        for doubt in self._doubts:
            warn(EstimationWarning(doubt))
        # "regime2.const" means something else in a draw with another number of regimes.
        self._alike = [
            draw for draw in self._draws if draw.structure.keys() == self._structure.keys()
        ]

    def __repr__(self) -> str:
        return f"<BootstrapResults of {len(self._draws)} draws>"

    def _repr_html_(self) -> str:
        return notebook_html(self.summary())

    @property
    def params(self) -> pd.DataFrame:
        """The free coefficients of the fit, in each draw. A term that a draw left out is 0."""
        draws = pd.DataFrame(self._params, columns=free_index(self._fit), copy=True)
        return draws.rename_axis("draw")

    @property
    def bse(self) -> pd.Series:
        """The standard deviation of each coefficient over the draws."""
        return self.params.std()

    @property
    def structure(self) -> pd.DataFrame:
        """Thresholds, hyperplanes or gamma, in each draw. A linear model has no such columns."""
        rows = [draw.structure for draw in self._alike]
        return pd.DataFrame(rows, columns=list(self._structure)).rename_axis("draw")

    @property
    def frequencies(self) -> dict[str, Any]:
        """The share of draws that made each choice, such as ``frequencies["terms"]``."""
        return {name: total / len(self._draws) for name, total in self._counts.items()}

    @cached_property
    def _counts(self) -> dict[str, Any]:
        source, runs = self._fit.estimation, dict[str, list[list[Any]]]()
        for draw in self._draws:
            drawn = Fit(source.procedure, draw.estimate, source.sample)
            for name, chosen in self._choices(drawn).items():
                # Draws mostly have the labels of the one before, and arrays add far faster.
                own = runs.setdefault(name, [])
                if not own or not own[-1][0].index.equals(chosen.index):
                    own.append([chosen, 0.0])
                own[-1][1] += chosen.to_numpy()
        return {
            name: reduce(_add, (first * 0.0 + total for first, total in own))
            for name, own in runs.items()
        }

    @property
    def interval(self) -> str:
        """The kind of interval that `conf_int` gives."""
        return self._interval

    def conf_int(self, alpha: float = 0.05, *, dropped: bool = False) -> pd.DataFrame:
        """Intervals for the free coefficients, of the kind that `interval` names.

        Parameters
        ----------
        alpha : float
            They cover 1 - alpha.
        dropped : bool
            Include the candidate terms that a linear model's search dropped.
        """
        table = self._intervals(check_alpha(alpha), check_flag("dropped", dropped))
        return table[["lower", "upper"]]

    def structure_conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Percentile intervals for the columns of `structure`."""
        self._check_alike()
        return _percentiles(self.structure, alpha)

    def get_forecast(
        self,
        steps: int = 1,
        exog: Any = None,
        *,
        paths: int = 5000,
        rng: Seed = 0,
        conditions: Any = None,
    ) -> Forecast:
        """A forecast whose intervals allow for the uncertain coefficients and structure.

        Each draw's model runs on from the last observations, with resampled errors.

        Parameters
        ----------
        steps, exog, rng, conditions
            As in ``results.get_forecast``.
        paths : int
            The paths in all, shared equally among the draws.
        """
        fit, steps = self._fit, check_integer("steps", steps)
        exog, sample = self._future_exog(steps, exog), fit.sample
        index, course = fit.course(len(sample), steps, exog)
        skeleton = check_bounded(recurse(fit.dynamics, course), sample.observed, "the forecast")
        each = -(-check_integer("paths", paths, 2) // len(self._draws))
        check_paths(steps, each * len(self._draws), len(sample.names))
        generator, parts = np.random.default_rng(check_seed(rng)), []
        innovations, pooled = fit.innovations("bootstrap"), fit.innovations("bootstrap", False)
        for draw in self._draws:
            dynamics = draw.estimate.dynamics
            if dynamics.order > len(sample):
                raise OptionError(
                    f"A draw looks {dynamics.order} rows back. Apply it to more data."
                )
            # The errors stay those of the data, and so does the model of their volatility.
            drawn = fit.changed(dynamics=dynamics, first=draw.estimate.first)
            course = drawn.course(len(sample), steps, exog)[1]
            errors = innovations if dynamics.n_regimes == len(innovations.sigmas) else pooled
            parts.append(recurse(dynamics, course, each, errors.shocks(dynamics, generator, True)))
        mixed = check_bounded(np.hstack(parts), sample.observed, "a simulated path")
        if conditions is not None:
            wanted = read_conditions(fit, conditions, index)
            models = [draw.estimate.dynamics for draw in self._draws]
            skeleton, mixed = conditioned_draws(fit, models, skeleton, mixed, wanted)
        return as_forecast(fit, len(sample), index, Simulated(skeleton[:, 0], mixed), "bootstrap")

    def apply(self, new_data: Any, exog: Any = None) -> Self:
        """The same draws, to forecast from the end of other data. See ``results.apply``."""
        return self._on(other_sample(self._fit, new_data, exog, refit=False))

    def append(self, new_data: Any, exog: Any = None) -> Self:
        """As `apply`, on the data at hand followed by the rows `new_data` and `exog`."""
        return self._on(longer_sample(self._fit, new_data, exog))

    def summary(self, alpha: float = 0.05) -> Summary:
        """The estimates with their bootstrap intervals, and how often each choice recurs."""
        fit, scheme, alpha = self._fit, self._scheme, check_alpha(alpha)
        facts = {
            "Draws": len(self._draws),
            "Failed draws": len(self.failures),
            "Errors": scheme.method,
            "Search run again": scheme.search,
            "Seed": scheme.seed,
        }
        tables, notes = {}, [f"Intervals are {100 * (1 - alpha):g}% {_KINDS[self._interval]}."]
        notes += self._doubts
        if self._structure and len(self._alike) > 1:
            estimates = np.array(list(self._structure.values()))
            ends = _percentiles(self.structure, alpha)
            tables["Structure"] = _spread(self.structure, estimates, ends)
            if self._interval != "percentile":
                notes.append("Those of the structure are percentiles of the draws.")
        if len(self._alike) > 1:
            estimates = free_entries(fit, fit.dynamics.coefficients)
            tables["Coefficients"] = _spread(self.params, estimates, self._intervals(alpha, False))
            notes += self._linear.doubts if self._linear else []
        for name, shares in self.frequencies.items():
            shares = shares.T.stack() if isinstance(shares, pd.DataFrame) else shares
            if scheme.search and not shares.isin((0, 1)).all():
                top = shares[shares > 0].sort_values(ascending=False, kind="stable")
                tables[f"Most frequent choices: {name}"] = top[:MOST_CHOICES_SHOWN].to_frame(
                    "share"
                )
        if unlike := len(self._draws) - len(self._alike):
            notes.append(
                f"{unlike} draws have a structure of another shape and are not in the intervals."
            )
        return Summary(f"Bootstrap of {type(fit.procedure.model).__name__}", facts, tables, notes)

    @cached_property
    def _linear(self) -> TermDraws | None:
        """Further draws, behind a linear model's intervals."""
        if self._scope is None or self._interval == "percentile":
            return None
        return linear_draws(self._fit.estimation, self._scope, self._interval, self._scheme)

    def _intervals(self, alpha: float, dropped: bool) -> pd.DataFrame:
        """`lower` and `upper`, after any `center`."""
        searched = self._fit.estimate.search.method != "none"
        if dropped and searched and self._interval not in ("unrestricted", "debiased"):
            raise OptionError(
                "Dropped terms have intervals under interval='unrestricted' or 'debiased', in a "
                f"linear model without ma_lags; these are {self._interval!r}."
            )
        if self._interval == "percentile":
            return _percentiles(self.params, alpha)
        fit, index, levels = self._fit, free_index(self._fit), Levels(np.array([alpha]))
        blocks = self._scheme.blocks(fit.estimation)
        if (linear := self._linear) is None:
            estimates = free_entries(fit, fit.dynamics.coefficients)
            ends = band(np.nan_to_num(self._params), levels, blocks, estimate=estimates)[:, 0]
            return pd.DataFrame(np.where(self._unknown, np.nan, ends).T, index, ["lower", "upper"])
        for doubt in linear.doubts:
            warn(EstimationWarning(doubt))
        table = coefficient_intervals(linear, levels)
        if len(missing := index.difference(table.index, sort=False)):
            table = pd.concat([_percentiles(self.params[missing], alpha), table])[table.columns]
        table.loc[index[np.broadcast_to(self._unknown, len(index))]] = np.nan
        return table if dropped else table.loc[index]

    def _on(self, sample: Sample) -> Self:
        moved: BootstrapResults = copy.copy(self)
        moved._fit = self._fit.applied_to(sample)
        return cast(Self, moved)

    def _beyond_signs(self) -> tuple[Bools, list[str]]:
        """The free coefficients that random signs cannot move, as their residuals are zero."""
        source = self._fit.estimation
        if self._scheme.method == "wild":
            with suppress(TsnlError):  # Averaged terms need not be estimable together.
                plain = Covariance(source.errors, check_covariance("HC0", None), source.regimes)
                doubts = thin_support(source, plain, "wild")
                return free_entries(source, plain.exactly_fitted), doubts
        return np.zeros(1, np.bool_), []

    def _future_exog(self, steps: int, exog: Any) -> Any:
        """`exog` under its names, read once: draws may each use other columns of it."""
        sample, delays = self._fit.sample, self._fit.dynamics.exog_delays.copy()
        if not sample.exog_names:
            return exog
        for draw in self._draws:
            for column, delay in draw.estimate.dynamics.exog_delays.items():
                delays[column] = min(delay, delays.get(column, delay))
        check_paths(steps, 1, len(sample.exog_names))
        dates, values = read_future(sample, exog, steps, delays)
        return pd.DataFrame(values, dates, list(sample.exog_names))

    def _check_alike(self) -> None:
        if len(self._alike) < 2:
            raise EstimationError(
                "Fewer than two draws have a structure of the fit's shape, so its coefficients "
                "have no interval. See frequencies, or fix the options that are 'auto'."
            )

    @cached_property
    def _params(self) -> Floats:
        self._check_alike()
        terms, rows = self._fit.dynamics.terms, []
        for draw in self._alike:
            own, coefficients = draw.estimate.dynamics.terms, draw.estimate.dynamics.coefficients
            if own != terms:
                positions = {term: row for row, term in enumerate(own)}
                padded = np.pad(coefficients, ((0, 1), (0, 0)))
                coefficients = padded[[positions.get(term, -1) for term in terms]]
            rows.append(free_entries(self._fit, coefficients))
        return np.where(self._unknown, np.nan, rows)


def _add(total: Any, counts: Any) -> Any:
    """The sum over all labels of the two, which keep their order."""
    if total.index.equals(counts.index):
        return total + counts
    labels = total.index.union(counts.index, sort=False)
    return total.reindex(labels, fill_value=0) + counts.reindex(labels, fill_value=0)


def _percentiles(draws: pd.DataFrame, alpha: float) -> pd.DataFrame:
    tail = check_alpha(alpha) / 2
    ends = np.quantile(draws.to_numpy(float), [tail, 1 - tail], axis=0)
    return pd.DataFrame(ends.reshape(2, -1).T, draws.columns, ["lower", "upper"])


def _spread(draws: pd.DataFrame, estimates: Floats, intervals: pd.DataFrame) -> pd.DataFrame:
    table = pd.DataFrame({"estimate": estimates, "std err": draws.std()}, draws.columns)
    return pd.concat([table, intervals], axis=1)
