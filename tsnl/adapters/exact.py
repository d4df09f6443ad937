"""Series with no noise, such as sales that are always zero, which the models refuse."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.process.distribution import Simulated
from tsnl.process.forecast import Forecast
from tsnl.series.coercion import Table
from tsnl.series.labels import Labels
from tsnl.series.sample import Sample, join, read_future, read_like, read_sample

_SPARE_ROWS = 3  # With fewer, a perfect fit could be chance.


@dataclass(frozen=True)
class ExactFit:
    """A constant, a line or a function of `exog`, with what the adapters use of `Results`."""

    sample: Sample
    coefficients: Floats

    @classmethod
    def find(cls, endog: Any, exog: Any) -> Self | None:
        """The simplest of those that leaves no error in any series, if there is one."""
        sample = read_sample(endog, exog, drop_missing=True)
        if sample.has_missing:
            return None
        design, size = _design(sample.exog, 0), np.abs(sample.values).max(axis=0)
        for width in (1, 2, design.shape[1]):
            found = np.linalg.lstsq(design[:, :width], sample.values)[0]
            errors = np.abs(sample.values - design[:, :width] @ found)
            if len(sample) >= width + _SPARE_ROWS and (errors <= 1e-12 * size).all():
                return cls(sample, np.pad(found, ((0, design.shape[1] - width), (0, 0))))
        return None

    @property
    def labels(self) -> Labels:
        return Labels(self.sample.names, len(self.sample.names) > 1)

    @property
    def params(self) -> Any:
        return self.labels.rows(self.coefficients, ["const", "trend", *self.sample.exog_names])

    @property
    def endog(self) -> Any:
        return self.labels.rows(self.sample.values, self.sample.index)

    @property
    def fittedvalues(self) -> Any:
        return self.labels.rows(_design(self.sample.exog, 0) @ self.coefficients, self.sample.index)

    def apply(self, new_data: Any, exog: Any) -> Self:
        return replace(self, sample=read_like(self.sample, new_data, exog))

    def append(self, new_data: Any, exog: Any) -> Self:
        return replace(self, sample=join(self.sample, read_like(self.sample, new_data, exog, True)))

    def get_forecast(self, steps: int, exog: Any, rng: Any) -> Forecast:
        sample = self.sample
        index, future = read_future(
            sample, exog, steps, dict.fromkeys(range(sample.n_regressors), 0)
        )
        path = _design(future, len(sample)) @ self.coefficients
        past = Table(sample.values, sample.names, sample.index, True, True)
        return Forecast(Simulated(path, path[:, None]), index, self.labels, "normal", past)


def _design(exog: Floats, before: int) -> Floats:
    return np.column_stack([np.ones(len(exog)), before + 1 + np.arange(len(exog)), exog])
