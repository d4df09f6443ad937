"""What the bootstrap tells: intervals, the spread of the structure, and wider forecasts."""

from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import Seed, check_alpha, check_integer, check_limit, check_seed
from tsnl.base.errors import EstimationError, EstimationWarning, OptionError, TsnlError, warn
from tsnl.base.summary import Summary
from tsnl.process.dynamics import Dynamics
from tsnl.process.forecast import Forecast
from tsnl.process.recursion import MAX_PATH_CELLS, check_bounded, check_paths, plan_course, recurse
from tsnl.regression.covariance import check_covariance
from tsnl.results.resampling import Scheme, resample
from tsnl.series.sample import read_future

if TYPE_CHECKING:
    from tsnl.results.results import Results

MOST_CHOICES_SHOWN = 30


class _Draw(NamedTuple):
    dynamics: Dynamics
    structure: dict[str, float]
    choices: dict[str, Any]


class BootstrapResults:
    """A model fitted again to series drawn from it, from ``results.bootstrap``.

    Attributes
    ----------
    failures : list of str
        Why each draw that could not be fitted failed.
    """

    def __init__(self, results: "Results", scheme: Scheme) -> None:
        size = scheme.draws * results._dynamics.coefficients.size
        check_limit("Draws x coefficients", size, MAX_PATH_CELLS, "Use fewer draws.")
        self._results, self._scheme, source = results, scheme, results._estimation
        self._structure = source._structure_values()

        def describe(refit: "Results") -> _Draw:
            refit = refit._aligned_to(source)
            return _Draw(refit._dynamics, refit._structure_values(), refit._choices())

        self._draws, self.failures = resample(results, describe, scheme)
        self._unknown, self._doubts = self._beyond_signs()
        for doubt in self._doubts:
            warn(EstimationWarning(doubt))
        # "regime2.const" means something else in a draw with another number of regimes.
        self._alike = [
            draw for draw in self._draws if draw.structure.keys() == self._structure.keys()
        ]

    def __repr__(self) -> str:
        return f"<BootstrapResults of {len(self._draws)} draws>"

    @property
    def params(self) -> pd.DataFrame:
        """The free coefficients of the fit, in each draw. A term that a draw left out is 0."""
        return pd.DataFrame(self._params, columns=self._results._free_index, copy=True).rename_axis(
            "draw"
        )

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
        totals: dict[str, Any] = {}
        for draw in self._draws:
            for name, chosen in draw.choices.items():
                counts = chosen.astype(float)
                totals[name] = _add(totals[name], counts) if name in totals else counts
        return {name: total / len(self._draws) for name, total in totals.items()}

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Percentile intervals for the free coefficients."""
        return _percentiles(self.params, alpha)

    def structure_conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Percentile intervals for the columns of `structure`."""
        self._check_alike()
        return _percentiles(self.structure, alpha)

    def get_forecast(
        self, steps: int = 1, exog: Any = None, *, paths: int = 5000, rng: Seed = 0
    ) -> Forecast:
        """A forecast whose intervals allow for the uncertain coefficients and structure.

        Each draw's model runs on from the last observations, with resampled errors.

        Parameters
        ----------
        steps, exog, rng
            As in ``results.get_forecast``.
        paths : int
            The paths in all, shared equally among the draws.
        """
        exog = self._future_exog(check_integer("steps", steps), exog)
        plain = self._results.get_forecast(steps, exog, method="skeleton")
        each = -(-check_integer("paths", paths, 2) // len(self._draws))
        check_paths(len(plain.index), each * len(self._draws), len(self._results._sample.names))
        results, generator = self._results, np.random.default_rng(check_seed(rng))
        sample, innovations = results._sample, results._innovations("bootstrap")
        pooled = results._innovations("bootstrap", by_regime=False)
        parts = []
        for draw in self._draws:
            dynamics = draw.dynamics
            if dynamics.order > len(sample):
                raise OptionError(
                    f"A draw looks {dynamics.order} rows back. Apply it to more data."
                )
            _, course = plan_course(
                sample, results._deterministic, dynamics, len(sample), len(plain.index), exog
            )
            errors = innovations if dynamics.n_regimes == len(innovations.sigmas) else pooled
            parts.append(recurse(dynamics, course, each, errors.shocks(dynamics, generator, True)))
        mixed = check_bounded(np.hstack(parts), sample.values, "a simulated path")
        outlook = _Mixture(plain._outlook.skeleton(), mixed)
        return Forecast(outlook, plain.index, plain._labels, "bootstrap", plain._past, plain._reach)

    def summary(self, alpha: float = 0.05) -> Summary:
        """The estimates with their bootstrap intervals, and how often each choice recurs."""
        results, scheme, alpha = self._results, self._scheme, check_alpha(alpha)
        facts = {
            "Draws": len(self._draws),
            "Failed draws": len(self.failures),
            "Errors": scheme.method,
            "Search run again": scheme.search,
            "Seed": scheme.seed,
        }
        tables, notes = {}, [f"Intervals are {100 * (1 - alpha):g}% percentile intervals."]
        notes += self._doubts
        if self._structure and len(self._alike) > 1:
            estimates = np.array(list(self._structure.values()))
            tables["Structure"] = _spread(self.structure, estimates, alpha)
        if len(self._alike) > 1:
            estimates = results._free(results._dynamics.coefficients)
            tables["Coefficients"] = _spread(self.params, estimates, alpha)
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
        return Summary(f"Bootstrap of {type(results.model).__name__}", facts, tables, notes)

    def _beyond_signs(self) -> tuple[Bools, list[str]]:
        """The free coefficients that random signs cannot move, as their residuals are zero."""
        source = self._results._estimation
        if self._scheme.method == "wild":
            with suppress(TsnlError):  # Averaged terms need not be estimable together.
                plain = source._plain_covariance(check_covariance("HC0", None))
                return source._free(plain.exactly_fitted), source._thin_support(plain, "wild")
        return np.zeros(1, np.bool_), []

    def _future_exog(self, steps: int, exog: Any) -> Any:
        """`exog` under its names, read once: draws may each use other columns of it."""
        sample, delays = self._results._sample, self._results._dynamics.exog_delays.copy()
        if not sample.exog_names:
            return exog
        for draw in self._draws:
            for column, delay in draw.dynamics.exog_delays.items():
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
        terms, rows = self._results._dynamics.terms, []
        for draw in self._alike:
            positions = {term: row for row, term in enumerate(draw.dynamics.terms)}
            padded = np.pad(draw.dynamics.coefficients, ((0, 1), (0, 0)))
            rows.append(self._results._free(padded[[positions.get(term, -1) for term in terms]]))
        return np.where(self._unknown, np.nan, rows)


class _Mixture:
    """An outlook that is known by its paths alone."""

    def __init__(self, skeleton: Floats, paths: Floats) -> None:
        self._skeleton, self._paths = skeleton, paths

    def skeleton(self) -> Floats:
        return self._skeleton

    def paths(self) -> Floats:
        return self._paths

    def exact_mean(self) -> Floats:
        return self._skeleton[:0]

    def exact_deviation(self) -> Floats:
        return self._skeleton[:0]

    def exact_quantile(self, probability: float) -> Floats:
        return self._skeleton[:0]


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


def _spread(draws: pd.DataFrame, estimates: Floats, alpha: float) -> pd.DataFrame:
    table = pd.DataFrame({"estimate": estimates, "std err": draws.std()}, draws.columns)
    return pd.concat([table, _percentiles(draws, alpha)], axis=1)
