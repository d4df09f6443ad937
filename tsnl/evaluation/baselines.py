"""The built-in benchmarks. They work on the untransformed data, each column by itself."""

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.base.errors import DataError
from tsnl.evaluation.plan import Known
from tsnl.evaluation.predictions import Prediction, from_numbers

BASELINES = ("naive", "drift", "seasonal-naive", "mean")


class Baseline:
    """The mean, or a random walk: plain, with drift, or from season to season.

    The normal intervals allow for the error in an estimated mean or drift. A walk goes on from
    the last value that is not missing.
    """

    def __init__(self, kind: str, known: Known, period: int) -> None:
        self._kind, self._lag = kind, period if kind == "seasonal-naive" else 1
        values, estimated = known.raw.values, kind in ("mean", "drift")
        moves = values if kind == "mean" else values[self._lag :] - values[: -self._lag]
        self._count = (~np.isnan(moves)).sum(axis=0)
        if self._count.min() <= estimated:
            rows = (~np.isnan(values)).sum(axis=0).min()
            raise DataError(f"There are too few rows for {kind!r}: {rows}. Start later.")
        self._shift = np.nansum(moves, axis=0) / self._count * estimated
        self._variance = np.nansum((moves - self._shift) ** 2, axis=0) / (self._count - estimated)

    def predict(self, known: Known) -> Prediction:
        ahead = np.arange(len(known.dates))
        if self._kind == "mean":
            center = np.tile(self._shift, (len(ahead), 1))
            spread = np.tile(1 + 1 / self._count, (len(ahead), 1))
        else:
            last, age = _last_known(known.raw.values, self._lag)
            cycles = (ahead // self._lag + 1.0)[:, None] + age[ahead % self._lag]
            center = last[ahead % self._lag] + cycles * self._shift
            spread = cycles + (cycles**2 / self._count if self._kind == "drift" else 0)
        columns = list(range(len(self._shift)))
        prediction = from_numbers(known, columns, center, np.sqrt(spread * self._variance))
        return prediction._replace(transformed=False)


def _last_known(values: Floats, period: int) -> tuple[Floats, Ints]:
    """(season, series): the latest value of each season to come, and the cycles missed since."""
    if not np.isnan(values[-period:]).any():
        return values[-period:], np.zeros((period, values.shape[1]), np.int64)
    padded = np.pad(values, ((-len(values) % period, 0), (0, 0)), constant_values=np.nan)
    cycles = padded.reshape(-1, period, values.shape[1])[::-1]
    age = np.isnan(cycles).argmin(axis=0)
    return np.take_along_axis(cycles, age[None], axis=0)[0], age
