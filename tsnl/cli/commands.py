"""What ``tsnl fit``, ``tsnl forecast`` and ``tsnl compare`` do."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.checks import check_number
from tsnl.base.errors import DataError, OptionError, listed
from tsnl.base.files import write_text
from tsnl.base.summary import Summary, label
from tsnl.cli.comparison import default_steps, run_comparison
from tsnl.cli.messages import READER_OPTIONS, in_flags, say
from tsnl.cli.options import FAMILIES, Options
from tsnl.cli.output import check_outputs, deliver, draw_off_screen, save_figure
from tsnl.cli.scales import describe
from tsnl.cli.selection import choose_model, choose_seasons, warn_of_seasons
from tsnl.cli.study import Study, is_example, load_study, read_file
from tsnl.cli.verdict import judge
from tsnl.models.loading import load
from tsnl.process.forecast import Forecast
from tsnl.results.results import Results

_DEFAULT_FORECASTER = "auto"
_COLUMNS = {"mean_se": "se", "mean_ci_lower": "lower", "mean_ci_upper": "upper"}


def fit(args: Namespace) -> None:
    """Fit one model, and show its summary."""
    _check(args)
    check_number("alpha", args.alpha, 0, 1)
    study, results = _fit(args, Options.read(args))
    summary = results.summary(args.alpha)
    summary.facts = study.facts | summary.facts
    summary.notes = [in_flags(note) for note in (*summary.notes, *study.notes)]
    if args.save is not None:
        results.save(args.save)
    deliver(summary, args, study.notes)


def forecast(args: Namespace) -> None:
    """Forecast from a saved fit, or from a fit to the data."""
    saved = _check(args)
    check_number("alpha", args.alpha, 0, 1)
    options = Options.read(args)
    if saved:
        results, future, choices = _load(args, options), None, []
        transform = describe(results.attrs.get("transform"))
        facts = {"Fit": Path(args.data).name, "Transformation": transform}
    else:
        study, results = _fit(args, options)
        future, facts, choices = study.future, study.facts, study.notes
    if args.future is not None:
        future = _read_future(args, results)
    steps = args.steps or default_steps(results.endog.index)
    ahead = results.get_forecast(steps, future, **options.for_forecast, rng=args.seed)
    restored = args.scale == "levels" and results.attrs.get("transform") is not None
    if restored:
        ahead = _in_levels(ahead, results)
    facts |= {"Model": type(results.model).__name__, "Origin": label(results.endog.index[-1])}
    facts |= {"Errors": ahead.method, "Scale": "levels" if restored else "as fitted"}
    notes = [in_flags(note) for note in (*results.notes, *choices)]
    if ahead.method != "skeleton":
        coverage = f"{100 * (1 - args.alpha):g}%"
        notes.insert(0, f"The {coverage} intervals take the model and its estimates as known.")
    tables = {"Forecast": _forecast_table(ahead, args.alpha)}
    if args.plot is not None:
        draw_off_screen()
        save_figure(ahead.plot(), args.plot)
    deliver(Summary("Forecast", facts, tables, notes), args, choices, bare_csv=True)


def compare(args: Namespace) -> None:
    """Test linearity, run the models out of sample, and give a verdict."""
    _check(args)
    options = Options.read(args)
    comparison = run_comparison(load_study(args, options.columns, single=False), options, args)
    verdict = judge(comparison)
    if args.report is not None:
        say("Drawing the report")
        draw_off_screen()
        from tsnl.cli.report import page

        write_text(args.report, page(comparison, verdict))
    deliver(verdict.summary(), args, [*comparison.study.notes, verdict.headline])


def _check(args: Namespace) -> bool:
    """Check the paths, and say whether the input is a saved fit."""
    inputs = [] if is_example(args.data) else [args.data]
    check_outputs(args, inputs + ([args.future] if getattr(args, "future", None) else []))
    saved = bool(inputs) and _is_saved_fit(Path(args.data).expanduser())
    if saved and args.command != "forecast":
        raise OptionError(f"{args.data} is a saved fit, which only tsnl forecast takes.")
    return saved


def _is_saved_fit(path: Path) -> bool:
    with suppress(OSError):  # The reader reports it.
        if path.is_file():
            with path.open("rb") as file:
                return b'"tsnl_format"' in file.read(64)
    return False


def _leaves_all_open(args: Namespace, options: Options) -> bool:
    """Whether no flag names a model, an option of one, or a scale that only those have."""
    named = args.model or args.lags or len(options.given) > len(options.for_forecast)
    return not named and (args.scale == "levels" or args.transform not in (None, ["auto"]))


def _fit(args: Namespace, options: Options) -> tuple[Study, Results]:
    if args.command == "forecast" and _leaves_all_open(args, options):
        args.model = _DEFAULT_FORECASTER
    options.check([args.model] if args.model else [], forecasts=args.command == "forecast")
    single = args.model is not None and not FAMILIES[args.model].takes_several
    study = load_study(args, options.columns, single)
    if args.model is None:
        study.choose_transform(args.transform, seasonal=options.leaves_seasons_open)
        results = choose_model(study, choose_seasons(study, options))
    elif "transform" in FAMILIES[args.model].model_arguments:
        # It chooses its own scale and seasons, after any transformation that is asked for.
        asked = args.transform not in (None, ["auto"])
        study.choose_transform(args.transform if asked or study.codes else ["none"])
        own = {"transform": "none"} if args.transform == ["none"] else {}
        results = options.fit(args.model, study.endog, study.outside, **own)
        study.notes += results.summary().notes[len(results.notes) :][:1]
    else:
        study.choose_transform(args.transform)
        warn_of_seasons(study, options, args.model)
        results = options.fit(args.model, study.endog, study.outside)
    # These keys are part of the saved format.
    results.attrs.update(transform=study.transform, levels=study.levels, choices=study.notes)
    return study, results


def _load(args: Namespace, options: Options) -> Results:
    reading = [f"--{name.replace('_', '-')}" for name in READER_OPTIONS if args.future]
    idle = [flag for flag in args.fitting if flag not in reading]
    idle += [f"--option {name}" for model, name in options.given if model != "forecast"]
    if idle:
        raise OptionError(f"{args.data} is a saved fit, so {idle[0]} can no longer change it.")
    options.check([], forecasts=True)
    results: Results = load(args.data)
    for doubt in results.notes:
        say(f"warning: {in_flags(doubt)}")
    return results


def _read_future(args: Namespace, results: Results) -> pd.DataFrame:
    future, index = read_file(args.future, None, args), results.endog.index
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        if isinstance(index, pd.PeriodIndex) and isinstance(future.index, pd.DatetimeIndex):
            return future.to_period(index.freq)  # One date shows no frequency.
        return future
    return future.set_axis(pd.RangeIndex(len(future)) + index[-1] + 1)


def _in_levels(ahead: Forecast, results: Results) -> Forecast:
    transform, levels = results.attrs["transform"], results.attrs.get("levels")
    fitted = pd.DataFrame(results.endog)
    if levels is not None:
        # In Python a fit can be moved on to other data, and its attrs then go with it.
        implied = pd.DataFrame(transform(levels)).reindex(fitted.index[-1:])
        if not np.allclose(implied, fitted.iloc[-1:], rtol=1e-9, atol=0):
            raise DataError(
                f"The levels saved with the fit of {listed(fitted)} do not match its data. Save "
                'it with attrs["levels"] up to date, or pass --scale transformed.'
            )
    return ahead.back_transform(transform, levels)


def _forecast_table(ahead: Forecast, alpha: float) -> pd.DataFrame:
    """A row for each series and period, whatever the model."""
    frame: Any = ahead.summary_frame(alpha)
    mean = pd.DataFrame(ahead.predicted_mean)
    parts = {name: frame[name] if frame.columns.nlevels > 1 else frame for name in mean}
    return pd.concat(parts, names=["series", "period"]).rename(columns=_COLUMNS)
