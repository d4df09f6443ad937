"""What the three commands do with `--id`."""

from argparse import Namespace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.summary import Summary, label
from tsnl.cli.each_series import Table, tally
from tsnl.cli.fitting import fit_study, settle_model, transformation_of
from tsnl.cli.forecasts import forecast_of, forecast_table, on_intervals
from tsnl.cli.long_comparison import compare_each
from tsnl.cli.messages import in_flags
from tsnl.cli.options import Options
from tsnl.cli.output import deliver
from tsnl.cli.study import Study
from tsnl.results.results import Results
from tsnl.series.dates import span

_MOST_FITS_SHOWN = 15


def fit(args: Namespace, options: Options) -> None:
    """Fit a model to each series. The screen gets a short table, and a file every coefficient."""
    settle_model(args, options)
    table = Table.read(args, options)
    done = table.each(partial(_fit_one, args, options))
    fits = pd.DataFrame([row for row, _ in done.values()], pd.Index(done, name="series"))
    tables, notes = {"Fits": fits}, [in_flags(note) for note in table.notes]
    coefficients = {name: own for name, (_, own) in done.items() if own is not None}
    if _for_the_screen(args):
        tables["Fits"] = fits.head(_MOST_FITS_SHOWN)
        notes.append("For every series, with its coefficients, pass --output or --format csv.")
    elif coefficients:
        tables["Coefficients"] = pd.concat(coefficients, names=["series"])
    deliver(Summary("Fits", _tallied(table, fits), tables, notes), args, table.notes)


def forecast(args: Namespace, options: Options) -> None:
    """Forecast each series from a fit of its own."""
    settle_model(args, options)
    table = Table.read(args, options)
    done = table.each(partial(_forecast_one, args, options))
    facts = _tallied(table, pd.DataFrame([row for row, _ in done.values()]))
    rows = pd.concat([own for _, own in done.values()])
    notes = [on_intervals(args)] if "lower" in rows else []
    notes += map(in_flags, table.notes)
    summary = Summary("Forecast", facts | {"Scale": args.scale}, {"Forecast": rows}, notes)
    deliver(summary, args, table.notes, bare_csv=True)


def compare(args: Namespace, options: Options) -> None:
    """Score the models over all series. A file gets the scores of each series too."""
    summary, news = compare_each(args, options, by_series=not _for_the_screen(args))
    deliver(summary, args, news)


COMMANDS = {"fit": fit, "forecast": forecast, "compare": compare}


def _for_the_screen(args: Namespace) -> bool:
    return args.output is None and args.format in (None, "text")


def _tallied(table: Table, fits: pd.DataFrame) -> dict[str, Any]:
    counts = {name.capitalize(): tally(fits[name]) for name in ("model", "transformation")}
    return table.facts | {"Series": len(fits)} | counts


def _choices(results: Results) -> dict[str, Any]:
    return {"model": type(results.model).__name__, "transformation": transformation_of(results)}


def _fit_one(args: Namespace, options: Options, study: Study) -> tuple[dict[str, Any], Any]:
    results = fit_study(args, options, study)
    row = {"sample": span(study.levels.index), "sigma": np.sqrt(results.sigma2), "BIC": results.bic}
    return _choices(results) | row, results.summary(args.alpha).tables.get("Coefficients")


def _forecast_one(args: Namespace, options: Options, study: Study) -> tuple[dict[str, Any], Any]:
    results = fit_study(args, options, study)
    rows = forecast_table(forecast_of(args, options, results, study.future), args.alpha)
    # As text, periods of different frequencies can share a column.
    return _choices(results), rows.rename(index=label, level="period")
