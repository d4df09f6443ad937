"""The flags of each command, and their help."""

import argparse
import ast
from collections.abc import Callable, Sequence
from typing import Any

import tsnl
from tsnl.cli.options import FAMILIES
from tsnl.cli.output import FORMATS
from tsnl.cli.overview import overview
from tsnl.evaluation.baselines import BASELINES
from tsnl.io.frequency import FREQUENCIES
from tsnl.io.reader import DASH_MEANINGS, DUPLICATES, LAYOUTS

_WORDS = {"true": True, "false": False, "none": None}


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """The command line as values. `fitting` has the flags given that say what to fit."""
    parser, commands = overview()
    fitting: dict[str, list[argparse.Action]] = {}
    for name, add_own in (
        ("fit", _add_fit),
        ("forecast", _add_forecast),
        ("compare", _add_compare),
    ):
        command = commands[name]
        sets = ", ".join(tsnl.datasets.__all__)
        saved = "a saved fit; " if name == "forecast" else ""
        about = (
            f"a CSV, text, xlsx or Stata file; {saved}- for stdin; or one of the examples {sets}"
        )
        command.add_argument("data", metavar="DATA", help=about)
        add_own(command.add_argument_group(name).add_argument)
        fitting[name] = [
            *_add_data(command.add_argument_group("data").add_argument),
            *_add_model(command.add_argument_group("model").add_argument, name == "compare"),
            *_add_reader(command.add_argument_group("reading the file").add_argument),
        ]
        _add_common(command.add_argument)
    args = parser.parse_args(arguments)
    args.fitting = [
        flag.option_strings[-1]
        for flag in fitting[args.command]
        if getattr(args, flag.dest) is not flag.default
    ]
    return args


_Add = Callable[..., argparse.Action]
_LIST: dict[str, Any] = {"nargs": "+", "action": "extend"}


def _add_fit(add: _Add) -> None:
    add("--save", metavar="FILE", help="save the fit as JSON, for tsnl forecast or tsnl.load")
    _add_alpha(add)


def _add_forecast(add: _Add) -> None:
    _add_horizon(add, "periods ahead (default: 12 months, 8 quarters, or 5)")
    _add_alpha(add)
    add("--future", metavar="FILE", help="future values of --exog (default: later rows of DATA)")
    add("--plot", metavar="FILE", help="draw a fan chart in a .png, .pdf or .svg file")


def _add_compare(add: _Add) -> None:
    add("--report", metavar="FILE", help="write a self-contained HTML page, with charts")
    add(
        "--models",
        **_LIST,
        choices=[*FAMILIES, *BASELINES],
        metavar="MODEL",
        help="what to set against ar: %(choices)s (default: those that suit the data)",
    )
    _add_horizon(add, "the longest horizon (default: as for forecast, or less in a short test)")
    add(
        "--test-start",
        metavar="DATE",
        help="the first period forecast (default: the last third, up to 250 rows; 120 in a panel)",
    )
    add("--window", type=_count, metavar="N", help="fit to the last N rows only")
    add("--refit", type=_count, metavar="N", help="fit again every N periods (default: 10 fits)")


def _add_horizon(add: _Add, about: str) -> None:
    add("--steps", type=_count, metavar="N", help=about)
    add(
        "--scale",
        choices=("levels", "transformed"),
        default="levels",
        help="undo the transformation in forecasts, or keep it (default: levels)",
    )


def _add_alpha(add: _Add) -> None:
    add("--alpha", type=float, default=0.05, help="intervals cover 1 - ALPHA (default: 0.05)")


def _add_data(add: _Add) -> list[argparse.Action]:
    return [
        add("--columns", **_LIST, metavar="NAME", help="the series to model"),
        add(
            "--id",
            nargs="?",
            const=True,
            metavar="NAME",
            help="model each series by itself; NAME is the column that names them in a long table",
        ),
        add("--exog", **_LIST, metavar="NAME", help="columns that enter as regressors"),
        add("--start", metavar="DATE", help="the first period to use, such as 1990 or 1990Q2"),
        add("--end", metavar="DATE", help="the last period to use"),
        add(
            "--transform",
            **_LIST,
            metavar="STEPS",
            help="auto (default), none, codes (FRED-MD's), or steps such as log,diff out of "
            "log[:BASE], diff[:PERIODS], growth[:PERIODS] and boxcox:POWER[:SHIFT]; "
            "NAME=STEPS is for one series",
        ),
        add("--dropna", action="store_true", help="drop each row in which a value is missing"),
        add("--ignore-dates", action="store_true", help="take the rows as consecutive"),
    ]


