"""From a file and the flags to the rows and columns that are modelled."""

import re
from argparse import Namespace
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError, FileError, OptionError, TsnlWarning, listed, warn
from tsnl.base.summary import label
from tsnl.cli import scales
from tsnl.cli.balancing import (
    balanced,
    complete_rows,
    observed_rows,
    with_absent_dates,
    without_copies,
)
from tsnl.cli.messages import KEEP_GAPS, READER_OPTIONS
from tsnl.io import datasets
from tsnl.io.frequency import with_frequency
from tsnl.io.reader import read_data
from tsnl.series.coercion import as_table, check_finite
from tsnl.series.dates import check_index, span
from tsnl.series.transforms import Transform


@dataclass
class Study:
    """The data of one command, and a note on each choice made for the user."""

    source: str
    levels: pd.DataFrame
    exog: pd.DataFrame  # Regressors and other exogenous variables, on the same rows.
    future: pd.DataFrame | None  # Their rows after the sample, if there are any.
    codes: dict[str, int]
    notes: list[str]
    transform_stated: bool  # By the flags or the file, so that it holds for Auto too.
    transform: Transform | None = None

    @property
    def system(self) -> bool:
        """Whether there are several series."""
        return len(self.levels.columns) > 1

    @property
    def endog(self) -> pd.DataFrame:
        """The transformed series."""
        return self.levels if self.transform is None else self.transform(self.levels)

    def endog_before(self, row: int) -> pd.DataFrame:
        """The transformed series, as far as they are known before this `row` of the levels."""
        return self.endog.loc[: self.levels.index[row - 1]]

    def choose_transform(
        self, specs: Sequence[str] | None, rows: int | None = None, seasonal: bool = False
    ) -> None:
        """Set the transformation. What is chosen from the data looks at the first `rows` only."""
        rows = rows or len(self.levels)
        steps, notes = scales.choose_steps(specs or (), self.levels, self.codes, rows, seasonal)
        self.transform = scales.transformation(steps)
        self.notes += notes
        if self.transform is not None and len(self.exog.columns):
            self.notes.append(f"Not transformed: {listed(self.exog)}.")


def is_example(name: str) -> bool:
    """Whether `name` stands for a built-in data set. A file of that name comes first."""
    return name in datasets.__all__ and not Path(name).is_file()


def load_study(
    args: Namespace, exog: list[str], single: bool, part: pd.DataFrame | None = None
) -> Study:
    """`args.data` or a `part` of it, with `exog` columns. `single` prefers one series."""
    if both := [name for name in args.columns or () if name in exog]:
        raise OptionError(f"{both[0]!r} cannot be both a series and an exogenous variable.")
    wanted = args.columns and [*args.columns, *exog]
    frame, notes = read_source(args, wanted) if part is None else (part, [])
    codes = frame.attrs.get("transform_codes", {})
    frame.attrs = {}
    named = [*(args.columns or ()), *exog]
    if len(set(named)) < len(named):
        raise OptionError(f"A column is named twice in {listed(named)}.")
    require_series(named, frame, args.data)
    first, end = _bounds(frame.index, args.start, args.end)
    sample = frame.iloc[first:end]
    names = args.columns or _default_columns(sample.drop(columns=exog), single, notes)
    sample = _usable_part(sample[[*names, *exog]], names, args, notes)
    names = [name for name in names if name in sample]
    future = frame.loc[frame.index > sample.index[-1], exog].dropna(how="all")
    undated = not isinstance(frame.index, pd.PeriodIndex | pd.DatetimeIndex)
    if args.ignore_dates or (undated and np.ptp(sample.index) >= len(sample)):
        notes.append(f"The rows, {span(sample.index)}, are taken as consecutive from 0.")
        _warn_of_year_as_row(sample.index, getattr(args, "test_start", None))
        if skipped := len(future) and len(frame.loc[sample.index[-1] : future.index[-1]]) - 1 - len(
            future
        ):
            notes.append(f"Empty rows skipped among the future exogenous values: {skipped:,}.")
        sample = sample.reset_index(drop=True)
        future = future.set_axis(pd.RangeIndex(len(sample), len(sample) + len(future)))
    elif isinstance(sample.index, pd.DatetimeIndex):
        sample = sample.set_axis(with_frequency(sample.index))
    _check_dates(sample)
    check_finite(as_table(sample, "the data", "y"), "the data", excused=lambda missing: missing)
    later = None if future.empty else future
    stated = bool(codes) or states_transform(args)
    return Study(Path(args.data).name, sample[names], sample[exog], later, codes, notes, stated)


def states_transform(args: Namespace) -> bool:
    """Whether `--transform` says anything but its default."""
    return args.transform not in (None, ["auto"])


def read_file(path: str, columns: list[str] | None, args: Namespace) -> pd.DataFrame:
    """`read_data` with the reader's flags."""
    given = {name: getattr(args, name) for name in READER_OPTIONS}
    if given["date_column"] == ["none"]:
        given["date_column"] = False
    return read_data(path, columns, **{k: v for k, v in given.items() if v is not None})


