"""Plain values as the bytes of R's `serialize`, and back.

rpy2 and reticulate each convert values in their own way, and both lose missing values and
shapes. Bytes cross either unchanged. The format is version 2 of "R Internals", section 1.8.
"""

import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

_SYMBOL, _PAIR, _CHARACTERS, _LOGICAL, _INTEGER, _DOUBLE = 1, 2, 9, 10, 13, 14
_COMPLEX, _STRINGS, _LIST, _NULL, _REFERENCE = 15, 16, 19, 254, 255
_IS_OBJECT, _HAS_ATTRIBUTES, _HAS_TAG, _IS_UTF8, _IS_ASCII = (
    1 << bit for bit in (8, 9, 10, 15, 18)
)
_HEADER = b"X\n" + struct.pack(">3i", 2, 0x040000, 0x020300)  # The format, and R's versions.
_NA_INTEGER, _NA_DOUBLE = -(2**31), np.uint64(0x7FF00000000007A2)


class WithAttributes(NamedTuple):
    """A value with R attributes, such as `names` or `class`."""

    value: Any
    attributes: dict[str, Any]


class Written:
    """A value that is serialized already, for `dumps` to put inside another."""

    def __init__(self, value: Any) -> None:
        self.data = b"".join(_write(value))


def loads(data: bytes) -> Any:
    """The vectors and lists in `data`.

    A named list is a dict. A vector is a list, or a scalar if it has one element and is not
    wrapped in `I()`. An array is an ndarray, and a matrix with dimnames is a frame.
    """
    return _Reader(data).value()


def dumps(value: Any) -> bytes:
    """None, scalars, lists, dicts and arrays, for R's `unserialize`."""
    return b"".join([_HEADER, *_write(value)])


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data, self._position = data, len(_HEADER)
        self._symbols: list[str] = []

    def value(self) -> Any:
        flags = self._integer()
        kind = flags & 0xFF
        if kind == _NULL:
            return None
        items = self._items(kind, self._integer())
        attributes = self._attributes() if flags & _HAS_ATTRIBUTES else {}
        if kind == _LIST:
            names = _listed(attributes.get("names"))
            return dict(zip(names, items, strict=True)) if names else items
        if "dim" in attributes:
            return _array(items, attributes)
        scalars = [_whole(item) for item in np.asarray(items).tolist()]
        as_is = "AsIs" in _listed(attributes.get("class"))
        return scalars[0] if len(scalars) == 1 and not as_is else scalars

    def _items(self, kind: int, count: int) -> Any:
        if kind == _LIST:
            return [self.value() for _ in range(count)]
        if kind == _STRINGS:
            return np.array([self._text() for _ in range(count)], object)
        if kind == _DOUBLE:
            doubles = np.frombuffer(self._take(8 * count), ">f8").astype(np.float64)
            doubles[np.isnan(doubles)] = np.nan  # NA is a NaN that makes arithmetic warn.
            return doubles
        if kind not in (_LOGICAL, _INTEGER):
            raise TypeError(f"Only vectors and lists cross from R; got an object of type {kind}.")
        integers = np.frombuffer(self._take(4 * count), ">i4")
        if (integers == _NA_INTEGER).any():
            return np.where(integers == _NA_INTEGER, np.nan, integers)
        return integers.astype(bool if kind == _LOGICAL else np.int64)

    def _attributes(self) -> dict[str, Any]:
        attributes = {}
        while self._integer() & 0xFF == _PAIR:
            name = self._symbol()
            attributes[name] = self.value()
        return attributes

    def _symbol(self) -> str:
        flags = self._integer()
        if flags & 0xFF == _REFERENCE:
            return self._symbols[(flags >> 8) - 1]
        self._symbols.append(str(self._text()))
        return self._symbols[-1]

    def _text(self) -> str | None:
        self._integer()  # Its flags: the R side has made all text UTF-8.
        length = self._integer()
        return None if length < 0 else self._take(length).decode(errors="replace")

    def _integer(self) -> int:
        return int.from_bytes(self._take(4), signed=True)

    def _take(self, count: int) -> bytes:
        self._position += count
        return self._data[self._position - count : self._position]


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _whole(item: Any) -> Any:
    """R spells the number two as 2.0, and errors should quote it as the user typed it."""
    is_whole = isinstance(item, float) and item.is_integer() and abs(item) <= 2**53
    return int(item) if is_whole else item


