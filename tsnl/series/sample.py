"""The checked data of a model, and other data set beside them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import DataError, listed
from tsnl.base.messages import remedy
from tsnl.base.serialization import Saved
from tsnl.base.summary import label
from tsnl.series.coercion import Table, as_table, at_the_ends, check_finite
from tsnl.series.dates import check_index, future_index, in_zone_of, same_kind, span

_BY_POSITION = remedy("match by position", ", or pass an array to match rows by position") + "."


@dataclass(frozen=True, eq=False)
class Sample(Saved, saved_as="Sample"):
    """Series on a regular index, with the exogenous variables that go with them.

    The first `n_regressors` columns of `exog` are the user's regressors. Later ones, such as a
    threshold variable, enter only where a family puts them. A value is finite, or NaN if missing.
    """

    values: Floats  # (time, series)
    names: tuple[str, ...]
    index: pd.Index
    exog: Floats  # (time, columns)
    exog_names: tuple[str, ...] = ()
    n_regressors: int = 0
    clock: int = 0  # The value of the trend one row before the first.
    drawn: bool = False  # Whether the bootstrap made the values.
    drop_missing: bool = False  # Whether a row that a missing value touches is left out.
    weights: Floats | None = None  # Of each row, in estimation.

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def has_missing(self) -> bool:
        """Whether any value is missing."""
        return bool(np.isnan(self.values.sum() + self.exog.sum()))

    @property
    def observed(self) -> Floats:
        """The series with means for their missing values, which leaves their ranges alone."""
        return _filled(self.values) if self.has_missing else self.values

    @property
    def filled(self) -> "Sample":
        """This sample with means for its missing values, for a simulation to run through."""
        if not self.has_missing:
            return self
        return replace(self, values=self.observed, exog=_filled(self.exog))

    def with_weights(self, weights: Any) -> "Sample":
        """This sample with the user's `weights`, one for each row."""
        if np.asarray(weights).dtype.kind == "b":
            weights = (
                weights.astype(float) if hasattr(weights, "astype") else np.array(weights, float)
            )
        table = _aligned(as_table(weights, "weights", "weights"), self.index, "weights")
        check_finite(table, "weights")
        if len(table.names) > 1 or table.values.min() < 0 or not table.values.any():
            raise DataError("weights must be one column of numbers from 0 up, and not all be 0.")
        return replace(self, weights=table.values[:, 0])

    def with_weights_of(self, other: "Sample") -> "Sample":
        """This sample with any weights of `other` on the same dates, and their mean elsewhere."""
        if other.weights is None:
            return self
        known = same_kind(other.index, self.index)
        rows = other.index.get_indexer(self.index) if known else np.full(len(self), -1)
        usual = other.weights[other.weights > 0].mean()
        return replace(self, weights=np.where(rows < 0, usual, other.weights[rows]))

    def with_exog(self, data: Any, what: str, stem: str, spare: int = 0) -> "Sample":
        """This sample with `data` as further exogenous variables, the last of `exog_names`.

        A column whose name is taken gets `stem` in front of it. `spare` is as in `read_sample`.
        """
        table = _aligned(as_table(data, what, stem), self.index, what)
        check_finite(table, what, _excused(self.drop_missing, spare, ends=True))
        taken = {*self.names, *self.exog_names}
        names = [f"{stem}.{name}" if name in taken else name for name in table.names]
        exog = np.hstack([self.exog, table.values])
        return replace(self, exog=exog, exog_names=(*self.exog_names, *names))


def read_sample(endog: Any, exog: Any = None, drop_missing: bool = False, spare: int = 0) -> Sample:
    """Check the user's series and regressors.

    A value that may never be read can be missing for now: one in the first `spare` rows, or at
    either end of an exogenous variable.
    """
    sample = _bare_sample(as_table(endog, "the data", "y"), drop_missing, spare)
    if exog is None:
        return sample
    sample = sample.with_exog(exog, "exog", "x", spare)
    return replace(sample, n_regressors=len(sample.exog_names))


