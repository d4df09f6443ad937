"""Lines on stderr, and the library's messages in the words of the command line."""

import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress

from tsnl.base.messages import worded
from tsnl.base.summary import format_value
from tsnl.models.family import family_named

READER_OPTIONS = (
    *("date_column", "date_format", "decimal", "separator", "header"),
    *("last_line", "encoding", "sheet", "missing"),
    *("dash", "layout", "table", "frequency", "id_column", "value_column", "duplicates"),
)
MODEL_FLAGS = ("lags", "delay", "trend", "seasonal", "criterion", "cov_type")
KEEP_GAPS = "-O missing=drop"

_FLAGS = {
    name: "--" + name.replace("_", "-")
    for name in (*READER_OPTIONS, *MODEL_FLAGS, "columns", "steps", "window", "refit", "alpha")
} | {"rng": "--seed", "n_jobs": "--jobs"}
_MODEL_OPTIONS = ("method", "hold_back", "structure", "construction")
_REMEDIES: dict[str, str | Callable[[str], str]] = {
    "model": lambda name: f"--model {family_named(name).command}",
    "ignore dates": "pass --ignore-dates",
    "cut the sample": "keep one side with --start or --end",
    "pass exog": "Put them in a file, and pass it as --future",
    "match by position": "",
    "pick a column": "Pick one with --columns",
    "shift or no log": "Add a shift, as in --transform boxcox:0:1, or no log.",
    "shift": "Add a shift, as in --transform boxcox:0.5:1.",
}
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
# Quoted text is the user's own, and is matched first so that it stays as it is.
_ARGUMENT = re.compile(
    rf"(?<![\w=])(?:{_QUOTED})"
    rf"|(?<![\w/.(-])(?<!-O )(?P<name>{'|'.join((*_FLAGS, *_MODEL_OPTIONS))})"
    rf"=(?P<value>{_QUOTED}|\[(?:{_QUOTED}|[^\]])*\]|-?\w+(?:\.\d+)?)?"
)
# The reader takes any text for missing=, so a complaint about it is a model's.
_SUBJECT = re.compile(rf"(^|: |^Each of )(?!missing)({'|'.join(_FLAGS)})(?=,| must | names )")


def say(line: str) -> None:
    """Write one line to stderr, with no character that a terminal would act on."""
    if sys.stderr is not None:
        with suppress(OSError):  # With stderr closed there is nobody to tell.
            print(f"tsnl: {format_value(line)}", file=sys.stderr, flush=True)


def in_flags(message: str, words: Mapping[str, str] | None = None) -> str:
    """`message` with these remedies, or `words`, and a flag for each ``name=value`` in it."""
    message = worded(message, {**_REMEDIES, **(words or {})})
    message = _SUBJECT.sub(lambda found: found[1] + _FLAGS[found[2]], message)
    return _ARGUMENT.sub(_as_flag, message)


def _as_flag(found: re.Match[str]) -> str:
    name, value = found["name"], (found["value"] or "").removeprefix("[").removesuffix("]")
    if name is None:
        return found[0]
    value = "none" if value == "False" else re.sub(r"""^(['"])([\w-]+)\1$""", r"\2", value)
    if (name, value) == ("missing", "drop"):  # The models' argument, not the reader's.
        return KEEP_GAPS
    if name in _MODEL_OPTIONS:
        return f"--option {name}={value}"
    return f"{_FLAGS[name]} {value}".rstrip()
