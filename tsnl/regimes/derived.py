"""The moving average, which serves as a threshold variable as `Difference` does."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_integer
from tsnl.series.coercion import Table
from tsnl.series.transforms import Transform


@dataclass(frozen=True, repr=False)
class MovingAverage(Transform, saved_as="MovingAverage"):
    """The mean of x(t) and the values before it. Rows with too few of those are left out.

    As a `threshold_variable` it is that function of the series, updated along every path.

    Parameters
    ----------
    periods : int
        How many values are averaged.
    """

    periods: int

    def __post_init__(self) -> None:
        self._refuse_data(self.periods, "4")
        object.__setattr__(self, "periods", check_integer("periods", self.periods, 2))

    @property
    def lost_rows(self) -> int:
        return self.periods - 1

    @property
    def is_affine(self) -> bool:
        return True

    def forward(self, table: Table) -> Floats:
        return np.asarray(sliding_window_view(table.values, self.periods, axis=0).mean(axis=-1))

    def backward(self, values: Floats, history: Table | None) -> Floats:
        assert history is not None
        lost = self.lost_rows
        levels = np.empty((lost + len(values), *values.shape[1:]))
        levels[:lost] = history.values[-lost:, None]
        for step, mean in enumerate(values):
            levels[lost + step] = self.periods * mean - levels[step : lost + step].sum(axis=0)
        return levels[lost:]
