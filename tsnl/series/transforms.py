"""Transformations of a series, and the way back for its forecasts."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_integer, check_number
from tsnl.base.errors import DataError, EstimationWarning, OptionError, shown, warn
from tsnl.base.messages import remedy
from tsnl.base.serialization import Saved
from tsnl.base.summary import label
from tsnl.series.coercion import Table, as_table, check_finite, to_pandas
from tsnl.series.dates import check_index, in_zone_of, same_kind
from tsnl.series.frames import is_foreign, like_foreign


class Transform(Saved, ABC):
    """Base of the transformations. Call one on data; give it to `back_transform` to undo it."""

    # Users have the call, `inverse` and `then`. The other members serve forecasts and backtests.

    def __repr__(self) -> str:
        given = (
            f"{field.name}={getattr(self, field.name)}"
            for field in fields(self)  # type: ignore[arg-type]
            if getattr(self, field.name) != field.default
        )
        return f"{type(self).__name__}({', '.join(given)})"

    def _refuse_data(self, first: Any, settings: str = "") -> None:
        """Catch ``Log(data)``, written as one would call a function."""
        if getattr(first, "ndim", 0) or isinstance(first, list):
            name = type(self).__name__
            raise OptionError(
                f"{name} takes its settings, and what it returns takes the data: "
                f"write tsnl.{name}({settings})(data)."
            )

    @property
    def lost_rows(self) -> int:
        """The leading rows that have no transformed value."""
        return 0

    @property
    def is_affine(self) -> bool:
        """Whether the way back is linear, so that it keeps means."""
        return False

    def for_series(self, names: tuple[str, ...]) -> "Transform":
        """What this transformation is for the series `names`, in their order."""
        return self

    @abstractmethod
    def forward(self, table: Table) -> Floats:
        """The transformed values of `table`, less its `lost_rows`."""

    @abstractmethod
    def backward(self, values: Floats, history: Table | None) -> Floats:
        """Undo (time, paths, series) values that follow the untransformed `history`."""

    def __call__(self, data: Any) -> Any:
        """Transform `data`, keeping their labels. Missing values stay missing."""
        table = as_table(data, "the data", "y")
        if self.lost_rows:
            check_index(table.index, "the data")
            if len(table.values) <= self.lost_rows:
                raise DataError(f"{self!r} needs more than {self.lost_rows} rows.")
        return _like(data, self.forward(table))

    def inverse(self, data: Any, history: Any = None) -> Any:
        """Put `data` back on the original scale.

        Parameters
        ----------
        data : array_like
            Transformed values.
        history : array_like, optional
            Untransformed data up to the row before `data`. Differences and growth rates need it.
        """
        table = as_table(data, "the data", "y")
        own = self.for_series(table.names) if table.named else self
        known = own.read_history(history, table.names, table.index[:1] if table.dated else None)
        return _like(data, own.backward(table.values[:, None], known)[:, 0])

    def then(self, other: "Transform") -> "Transform":
        """This transformation followed by `other`, as in ``Log().then(Difference())``."""
        return Chain(self, check_transform(other))

    def read_history(
        self, history: Any, names: tuple[str, ...], first: pd.Index | None
    ) -> Table | None:
        """The rows of `history` before the label in `first`, with the columns `names`."""
        if not self.lost_rows:
            return None
        if history is None:
            raise DataError(f"To undo {self!r}, pass the untransformed data as history=.")
        table = as_table(history, "history", "y")
        if table.named and set(names) <= set(table.names):
            columns = [table.names.index(name) for name in names]
        elif len(table.names) == len(names) and (len(names) == 1 or not table.named):
            columns = list(range(len(names)))
        else:
            raise DataError(f"history needs the columns {list(names)}; it has {list(table.names)}.")
        end = len(table.index)
        if table.dated and first is not None:
            if not same_kind(first, table.index):
                raise DataError(
                    "history needs the same kind of dates as the values that follow it."
                )
            table = table._replace(index=in_zone_of(first, table.index))
            end = int(check_index(table.index, "history").searchsorted(first[0]))
            check_index(table.index[:end].append(first), "history, up to the values that follow")
        if end < self.lost_rows:
            raise DataError(
                f"To undo {self!r}, history needs {self.lost_rows} earlier rows; it has {end}."
            )
        known = Table(table.values[:end, columns], names, table.index[:end], True, table.dated)
        check_finite(known.tail(self.lost_rows), "history")
        return known


@dataclass(frozen=True, repr=False)
class BoxCox(Transform, saved_as="BoxCox"):
    """``((x + shift) ** lmbda - 1) / lmbda``, or ``ln(x + shift)`` where `lmbda` is 0.

    Parameters
    ----------
    lmbda : float
        The power.
    shift : float
        Added first, for data with zeros.
    """

    lmbda: float
    shift: float = 0.0

    def __post_init__(self) -> None:
        self._refuse_data(self.lmbda, "0.5")
        check_number("lmbda", self.lmbda)
        check_number("shift", self.shift)

    def forward(self, table: Table) -> Floats:
        from scipy.special import boxcox

        moved = table.values + self.shift
        _refuse(
            self,
            table,
            moved < 0 if self.lmbda > 0 else moved <= 0,
            remedy("shift", "Raise its shift."),
        )
        return np.asarray(boxcox(moved, self.lmbda))

    def backward(self, values: Floats, history: Table | None) -> Floats:
        from scipy.special import inv_boxcox

        outside = self.lmbda * values <= -1
        if outside.any() and self.lmbda < 0:
            raise DataError(
                f"{self!r} gives only values below {-1 / self.lmbda:g}, so {values.max():g} has no "
                "original value. Use a power of 0 or more."
            )
        if outside.mean() > 0.01:
            warn(
                EstimationWarning(
                    f"{outside.mean():.1%} of the values lie below the range of {self!r}, and "
                    f"are put at its lower end, {0 - self.shift:g}."
                )
            )
        return np.where(outside, 0, inv_boxcox(values, self.lmbda)) - self.shift


@dataclass(frozen=True, repr=False)
class Log(Transform, saved_as="Log"):
    """The logarithm of ``x + shift``.

    Parameters
    ----------
    base : float
        The base, e by default.
    shift : float
        Added first, for data with zeros.
    """

    base: float = math.e
    shift: float = 0.0

    def __post_init__(self) -> None:
        self._refuse_data(self.base)
        check_number("base", self.base, above=1)
        check_number("shift", self.shift)

    def forward(self, table: Table) -> Floats:
        moved = table.values + self.shift
        _refuse(
            self,
            table,
            moved <= 0,
            remedy("shift or no log", "Raise its shift, or do not take logs."),
        )
        return np.log10(moved) if self.base == 10 else np.log(moved) / math.log(self.base)

    def backward(self, values: Floats, history: Table | None) -> Floats:
        with np.errstate(over="ignore"):
            return np.power(float(self.base), values) - self.shift


@dataclass(frozen=True, repr=False)
class _Change(Transform):
    periods: int = 1

    def __post_init__(self) -> None:
        self._refuse_data(self.periods)
        object.__setattr__(self, "periods", check_integer("periods", self.periods))

    @property
    def lost_rows(self) -> int:
        return self.periods

    @abstractmethod
    def _advance(self, earlier: Floats, change: Floats) -> Floats: ...

    def backward(self, values: Floats, history: Table | None) -> Floats:
        assert history is not None
        levels = np.empty((self.periods + len(values), *values.shape[1:]))
        levels[: self.periods] = history.values[-self.periods :, None]
        with np.errstate(over="ignore"):
            for step, change in enumerate(values):
                levels[self.periods + step] = self._advance(levels[step], change)
        return levels[self.periods :]


@dataclass(frozen=True, repr=False)
class Difference(_Change, saved_as="Difference"):
    """``x(t) - x(t - periods)``. The first `periods` rows, which have no value, are left out.

    Parameters
    ----------
    periods : int
        The distance, such as 12 for the change over a year in monthly data.
    """

    @property
    def is_affine(self) -> bool:
        return True

    def forward(self, table: Table) -> Floats:
        return table.values[self.periods :] - table.values[: -self.periods]

    def _advance(self, earlier: Floats, change: Floats) -> Floats:
        return earlier + change


@dataclass(frozen=True, repr=False)
class Growth(_Change, saved_as="Growth"):
    """``100 (x(t) / x(t - periods) - 1)``. The first `periods` rows are left out.

    Parameters
    ----------
    periods : int
        The distance, such as 12 for growth over a year in monthly data.
    """

    def forward(self, table: Table) -> Floats:
        _refuse(self, table, table.values <= 0, "Growth rates need positive levels.")
        return 100 * (table.values[self.periods :] / table.values[: -self.periods] - 1)

    def _advance(self, earlier: Floats, change: Floats) -> Floats:
        return earlier * (1 + change / 100)


@dataclass(frozen=True, repr=False)
class RelativeChange(_Change, saved_as="RelativeChange"):
    """``x(t) / x(t - periods) - 1``, for levels of either sign, as in FRED-MD's code 7."""

    def forward(self, table: Table) -> Floats:
        _refuse(self, table, table.values == 0, "No level may be zero.")
        return table.values[self.periods :] / table.values[: -self.periods] - 1

    def _advance(self, earlier: Floats, change: Floats) -> Floats:
        return earlier * (1 + change)


