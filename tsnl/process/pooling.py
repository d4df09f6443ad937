"""Several forecasts as one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import Seed, check_array, check_seed
from tsnl.base.errors import DataError, OptionError, listed, shown
from tsnl.process.distribution import Distribution
from tsnl.process.forecast import Forecast
from tsnl.series.coercion import Table
from tsnl.series.dates import span
from tsnl.series.labels import Labels


def pool(forecasts: Any, weights: Any = None, *, rng: Seed = 0) -> Forecast:
    """The mixture of several forecasts: each path comes from one of them.

    Its mean is the weighted mean of theirs. Its intervals allow for their disagreement too.

    Parameters
    ----------
    forecasts : list or dict of Forecast
        Of the same series and periods, and on one scale: undo any transformations first.
    weights : array_like or dict, optional
        One for each forecast, scaled to sum to one. By default they are equal.
    rng : int or numpy.random.Generator
        The seed of the choice among paths.

    Returns
    -------
    Forecast

    Examples
    --------
    >>> import tsnl
    >>> y = tsnl.Log(base=10)(tsnl.datasets.lynx())
    >>> fits = [tsnl.AR(y, 2).fit(), tsnl.SETAR(y, 2, delay=2).fit()]
    >>> tsnl.pool([fit.get_forecast(2) for fit in fits]).predicted_mean.round(2).tolist()
    [3.37, 3.03]
    """
    if isinstance(forecasts, Mapping):
        if isinstance(weights, Mapping | pd.Series):
            if set(weights.keys()) != set(forecasts):
                raise OptionError(f"weights needs the keys of forecasts: {listed(forecasts)}.")
            weights = [weights[name] for name in forecasts]
        forecasts = forecasts.values()
    members = list(forecasts) if isinstance(forecasts, Iterable) else []
    if not members or not all(isinstance(member, Forecast) for member in members):
        raise OptionError(
            f"pool takes a list of what get_forecast returns; got {shown(members or forecasts)}."
        )
    shares = np.ones(len(members)) if weights is None else check_array("weights", weights)
    if shares.shape != (len(members),) or shares.min() < 0 or not shares.any():
        raise OptionError(
            f"weights needs {len(members)} numbers from 0 up, not all 0; got {shown(weights)}."
        )
    first = members[0]
    history = pd.DataFrame(first.history)
    columns = [_columns(member, first, history) for member in members]
    if len({member.method == "skeleton" for member in members}) > 1:
        raise OptionError("A skeleton has no distribution to pool with the others'. Give it one.")
    names = tuple(map(str, history))
    mixture = _Mixture(members, columns, shares / shares.sum(), check_seed(rng))
    past = Table(history.to_numpy(), names, history.index, True, True)
    method = "skeleton" if first.method == "skeleton" else "pool"
    return Forecast(mixture, first.index, Labels(names, first.history.ndim == 2), method, past)


def _columns(member: Forecast, first: Forecast, history: pd.DataFrame) -> list[int]:
    """Where `member` has each series of `first`, if it goes on from the same data."""
    own = pd.DataFrame(member.history)
    if not member.index.equals(first.index):
        raise DataError(
            f"The forecasts are for other periods: {span(first.index)} and {span(member.index)}."
        )
    lone = own.shape[1] == history.shape[1] == 1
    if not lone and set(own) != set(history):
        raise DataError(f"The forecasts are of other series: {listed(history)} and {listed(own)}.")
    columns = [0] if lone else [list(own).index(name) for name in history]
    last, slack = history.iloc[-1].to_numpy(), 1e-6 * history.abs().max().to_numpy()
    if (np.abs(own.iloc[-1].to_numpy()[columns] - last) > slack).any():
        raise DataError(
            "The forecasts go on from other values. Put them on one scale with back_transform."
        )
    return columns


@dataclass(frozen=True)
class _Mixture(Distribution):
    members: list[Forecast]
    columns: list[list[int]]
    shares: Floats
    seed: int

    def skeleton(self) -> Floats:
        return np.tensordot(self.shares, self._each("skeleton"), 1)

    def exact_mean(self) -> Floats:
        return np.tensordot(self.shares, self._each("predicted_mean"), 1)

    def exact_deviation(self) -> Floats:
        squares = (
            self._each("se_mean") ** 2 + (self._each("predicted_mean") - self.exact_mean()) ** 2
        )
        return np.sqrt(np.tensordot(self.shares, squares, 1))

    def paths(self) -> Floats:
        pairs = zip(self.members, self.columns, strict=True)
        each = [member.paths[..., own] for member, own in pairs]
        rng = np.random.default_rng(self.seed)
        # As many in all as lets no member repeat a path.
        total = min(
            own.shape[1] / share for own, share in zip(each, self.shares, strict=True) if share
        )
        counts = np.rint(total * self.shares).astype(np.int64)
        chosen = zip(each, counts, strict=True)
        return np.hstack([own[:, rng.permutation(own.shape[1])[:count]] for own, count in chosen])

    def _each(self, name: str) -> Floats:
        tables = (pd.DataFrame(getattr(member, name)).to_numpy() for member in self.members)
        return np.array([table[:, own] for table, own in zip(tables, self.columns, strict=True)])
