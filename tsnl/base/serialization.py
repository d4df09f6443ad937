"""The saved format: versioned JSON that holds values, never code."""

import dataclasses
import datetime
import hashlib
import json
import math
import re
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from tsnl.base.errors import FileError, OptionError
from tsnl.base.messages import Message, Remedy, remedies

FORMAT = 1

Reader = TypeVar("Reader", bound=Callable[..., Any])

_READERS: dict[str, Callable[..., Any]] = {}
_NAMES: dict[type, str] = {}
_ARRAY_TYPES = {"f": "float64", "i": "int64", "u": "int64", "b": "bool"}


class Saved:
    """Base of dataclasses that go into a saved fit, as ``class Log(Transform, saved_as="Log")``.

    That name and the fields' names are part of the format. A new field needs a default. After any
    other change the class takes a new name, and a function that `reads` the old one builds it.
    """

    def __init_subclass__(cls, saved_as: str | None = None) -> None:
        super().__init_subclass__()
        if saved_as is not None:
            _NAMES[reads(saved_as)(cls)] = saved_as


def reads(name: str) -> Callable[[Reader], Reader]:
    """Make a class or function the one that is called with the fields saved under `name`."""

    def register(reader: Reader) -> Reader:
        # A notebook's reload defines the same class again.
        if full_name(taken := _READERS.get(name, reader)) != full_name(reader):
            raise OptionError(f"The saved name {name!r} belongs to {full_name(taken)}.")
        _READERS[name] = reader
        return reader

    return register


def subclasses(base: type) -> list[type]:
    """Every class that derives from `base`, at any remove."""
    children: list[type] = base.__subclasses__()
    return [kind for child in children for kind in (child, *subclasses(child))]


def full_name(thing: Any) -> str:
    """A class or function with its module."""
    return f"{thing.__module__}.{thing.__qualname__}"


def _reader(name: str) -> Callable[..., Any]:
    """A user's own subclass has no saved name, and is read only where it is defined."""
    if name in _READERS:
        return _READERS[name]
    own = [kind for kind in subclasses(Saved) if kind not in _NAMES]
    return {known: kind for kind in own for known in (kind.__name__, full_name(kind))}[name]


def dumps(content: Any) -> str:
    """`content` as the text of a saved fit."""
    # Writing out the numbers takes most of the time, so one text serves the checksum too.
    try:
        text = _canonical(_encode(content))
    except RecursionError:
        raise OptionError(
            "A value that holds itself, or is nested so deeply, cannot be saved."
        ) from None
    return f'{{"tsnl_format":{FORMAT},"sha256":"{_checksum(text)}","content":{text}}}'


def loads(text: str | bytes, source: str) -> Any:
    """What `dumps` was given. `source` names the text in errors."""
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        start = text[:20] if isinstance(text, str) else text[:20].decode("latin-1")
        fault = "is damaged or cut short" if "tsnl_format" in start else "is not a saved tsnl fit"
        raise FileError(f"{source} {fault}: it is not valid JSON.") from error
    if not isinstance(record, dict) or not isinstance(record.get("tsnl_format"), int):
        raise FileError(f"{source} is not a saved tsnl fit.")
    if record["tsnl_format"] > FORMAT:
        raise FileError(
            f"{source} is in format {record['tsnl_format']}, from a newer tsnl; this one reads "
            f"up to format {FORMAT}. Upgrade tsnl."
        )
    try:
        if record.get("sha256") == _checksum(_canonical(record.get("content"))):
            return _decode(record["content"])
    except RecursionError:
        raise FileError(f"{source} is not a saved tsnl fit: it is nested too deeply.") from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        # A user's class has a dot in its name, which tells what to import.
        theirs = re.findall(r'"type":"([^"]+\.[^"]+)"', _canonical(record.get("content")))
        unknown = next((repr(name) for name in theirs if name not in _READERS), error)
        raise FileError(
            f"{source} holds something that this tsnl does not know ({unknown}). If a newer tsnl "
            "saved it, upgrade. If it is another package's model, import that package first."
        ) from error
    raise FileError(f"{source} is damaged or was edited: its checksum does not match.")


def _canonical(plain: Any) -> str:
    return json.dumps(plain, separators=(",", ":"), sort_keys=True)


def _checksum(canonical: str) -> str:
    return hashlib.sha256(canonical.encode()).hexdigest()


