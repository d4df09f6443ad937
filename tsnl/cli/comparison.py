"""The design of ``tsnl compare``, and its run."""

import math
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError, EstimationError, OptionError, held_warnings
from tsnl.base.summary import label
from tsnl.cli.levels import as_taken_by, cointegrated_rivals, on_levels
from tsnl.cli.messages import say
from tsnl.cli.options import FAMILIES, Options, chooses_its_scale, rivals
from tsnl.cli.selection import choose_seasons, linear_lags, linearity_tests
from tsnl.cli.study import Study, row_of
from tsnl.evaluation.baselines import BASELINES
from tsnl.evaluation.engine import backtest
from tsnl.evaluation.results import BacktestResults
from tsnl.regression.specification import forgiving_idle_exog
from tsnl.results.results import Results
from tsnl.series.dates import span
from tsnl.series.deterministic import seasonal_period
from tsnl.series.transforms import Transform

REFERENCE = "ar"
FEWEST_FORECASTS = 10

_MOST_ORIGINS, _MOST_PANEL_ORIGINS = 250, 120
_FITS = 10
ORIGINS_PER_STEP = 10  # With fewer, tests on overlapping errors reject too often.


@dataclass(frozen=True)
class Comparison:
    """A finished comparison, yet to be judged."""

    study: Study
    options: Options
    linearity: pd.DataFrame
    backtest: BacktestResults
    steps: int
    chart_steps: int
    in_levels: bool

    @property
    def horizons(self) -> list[int]:
        """The horizons that are tested, which are fixed before any result is seen."""
        return sorted({1, self.steps})

    def nests_reference(self, model: str) -> bool:
        """Whether the autoregression is a special case of `model` at every origin."""
        if model not in FAMILIES or not FAMILIES[model].nests_ar:
            return False
        own, linear = self.options.of(model), self.options.of(REFERENCE)
        exog_lags = own.get("exog_lags", 0)  # An order holds lag 0, which is all that ar has.
        return (
            "regime_lags" not in own
            and (np.ndim(exog_lags) == 0 or 0 in exog_lags)
            and not (own.get("subset") or linear.get("ma_lags"))
            and own.get("lags", linear.get("lags")) == linear.get("lags")
            and all(own.get(term) == linear.get(term) for term in ("trend", "seasonal"))
        )


def default_steps(index: pd.Index) -> int:
    """A year of months, two of quarters, and otherwise five periods."""
    return {12: 12, 4: 8}.get(seasonal_period(index), 5)


def competitor(options: Options, model: str) -> Callable[..., Results]:
    """The function that specifies and fits `model` on training data alone."""

    def fit(train: Any, exog: pd.DataFrame | None = None) -> Results:
        family = FAMILIES[model]
        lags = linear_lags(options, train, exog) if family.nests_ar else []
        defaults = family.rival(lags) if family.rival else {}
        return options.fit(model, train, exog, **defaults)

    return fit


