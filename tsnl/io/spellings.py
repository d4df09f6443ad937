"""How people spell numbers, dates and missing values.

The patterns work on a cell's *shape*, in which every digit is a 9. A column of millions of cells
has a handful of shapes, so each cell is checked although few patterns are ever matched.
"""

import re
from enum import Enum, auto
from functools import lru_cache
from string import ascii_lowercase

import numpy as np
import pandas as pd

from tsnl.io.rows import Array

MISSING_MARKS = (
    *("", ".", "..", "...", "\u2026", ":", "-", "--", "---", "?", "x"),
    *("*" * count for count in range(2, 8)),
    *("NA", "N/A", "n.a.", "(NA)", "<NA>", "NaN", "NaT", "NULL", "None", "missing", "ND", "n.d."),
    *("no data", "not available", "not applicable", "unavailable"),
    *("#N/A", "#N/A N/A", "#NA", "#NV", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"),
    *(f".{letter}" for letter in ascii_lowercase),  # Stata's.
)
DASHES = ("-", "--")  # Some offices mean by these that a value is zero.
CURRENCIES = "$\u20ac\xa3\xa5\u20b9"

# One character for one, so that a cell and its shape stay aligned.
_PLAIN = str.maketrans(
    dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | {"\u2019": "'"}
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # Full-width forms.
)
_NINES = str.maketrans("012345678", "9" * 9)


def plain(text: str) -> str:
    """`text` with typographic spaces, dashes and digits in ASCII."""
    return text if text.isascii() else text.translate(_PLAIN)


def shape_of(cell: str) -> str:
    return plain(cell).translate(_NINES)


class Shapes:
    """A column's cells joined by NUL as `text`, its `distinct` shapes, and each cell's `code`."""

    def __init__(self, cells: Array) -> None:
        self.cells = cells
        self.text = plain("\0".join(cells.tolist()) + "\0")
        shapes = self.text.translate(_NINES)
        first = shapes[: shapes.index("\0") + 1]
        if len(shapes) == len(first) * len(cells) and shapes == first * len(cells):
            self.code, self.distinct = np.zeros(len(cells), dtype=np.intp), [first[:-1]]
        else:
            self.code, distinct = pd.factorize(np.array(shapes.split("\0")[:-1], dtype=object))
            self.distinct = distinct.tolist()

    def spread(self, by_shape: list[bool] | list[int]) -> Array:
        """One value for each cell, from one for each distinct shape."""
        return np.array(by_shape)[self.code]


_MISSING = {shape_of(mark).lower() for mark in MISSING_MARKS}


def is_missing(shape: str) -> bool:
    return shape.strip().lower() in _MISSING


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    # Groups of two are India's lakhs and crores.
    whole = rf"(?:9+|9{{1,3}}(?P<g>[{grouping} '])(?:999(?P=g))*999|99?(?:[{grouping}]99)+,999)"
    digits = rf"(?:{whole}(?:[{decimal}]9*)?|[{decimal}]9+)(?:[eEdD][-+]?9+)?"
    money = rf"(?:[{CURRENCIES}] ?)?"
    return re.compile(
        rf"{money}(?:(?P<bracket>\()|(?P<sign>[-+]))?{money}{digits}(?: ?[%{CURRENCIES}])?"
        r"(?(bracket)\)%?|(?(sign)|-?))"
    )


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def decimal_marks(shape: str) -> set[str]:
    """The decimal marks under which `shape` is a number."""
    return {mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(shape.strip())}


# English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz maerz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"  # Both juin and juillet.
}

# Three months, such as DJF, by the middle one.
SEASONS = {"djfmamjjasondj"[at : at + 3]: at + 1 for at in range(12)}
YEAR = re.compile(r"(?:1[6-9]|2[01])[0-9][0-9]")

ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_QUARTER = r"(?:q|t|qtr|quarter|quartal|trim|trimestre)\.?"
_PERIOD_WORDS = {
    "M": re.compile(r"m ?(0?[1-9]|1[0-2])"),
    "Q": re.compile(rf"{_QUARTER} ?0?([1-4])|([1-4])(?:st|nd|rd|th|er|e|\.)? ?{_QUARTER}"),
    "H": re.compile(r"(?:h|s|half) ?0?([12])"),
}
_WHOLE_YEAR = re.compile(r"m13|q05|a01|s03|annual|ann|year|jahr|total|average|avg")


