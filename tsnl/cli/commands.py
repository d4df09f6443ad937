"""What ``tsnl fit``, ``tsnl forecast`` and ``tsnl compare`` do."""

from argparse import Namespace
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.checks import check_number
from tsnl.base.errors import DataError, OptionError, listed
from tsnl.base.files import write_text
from tsnl.base.summary import Summary, label
from tsnl.cli.comparison import default_steps, run_comparison
from tsnl.cli.each_series import Table, tally
from tsnl.cli.levels import choose_levels
from tsnl.cli.long_comparison import compare_each
from tsnl.cli.messages import READER_OPTIONS, in_flags, say
from tsnl.cli.options import FAMILIES, Options
from tsnl.cli.output import check_outputs, deliver, draw_off_screen, save_figure
from tsnl.cli.scales import describe
from tsnl.cli.selection import choose_model, choose_seasons, warn_of_seasons
from tsnl.cli.standard_input import DASH, piped_as_file
from tsnl.cli.study import Study, is_example, load_study, read_file
from tsnl.cli.verdict import judge
from tsnl.models.loading import load
from tsnl.process.forecast import Forecast
from tsnl.results.results import Results
from tsnl.series.dates import span

_DEFAULT_FORECASTER = "auto"
_MOST_FITS_SHOWN = 15
_COLUMNS = {"mean_se": "se", "mean_ci_lower": "lower", "mean_ci_upper": "upper"}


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
        else:
            whole, by_series = {
                "fit": (fit, fit_each),
                "forecast": (forecast, forecast_each),
                "compare": (compare, _compare_each),
            }[args.command]
            (whole if args.id is None else by_series)(args, options)


def fit(args: Namespace, options: Options) -> None:
    """Fit one model, and show its summary."""
    study = _study(args, options)
    results = _fit(args, options, study)
    summary = results.summary(args.alpha)
    summary.facts = study.facts | summary.facts
    summary.notes = [in_flags(note) for note in (*summary.notes, *study.notes)]
    if args.save is not None:
        results.save(args.save)
    deliver(summary, args, study.notes)


def forecast(args: Namespace, options: Options) -> None:
    """Forecast from a fit to the data."""
    study = _study(args, options)
    results = _fit(args, options, study)
    _deliver_forecast(args, options, results, study.future, study.facts, study.notes)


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


def fit_each(args: Namespace, options: Options) -> None:
    """Fit a model to each series. The screen gets a short table, and a file every coefficient."""
    _settle_model(args, options)
    table = Table.read(args, options)
    done = table.each(partial(_fit_one, args, options))
    fits = pd.DataFrame([row for row, _ in done.values()], pd.Index(done, name="series"))
    tables, notes = {"Fits": fits}, [in_flags(note) for note in table.notes]
    if not _for_the_screen(args):
        each = {name: own for name, (_, own) in done.items() if own is not None}
        tables |= {"Coefficients": pd.concat(each, names=["series"])} if each else {}
    else:
        tables["Fits"] = fits.head(_MOST_FITS_SHOWN)
        notes.append("For every series, with its coefficients, pass --output or --format csv.")
    deliver(Summary("Fits", _tallied(table, fits), tables, notes), args, table.notes)


def forecast_each(args: Namespace, options: Options) -> None:
    """Forecast each series from a fit of its own."""
    _settle_model(args, options)
    table = Table.read(args, options)
    done = table.each(partial(_forecast_one, args, options))
    facts = _tallied(table, pd.DataFrame([row for row, _ in done.values()]))
    rows = pd.concat([own for _, own in done.values()])
    notes = [_on_intervals(args)] * ("lower" in rows) + [in_flags(note) for note in table.notes]
    summary = Summary("Forecast", facts | {"Scale": args.scale}, {"Forecast": rows}, notes)
    deliver(summary, args, table.notes, bare_csv=True)


def _compare_each(args: Namespace, options: Options) -> None:
    summary, news = compare_each(args, options, by_series=not _for_the_screen(args))
    deliver(summary, args, news)


def _for_the_screen(args: Namespace) -> bool:
    return args.output is None and args.format in (None, "text")


def _tallied(table: Table, fits: pd.DataFrame) -> dict[str, Any]:
    counts = {name.capitalize(): tally(fits[name]) for name in ("model", "transformation")}
    return table.facts | {"Series": len(fits)} | counts