@dataclass(frozen=True, repr=False)
class ByColumn(Transform, saved_as="ByColumn"):
    """A transformation, or None, for each named series. All lose the same leading rows."""

    names: tuple[str, ...]
    transforms: tuple[Transform | None, ...]

    def __repr__(self) -> str:
        return f"ByColumn({dict(zip(self.names, self.transforms, strict=True))})"

    @property
    def lost_rows(self) -> int:
        return max((own.lost_rows for own in self.transforms if own), default=0)

    @property
    def is_affine(self) -> bool:
        return all(own.is_affine for own in self.transforms if own)

    def for_series(self, names: tuple[str, ...]) -> "ByColumn":
        if unknown := [name for name in names if name not in self.names]:
            raise DataError(f"There is no transformation for {unknown[0]!r} in {self!r}.")
        return ByColumn(names, tuple(self.transforms[self.names.index(name)] for name in names))

    def forward(self, table: Table) -> Floats:
        rows = len(table.values) - self.lost_rows
        columns = [
            own.forward(_column(table, column)) if own else table.values[:, [column]]
            for column, own in enumerate(self.for_series(table.names).transforms)
        ]
        return np.hstack([values[len(values) - rows :] for values in columns])

    def backward(self, values: Floats, history: Table | None) -> Floats:
        if values.shape[2] != len(self.names):
            raise DataError(f"To undo {self!r}, pass a frame with the series' names.")
        restored = values.copy()
        for column, own in enumerate(self.transforms):
            if own:
                known = None if history is None else _column(history, column)
                restored[..., [column]] = own.backward(values[..., [column]], known)
        return restored