def _array(items: Any, attributes: dict[str, Any]) -> Any:
    array = items.reshape(_listed(attributes["dim"]), order="F")
    labels = attributes.get("dimnames")
    if labels is None or array.ndim != 2:
        return array
    rows, columns = labels.values() if isinstance(labels, dict) else labels
    return pd.DataFrame(array, _listed(rows) or None, _listed(columns) or None)


def _write(value: Any) -> Iterator[bytes]:
    if value is None or isinstance(value, Written):
        yield _integers(_NULL) if value is None else value.data
        return
    value, attributes = value if isinstance(value, WithAttributes) else (value, {})
    if isinstance(value, dict):
        value, attributes = list(value.values()), {"names": list(map(str, value)), **attributes}
        kind, items = _LIST, value
    else:
        kind, items = _vector(value)
    if isinstance(value, np.ndarray) and value.ndim > 1:
        attributes = {"dim": list(value.shape), **attributes}
    attributes = {name: part for name, part in attributes.items() if not _is_empty(part)}
    flags = kind | _HAS_ATTRIBUTES * bool(attributes) | _IS_OBJECT * ("class" in attributes)
    yield _integers(flags, len(items))
    if kind == _LIST:
        for item in items:
            yield from _write(item)
    elif kind == _STRINGS:
        yield b"".join(map(_text, items))
    elif kind == _DOUBLE:  # What pandas means by NaN, R means by NA.
        bits = items.astype(np.float64).view(np.uint64)
        yield np.where(np.isnan(items), _NA_DOUBLE, bits).astype(">u8").tobytes()
    else:
        yield items.astype(">c16" if kind == _COMPLEX else ">i4").tobytes()
    for name, part in attributes.items():
        yield _integers(_PAIR | _HAS_TAG, _SYMBOL) + _text(name)
        yield from _write(part)
    if attributes:
        yield _integers(_NULL)


def _is_empty(attribute: Any) -> bool:
    return attribute is None or (isinstance(attribute, list) and not attribute)


def _vector(value: Any) -> tuple[int, Any]:
    """The R type that holds `value`, and its elements in R's order."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufcU":
        items = value.ravel(order="F")
        if kind := {"b": _LOGICAL, "c": _COMPLEX, "U": _STRINGS}.get(value.dtype.kind):
            return kind, items
        fits = value.dtype.kind != "f" and (np.abs(items) < 2**31).all()
        return _INTEGER if fits else _DOUBLE, items
    if isinstance(value, np.ndarray):
        value = value.ravel(order="F").tolist()
    elements = list(value) if isinstance(value, list | tuple) else [value]
    present = [element for element in elements if element is not None]
    if present and all(isinstance(element, str) for element in present):
        return _STRINGS, elements
    if all(isinstance(element, int | float | np.number | np.bool_) for element in elements):
        return _vector(np.array(elements))
    if not isinstance(value, list | tuple):
        raise TypeError(f"A value of type {type(value).__name__} cannot cross to R.")
    return _LIST, elements


def _text(text: str | None) -> bytes:
    if text is None:
        return _integers(_CHARACTERS, -1)
    encoded = text.replace("\0", "").encode(errors="replace")
    return (
        _integers(_CHARACTERS | (_IS_ASCII if text.isascii() else _IS_UTF8), len(encoded)) + encoded
    )


def _integers(*values: int) -> bytes:
    return struct.pack(f">{len(values)}i", *values)