def _choices(study: Study, results: Results) -> dict[str, Any]:
    return {"model": type(results.model).__name__, "transformation": describe(study.transform)}


def _fit_one(args: Namespace, options: Options, study: Study) -> tuple[dict[str, Any], Any]:
    results = _fit(args, options, study)
    row = {"sample": span(study.levels.index), "sigma": np.sqrt(results.sigma2), "BIC": results.bic}
    return _choices(study, results) | row, results.summary(args.alpha).tables.get("Coefficients")


def _forecast_one(args: Namespace, options: Options, study: Study) -> tuple[dict[str, Any], Any]:
    results = _fit(args, options, study)
    rows = _forecast_table(_ahead(args, options, results, study.future), args.alpha)
    # As text, periods of different frequencies can share a column.
    return _choices(study, results), rows.rename(index=label, level="period")


def _forecast_saved(args: Namespace, options: Options) -> None:
    if args.command != "forecast":
        raise OptionError(f"{args.data} is a saved fit, which only tsnl forecast takes.")
    results = _load(args, options)
    transform = describe(results.attrs.get("transform"))
    facts = {"Fit": Path(args.data).name, "Transformation": transform}
    _deliver_forecast(args, options, results, None, facts, [])


def _restores(args: Namespace, results: Results) -> bool:
    return args.scale == "levels" and results.attrs.get("transform") is not None


def _ahead(args: Namespace, options: Options, results: Results, future: Any) -> Forecast:
    steps = args.steps or default_steps(results.endog.index)
    ahead = results.get_forecast(steps, future, **options.for_forecast, rng=args.seed)
    return _in_levels(ahead, results) if _restores(args, results) else ahead


def _on_intervals(args: Namespace) -> str:
    return f"The {100 * (1 - args.alpha):g}% intervals take the model and its estimates as known."


def _deliver_forecast(
    args: Namespace,
    options: Options,
    results: Results,
    future: pd.DataFrame | None,
    facts: dict[str, str],
    choices: list[str],
) -> None:
    if args.future is not None:
        future = _read_future(args, results)
    ahead = _ahead(args, options, results, future)
    facts |= {"Model": type(results.model).__name__, "Origin": label(results.endog.index[-1])}
    facts |= {
        "Errors": ahead.method,
        "Scale": "levels" if _restores(args, results) else "as fitted",
    }
    notes = [in_flags(note) for note in (*results.notes, *choices)]
    if ahead.method != "skeleton":
        notes.insert(0, _on_intervals(args))
    tables = {"Forecast": _forecast_table(ahead, args.alpha)}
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


def _leaves_all_open(args: Namespace, options: Options) -> bool:
    """Whether no flag names a model, an option of one, or a scale that only those have."""
    named = args.model or args.lags or len(options.given) > len(options.for_forecast)
    return not named and (args.scale == "levels" or args.transform not in (None, ["auto"]))


def _settle_model(args: Namespace, options: Options) -> None:
    if args.command == "forecast" and _leaves_all_open(args, options):
        args.model = _DEFAULT_FORECASTER
    options.check([args.model] if args.model else [], forecasts=args.command == "forecast")


def _study(args: Namespace, options: Options) -> Study:
    _settle_model(args, options)
    single = args.model is not None and not FAMILIES[args.model].takes_several
    return load_study(args, options.exog_names, single)


def _fit(args: Namespace, options: Options, study: Study) -> Results:
    if args.model is None:
        study.choose_transform(args.transform, seasonal=options.leaves_seasons_open)
        results = choose_model(study, choose_seasons(study, options))
    elif "transform" in FAMILIES[args.model].model_arguments:
        # It chooses its own scale and seasons, after any transformation that is asked for.
        asked = args.transform not in (None, ["auto"])
        study.choose_transform(args.transform if asked or study.codes else ["none"])
        own = {"transform": "none"} if args.transform == ["none"] else {}
        results = options.fit(args.model, study.endog, study.exog, **own)
        study.notes += results.summary().notes[len(results.notes) :][:1]
    else:
        if FAMILIES[args.model].in_levels:
            choose_levels(study, options, args.model, args.transform)
        else:
            study.choose_transform(args.transform)
        warn_of_seasons(study, options, args.model)
        results = options.fit(args.model, study.endog, study.exog)
    # These keys are part of the saved format.
    results.attrs.update(transform=study.transform, levels=study.levels, choices=study.notes)
    return results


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
