"""A model that is linear in its past and its shocks, and what then has a closed form."""

from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats


class LinearForm(NamedTuple):
    """y(t) = A1 y(t-1) + ... + e(t) + M1 e(t-1) + ..., with the known terms left aside."""

    lag_matrices: Floats  # (lags, equation, series)
    error_matrices: Floats | None = None  # The same for past errors.

    def moving_average(self, steps: int) -> Floats:
        """(steps, response, shock): the response to a unit shock after 0, 1, ... periods."""
        order, width = self.lag_matrices.shape[:2]
        oldest_first = self.lag_matrices[::-1].transpose(1, 0, 2).reshape(width, order * width)
        weights = np.zeros((order + steps, width, width))
        weights[order] = np.eye(width)
        if self.error_matrices is not None:
            direct = self.error_matrices[: steps - 1]
            weights[order + 1 :][: len(direct)] = direct
        for step in range(1, steps):
            weights[order + step] += oldest_first @ weights[step : order + step].reshape(-1, width)
        return weights[order:]
