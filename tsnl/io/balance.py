"""The largest part of a panel that has no missing value and no redundant series."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import as_list
from tsnl.base.errors import DataError, OptionError, listed
from tsnl.base.summary import label
from tsnl.series.coercion import as_table
from tsnl.series.dates import span

_SAME = 1e-10


def balance(data: Any, keep: str | Iterable[str] = ()) -> pd.DataFrame:
    """Cut a panel with ragged ends to the block that holds the most values and lacks none.

    The block is a run of consecutive rows, and a set of series. So a series that starts very late
    is left out, and one that starts a little late shortens the sample. A series that is constant
    there, or is an earlier one again in any units, is left out too. Nothing is filled in.

    Parameters
    ----------
    data : pandas.DataFrame or array_like
        A row for each date, in order, and a column for each series.
    keep : str or list of str, optional
        Series that stay, whatever that costs. Name them all to cut rows only.

    Returns
    -------
    pandas.DataFrame
        ``attrs["notes"]`` says what was left out, after any notes that the data came with.

    Examples
    --------
    >>> nan = float("nan")
    >>> panel = {"a": [1, 3, 2, 5], "b": [nan, 2, 7, 4], "c": [nan, nan, nan, 1]}
    >>> balance(panel)
         a    b
    1  3.0  2.0
    2  2.0  7.0
    3  5.0  4.0
    """
    table = as_table(data, "the data", "y")
    labels = data.columns if isinstance(data, pd.DataFrame) and table.named else table.names
    names = as_list(keep)
    if unknown := [name for name in names if str(name) not in table.names]:
        raise OptionError(f"keep names {unknown[0]!r}, but the data have {listed(table.names)}.")
    if np.isinf(table.values).any():
        name = table.names[np.argmax(np.isinf(table.values).any(axis=0))]
        raise DataError(f"There is an infinite value in {name!r}. Correct it, or make it missing.")
    if not table.index.is_monotonic_increasing:
        raise DataError("The rows of the data are not in time order. Sort them by date.")
    frame = pd.DataFrame(table.values, table.index, labels)
    kept = np.isin(table.names, [str(name) for name in names])
    block, notes = largest_block(frame, kept)
    attrs = data.attrs if isinstance(data, pd.DataFrame | pd.Series) else {}
    block.attrs = {**attrs, "notes": [*attrs.get("notes", ()), *notes]}
    return block


def largest_block(frame: pd.DataFrame, kept: Bools) -> tuple[pd.DataFrame, list[str]]:
    """The block that has the `kept` columns, and notes on what it leaves out."""
    values, usable = frame.to_numpy(), np.ones(frame.shape[1], dtype=bool)
    reasons: dict[int, str] = {}
    rows, columns = slice(None), usable
    # A copy must not count twice, and within a shorter sample more series may prove redundant.
    found = redundant(frame, kept)
    while True:
        reasons |= {frame.columns.get_loc(name): reason for name, reason in found.items()}
        usable[list(reasons)] = False
        rows, columns = _rectangle(~np.isnan(values) & usable, kept)
        if not (found := redundant(frame.iloc[rows, columns], kept[columns])):
            break
    block = frame.iloc[rows, columns].copy()
    notes = on_redundant({frame.columns[at]: reason for at, reason in sorted(reasons.items())})
    if (short := np.flatnonzero(usable & ~columns)).size:
        lacks = [f"{str(frame.columns[at])!r} ({_lack(frame.iloc[rows, at])})" for at in short]
        notes.append(f"Left out, to keep the most data: {listed(lacks, 12, quoted=False)}.")
    if len(block) < len(frame):
        edges = [row for row in (rows.start - 1, rows.stop) if 0 <= row < len(frame)]
        causes = [
            f"{listed(map(str, block.columns[np.isnan(values[row, columns])]), 3)} at "
            + label(frame.index[row])
            for row in edges
        ]
        notes.append(
            f"Rows left out: {len(frame) - len(block):,} of {len(frame):,}, for lack of "
            f"{' and '.join(causes)}. That leaves {span(block.index)}."
        )
    return block, notes


def redundant(frame: pd.DataFrame, kept: Bools) -> dict[Hashable, str]:
    """Why each series that adds nothing does so, unless it is `kept`."""
    values, found = frame.to_numpy(), {}
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    for at in np.flatnonzero(~(low < high) & ~kept):
        found[frame.columns[at]] = "empty" if np.isnan(low[at]) else "constant"
    varying = np.flatnonzero(low < high)
    varying = varying[np.argsort(~kept[varying], kind="stable")]
    scaled = values[:, varying] / np.maximum(-low, high)[varying]
    for copy, original in _copies(scaled):
        if not kept[varying[copy]]:
            found[frame.columns[varying[copy]]] = f"a copy of {frame.columns[varying[original]]!r}"
    return found


def on_redundant(reasons: dict[Hashable, str]) -> list[str]:
    """The note on what `redundant` found, if there is any."""
    each = [f"{str(name)!r} ({reason})" for name, reason in reasons.items()]
    return [f"Left out, adding nothing: {listed(each, 12, quoted=False)}."] if each else []


def _copies(scaled: Floats) -> list[tuple[int, int]]:
    """Each column that equals an earlier one but for its sign, and the first that it equals."""
    # Only columns whose weighted sums agree need to be compared.
    weights = np.sin(np.arange(1.0, len(scaled) + 1) ** 2) / len(scaled)
    sums = np.abs(weights @ np.nan_to_num(scaled))
    order, pairs = np.argsort(sums), []
    for group in np.split(order, np.flatnonzero(np.diff(sums[order]) > _SAME) + 1):
        originals: list[int] = []
        for at in sorted(group.tolist()):
            same = (first for first in originals if _equal(scaled[:, at], scaled[:, first]))
            if (first := next(same, None)) is None:
                originals.append(at)
            else:
                pairs.append((at, first))
    return pairs


def _equal(one: Floats, other: Floats) -> bool:
    return any(np.allclose(one, sign * other, 0, _SAME, equal_nan=True) for sign in (1, -1))


def _rectangle(seen: Bools, kept: Bools) -> tuple[slice, Bools]:
    """The rows and columns of the largest block. Of equals, the widest and then the latest wins."""
    steps = np.arange(1, len(seen) + 1)[:, None]
    runs = steps - np.maximum.accumulate(np.where(seen, 0, steps), axis=0)
    # The best block cannot be extended, so it ends where some series stops.
    ends = np.r_[np.flatnonzero((seen[:-1] & ~seen[1:]).any(axis=1)), len(seen) - 1]
    runs = runs[ends]
    if kept.any():
        runs = np.minimum(runs, runs[:, kept].min(axis=1, keepdims=True))
    heights = -np.sort(-runs, axis=1)
    sizes = np.where(heights > 1, heights, 0) * np.arange(1, seen.shape[1] + 1)
    if not sizes.any():
        which = "the series to keep" if kept.any() else "any series that varies"
        raise DataError(f"No two consecutive rows have values of {which}.")
    width, end = np.argwhere(sizes.max() == sizes.T)[-1]
    height, stop = int(heights[end, width]), int(ends[end]) + 1
    return slice(stop - height, stop), runs[end] >= height


def _lack(series: pd.Series) -> str:
    """Where `series` falls short, in a few words."""
    seen = series.notna().to_numpy()
    if not seen.any():
        return "no value in the sample"
    first, last = np.flatnonzero(seen)[[0, -1]]
    if first:
        return f"starts at {label(series.index[first])}"
    gap = int(np.argmin(seen))
    if gap > last:
        return f"ends at {label(series.index[last])}"
    return f"missing at {label(series.index[gap])}"
