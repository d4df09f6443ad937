"""`-` in place of a file's name."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from tsnl.base.errors import FileError, OptionError, TsnlError
from tsnl.base.messages import Message
from tsnl.io.rows import MAX_BYTES

DASH, _NAME = "-", "standard input"


@contextmanager
def piped_as_file(args: Namespace) -> Iterator[None]:
    """Put the standard input in a file while the command runs, since the reader needs one."""
    flags = [flag for flag in ("data", "future") if getattr(args, flag, None) == DASH]
    if not flags:
        yield
        return
    if len(flags) > 1:
        raise OptionError("The standard input can be DATA or --future, but not both.")
    if sys.stdin is None or sys.stdin.isatty():
        raise FileError("- stands for the standard input, and nothing is piped into it.")
    with TemporaryDirectory(prefix="tsnl-") as folder:
        path = Path(folder, _NAME)
        try:
            path.write_bytes(sys.stdin.buffer.read(MAX_BYTES + 1))  # The reader refuses more.
        except OSError as error:
            raise FileError(f"Cannot take in the {_NAME}: {error.strerror or error}.") from error
        setattr(args, flags[0], str(path))
        try:
            yield
        except TsnlError as error:
            parts = Message(str(error)).parts
            plain = (
                one.replace(str(path), _NAME) if isinstance(one, str) else one for one in parts
            )
            raise type(error)(Message(*plain)) from error
