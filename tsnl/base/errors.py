"""The errors and warnings that tsnl raises."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import FrameType


class TsnlError(ValueError):
    """Base of every error that tsnl raises."""


class DataError(TsnlError):
    """The data cannot be used as they are."""


class OptionError(TsnlError):
    """An argument has a value that is not allowed."""


class EstimationError(TsnlError):
    """The request is valid, but has no answer on these data."""


class LimitError(TsnlError):
    """The request is beyond a stated limit of size."""


class FileError(TsnlError):
    """A file cannot be read or written."""


class TsnlWarning(UserWarning):
    """Base of every warning that tsnl gives."""


class BoundaryWarning(TsnlWarning):
    """An estimate lies on the edge of the range that was searched."""


class SmallRegimeWarning(TsnlWarning):
    """A regime has few rows for its coefficients."""


class ExplosiveWarning(TsnlWarning):
    """A fitted model, or a path simulated from it, grows without bound."""


class EstimationWarning(TsnlWarning):
    """A result is doubtful for another reason, which the message gives."""


_PACKAGE = str(Path(__file__).parents[1])
_held: ContextVar[list[TsnlWarning] | None] = ContextVar("held_warnings", default=None)


def listed(names: Iterable[str], most: int = 8, quoted: bool = True) -> str:
    """Names for a message, cut short if there are many."""
    names = list(names)
    shown = ", ".join(repr(name) if quoted else name for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def in_turn(words: list[str], last: str = "and") -> str:
    """Words as a sentence lists them: a, b and c."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def shown(value: object) -> str:
    """A wrong argument for a message: as it was typed, or its type if that would fill lines."""
    text = repr(value)
    if len(text) <= 80 and "\n" not in text:
        return text
    shape = getattr(value, "shape", None)
    if isinstance(shape, tuple):
        return f"{type(value).__name__} of shape {shape}"
    return f"{text.splitlines()[0][:77]}..."


def warn(warning: TsnlWarning) -> None:
    """Give `warning` at the user's own line, unless `held_warnings` is collecting."""
    held = _held.get()
    if held is not None:
        held.append(warning)
        return
    frame: FrameType | None = inspect.currentframe()
    level = 1
    while frame is not None and Path(frame.f_code.co_filename).is_relative_to(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


@contextmanager
def held_warnings() -> Iterator[list[TsnlWarning]]:
    """Collect tsnl's warnings in a list. Unlike `catch_warnings`, this is safe in threads."""
    held: list[TsnlWarning] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)
