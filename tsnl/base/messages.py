"""Messages whose remedies are data, so that R and the command line can word them their own way."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Self


class Remedy(NamedTuple):
    """Something that the user can do."""

    action: str  # What front ends know it by, such as "call".
    python: str  # Its words in Python.
    subject: str = ""  # What the action applies to, such as the method to call.


class Message(str):
    """Text in Python's words that remembers its remedies. `+` keeps them, and an f-string not."""

    parts: tuple[str | Remedy, ...]

    def __new__(cls, *parts: str | Remedy) -> Self:
        flat = tuple(one for part in parts for one in getattr(part, "parts", [part]))
        message = super().__new__(cls, "".join(getattr(one, "python", one) for one in flat))
        message.parts = flat
        return message

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts

    def __str__(self) -> str:
        return self

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)


def remedy(action: str, python: str, subject: str = "") -> Message:
    """A message that is one remedy."""
    return Message(Remedy(action, python, subject))


def call(method: str) -> Message:
    """The remedy of calling a method of the results."""
    return remedy("call", f"{method}()", method)


def use_model(name: str) -> Message:
    """The remedy of using the family with this name."""
    return remedy("model", name, name)


def remedies(text: str) -> list[Remedy]:
    """Those that `text` holds."""
    return [part for part in Message(text).parts if isinstance(part, Remedy)]


def worded(text: str, words: Mapping[str, str | Callable[[str], str]]) -> str:
    """`text` with a front end's `words` for each action: a phrase, or a function of the subject."""

    def word(part: str | Remedy) -> str:
        if not isinstance(part, Remedy):
            return part
        own = words.get(part.action, part.python)
        return own if isinstance(own, str) else own(part.subject)

    return "".join(map(word, Message(text).parts))
