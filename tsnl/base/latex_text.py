"""Text as LaTeX, and the room that it takes in Computer Modern, the widest of the usual fonts."""

import re
import unicodedata

from tsnl.base.grid import one_line

_NUMBER = re.compile(r"(\(?)([-<]?[0-9]+(?:\.[0-9]+)?)(?:e([-+][0-9]{2,3}))?(\)?)")
_RELATIONS = {"<=": r"$\leq$", ">=": r"$\geq$", "<": "$<$", ">": "$>$"}
# pdfLaTeX stops at these, though series are often named with them.
_GREEK = {
    character: unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
    for character in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
_SYMBOLS = {
    **{letter: name.title() if letter.isupper() else name for letter, name in _GREEK.items()},
    **{"≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "∞": "infty", "∆": "Delta"},
}
_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        **{character: "{" + character + "}" for character in "[]*"},  # They could extend a \\.
        **{character: f"$\\{name}$" for character, name in _SYMBOLS.items()},
        **{chr(0x2080 + digit): f"$_{digit}$" for digit in range(10)},
        "\N{MINUS SIGN}": "$-$",
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
    }
)
# In ems, rounded up. Any other character counts as one.
_WIDTHS = {
    character: width
    for characters, width in {
        "il.,:;!'|[]": 0.28,
        " fj-": 0.34,
        "()rstI_": 0.4,
        "cez": 0.45,
        "0123456789ago/*$?{}\\^~`": 0.5,
        'bdhknpquvxyJS"': 0.56,
        "EFLPZ": 0.69,
        "wABCDGHKNOQRTUVXY<>=+&@": 0.78,
        "m%#": 0.84,
        "W": 1.03,
    }.items()
    for character in characters
}
_MINUS, _POWER = 0.44, 2.0  # What mathematics adds to a hyphen, and to "e-05".


def latex_text(text: str) -> str:
    """`text`, with nothing in it that LaTeX would act on."""
    escaped = unicodedata.normalize("NFC", one_line(text)).translate(_ESCAPES)
    return re.sub(r"-(?=-)", "-{}", escaped)


def latex_cell(cell: str) -> str:
    """Numbers and comparisons as mathematics, and anything else as text."""
    if number := _NUMBER.fullmatch(cell):
        opening, digits, power, closing = number.groups()
        scale = rf" \times 10^{{{int(power)}}}" if power else ""
        return f"{opening}${digits}{scale}${closing}"
    return " ".join(
        _RELATIONS.get(word) or (latex_cell(word) if _is_decimal(word) else latex_text(word))
        for word in cell.split(" ")
    )


def width_of(cell: str) -> float:
    """The ems that `latex_cell` takes."""
    width = sum(_WIDTHS.get(character, 1.0) for character in cell)
    for word in cell.split(" "):
        if number := _NUMBER.fullmatch(word):
            width += _MINUS * (number[2][0] in "-<") + _POWER * bool(number[3])
    return width


def wrapped(cell: str, room: float) -> list[str]:
    """Lines no wider than `room`. A word is broken only if it is wider than that by itself."""
    if width_of(cell) <= room:
        return [cell]
    lines = [""]
    for word in cell.split():
        if lines[-1] and width_of(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
            continue
        lines += [""] * bool(lines[-1])
        for character in word:
            lines += [""] * (width_of(lines[-1] + character) > room and bool(lines[-1]))
            lines[-1] += character
    return lines


def _is_decimal(word: str) -> bool:
    return "." in word and bool(_NUMBER.fullmatch(word))
