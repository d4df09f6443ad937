"""`--id`: every series of a table by itself, so that the failure of one costs no other."""

from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.errors import OptionError, TsnlError, TsnlWarning, held_warnings, listed, warn
from tsnl.base.parallel import run_tasks
from tsnl.cli.balancing import with_absent_dates
from tsnl.cli.messages import in_flags, say
from tsnl.cli.options import FAMILIES, Options
from tsnl.cli.study import Study, is_example, load_study, read_source, require_series
from tsnl.evaluation.origins import describe_failure
from tsnl.io.frequency import index_of

_FOR_ONE_MODEL = ("save", "plot", "report", "future")
_AT_ONCE = 1000  # The series that are cut out of the table at a time.


class _Outcome(NamedTuple):
    value: Any
    warnings: list[TsnlWarning]
    failure: tuple[type[TsnlError], str] | None = None


@dataclass(frozen=True)
class Table:
    """The series of one command, and the notes on them."""

    args: Namespace
    frame: pd.DataFrame
    exog: dict[str, dict[str, str]]  # For each series, the source of each exogenous variable.
    codes: dict[str, int]
    notes: list[str]

    @classmethod
    def read(cls, args: Namespace, options: Options) -> "Table":
        """Read `args.data`. In a long table each series has exogenous variables of its own."""
        _check(args)
        reading, named = Namespace(**vars(args)), options.exog_names
        if args.id is not True:
            reading.id_column = [args.id, *(args.id_column or ())]
        if not (named and reading.id_column):
            frame, notes = read_source(reading, args.columns and [*args.columns, *named])
            exog = {name: {own: own for own in named} for name in frame if name not in named}
        elif len(args.value_column or ()) == 1:
            reading.value_column = [*args.value_column, *named]
            frame, notes = read_source(reading, None)
            frame, exog = _with_own_columns(frame, args.value_column[0], named)
        else:
            raise OptionError(
                f"Beside {listed(named)}, name the one column to model with --value-column."
            )
        # The reader takes --columns for the column of values too, where no series has that name.
        as_values = not (named or is_example(args.data)) and {*frame}.isdisjoint(args.columns or ())
        if args.columns and not as_values:
            require_series(args.columns, exog, args.data)
            exog = {name: exog[name] for name in args.columns}
        require_series([own for each in exog.values() for own in each.values()], frame, args.data)
        codes, frame.attrs = frame.attrs.get("transform_codes", {}), {}
        return cls(args, frame, exog, codes, notes)

    @property
    def facts(self) -> dict[str, Any]:
        """Where the data are from."""
        return {"Data": Path(self.args.data).name}

    def each(self, work: Callable[[Study], Any]) -> dict[str, Any]:
        """`work` on each series. Failures go to stderr one by one, and warnings by their kind."""
        names, outcomes = list(self.exog), []
        run = partial(_run, work, self.args)
        for first in range(0, len(names), _AT_ONCE):
            about = f"From series {first + 1:,} of {len(names):,}"
            parts = [self._part(name) for name in names[first : first + _AT_ONCE]]
            outcomes += run_tasks(run, parts, self.args.jobs, about)
        done = dict(zip(names, outcomes, strict=True))
        failed = {name: one.failure for name, one in done.items() if one.failure}
        if len(failed) == len(names):
            kind, cause = failed[names[0]]
            raise kind(f"Every series failed. {names[0]!r}: " + cause)
        for name, (_, cause) in failed.items():
            say(f"warning: {name!r} is left out: {in_flags(cause)}")
        if failed:
            self.notes.append(
                f"Failed, and left out: {len(failed):,} of {len(names):,} series, {listed(failed)}."
            )
        for warning in _by_kind(done):
            warn(warning)
        return {name: one.value for name, one in done.items() if not one.failure}

    def _part(self, name: str) -> pd.DataFrame:
        sources = self.exog[name]
        part = self.frame[[name, *sources.values()]].set_axis([name, *sources], axis=1)
        part.attrs = {"transform_codes": {name: self.codes[name]}} if name in self.codes else {}
        return part


def tally(values: Any, most: int = 4) -> str:
    """The commonest of the series' `values`, with their counts."""
    counts = Counter(values)
    shown = [f"{value} ({count:,})" for value, count in counts.most_common(most)]
    return "; ".join(shown) + ("; ..." if len(counts) > most else "")


def _check(args: Namespace) -> None:
    for flag in _FOR_ONE_MODEL:
        if getattr(args, flag, None) is not None:
            raise OptionError(
                f"--{flag} is for one series or system. In place of --id, pick one with "
                "--id-column and --columns."
            )
    named = [getattr(args, "model", None), *(getattr(args, "models", None) or ())]
    for model in named:
        if model in FAMILIES and FAMILIES[model].system:
            raise OptionError(
                f"With --id each series is modelled by itself, and {model} is for several. For a "
                "system, use --id-column in its place."
            )
    for spec in args.transform or ():
        if "=" in spec:
            raise OptionError(f"With --id, --transform is for all series alike; got {spec!r}.")


def _with_own_columns(
    frame: pd.DataFrame, value: str, named: list[str]
) -> tuple[pd.DataFrame, dict[str, dict[str, str]]]:
    """The reader calls a column "series.value" where it reads several, and gives `value` first."""
    count = len(frame.columns) // (1 + len(named))
    ids = {name: name.removesuffix(f".{value}") for name in frame.columns[:count]}
    exog = {name: {own: f"{name}.{own}" for own in named} for name in ids.values()}
    return frame.rename(columns=ids), exog


def _run(work: Callable[[Study], Any], args: Namespace, part: pd.DataFrame) -> _Outcome:
    name, *exog = part
    with held_warnings() as held:
        try:
            own = Namespace(**vars(args) | {"columns": [name]})
            return _Outcome(work(load_study(own, exog, True, _on_own_dates(part))), held)
        except Exception as error:  # Whatever is wrong with one series, the others go on.
            return _Outcome(None, [], describe_failure(error))


def _on_own_dates(part: pd.DataFrame) -> pd.DataFrame:
    """Without the rows that only other series have, such as the months between its quarters."""
    own = part.dropna(how="all")
    if len(own) < 3 or not isinstance(part.index, pd.PeriodIndex | pd.DatetimeIndex):
        return part
    dates = own.index.to_timestamp() if isinstance(own.index, pd.PeriodIndex) else own.index
    index = dates if dates.tz is not None else index_of(np.asarray(dates))
    own = with_absent_dates(own.set_axis(index))
    if isinstance(own.index, pd.PeriodIndex):
        regular = (np.diff(own.index.asi8) == 1).all()
    else:
        regular = own.index.freq is not None
    return own if regular else part  # The study judges any gaps.


def _by_kind(done: dict[str, _Outcome]) -> Iterator[TsnlWarning]:
    found: dict[type[TsnlWarning], dict[str, str]] = {}
    for name, outcome in done.items():
        for warning in outcome.warnings:
            found.setdefault(type(warning), {}).setdefault(name, str(warning))
    for kind, texts in found.items():
        name = next(iter(texts))
        yield kind(f"On {len(texts):,} of {len(done):,} series, first {name!r}: " + texts[name])
