"""What ``tsnl fit``, ``tsnl forecast`` and ``tsnl compare`` do."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path

import pandas as pd

from tsnl.base.checks import check_number
from tsnl.base.errors import OptionError
from tsnl.base.files import write_text
from tsnl.base.summary import Summary, label
from tsnl.cli import id_commands
from tsnl.cli.comparison import run_comparison
from tsnl.cli.fitting import fit_study, settle_model, transformation_of
from tsnl.cli.forecasts import forecast_of, forecast_table, on_intervals, scale_of
from tsnl.cli.messages import READER_OPTIONS, in_flags, say
from tsnl.cli.options import FAMILIES, Options
from tsnl.cli.output import check_outputs, deliver, draw_off_screen, save_figure
from tsnl.cli.standard_input import DASH, piped_as_file
from tsnl.cli.study import Study, is_example, load_study, read_file
from tsnl.cli.verdict import judge
from tsnl.models.loading import load
from tsnl.results.results import Results


def run(args: Namespace) -> None:
    """Do what the parsed command line says."""
    files = [getattr(args, "future", None), None if is_example(args.data) else args.data]
    check_outputs(args, ["/dev/stdin" if path == DASH else path for path in files if path])
    if args.command != "compare":
        check_number("alpha", args.alpha, 0, 1)
        if args.jobs != 1 and args.id is None:
            raise OptionError(f"tsnl {args.command} shares only the series of --id among --jobs.")
    with piped_as_file(args):
        options = Options.read(args)
        if not is_example(args.data) and _is_saved_fit(Path(args.data).expanduser()):
            _forecast_saved(args, options)
        elif args.id is None:
            {"fit": fit, "forecast": forecast, "compare": compare}[args.command](args, options)
        else:
            id_commands.COMMANDS[args.command](args, options)


def fit(args: Namespace, options: Options) -> None:
    """Fit one model, and show its summary."""
    study = _study(args, options)
    results = fit_study(args, options, study)
    summary = results.summary(args.alpha)
    facts = {"Data": study.source, "Transformation": transformation_of(results)}
    summary.facts = facts | summary.facts
    summary.notes = [in_flags(note) for note in dict.fromkeys([*summary.notes, *study.notes])]
    if args.save is not None:
        results.save(args.save)
    deliver(summary, args, study.notes)


def forecast(args: Namespace, options: Options) -> None:
    """Forecast from a fit to the data."""
    study = _study(args, options)
    results = fit_study(args, options, study)
    _deliver_forecast(args, options, results, study.future, {"Data": study.source}, study.notes)


def compare(args: Namespace, options: Options) -> None:
    """Test linearity, run the models out of sample, and give a verdict."""
    comparison = run_comparison(load_study(args, options.exog_names, single=False), options, args)
    verdict = judge(comparison)
    if args.report is not None:
        say("Drawing the report")
        draw_off_screen()
        from tsnl.cli.report import page

        write_text(args.report, page(comparison, verdict))
    deliver(verdict.summary(), args, [*comparison.study.notes, verdict.headline])


def _forecast_saved(args: Namespace, options: Options) -> None:
    if args.command != "forecast":
        raise OptionError(f"{args.data} is a saved fit, which only tsnl forecast takes.")
    _deliver_forecast(args, options, _load(args, options), None, {"Fit": Path(args.data).name}, [])


def _deliver_forecast(
    args: Namespace,
    options: Options,
    results: Results,
    future: pd.DataFrame | None,
    source: dict[str, str],
    choices: list[str],
) -> None:
    if args.future is not None:
        future = _read_future(args, results)
    ahead = forecast_of(args, options, results, future)
    facts = source | {
        "Transformation": transformation_of(results),
        "Model": type(results.model).__name__,
        "Origin": label(results.endog.index[-1]),
        "Errors": ahead.method,
        "Scale": scale_of(args, results),
    }
    notes = [in_flags(note) for note in (*results.notes, *choices)]
    if ahead.method != "skeleton":
        notes.insert(0, on_intervals(args))
    tables = {"Forecast": forecast_table(ahead, args.alpha)}
    if args.plot is not None:
        draw_off_screen()
        save_figure(ahead.plot(), args.plot)
    deliver(Summary("Forecast", facts, tables, notes), args, choices, bare_csv=True)


def _is_saved_fit(path: Path) -> bool:
    with suppress(OSError):  # The reader reports it.
        if path.is_file():
            with path.open("rb") as file:
                return b'"tsnl_format"' in file.read(64)
    return False


def _study(args: Namespace, options: Options) -> Study:
    settle_model(args, options)
    single = args.model is not None and not FAMILIES[args.model].takes_several
    return load_study(args, options.exog_names, single)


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