@lru_cache(maxsize=1024)
def period_named(word: str) -> str | None:
    """The period that `word` names, as M3, Q1 or H2; "" for a whole year; otherwise None."""
    word = plain(word[:40]).strip().lower().removesuffix(".")
    if month := MONTHS.get(word) or SEASONS.get(word):
        return f"M{month}"
    if word in ROMAN:
        return f"Q{ROMAN[word]}"
    for letter, pattern in _PERIOD_WORDS.items():
        if found := pattern.fullmatch(word):
            return f"{letter}{int(found[found.lastindex or 0])}"
    if found := re.fullmatch(r"(\w+)\.?(?: ?- *| to )(\w+)", word):  # As in Jan-Mar and 1-3.
        first, last = (int(w) if w.isdecimal() else MONTHS.get(w, 0) for w in found.groups())
        if first in (1, 4, 7, 10) and last == first + 2:
            return f"Q{last // 3}"
    return "" if _WHOLE_YEAR.fullmatch(word) else None


_PIECES = {
    "Y": "(?P<year>9999)",
    "YY": "(?P<year>9999|99)",
    "M": "(?P<month>99?)",
    "D": "(?P<day>99?)(?:st|nd|rd|th)?",
    "N": "(?P<part>99?)",
    "NAME": rf"(?P<name>{'|'.join(MONTHS)})\.?",
    "_": "(?:[-/.,:_' ] ?| de )?",
    "WEEKDAY": r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?",
    "TIME": (
        r"(?:(?:T|,? +)(?P<hour>99?):(?P<minute>99)(?::(?P<second>99)(?:[.,](?P<fraction>9+))?)?"
        r"(?: ?(?P<noon>[ap])\.?m\.?)? ?(?P<zone>Z|UTC|GMT|"
        r"(?P<east>[-+])(?P<zone_hour>99)(?::?(?P<zone_minute>99))?)?)?"
    ),
}
# "either" leaves open which of day and month comes first; "part" whether months or quarters.
_DATE_FORMS = [
    (form, re.compile(rf"\s*{pattern.format(**_PIECES)}\s*", re.IGNORECASE))
    for form, pattern in [
        ("day", "{Y}[-/.] ?{M}[-/.] ?{D}[.]?{TIME}"),
        ("day", "{Y} {M} {D}{TIME}"),
        ("day", "{Y}(?P<month>99)(?P<day>99){TIME}"),
        ("day", "{Y}{_}{NAME}{_}{D}{TIME}"),
        ("day", "{Y}[年년] ?{M}[月월] ?{D}[日일]{TIME}"),
        ("day", "{WEEKDAY}{D}{_}{NAME}{_}{YY}{TIME}"),
        ("day", "{WEEKDAY}{NAME}{_}{D}(?:, ?|[-/ ]){YY}{TIME}"),
        ("either", r"{WEEKDAY}(?P<day>99?)(?:[-/]|\. ?)(?P<month>99?)(?:[-/]|\. ?){YY}{TIME}"),
        ("month", "{Y}{_}M{M}"),
        ("month", "{Y}{_}{NAME}"),
        ("month", "{NAME}{_}{YY}"),
        ("month", "{Y}[年년] ?{M}[月월]"),
        ("part", "{Y}[-/: ]{N}"),
        ("part", "{N}[-/.]{Y}"),
        ("quarter", "{Y}{_}[QTK]{N}"),
        ("quarter", "[QTK](?P<part>9){_}{YY}"),
        ("quarter", "(?P<part>9)[QT]{_}{YY}"),
        ("quarter", "{Y}{_}(?P<roman>IV|I{{1,3}})"),
        ("half", "{Y}{_}[HS]{N}"),
        ("half", "[HS](?P<part>9){_}{Y}"),
        ("week", "{Y}{_}W{N}"),
        ("ordinal", "{Y}(?:-| D)(?P<part>999){TIME}"),
        ("year", "{Y}年?"),
    ]
]


def match_date(shape: str) -> tuple[str, re.Match[str]] | None:
    """The form of a date, and where its fields lie."""
    for form, pattern in _DATE_FORMS:
        if found := pattern.fullmatch(shape):
            return form, found
    return None