def run_comparison(study: Study, options: Options, args: Namespace) -> Comparison:
    """Choose what the flags leave open, test linearity, and run the backtest."""
    index = study.levels.index
    start = _first_forecast(index, args.test_start, study.system)
    origins, usual = len(index) - start, default_steps(index)
    steps = args.steps or max(1, min(usual, origins // ORIGINS_PER_STEP))
    if 2 * steps > origins:
        raise OptionError(
            f"--steps can be at most {origins // 2} with {origins} periods to test on. Use fewer, "
            "or an earlier --test-start."
        )
    if (args.window or 0) > start:
        raise OptionError(f"--window can be at most {start}, the rows before the test.")
    study.choose_transform(args.transform, start, options.leaves_seasons_open)
    in_levels = args.scale == "levels" or study.transform is None
    options = choose_seasons(study, options, start)
    entered = args.models or _suitable(study, options, start, in_levels)
    names = list(dict.fromkeys([REFERENCE, *entered]))
    if len(names) < 2:
        raise OptionError(f"--models needs a rival for {REFERENCE}, which always takes part.")
    fitted = [name for name in names if name in FAMILIES]
    options.check(fitted)
    if not in_levels and not study.transform_stated:
        study.transform_stated = True  # All models must forecast the same thing.
        study.notes += [
            f"Under --scale transformed {name} gets the transformed data, unlike in tsnl forecast."
            for name in filter(chooses_its_scale, fitted)
        ]
    apart = [name for name in fitted if as_taken_by(study, name).transform != study.transform]
    if apart and not in_levels:
        raise OptionError(f"{apart[0]} forecasts levels, so it needs --scale levels.")
    study.notes += [on_levels(as_taken_by(study, name), name) for name in apart]
    _try_options(study, options, fitted, start)
    say("Testing linearity")
    linearity, notes = linearity_tests(study, options)
    study.notes += notes
    data = study.levels if in_levels else study.endog
    say(f"Forecasting {span(index[start:])} with {', '.join(names)}")

    def run(models: list[str], transform: Transform | None) -> BacktestResults:
        separate = [name for name in fitted if study.system and not FAMILIES[name].takes_several]
        return backtest(
            data if study.system else data.iloc[:, 0],
            {name: name if name in BASELINES else competitor(options, name) for name in models},
            start=index[start],
            steps=steps,
            window=args.window,
            refit=args.refit or math.ceil(origins / _FITS),
            exog=study.exog.loc[data.index] if options.exog_names else None,
            transform=transform,
            by_column=[name for name in separate if name in models],
            levels=(0.9,),
            n_jobs=args.jobs,
            rng=options.seed,
        )

    transforms = {name: as_taken_by(study, name).transform if in_levels else None for name in names}
    results = run_by_transform(run, transforms)
    return Comparison(study, options, linearity, results, steps, args.steps or usual, in_levels)


def run_by_transform(
    run: Callable[[list[str], Transform | None], BacktestResults],
    transforms: dict[str, Transform | None],
) -> BacktestResults:
    """The backtest of each model under its own transformation. A `run` takes only one."""
    shared = transforms[REFERENCE]
    results = run([name for name, own in transforms.items() if own == shared], shared)
    for name, own in transforms.items():
        if own != shared:
            # With a benchmark beside it, a model that fails at every origin does not end the run.
            results = results.add(name, run([name, "naive"], own))
    return results


def on_twins(results: BacktestResults) -> list[str]:
    """A note on each model that has the scores of an earlier one, which would look like a fault."""
    rmse = results.accuracy(REFERENCE)["rmse"]
    notes: list[str] = []
    distinct: list[str] = []
    for model in (name for name in results.models if rmse[name].notna().any()):
        twins = [
            other
            for other in distinct
            if np.allclose(rmse[other], rmse[model], rtol=1e-9, atol=0, equal_nan=True)
        ]
        if twins:
            notes.append(
                f"{twins[0]} and {model} have the same scores: on these data they come to the same "
                "forecasts, so they are one piece of evidence and not two."
            )
        else:
            distinct.append(model)
    return notes


def _first_forecast(index: pd.Index, date: str | None, system: bool) -> int:
    most = _MOST_PANEL_ORIGINS if system else _MOST_ORIGINS
    if len(index) < 3 * FEWEST_FORECASTS:
        raise DataError(
            f"A comparison needs {3 * FEWEST_FORECASTS} rows, and the data have {len(index)}."
        )
    if date is None:
        return len(index) - min(len(index) // 3, most)
    row = row_of(index, date, "--test-start")
    if not FEWEST_FORECASTS <= row <= len(index) - FEWEST_FORECASTS:
        first, last = label(index[FEWEST_FORECASTS]), label(index[-FEWEST_FORECASTS])
        raise OptionError(f"--test-start must lie from {first} to {last}; got {date!r}.")
    return row


def _suitable(study: Study, options: Options, start: int, in_levels: bool) -> list[str]:
    """The models for this many series, and the benchmarks that such data can give a chance."""
    differenced = study.transform is not None and study.transform.lost_rows
    benchmarks = ["naive", "drift" if in_levels and differenced else "mean"]
    benchmarks += ["seasonal-naive"] if seasonal_period(study.levels.index) in (4, 12) else []
    models = [name for name in rivals(study.system) if not FAMILIES[name].in_levels]
    models += cointegrated_rivals(study, options, start) if in_levels else []
    return [*models, *benchmarks]


def _try_options(study: Study, options: Options, models: list[str], start: int) -> None:
    """Stop at a wrong option now: in the backtest it would only put a model out of the running."""
    for model in models:
        if model == REFERENCE or options.of(model):
            train = as_taken_by(study, model).endog_before(start)
            data = train if FAMILIES[model].takes_several else train.iloc[:, 0]
            try:
                with held_warnings(), forgiving_idle_exog():
                    competitor(options, model)(data, study.exog)
            except OptionError as error:
                raise OptionError(f"For {model}: " + str(error)) from error
            except (DataError, EstimationError):
                if model == REFERENCE:
                    raise