def _encode(value: Any) -> Any:
    """JSON's own values as they are, and anything else as an object with a `type`."""
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "mM":
        # In nanoseconds they would come back as whole numbers.
        raise OptionError("Dates cannot be saved with a fit, except as an index or as text.")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "float", "text": repr(value)}
    if isinstance(value, Message) and remedies(value):
        return {"type": "message", "items": _encode(list(value.parts))}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list):
        return [_encode(item) for item in value]
    if isinstance(value, tuple):
        return {"type": "tuple", "items": _encode(list(value))}
    if isinstance(value, dict):
        return {"type": "dict", "keys": _encode([*value]), "values": _encode([*value.values()])}
    if isinstance(value, np.ndarray):
        return _encode_array(value)
    if isinstance(value, pd.Index):
        return {"names": _encode(list(value.names)), **_encode_index(value)}
    if isinstance(value, pd.Series):
        parts = {"name": value.name, "index": value.index, "values": value.to_numpy()}
        return {"type": "series", **{key: _encode(part) for key, part in parts.items()}}
    if isinstance(value, pd.DataFrame):
        columns = [column.to_numpy() for _, column in value.items()]
        parts = {"columns": value.columns, "index": value.index, "values": columns}
        return {"type": "frame", **{key: _encode(part) for key, part in parts.items()}}
    if isinstance(value, Saved) and dataclasses.is_dataclass(value):
        fields = {f.name: _encode(getattr(value, f.name)) for f in dataclasses.fields(value)}
        return {"type": _NAMES.get(type(value)) or full_name(type(value)), "fields": fields}
    raise OptionError(f"A value of type {type(value).__name__} cannot be saved with a fit.")


def _encode_array(array: np.ndarray) -> dict[str, Any]:
    dtype, items = _ARRAY_TYPES.get(array.dtype.kind, "object"), array.ravel().tolist()
    if dtype == "object" or not np.isfinite(array).all():
        items = _encode(items)
    return {"type": "array", "dtype": dtype, "shape": list(array.shape), "items": items}


def _encode_index(index: pd.Index) -> dict[str, Any]:
    if isinstance(index, pd.RangeIndex):
        return {"type": "range", "bounds": [index.start, index.stop, index.step]}
    if isinstance(index, pd.PeriodIndex):
        return {"type": "periods", "freq": index.freqstr, "ordinals": index.asi8.tolist()}
    if isinstance(index, pd.DatetimeIndex):
        zone = None if index.tz is None else _zone_name(index.tz)
        ticks = index.asi8.tolist()
        return {
            "type": "dates",
            "freq": index.freqstr,
            "unit": index.unit,
            "zone": zone,
            "ticks": ticks,
        }
    kind = "levels" if isinstance(index, pd.MultiIndex) else "labels"
    return {"type": kind, "labels": _encode(index.to_numpy())}


def _zone_name(zone: datetime.tzinfo) -> str:
    """A name that pandas reads back, whichever of zoneinfo, pytz and dateutil made `zone`."""
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return str(name)
    if (offset := zone.utcoffset(None)) is not None:
        return str(datetime.timezone(offset))
    if file := re.fullmatch(r"tzfile\('(?:.*zoneinfo/)?([^/].*)'\)", str(zone)):
        return file[1]
    raise OptionError(
        f"The time zone {zone} has no name to be saved under. Convert the data to a named one, "
        "as in data.tz_convert('Europe/Berlin')."
    )


def _decode(plain: Any) -> Any:
    if isinstance(plain, list):
        if not any(isinstance(item, list | dict) for item in plain):
            return plain
        return [_decode(item) for item in plain]
    if not isinstance(plain, dict):
        return plain
    kind = plain["type"]
    if "fields" in plain:
        return _reader(kind)(**{key: _decode(item) for key, item in plain["fields"].items()})
    parts = {key: _decode(item) for key, item in plain.items()}
    if "names" in parts:
        return _decode_index(kind, parts).set_names(parts["names"])
    match kind:
        case "float":
            return float(parts["text"])
        case "tuple":
            return tuple(parts["items"])
        case "message":
            return Message(
                *(one if isinstance(one, str) else Remedy(*one) for one in parts["items"])
            )
        case "dict":
            return dict(zip(parts["keys"], parts["values"], strict=True))
        case "array":
            dtype = {name: name for name in (*_ARRAY_TYPES.values(), "object")}[parts["dtype"]]
            return np.fromiter(parts["items"], dtype).reshape(parts["shape"])
        case "series":
            return pd.Series(parts["values"], parts["index"], name=parts["name"])
        case "frame":
            frame = pd.DataFrame(dict(enumerate(parts["values"])), index=parts["index"])
            return frame.set_axis(parts["columns"], axis=1)
    raise KeyError(kind)


def _decode_index(kind: str, parts: dict[str, Any]) -> pd.Index:
    match kind:
        case "range":
            return pd.RangeIndex(*parts["bounds"])
        case "periods":
            ordinals = np.fromiter(parts["ordinals"], np.int64)
            return pd.PeriodIndex.from_ordinals(ordinals, freq=parts["freq"])
        case "dates":
            dates = pd.DatetimeIndex(
                np.fromiter(parts["ticks"], np.int64).view(f"M8[{parts['unit']}]")
            )
            if parts["zone"] is not None:
                dates = dates.tz_localize("UTC").tz_convert(parts["zone"])
            try:
                return pd.DatetimeIndex(dates, freq=parts["freq"])
            except ValueError:  # A custom calendar has no name; its rhythm is inferred on use.
                return dates
        case "levels":
            return pd.MultiIndex.from_tuples(parts["labels"].tolist(), names=parts["names"])
        case "labels":
            return pd.Index(parts["labels"], tupleize_cols=False)
    raise KeyError(kind)
