"""The entry point: it runs a command, and turns any failure into one line and an exit status."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from tsnl.base.errors import TsnlError
from tsnl.cli.overview import UsageError, overview

FAILED, MISUSED, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line `arguments`, by default those of the process."""
    try:
        _run(sys.argv[1:] if arguments is None else list(arguments))
    except UsageError as error:
        return _fail(str(error), MISUSED)
    except TsnlError as error:
        return _fail(_in_flags(error), FAILED)
    except KeyboardInterrupt:
        return _fail("Interrupted.", INTERRUPTED)
    except BrokenPipeError:
        # Python flushes once more at exit, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _fail("The pipe was closed before all the output was written.", PIPE_CLOSED)
    except MemoryError:
        return _fail("There is not enough memory. Use fewer series, lags or steps.", FAILED)
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        remedy = "This is a fault in tsnl; set PYTHONDEVMODE=1 for the traceback."
        return _fail(f"{type(error).__name__}: {str(error).rstrip('.')}. {remedy}", FAILED)
    return 0


def _run(arguments: list[str]) -> None:
    if arguments[:1] in (["-h"], ["--help"], ["--version"]):
        overview()[0].parse_args(arguments[:1])  # It prints and exits.
    # These take a second to import, in which Ctrl-C is to be caught too.
    from tsnl.cli import commands
    from tsnl.cli.arguments import parse

    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        commands.run(parse(arguments))


def _fail(message: str, status: int) -> int:
    _say(f"error: {message}")
    return status


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _say(f"warning: {_in_flags(message)}")


def _say(line: str) -> None:
    from tsnl.cli.messages import say

    say(line)


def _in_flags(message: object) -> str:
    from tsnl.cli.messages import in_flags

    return in_flags(str(message))
