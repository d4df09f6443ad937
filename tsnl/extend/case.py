"""A model with its data and options, which every check of the contract takes."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tsnl.io import datasets
from tsnl.models.family import family_of
from tsnl.series.transforms import BoxCox


def example_data(system: bool, in_levels: bool = False) -> Any:
    """The sunspots' roots; or four US growth rates, `in_levels` about one common trend."""
    if not system:
        return BoxCox(0.5, shift=1)(datasets.sunspots()).loc[:"1979"]
    growth = 100 * np.log(datasets.us_macro()[["realgdp", "realcons", "realinv", "cpi"]]).diff()[1:]
    walk = np.random.default_rng(0).standard_normal(len(growth)).cumsum()
    return growth.add(walk, axis=0) if in_levels else growth


class Case:
    """`results` is the fit to `data`, and `model` builds the same model on others."""

    def __init__(
        self, kind: Any, data: Any = None, lags: Any = 2, options: Mapping[str, Any] | None = None
    ) -> None:
        family = family_of(kind)
        self.kind, self.lags, self.options = kind, lags, dict(options or {})
        self.name, self.system, self.in_levels = kind.__name__, family.system, family.in_levels
        self.data = example_data(self.system, self.in_levels) if data is None else data

    def model(self, data: Any = None, **options: Any) -> Any:
        return self.kind(self.data if data is None else data, self.lags, **self.options | options)

    @cached_property
    def results(self) -> Any:
        return self.model().fit()

    @property
    def noise(self) -> Any:
        """The size of the errors, by which differences are judged."""
        return np.asarray(self.results.resid.std())

    def spoilt(self, row: int, value: float) -> Any:
        """The data with `value` in that row of the first series."""
        data = self.data.copy()
        data.iloc[(row, 0) if self.system else row] = value
        return data

    def column(self, values: Any, name: str) -> pd.Series:
        """`values` on the dates of the data."""
        return pd.Series(values, self.data.index, name=name)
