"""Tables as text, CSV, JSON or LaTeX, on stdout or in a file."""

import json
import math
import sys
from argparse import Namespace
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tsnl.base.errors import FileError, OptionError
from tsnl.base.files import atomic_path, write_text
from tsnl.base.summary import Summary, csv_text, label, table_rows
from tsnl.cli.messages import in_flags, say

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("text", "csv", "json", "latex")

_SUFFIXES = {".txt": "text", ".csv": "csv", ".json": "json", ".tex": "latex"}
_PICTURES = (".png", ".pdf", ".svg")


def check_outputs(args: Namespace, inputs: list[str]) -> None:
    """Refuse, before any work, a path that cannot be written or that is another file's."""
    taken = {_located(path): "the input file" for path in inputs}
    for flag in ("output", "save", "report", "plot"):
        if (given := getattr(args, flag, None)) is None:
            continue
        path = _located(given)
        for other, what in taken.items():
            if path == other or (path.exists() and other.exists() and path.samefile(other)):
                raise FileError(f"--{flag} {given} would overwrite {what}. Choose another path.")
        if path.exists() and not path.is_file():
            raise FileError(f"--{flag} {given} exists and is not an ordinary file.")
        if not path.parent.is_dir():
            raise FileError(f"--{flag} {given} is in a folder that does not exist.")
        if flag == "plot" and path.suffix.lower() not in _PICTURES:
            raise OptionError(f"--plot must end in {', '.join(_PICTURES)}; got {given!r}.")
        taken[path] = f"the file of --{flag}"
    _format(args)


def deliver(summary: Summary, args: Namespace, news: list[str], bare_csv: bool = False) -> None:
    """Print or write `summary`, and put the `news` in it on stderr if they would go unseen.

    With `bare_csv`, its CSV form is its one table alone.
    """
    kind = _format(args)
    if kind == "csv" and bare_csv:
        text = csv_text(table_rows(*summary.tables.values()))
    elif kind == "json":
        text = _as_json(summary)
    else:
        text = getattr(summary, f"as_{kind}")().rstrip("\n") + "\n"
    if args.output is None:
        _print(text)
    else:
        write_text(args.output, text)
    if args.output is not None or (kind == "csv" and bare_csv):
        for line in news:
            say(in_flags(line))


def save_figure(figure: "Figure", path: str) -> None:
    """Write `figure` atomically, in the format of the suffix."""
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=150)


def draw_off_screen() -> None:
    """Keep matplotlib from looking for a display."""
    import matplotlib

    matplotlib.use("Agg")


def _located(path: str) -> Path:
    try:
        located = Path(path).expanduser().resolve()
        located.exists()
    except (OSError, RuntimeError, ValueError) as error:
        raise FileError(f"The path {path!r} cannot be used: {error}.") from error
    return located


def _format(args: Namespace) -> str:
    if args.format or args.output is None:
        return str(args.format or "text")
    suffix = Path(args.output).suffix.lower()
    if suffix not in _SUFFIXES:
        raise OptionError(f"End --output in {', '.join(_SUFFIXES)}, or give its --format.")
    return _SUFFIXES[suffix]


def _print(text: str) -> None:
    if sys.stdout is None:
        raise FileError("The standard output is closed. Name a file with --output.")
    encoding = sys.stdout.encoding or "utf-8"
    try:
        sys.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FileError(f"Cannot write the output: {error.strerror or error}.") from error


def _as_json(summary: Summary) -> str:
    tables = {}
    for heading, table in summary.tables.items():
        header, *rows = table_rows(table)
        tables[heading] = {"columns": list(map(label, header)), "data": _plain(rows)}
    facts = {name: _plain(value) for name, value in summary.facts.items()}
    content = {"title": summary.title, "facts": facts, "tables": tables, "notes": summary.notes}
    return json.dumps(content, indent=1, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    return None if value is None else label(value)
