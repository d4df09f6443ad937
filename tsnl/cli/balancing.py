"""Series that start and end at different dates, have gaps, or repeat one another."""

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError, listed
from tsnl.base.summary import label
from tsnl.cli.messages import KEEP_GAPS
from tsnl.io.balance import largest_block, on_redundant, redundant
from tsnl.series.coercion import at_the_ends
from tsnl.series.dates import check_index, span


def without_copies(frame: pd.DataFrame, names: list[str], notes: list[str]) -> list[str]:
    """`names`, less each series that is an earlier one again."""
    copies = redundant(frame[names], np.zeros(len(names), dtype=bool))
    notes += on_redundant(copies)
    return [name for name in names if name not in copies]


def balanced(frame: pd.DataFrame, names: list[str], fixed: bool, notes: list[str]) -> pd.DataFrame:
    """`frame` without ragged ends. Unless the series `names` are `fixed`, some may go instead.

    Empty rows, and gaps that would cost much of the sample, stay for the caller to judge.
    """
    observed = frame[names].notna().any(axis=1).to_numpy()
    if not observed.any():
        return frame
    empty_ends = at_the_ends(~observed)
    rows = frame[~empty_ends]
    if _is_trading_calendar(frame.index[observed]):
        rows = frame[observed]
    if rows.notna().to_numpy().all():
        return frame
    found = None
    if not fixed and len(names) > 1:
        found = _with_fewer_series(rows, names) or _without_gappy_series(rows, names)
    block, said = found or _with_common_ends(rows)
    if said:
        notes += [*said[:-1], f"{said[-1]} Choose otherwise with --columns, --start or --end."]
    cut = (frame.index < block.index[0]) | (frame.index > block.index[-1])
    return frame.loc[~cut | empty_ends, block.columns]


def _with_fewer_series(
    rows: pd.DataFrame, names: list[str]
) -> tuple[pd.DataFrame, list[str]] | None:
    try:
        block, notes = largest_block(rows, ~rows.columns.isin(names))
    except DataError:
        return None
    # Scattered gaps, such as each market's holidays, are better met by dropping their rows.
    scattered = 2 * block.size < rows.dropna().size
    resumes = rows[block.columns].dropna().index[-1] > block.index[-1]
    if scattered or resumes or not block.columns.isin(names).any():
        return None
    return block, notes


def _without_gappy_series(
    rows: pd.DataFrame, names: list[str]
) -> tuple[pd.DataFrame, list[str]] | None:
    """Among months, quarters or years no row can be dropped, so the series with gaps must go."""
    spells = (rows[names].notna() & rows[names].shift().isna()).sum()
    gappy = [name for name in names if spells[name] > 1]
    if not isinstance(rows.index, pd.PeriodIndex) or len(gappy) in (0, len(names)):
        return None
    found = _with_fewer_series(rows.drop(columns=gappy), [n for n in names if n not in gappy])
    if found is None:
        return None
    return (found[0], [f"Left out, having gaps: {listed(gappy)}.", *found[1]])


def _with_common_ends(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    complete = np.flatnonzero(rows.notna().all(axis=1))
    if not complete.size or (complete[0] == 0 and complete[-1] == len(rows) - 1):
        return rows, []
    block = rows.iloc[complete[0] : complete[-1] + 1]
    short = rows.columns[rows.drop(block.index).isna().any()]
    return block, [
        f"Rows left out at the ends, for lack of {listed(short)}: {len(rows) - len(block):,}. "
        f"That leaves {span(block.index)}."
    ]


def observed_rows(frame: pd.DataFrame, names: list[str], notes: list[str]) -> pd.DataFrame:
    """`frame` without the rows before and after the series `names`, and days without trading."""
    observed = frame[names].notna().any(axis=1).to_numpy()
    if not observed.any():
        raise DataError(f"{listed(names)} has no value within the sample.")
    empty_ends = at_the_ends(~observed)
    if blank := empty_ends.sum():
        frame, observed = frame[~empty_ends], observed[~empty_ends]
        notes.append(f"Empty rows skipped at the ends: {blank:,}. That leaves {span(frame.index)}.")
    if not observed.all() and _is_trading_calendar(frame.index[observed]):
        notes.append(f"Days with no value, taken as days without trading: {(~observed).sum():,}.")
        frame = frame[observed]
    if frame.dropna().empty:
        worst = frame.count().idxmin()
        raise DataError(f"Every row lacks a value, most often of {worst!r}. Choose with --columns.")
    return frame


def complete_rows(frame: pd.DataFrame, dropna: bool, notes: list[str]) -> pd.DataFrame:
    """The rows with no missing value. Without `dropna`, any other is an error."""
    kept = frame.dropna()
    if len(kept) < len(frame) and not dropna:
        row, column = np.argwhere(frame.isna().to_numpy())[0]
        raise DataError(
            f"{frame.columns[column]!r} is missing at {label(frame.index[row])}, and "
            f"{len(frame) - len(kept):,} of {len(frame):,} rows lack a value. Pass {KEEP_GAPS} to "
            "keep the dates and fit around the gaps, drop those rows with --dropna, or avoid them "
            "with --start, --end or --columns."
        )
    if len(kept) < len(frame):
        notes.append(f"Rows dropped for a missing value: {len(frame) - len(kept):,}.")
    return kept


def with_absent_dates(frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` with an empty row for each date in a gap, where it is plain which those are."""
    index = frame.index
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or not _has_gap(index):
        return frame
    offsets = index.asi8 - index.asi8[0]
    step = int(np.gcd.reduce(offsets))
    if offsets[-1] // step > 2 * len(index):  # Such dates are irregular, rather than incomplete.
        return frame
    if isinstance(index, pd.PeriodIndex):
        return frame.reindex(pd.period_range(index[0], index[-1], name=index.name)[::step])
    every = pd.date_range(index[0], index[-1], freq=pd.Timedelta(step, index.unit), unit=index.unit)
    # A day of the week or a time of day that never occurs is a closure.
    closes = set(every.strftime("%a %X")) != set(index.strftime("%a %X"))
    return frame if closes else frame.reindex(every)


def _has_gap(index: pd.Index) -> bool:
    try:
        check_index(index, "the data")
    except DataError:
        return True
    return False


def _is_trading_calendar(index: pd.Index) -> bool:
    """Whether these are days, with a weekend and with no closure too long for a holiday."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return False
    daily = (index[1:] - index[:-1]).median() == np.timedelta64(1, "D")
    return bool(daily and index.day_of_week.nunique() < 7 and not _has_gap(index))