def row_of(index: pd.Index, date: str, flag: str, after: bool = False) -> int:
    """The first row in or after the period `date`; with `after`, the first row beyond it."""
    try:
        if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
            return int(index.searchsorted(int(date), "right" if after else "left"))
        # The year must come first, or 01/02/2003 would be guessed at.
        if not re.fullmatch(r"\d{4}(-?[Qq][1-4]|[-Mm]\d\d?|-\d\d-\d\d([ T][\d:]+)?)?", date):
            raise ValueError(date)
        period = pd.Period(re.sub("[Mm]", "-", date))
        if isinstance(index, pd.PeriodIndex):
            edge = period.asfreq(index.freq, "end" if after else "start")
            return int(index.searchsorted(edge, "right" if after else "left"))
        return int((index.tz_localize(None) < (period + int(after)).start_time).sum())
    except (ValueError, OverflowError) as error:
        raise OptionError(f"{flag} must be like {label(index[-1])}; got {date!r}.") from error


def read_source(args: Namespace, columns: list[str] | None) -> tuple[pd.DataFrame, list[str]]:
    """The file or example that `args.data` names, and notes on reading it."""
    if is_example(args.data):
        if given := [name for name in READER_OPTIONS if getattr(args, name) is not None]:
            raise OptionError(f"{given[0]}= is for a file, and {args.data} is built in.")
        return pd.DataFrame(getattr(datasets, args.data)()), []
    if re.fullmatch(r"\w{1,40}", args.data) and not Path(args.data).exists():
        sets = ", ".join(datasets.__all__)
        raise FileError(f"There is no file {args.data!r}, and the examples are {sets}.")
    frame = read_file(args.data, columns, args)
    return frame, [" ".join([f"Read {len(frame):,} rows.", *frame.attrs["notes"]])]


def require_series(names: list[str], known: Collection[str], source: str) -> None:
    """Refuse the first of `names` that is not among the `known` series of `source`."""
    for name in names:
        if name not in known:
            hint = " Put spaces between names, not commas." * ("," in name)
            raise OptionError(f"{source} has no series {name!r}; it has {listed(known, 20)}.{hint}")


def _usable_part(
    sample: pd.DataFrame, names: list[str], args: Namespace, notes: list[str]
) -> pd.DataFrame:
    """`sample` without ragged ends, and with its gaps kept, dropped or refused."""
    keeps_gaps = any(
        key.rpartition(".")[2] == "missing" and value == "drop" for key, value in args.option
    )
    if not args.dropna:
        # Gaps that the models can take must cost no series, so they are hidden from the choice.
        seen = sample.interpolate(limit_area="inside") if keeps_gaps else sample
        block = balanced(seen, names, bool(args.columns), notes)
        sample, names = sample.loc[block.index, block.columns], [n for n in names if n in block]
    if len(names) > 1 and not args.columns:
        notes.append(f"Using {len(names)} series as a system. Choose with --columns.")
    sample = observed_rows(sample, names, notes)
    if args.dropna or not keeps_gaps:
        sample = complete_rows(sample, args.dropna, notes)
    if keeps_gaps and not args.ignore_dates:
        sample = with_absent_dates(sample)
    if lacking := sample.isna().any(axis=1).sum():
        notes.append(
            f"Rows that lack a value: {lacking:,}. They keep their place in time, and a fit "
            "leaves out the rows that need them."
        )
    return sample


def _warn_of_year_as_row(index: pd.Index, test_start: str | None) -> None:
    """Once the dates of `index` are ignored, 1995 is a row, though it would pass for the year."""
    dated = isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)
    if dated and test_start in [str(year) for year in index.year.unique()]:
        row = row_of(index, str(test_start), "--test-start")
        warn(
            TsnlWarning(
                f"With --ignore-dates, --test-start {test_start} is the number of a row. The year "
                f"{test_start} starts at row {row}."
            )
        )


def _check_dates(sample: pd.DataFrame) -> None:
    try:
        check_index(sample.index, "the data")
    except DataError as error:
        if len(with_absent_dates(sample)) == len(sample):
            raise
        raise DataError(str(error) + f" To keep the dates, pass {KEEP_GAPS}.") from error


def _bounds(index: pd.Index, start: str | None, end: str | None) -> tuple[int, int]:
    first = 0 if start is None else row_of(index, start, "--start")
    last = len(index) if end is None else row_of(index, end, "--end", after=True)
    if first >= last:
        raise OptionError(f"--start and --end leave no rows: the data run from {span(index)}.")
    return first, last


def _default_columns(frame: pd.DataFrame, single: bool, notes: list[str]) -> list[str]:
    names = [name for name in frame if frame[name].min() < frame[name].max()]
    if not names:
        raise DataError("No column is left whose values vary within the sample.")
    if flat := [name for name in frame if name not in names]:
        notes.append(f"Left out, being constant or empty: {listed(flat)}.")
    # Unnamed columns beside the first are as likely to be counts and flags as series.
    unnamed = all(re.fullmatch(r"V\d+", name) for name in names)
    if len(names) > 1 and (single or unnamed):
        reason = "the model takes one series" if single else "the columns have no names"
        notes.append(
            f"Using {names[0]!r} alone, because {reason}. Choose with --columns among it and "
            f"{listed(names[1:])}."
        )
        return names[:1]
    return without_copies(frame, names, notes)