def read_like(fitted: Sample, endog: Any, exog: Any, follows: bool = False) -> Sample:
    """Check new data for a fitted model, and put their columns in its order.

    With `follows`, the rows get the dates that come after the fitted ones.
    """
    table = as_table(endog, "the new data", "y")
    if follows:
        table = table._replace(index=future_index(fitted.index, len(table.index)))
    if len(table.names) == len(fitted.names) == 1:  # A model of one series applies to any other.
        table = table._replace(names=fitted.names)
    spare = len(table.index) if fitted.has_missing else 0
    sample = _bare_sample(_pick(table, fitted.names, "the new data"), fitted.drop_missing, spare)
    if not fitted.exog_names:
        _refuse_exog(exog)
        return sample
    if exog is None:
        raise DataError(
            f"The model also uses {listed(fitted.exog_names)}. "
            + remedy("pass exog", "Pass them as exog")
            + "."
        )
    table = _pick(_read_exog(exog, fitted, "exog"), fitted.exog_names, "exog")
    if follows and table.index.equals(pd.RangeIndex(len(sample))):  # As undated as the rows.
        table = table._replace(dated=False)
    check_finite(
        _aligned(table, sample.index, "exog"), "exog", _excused(fitted.drop_missing, spare, True)
    )
    return replace(
        sample, exog=table.values, exog_names=table.names, n_regressors=fitted.n_regressors
    )


def restarts(fitted: Sample, new: Sample) -> bool:
    """Whether `new` starts with `fitted` only in that both number their rows, from 0 or R's 1."""
    numbered = fitted.index.dtype.kind == "i" and fitted.index[0] in (0, 1)
    if not numbered or new.index[0] != fitted.index[0]:
        return False
    rows = min(len(fitted), len(new))
    slack = 1e-6 * np.ptp(fitted.observed, axis=0)
    return bool((np.abs(new.values[:rows] - fitted.values[:rows]) > slack).any())


def join(earlier: Sample, later: Sample) -> Sample:
    """`earlier` followed by `later`."""
    index = later.index
    if not same_kind(earlier.index, index) or index[0] <= earlier.index[-1]:
        raise DataError(
            f"The new data ({span(index)}) must follow the fitted data ({span(earlier.index)}). "
            "To replace the data, use "
            + remedy("call", "apply", "apply")
            + "; to ignore the dates, "
            + remedy("pass bare values", "pass an array")
            + "."
        )
    return replace(
        earlier,
        values=np.vstack([earlier.values, later.values]),
        index=check_index(
            earlier.index.append(in_zone_of(earlier.index, index)), "the data with the new rows"
        ),
        exog=np.vstack([earlier.exog, later.exog]),
    ).with_weights_of(earlier)


def read_future(
    sample: Sample, exog: Any, steps: int, delays: dict[int, int]
) -> tuple[pd.Index, Floats]:
    """The dates and exogenous variables of the next `steps` rows.

    `delays` holds the shortest lag at which the model reads each column. A value that is never
    read is not asked for, and is left at zero.
    """
    values = np.zeros((steps, len(sample.exog_names)))
    needed = {column: steps - delay for column, delay in sorted(delays.items()) if steps > delay}
    if not sample.exog_names:
        _refuse_exog(exog)
    if not needed:
        return future_index(sample.index, steps), values
    names, rows = [sample.exog_names[column] for column in needed], max(needed.values())
    if exog is None:
        raise DataError(
            f"Step {steps} needs the future values of {listed(names)} for {rows} "
            f"row{'s' * (rows > 1)} after {label(sample.index[-1])}. "
            + remedy("pass exog", "Pass them as exog")
            + "."
        )
    exog = _held_constant(exog, sample, steps)
    table = _pick(_read_exog(exog, sample, "the future exog"), names, "the future exog")
    table = _after(table, sample.index, rows, steps)
    for position, (column, count) in enumerate(needed.items()):
        part = table.values[:count, position : position + 1]
        check_finite(Table(part, (names[position],), table.index, True, True), "the future exog")
        values[:count, column] = part[:, 0]
    if len(table.index) == steps:
        return table.index, values
    rest = future_index(sample.index.append(table.index), steps - len(table.index))
    return table.index.append(rest), values


