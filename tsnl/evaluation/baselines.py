"""The built-in benchmarks. They work on the untransformed data, each column by itself."""

import numpy as np

from tsnl.base.errors import DataError
from tsnl.evaluation.plan import Known
from tsnl.evaluation.predictions import Prediction, from_numbers

BASELINES = ("naive", "drift", "seasonal-naive", "mean")


class Baseline:
    """The mean, or a random walk: plain, with drift, or from season to season.

    The normal intervals allow for the error in an estimated mean or drift.
    """

    def __init__(self, kind: str, known: Known, period: int) -> None:
        self._kind, self._lag = kind, period if kind == "seasonal-naive" else 1
        values, estimated = known.raw.values, kind in ("mean", "drift")
        moves = values if kind == "mean" else values[self._lag :] - values[: -self._lag]
        self._count = len(moves)
        if self._count <= estimated:
            raise DataError(f"There are too few rows for {kind!r}: {len(values)}. Start later.")
        self._shift = moves.mean(axis=0) if estimated else np.zeros(values.shape[1])
        self._variance = ((moves - self._shift) ** 2).sum(axis=0) / (self._count - estimated)

    def predict(self, known: Known) -> Prediction:
        ahead = np.arange(len(known.dates))
        if self._kind == "mean":
            center = np.tile(self._shift, (len(ahead), 1))
            spread = np.full((len(ahead), 1), 1 + 1 / self._count)
        else:
            cycles = (ahead // self._lag + 1.0)[:, None]
            center = known.raw.values[ahead % self._lag - self._lag] + cycles * self._shift
            spread = cycles + (cycles**2 / self._count if self._kind == "drift" else 0)
        columns = list(range(len(self._shift)))
        prediction = from_numbers(known, columns, center, np.sqrt(spread * self._variance))
        return prediction._replace(transformed=False)