def _add_model(add: _Add, several: bool) -> list[argparse.Action]:
    about = "%(choices)s (default: chosen from the data)"
    model = [] if several else [add("--model", choices=list(FAMILIES), metavar="MODEL", help=about)]
    return [
        *model,
        add("--lags", type=_value, help="an order (2), a list (1,2,9), or auto (default)"),
        add("--delay", type=_value, help="setar and expar: the lag that sets the regime, or auto"),
        add(
            "--trend",
            choices=("c", "ct", "t", "n", "rc", "rt"),
            help="constant (default), both, trend, none; for vecm, a constant or a trend that is "
            "in the relations only",
        ),
        add(
            "--seasonal",
            nargs="?",
            const=True,
            type=_count_or_none,
            metavar="N",
            help="seasonal dummies, from the dates or for N seasons, or none (default: by a test, "
            "unless --model is given)",
        ),
        add("--criterion", metavar="NAME", help="what the search minimises: aic, bic, hq, ..."),
        add("--cov-type", metavar="NAME", help="nonrobust (default), HC0 to HC3, HAC or regime"),
    ]


def _add_reader(add: _Add) -> list[argparse.Action]:
    return [
        add("--date-column", **_LIST, metavar="NAME", help="the column or columns, or none"),
        add(
            "--date-format", metavar="FORMAT", help="dmy, mdy, ymd, yq, ym, excel, unix, %%d%%m%%Y"
        ),
        add("--decimal", metavar="MARK", help="the decimal mark: . or ,"),
        add("--separator", metavar="MARK", help=r"the character between cells; '\t' for a tab"),
        add("--header", type=_count_or_none, metavar="LINE", help="the line of the names, or none"),
        add("--last-line", type=_count, metavar="LINE", help="the last line to read"),
        add("--encoding", metavar="NAME", help="the encoding of a text file"),
        add("--sheet", metavar="NAME", help="the sheet of a workbook"),
        add("--missing", **_LIST, metavar="MARK", help="more marks for a missing value"),
        add("--dash", choices=DASH_MEANINGS, help="what a dash in place of a number means"),
        add(
            "--layout",
            choices=LAYOUTS,
            help="a column for each series, a row for each, stacked, or a year by its months",
        ),
        add("--table", type=int, metavar="N", help="which of several tables, counted from 1"),
        add(
            "--frequency",
            choices=FREQUENCIES,
            metavar="NAME",
            help="which to read, if the file has several: %(choices)s",
        ),
        add(
            "--id-column",
            **_LIST,
            metavar="NAME",
            help="what names the series, if they are stacked or lie in rows",
        ),
        add(
            "--value-column",
            **_LIST,
            metavar="NAME",
            help="what holds the values, if the series are stacked",
        ),
        add("--duplicates", choices=DUPLICATES, help="which row to keep of a repeated date"),
    ]


def _add_common(add: _Add) -> None:
    add(
        "-O",
        "--option",
        action="append",
        default=[],
        type=_option,
        metavar="NAME=VALUE",
        help="any argument of a model or its fit, as in n_regimes=3; MODEL.NAME=VALUE for one "
        "model; forecast.NAME=VALUE for method, paths or by_regime of a forecast",
    )
    add("--jobs", type=_jobs, default=1, metavar="N", help="workers; -1 for all cores (default: 1)")
    add("--seed", type=int, default=0, metavar="N", help="of searches and simulations (default: 0)")
    add("-o", "--output", metavar="FILE", help="write the tables here instead of printing them")
    add("--format", choices=FORMATS, help="default: by the suffix of --output, or text")


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"expected a whole number from 1, and got {text!r}")
    return int(text)


def _jobs(text: str) -> int:
    return -1 if text == "-1" else _count(text)


def _count_or_none(text: str) -> int:
    return False if text == "none" else _count(text)


def _option(text: str) -> tuple[str, Any]:
    name, _, value = text.partition("=")
    if not name or not value:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, and got {text!r}")
    return name, _value(value)


def _value(text: str) -> Any:
    """A Python literal, a word, or a list of them between commas."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    try:
        value = ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return [_value(part) for part in text.split(",") if part] if "," in text else text
    return list(value) if isinstance(value, tuple) else value
