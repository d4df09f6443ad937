"""``tsnl compare --id``: a backtest of each series by itself, scored over them all."""

import math
from argparse import Namespace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.errors import OptionError
from tsnl.base.summary import Summary
from tsnl.cli import scales
from tsnl.cli.comparison import (
    ORIGINS_PER_STEP,
    REFERENCE,
    competitor,
    default_steps,
    on_twins,
    run_by_transform,
)
from tsnl.cli.each_series import Table, tally
from tsnl.cli.levels import as_taken_by, on_levels
from tsnl.cli.messages import in_flags, say
from tsnl.cli.options import FAMILIES, Options, chooses_its_scale
from tsnl.cli.seasons import find_seasons
from tsnl.cli.study import Study, row_of
from tsnl.evaluation.baselines import BASELINES
from tsnl.evaluation.engine import backtest
from tsnl.evaluation.results import BacktestResults
from tsnl.results.results import Results
from tsnl.series.deterministic import seasonal_period
from tsnl.series.transforms import Transform

_MOST_ORIGINS, _FITS = 36, 3  # Many series make up for few origins.
_ID, _DATE, _VALUE = "series id", "series date", "series value"


def compare_each(args: Namespace, options: Options, by_series: bool) -> tuple[Summary, list[str]]:
    """The pooled scores, and if asked those `by_series`; and the notes on what was chosen."""
    table = Table.read(args, options)
    usual = int(table.frame[list(table.exog)].count().median())
    origins = max(min(usual // 3, _MOST_ORIGINS), 1)
    studies: dict[str, Study] = table.each(partial(_prepared, args, options, origins))
    indexes = [study.levels.index for study in studies.values()]
    in_levels = args.scale == "levels"
    long = _stacked(studies, in_levels)
    start: Any = -origins
    if args.test_start is not None:
        calendar = pd.Index(long[_DATE].unique()).sort_values()
        row = row_of(calendar, args.test_start, "--test-start")
        if not 2 <= row < len(calendar):
            raise OptionError(f"--test-start must lie within the data; got {args.test_start!r}.")
        start = calendar[row]
        origins = int((long[_DATE] >= start).groupby(long[_ID]).sum().max())
    steps = args.steps or max(1, min(default_steps(indexes[0]), origins // ORIGINS_PER_STEP))
    if steps > origins:
        raise OptionError(f"--steps can be at most {origins}, or give an earlier --test-start.")
    seasonal = all(seasonal_period(index) in (4, 12) for index in indexes)
    rivals = args.models or ["auto", "naive"] + (["seasonal-naive"] if seasonal else [])
    names = list(dict.fromkeys([REFERENCE, *rivals]))
    options.check([name for name in names if name in FAMILIES])
    say(f"Forecasting {len(studies):,} series with {', '.join(names)}")

    def run(models: list[str], transform: Transform | None) -> BacktestResults:
        return backtest(
            long,
            {name: name if name in BASELINES else partial(_fit, options, name) for name in models},
            start=start,
            steps=steps,
            window=args.window,
            refit=args.refit or math.ceil(origins / _FITS),
            exog=options.exog_names or None,
            transform=transform,
            levels=(0.9,),
            n_jobs=args.jobs,
            rng=options.seed,
            id=_ID,
            date=_DATE,
            value=_VALUE,
        )

    transforms = {name: _transform_for(name, studies) if in_levels else None for name in names}
    first = next(iter(studies.values()))
    table.notes.extend(on_levels(first, n) for n in names if transforms[n] != transforms[REFERENCE])
    results = run_by_transform(run, transforms)
    summary = results.summary(REFERENCE, pooled=True)
    summary.facts.pop("Transform", None)
    chosen = tally(scales.describe(study.transform) for study in studies.values())
    summary.facts = table.facts | {"Transformation": chosen} | summary.facts
    advice = {"call": "--format csv"}
    summary.notes = [in_flags(note, advice) for note in (*table.notes, *summary.notes)]
    summary.notes += on_twins(results)
    summary.notes.append("The p-values are two-sided, and not adjusted for their number.")
    if by_series:
        summary.tables["By series"] = results.accuracy(REFERENCE)
        summary.tables |= {"Failures": results.failures} if len(results.failures) else {}
    return summary, table.notes


def _prepared(args: Namespace, options: Options, origins: int, study: Study) -> Study:
    """`study` with a transformation that is chosen on the rows before its test."""
    index = study.levels.index
    known = len(index) - origins
    if args.test_start is not None:
        known = row_of(index, args.test_start, "--test-start")
    study.choose_transform(args.transform, max(known, 1), options.leaves_seasons_open)
    study.endog  # noqa: B018 (a value that the transformation refuses fails the series now)
    return study


def _transform_for(model: str, studies: dict[str, Study]) -> Transform | None:
    return scales.combined({n: as_taken_by(own, model).transform for n, own in studies.items()})


def _stacked(studies: dict[str, Study], in_levels: bool) -> pd.DataFrame:
    parts = {}
    for name, study in studies.items():
        values = (study.levels if in_levels else study.endog)[name].rename(_VALUE)
        parts[name] = study.exog.loc[values.index].assign(**{_VALUE: np.asarray(values)})
    if len({part.index.dtype for part in parts.values()}) > 1:
        parts = {
            name: part.to_timestamp() if isinstance(part.index, pd.PeriodIndex) else part
            for name, part in parts.items()
        }
    return pd.concat(parts, names=[_ID, _DATE]).reset_index()


def _fit(options: Options, model: str, train: Any, exog: pd.DataFrame | None = None) -> Results:
    """`model` on training data alone, with the seasons that those show."""
    if options.leaves_seasons_open and not chooses_its_scale(model):
        seasons = find_seasons(train.to_frame(), options.regressors(train, exog))
        options = options.with_seasons(seasons.period) if seasons else options
    return competitor(options, model)(train, exog)