def _held_constant(exog: Any, sample: Sample, steps: int) -> Any:
    """A number, or one for each name, as the values of all `steps`; anything else as it is."""
    given = dict.fromkeys(sample.exog_names, exog) if isinstance(exog, Real) else exog
    if not (isinstance(given, dict) and all(isinstance(own, Real) for own in given.values())):
        return exog
    return pd.DataFrame(given, future_index(sample.index, steps))


def _bare_sample(table: Table, drop_missing: bool, spare: int) -> Sample:
    index = check_index(table.index, "the data")
    check_finite(table, "the data", _excused(drop_missing, spare, ends=False))
    exog = np.empty((len(index), 0))
    return Sample(table.values, table.names, index, exog, drop_missing=drop_missing)


def _excused(everywhere: bool, spare: int, ends: bool) -> Callable[[Bools], Bools]:
    def excused(missing: Bools) -> Bools:
        marks = np.full(missing.shape, everywhere)
        marks[:spare] = True
        if ends:
            marks |= at_the_ends(missing)
        return marks

    return excused


def _filled(values: Floats) -> Floats:
    known = ~np.isnan(values)
    means = np.where(known, values, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    return np.where(known, values, means)


def _refuse_exog(exog: Any) -> None:
    if exog is not None:
        raise DataError("The model was fitted without exog, so it cannot take any now.")


def _aligned(table: Table, index: pd.Index, what: str) -> Table:
    if len(table.index) != len(index):
        raise DataError(
            f"{what} is misaligned: it has {len(table.index):,} rows ({span(table.index)}), and "
            f"the data have {len(index):,} ({span(index)}). Give it one row for each of theirs."
        )
    if table.dated and not table.index.equals(index):
        comparable = same_kind(index, table.index)
        row = int(np.argmax(table.index != index)) if comparable else 0
        if not comparable or table.index[row] != index[row]:
            raise DataError(
                f"{what} is misaligned: its row {row + 1} is {label(table.index[row])}, and that "
                f"of the data is {label(index[row])}. Give both the same "
                + remedy("index", "index")
                + _BY_POSITION
            )
    return table._replace(index=index)


def _read_exog(exog: Any, fitted: Sample, what: str) -> Table:
    """`exog` under the names of the fitted columns, where it can only be those."""
    table, names = as_table(exog, what, "x"), fitted.exog_names
    if len(table.names) != len(names):
        return table
    # A lone column may have been fitted with no name, or with `with_exog`'s stem before it.
    stem, _, given = names[0].partition(".")
    lone = len(names) == 1 and stem in ("x", "z", "outside") and given in ("", table.names[0])
    return table._replace(names=names, named=True) if lone or not table.named else table


def _pick(table: Table, names: Sequence[str], what: str) -> Table:
    """The columns called `names`, in that order."""
    if table.named and set(names) <= set(table.names):
        positions = {name: position for position, name in enumerate(table.names)}
        values = np.ascontiguousarray(table.values[:, [positions[name] for name in names]])
        return table._replace(values=values, names=tuple(names))
    if not table.named and len(table.names) == len(names):
        return table._replace(names=tuple(names))
    found = listed(table.names) if table.named else f"{len(table.names)} unnamed"
    raise DataError(f"The model needs the columns {listed(names)} in {what}, and finds {found}.")


def _after(table: Table, index: pd.Index, rows: int, steps: int) -> Table:
    """The rows of `table` that follow `index`: at least `rows` of them, and at most `steps`."""
    last = label(index[-1])
    if not table.dated:
        if not rows <= len(table.values) <= steps:
            raise DataError(
                f"The future exog needs {rows} rows, the first for the period after {last}; "
                f"it has {len(table.values)}."
            )
        return table._replace(index=future_index(index, len(table.values)))
    comparable = same_kind(index, table.index)
    later = np.flatnonzero(table.index > index[-1])[:steps] if comparable else np.zeros(0, int)
    if len(later) < rows:
        raise DataError(
            f"The future exog needs {rows} rows after {last}, and has {len(later)}: it runs from "
            f"{span(table.index)}. Extend it" + _BY_POSITION
        )
    dates = in_zone_of(index, table.index[later])
    check_index(index.append(dates), "the data and the future exog")
    return table._replace(values=table.values[later], index=dates)
