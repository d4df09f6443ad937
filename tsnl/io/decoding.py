"""Text in any encoding and with any line ends, as UTF-8 with line feeds."""

import codecs
import re
from itertools import islice

from tsnl.base.errors import FileError, OptionError
from tsnl.io.rows import Request

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What Windows saves in, by region. Fewer candidates make better guesses from a few words.
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + ["gbk"]


def as_utf8(raw: bytes, request: Request) -> bytes:
    encoding = request.encoding or _encoding_of(raw, request)
    if request.encoding or encoding != "utf-8":
        try:
            raw = raw.decode(encoding).encode()
        except LookupError as error:
            raise OptionError(f"encoding={encoding!r} is not a known encoding.") from error
        except UnicodeError as error:
            raise FileError(f"The text is not in {encoding}. Name another encoding=.") from error
    raw = raw.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in raw:
        # Python's csv module writes two returns on Windows unless it is told otherwise.
        raw = raw.replace(b"\r", b"") if _returns_end_lines(raw) else _mixed_line_ends(raw)
    if (at := raw.find(b"\0")) >= 0:
        line = raw.count(b"\n", 0, at) + 1
        raise FileError(
            f"Line {line} holds a NUL character, so the file is damaged or is not text. "
            "Save it as CSV, xlsx or Stata data, or name its encoding=."
        )
    return raw


def _returns_end_lines(raw: bytes) -> bool:
    """Whether every carriage return comes before a line feed or another return."""
    return re.search(rb"\r[^\r\n]", raw) is None


def _mixed_line_ends(raw: bytes) -> bytes:
    return raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _encoding_of(raw: bytes, request: Request) -> str:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    start = raw[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if raw.isascii() or b"\0" in start:
        return "utf-8"
    try:
        raw.decode()
    except UnicodeDecodeError:
        encoding = _legacy_encoding(raw)
        request.doubt(
            f"The text is not UTF-8, and is read as {encoding}. "
            "If names look wrong, pass encoding=."
        )
        return encoding
    return "utf-8"


def _legacy_encoding(raw: bytes) -> str:
    from charset_normalizer import from_bytes

    # Digits say nothing about an encoding, and would drown the few words that do.
    found = re.finditer(rb"[A-Za-z ]{0,30}[\x80-\xff][\x40-\xff ]{0,200}", raw[:1_000_000])
    words = b"\n".join(word[0] for word in islice(found, 200))
    # Accents scattered among Latin letters fit many code pages; the Western one is the likeliest.
    if not re.search(rb"[\x80-\xff]{3}|([\x80-\xff][\x40-\x7e]){3}", words):
        return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", words) else "cp1252"
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"