@dataclass(frozen=True, repr=False)
class Chain(Transform, saved_as="Chain"):
    """One transformation after another."""

    first: Transform
    second: Transform

    def __repr__(self) -> str:
        return f"{self.first!r}.then({self.second!r})"

    @property
    def lost_rows(self) -> int:
        return self.first.lost_rows + self.second.lost_rows

    @property
    def is_affine(self) -> bool:
        return self.first.is_affine and self.second.is_affine

    def for_series(self, names: tuple[str, ...]) -> "Chain":
        return Chain(self.first.for_series(names), self.second.for_series(names))

    def _between(self, table: Table) -> Table:
        index = table.index[self.first.lost_rows :]
        return table._replace(values=self.first.forward(table), index=index)

    def forward(self, table: Table) -> Floats:
        return self.second.forward(self._between(table))

    def backward(self, values: Floats, history: Table | None) -> Floats:
        between = None
        if history is not None and self.second.lost_rows:
            between = self._between(history.tail(self.lost_rows))
        return self.first.backward(self.second.backward(values, between), history)


def check_transform(transform: Any) -> Transform:
    """`transform`, if it is one of tsnl's."""
    if not isinstance(transform, Transform):
        raise OptionError(
            "transform must be a tsnl.BoxCox, Log, Difference or Growth object, such as "
            f"tsnl.Log(); got {shown(transform)}."
        )
    return transform


def _column(table: Table, column: int) -> Table:
    return table._replace(values=table.values[:, [column]], names=(table.names[column],))


def _refuse(transform: Transform, table: Table, bad: Bools, advice: str) -> None:
    if bad.any():
        row, column = np.argwhere(bad)[0]
        raise DataError(
            f"{transform!r} is not defined for the value {table.values[row, column]:g} in "
            f"{table.names[column]!r} at {label(table.index[row])}. " + advice
        )


def _like(data: Any, values: Floats) -> Any:
    """`values`, which end where `data` do, with their labels."""
    if is_foreign(data):
        return like_foreign(data, values)
    data = to_pandas(data, "the data")
    if isinstance(data, pd.DataFrame):
        return pd.DataFrame(values, data.index[-len(values) :], data.columns)
    if isinstance(data, pd.Series):
        return pd.Series(values[:, 0], data.index[-len(values) :], name=data.name)
    return values[:, 0] if np.ndim(data) == 1 else values
