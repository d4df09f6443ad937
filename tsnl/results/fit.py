"""The first layer of results: the fit to the data, its likelihood and its errors."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats, Ints
from tsnl.base.checks import is_auto
from tsnl.base.errors import DataError, EstimationError, listed
from tsnl.base.summary import label
from tsnl.process.innovations import Innovations, variances_differ
from tsnl.regression.least_squares import full_rank_correlation
from tsnl.results.estimate import Estimate, Search
from tsnl.series.dates import in_step_with
from tsnl.series.regressors import State, sample_state
from tsnl.series.sample import Sample

if TYPE_CHECKING:
    from tsnl.models.base import Model

_OUTLYING = 10  # Standard deviations of the other residuals.
_MOST_OUTLIERS = 10  # So many can be told, however they inflate the standard deviation.
_FEWEST_OTHERS = 10


class Fitted:
    """An estimate set against data: those it came from or, after `apply`, others.

    `_sample`, `_first`, `_state` and `_resid` are of the data at hand. `_estimation` is the same
    results on the data that were fitted.
    """

    def __init__(
        self,
        model: "Model[Any]",
        estimate: Estimate,
        settings: dict[str, Any],
        notes: tuple[str, ...] = (),
    ) -> None:
        self.model = model
        self.notes = notes
        self.attrs: dict[str, Any] = {}
        self._estimate, self._settings = estimate, settings
        self._dynamics, self._labels = estimate.dynamics, model._labels
        self._deterministic = model._deterministic
        self._sample, self._first = model._sample, estimate.first
        self._applied_from: Self | None = None

    @property
    def search(self) -> Search:
        """How the structure was found."""
        return self._estimate.search

    @property
    def endog(self) -> Any:
        """The data, with their dates."""
        return self._labels.rows(self._sample.values, self._sample.index)

    @property
    def nobs(self) -> int:
        """The number of rows used."""
        return len(self._sample) - self._first

    @property
    def df_resid(self) -> Any:
        """The rows fitted less the free coefficients; in a system, for each equation."""
        return self._labels.each(self._freedom)

    @property
    def resid(self) -> Any:
        """The one-step errors of the rows used."""
        return self._labels.rows(self._resid, self._index)

    @property
    def fittedvalues(self) -> Any:
        """The one-step means of the rows used."""
        return self._labels.rows(self._fitted, self._index)

    @property
    def ssr(self) -> Any:
        """The sum of squared residuals; in a system, for each equation."""
        return self._labels.each(self._ssr)

    @property
    def sigma2(self) -> Any:
        """SSR / nobs of the estimation; in a system, for each equation."""
        return self._labels.each(self._estimation._ssr / self._estimation.nobs)

    @cached_property
    def llf(self) -> float:
        """The Gaussian log likelihood, given the first rows, with one error covariance."""
        sigma = self._resid.T @ self._resid / max(self.nobs, 1)
        correlation = full_rank_correlation(sigma, "The likelihood")
        log_determinant = np.linalg.slogdet(correlation)[1] + np.log(np.diag(sigma)).sum()
        return float(-self.nobs / 2 * (len(sigma) * (math.log(2 * math.pi) + 1) + log_determinant))

    @property
    def n_params(self) -> int:
        """Every estimated parameter: coefficients, thresholds and the like, and error variances."""
        width = len(self._sample.names)
        return int(self._dynamics.free.sum()) + self._dynamics.n_searched + width * (width + 1) // 2

    @property
    def aic(self) -> float:
        """-2 llf + 2 n_params."""
        return -2 * self.llf + 2 * self.n_params

    @property
    def bic(self) -> float:
        """-2 llf + ln(nobs) n_params."""
        return -2 * self.llf + math.log(self.nobs) * self.n_params

    @property
    def hqic(self) -> float:
        """-2 llf + 2 ln(ln(nobs)) n_params."""
        if self.nobs < 2:
            raise EstimationError("The Hannan-Quinn criterion needs at least two rows.")
        return -2 * self.llf + 2 * math.log(math.log(self.nobs)) * self.n_params

    @property
    def _estimation(self) -> Self:
        return self if self._applied_from is None else self._applied_from

    def _applied_to(self, sample: Sample) -> Self:
        """The same estimate, set against `sample`."""
        order = self._dynamics.order
        if len(sample) < order:
            raise DataError(
                f"There are too few rows: the new data have {len(sample)}, and the model looks "
                f"{order} rows back."
            )
        sample = replace(sample, index=in_step_with(self.model._sample.index, sample.index))
        applied = type(self)(self.model, self._estimate, self._settings, self.notes)
        applied.attrs.update(self.attrs)
        applied._applied_from, applied._sample = self._estimation, sample
        applied._first = self._estimate.first if len(sample) > self._estimate.first else order
        return applied

    @property
    def _index(self) -> pd.Index:
        return self._sample.index[self._first :]

    @property
    def _freedom(self) -> Ints:
        freedom: Ints = self._estimation.nobs - self._dynamics.free.sum(axis=0)
        return freedom

    @cached_property
    def _state(self) -> State:
        return sample_state(self._sample, self._deterministic, self._first)

    @cached_property
    def _fitted(self) -> Floats:
        return self._dynamics.mean(self._state)

    @cached_property
    def _resid(self) -> Floats:
        return self._sample.values[self._first :] - self._fitted

    @cached_property
    def _ssr(self) -> Floats:
        return np.asarray(np.einsum("ij,ij->j", self._resid, self._resid))

    @cached_property
    def _regimes(self) -> Ints:
        return self._dynamics.regime(self._state)

    def _check_residuals(self) -> None:
        """Refuse a fit whose residuals are rounding error, since all its inference would be."""
        target = self._sample.values[self._first :]
        exact = self._ssr <= 1e-26 * np.einsum("ij,ij->j", target, target)
        for name, is_exact, ssr in zip(self._sample.names, exact, self._ssr, strict=True):
            if is_exact:
                raise DataError(
                    f"The series {name!r} is an exact function of its regressors, or constant in "
                    "the rows used, so it has no errors to estimate. Drop it, or the regressor."
                )
            if not np.isfinite(ssr):
                raise EstimationError(f"The fit of {name!r} overflowed. Change the data's units.")

    def _outliers(self) -> list[str]:
        """A sentence on the residuals that dwarf the rest, if there are any."""
        found: list[tuple[float, str]] = []
        for column, name in enumerate(self._sample.names):
            sizes, freedom = np.abs(self._resid[:, column]), int(self._freedom[column])
            most = min(_MOST_OUTLIERS, freedom // 20 + 1, freedom - _FEWEST_OTHERS)
            peak = sizes.max() ** 2
            if most < 1 or peak * freedom < _OUTLYING**2 * (self._ssr[column] - most * peak):
                continue
            rows = np.argpartition(-sizes, most)
            rest = sizes[rows[most:]] @ sizes[rows[most:]]
            rows = rows[:most][np.argsort(sizes[rows[:most]])]
            others = rest + np.r_[0, np.cumsum(sizes[rows[:-1]] ** 2)]
            deviations = np.sqrt(others / (freedom - np.arange(most, 0, -1)))
            for first in np.flatnonzero(sizes[rows] > _OUTLYING * deviations)[:1]:
                with np.errstate(divide="ignore"):
                    ratios = sizes[rows[first:]] / deviations[first]
                series = f" in {name!r}" if self._labels.system else ""
                places = (f"{label(self._index[row])}{series}" for row in rows[first:])
                found += zip(ratios, places, strict=True)
        if not found:
            return []
        found.sort(key=lambda pair: -pair[0])
        shown = listed((f"{place} ({ratio:.3g})" for ratio, place in found), 5, quoted=False)
        return [
            f"There are outliers among the residuals, in standard deviations of the rest: {shown}. "
            "They can dominate the search and the forecasts. Check the data, or add a dummy."
        ]

    @property
    def _scaled_resid(self) -> Floats:
        """Residuals whose mean square is the variance that forecasts use.

        That is SSR / nobs for one series and SSR / df_resid in a system, as in statsmodels.
        """
        if not self._labels.system:
            return self._resid
        scaled: Floats = self._resid * np.sqrt(self.nobs / self._freedom)
        return scaled

    @cached_property
    def _variances_differ(self) -> bool:
        return self._settings["cov_type"] == "regime" or variances_differ(
            self._resid, self._regimes
        )

    def _innovations(self, method: str, by_regime: bool | str = "auto") -> Innovations:
        """The errors of the estimation, to resample or as a normal distribution."""
        source, n_regimes = self._estimation, self._dynamics.n_regimes
        separate = n_regimes > 1 and (source._variances_differ if is_auto(by_regime) else by_regime)
        regimes = source._regimes if separate else None
        resample = method == "bootstrap"
        return Innovations.from_residuals(source._scaled_resid, regimes, n_regimes, resample)
