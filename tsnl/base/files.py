"""Writing a file so that a failure leaves the earlier one whole."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from tsnl.base.errors import FileError

PathLike: TypeAlias = str | os.PathLike[str]


def check_path(path: object) -> Path:
    """A file's name, with ~ expanded."""
    if not isinstance(path, str | os.PathLike):
        raise FileError(f"The path must be a file's name, as text or a Path; got {path!r}.")
    try:
        file = Path(path).expanduser()
    except RuntimeError as error:  # An unknown user after the ~.
        raise FileError(f"The path {path!r} cannot be used: {error}") from error
    if "\0" in str(file):
        raise FileError(f"The path {path!r} cannot be used: it holds a null character.")
    return file


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` if the block succeeds."""
    target, scratch = Path(os.path.realpath(check_path(path))), None
    try:
        if target.exists() and not target.is_file():
            raise FileError(f"Cannot write {path}: it exists and is not an ordinary file.")
        scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
        yield scratch
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise FileError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        if scratch is not None:
            with suppress(OSError):  # It was moved, or never made.
                scratch.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write `text` to `path` as UTF-8, atomically."""
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
