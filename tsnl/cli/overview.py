"""The list of commands. It loads no model, so that `tsnl --help` answers at once."""

import argparse
from typing import Any, NoReturn

import tsnl

_PURPOSES = {
    "fit": "fit a model and print its summary",
    "forecast": "forecast from data or from a saved fit",
    "compare": "test linearity, and compare models out of sample",
}
_EXAMPLES = {
    "fit": """\
  tsnl fit prices.csv
  tsnl fit lynx --transform log:10 --model setar --lags 2 --delay 2 --save fit.json
  tsnl fit us_macro --columns realgdp unemp --model subset-var -O estimator=fgls""",
    "forecast": """\
  tsnl forecast prices.csv --steps 12 --output forecast.csv --plot fan.png
  tsnl forecast fit.json --steps 5""",
    "compare": """\
  tsnl compare sunspots --report out.html
  tsnl compare prices.csv --models setar naive --test-start 2015 -O setar.delay=2""",
}


class UsageError(Exception):
    """The command line itself is wrong."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **settings)

    def error(self, message: str) -> NoReturn:
        message += ", before any flag that takes a list" * message.endswith("required: DATA")
        raise UsageError(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")


def overview() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The parser, and that of each command, which has no flags yet."""
    parser = _Parser(
        prog="tsnl",
        description="Fit, forecast and compare time-series models whose structure is searched for.",
        epilog="examples:\n" + "\n".join(text.split("\n")[0] for text in _EXAMPLES.values()),
    )
    parser.add_argument("--version", action="version", version=f"tsnl {tsnl.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    return parser, {
        name: commands.add_parser(
            name,
            help=purpose,
            usage="%(prog)s DATA [options]",
            description=f"{purpose.capitalize()}.\nWhat you leave open is chosen, and reported.",
            epilog=f"examples:\n{_EXAMPLES[name]}",
        )
        for name, purpose in _PURPOSES.items()
    }