_FREQUENCIES = {
    **{"year": "annual", "half": "half-yearly", "quarter": "quarterly", "week": "weekly"},
    **{"month": "monthly", "part": "monthly", "day": "daily", "either": "daily"},
    "ordinal": "daily",
}
_PACKED = re.compile(rf"{YEAR.pattern}(0[1-9]|1[0-2])?(0[1-9]|[12][0-9]|3[01])?")

# As in X1990 from R, "1990 [YR1990]", and 2024* or 2025f for an estimate.
_DECORATED = re.compile(
    r"(?:[XYF]|YR|[CF]Y|year)?[ _]?(\d.*?)(?: \[.*\]| ?\*+| ?\(?[efpr]\)?| \d\))?", re.IGNORECASE
)
_STUB = re.compile(rf"(.*\D)({YEAR.pattern}\S*)")


def frequency_spelled(cell: str) -> str | None:
    """How fine a date `cell` spells, such as "monthly" for 1990M01 or 199001; None if no date."""
    cell = cell.strip()
    if cell.isdecimal():
        found = _PACKED.fullmatch(cell)
        if found is None or (found[2] and not found[1]):
            return None
        return "daily" if found[2] else "monthly" if found[1] else "annual"
    return _frequency_of_shape(shape_of(cell)) if kind_of(cell) is Kind.DATE else None


def date_named(cell: str) -> str | None:
    """The date in a label, without its decoration."""
    if len(cell) > 40:
        return None
    if frequency_spelled(cell):
        return cell
    found = _DECORATED.fullmatch(cell)
    return found[1] if found and frequency_spelled(found[1]) else None


def stub_and_date(name: str) -> tuple[str, str] | None:
    """The two parts of a name such as gdp1990 or "Prices 1990M01"."""
    found = _STUB.fullmatch(name) if len(name) < 200 else None
    return (found[1], found[2]) if found and frequency_spelled(found[2]) else None


@lru_cache(maxsize=256)
def _frequency_of_shape(shape: str) -> str | None:
    found = match_date(shape)
    return _FREQUENCIES[found[0]] if found else None


_NAMES_OF_PARTS = {
    "year": "year|yr|yyyy|jahr|ann[eé]e|a[nñ]o|anno|jaar",
    "part": (
        "(?P<M>month|mon|mo|monat|mois|mes|mese|maand)|(?P<Q>quarter|qtr|quartal|trimestre)|"
        "(?P<W>week)|period"
    ),
    "day": "day|tag|jour|d[ií]a|giorno|dag",
}
# These mean a part of the date only beside the other parts.
_SHORT_NAMES = {"year": "|#?yy", "part": "|mm|mn", "day": "|dd|dy"}
NAMES_OF_PARTS = {
    part: re.compile(names + _SHORT_NAMES[part], re.IGNORECASE)
    for part, names in _NAMES_OF_PARTS.items()
}
DAY_OF_YEAR = re.compile(r"doy|[yj]day|day|day[ _]?of[ _]?year|julian([ _]?day)?", re.IGNORECASE)
HOUR = re.compile(r"hour|hr|hh|stunde|heure|hora", re.IGNORECASE)
MINUTE = re.compile(r"minute|minuto|min|mm|mn", re.IGNORECASE)
_DATE_NAME = re.compile(
    r"(?:obs|observation|sas|cal|ref|trade)?[ _.]?dates?|(?:date)?[ _]?time(?:stamp|[ _]period)?|"
    rf"datum|zeit|fecha|p[eé]riod[eo]|yearmon|yearqtr|{'|'.join(_NAMES_OF_PARTS.values())}",
    re.IGNORECASE,
)


def is_date_name(name: str) -> bool:
    return bool(_DATE_NAME.fullmatch(name.strip()))


class Kind(Enum):
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    TEXT = auto()


VALUES = (Kind.NUMBER, Kind.DATE)


def kind_of(cell: str) -> Kind:
    return _kind_of_shape(shape_of(cell.strip())) if len(cell) < 400 else Kind.TEXT


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> Kind:
    if is_missing(shape):
        return Kind.MISSING
    if decimal_marks(shape) or shape.lower().lstrip("+-") in ("inf", "infinity"):
        return Kind.NUMBER
    # "1990 1" is a date only where columns were joined to make it.
    return Kind.DATE if match_date(shape) and shape.strip("9 ") else Kind.TEXT
