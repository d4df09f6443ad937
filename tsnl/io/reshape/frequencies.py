"""Tables that mix frequencies: years, quarters and months in one column, or in columns apart."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError
from tsnl.io.frequency import frequency_of, index_of
from tsnl.io.rows import Array, RawColumn, Request, quoted_list
from tsnl.io.spellings import frequency_spelled


def rows_of_one_frequency(dates: RawColumn, request: Request) -> Array | None:
    """The rows to keep; None for all."""
    size = len(dates.numbers if dates.text is None else dates.text)  # type: ignore[arg-type]
    sample = np.unique(np.r_[0 : size : size // 2000 + 1, : min(size, 50), size - 1])
    if len(set(map(frequency_spelled, dates.take(sample).cells())) - {None}) < 2:
        return None
    codes, cells = pd.factorize(dates.cells())
    spelled = np.array([frequency_spelled(cell) or "" for cell in cells])
    counts = Counter(spelled[spelled != ""].tolist())
    chosen = request.frequency or max(counts, key=counts.__getitem__)
    if chosen not in counts:
        raise DataError(f'frequency="{chosen}", but the dates are {", ".join(counts)}.')
    # A lone date in another spelling is a slip, and so are days that a spreadsheet made of months.
    slip = "daily" in counts or (len(counts) == 2 and min(counts.values()) == 1)
    if slip and request.frequency is None:
        return None
    others = [frequency for frequency in counts if frequency != chosen]
    note = (
        f"The dates mix frequencies, and the {counts[chosen]:,} {chosen} ones are read. "
        + "For the others, pass "
        + " or ".join(f'frequency="{other}"' for other in others)
        + "."
    )
    years = {frequency: _years(cells[spelled == frequency]) for frequency in counts}
    spliced = any(years[other].isdisjoint(years[chosen]) for other in others)
    request.doubt(note, when=spliced and request.frequency is None)
    return np.flatnonzero(~np.isin(spelled, others)[codes])


def _years(cells: Array) -> set[str]:
    return {year for cell in cells for year in re.findall(r"\d{4}", cell)[:1]}


def series_of_one_frequency(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """The series that are observed as often as was asked, where others lie between their dates."""
    whole = frequency_of(frame.index)
    if request.frequency is None:
        _note_rarer(frame, request)
        return frame
    if isinstance(frame.index, pd.RangeIndex):
        raise DataError(f'frequency="{request.frequency}", but there are no dates.')
    dates = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
    stamps, own = dates.to_numpy(), {}
    for name, values in frame.items():
        seen = values.notna().to_numpy()
        own[name] = frequency_of(index_of(stamps[seen])) if 2 < seen.sum() < len(seen) else whole
    kept = [name for name in frame if own[name] == request.frequency]
    if not kept:
        found = " or ".join(sorted({frequency or "irregular" for frequency in own.values()}))
        raise DataError(
            f'frequency="{request.frequency}", but the series are {found}. It chooses among the '
            "frequencies in a file, and converts none."
        )
    if others := [name for name in frame if own[name] != request.frequency]:
        request.notes.append(f"Left out, being of another frequency: {quoted_list(others)}.")
    if whole == request.frequency:
        return frame[kept]
    seen = frame[kept].notna().any(axis=1).to_numpy()
    months = {"annual": 12, "half-yearly": 6, "quarterly": 3, "monthly": 1}.get(request.frequency)
    starts = stamps[seen].astype(f"M8[{months}M]").astype("M8[us]") if months else stamps[seen]
    merged = frame[kept][seen].groupby(starts).first()
    return merged.set_axis(index_of(merged.index.to_numpy()))


def _note_rarer(frame: pd.DataFrame, request: Request) -> None:
    if not isinstance(frame.index, pd.PeriodIndex):
        return
    seen, months = frame.notna().to_numpy(), frame.index.asfreq("M").asi8
    step = np.diff(months).min(initial=12)
    sparse = np.flatnonzero((seen.sum(axis=0) > 3) & ~seen.all(axis=0))
    steps = {frame.columns[at]: set(np.diff(months[seen[:, at]]).tolist()) for at in sparse}
    if rarer := [name for name, own in steps.items() if own in ({3}, {6}, {12}) and own != {step}]:
        request.notes.append(
            "Observed less often than the other series, and missing in between: "
            f"{quoted_list(rarer)}. Choose with frequency=."
        )
