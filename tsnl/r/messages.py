"""tsnl's messages name their remedy in Python's terms. R users get the same in R's."""

import re
from collections.abc import Callable

from tsnl.base.messages import worded
from tsnl.models.family import family_named

_FUNCTIONS = {"clark_west": "clark_west_test", "test_predictability": "predictability_test"}
_GENERICS = {"accuracy": "accuracy()"}
_REMEDIES: dict[str, str | Callable[[str], str]] = {
    "call": lambda method: _GENERICS.get(method) or f"tsnl_{_FUNCTIONS.get(method, method)}()",
    "model": lambda name: f"{family_named(name).r_name}()",
    "drop missing": "na.omit()",
    "sort": "order()",
    "ignore dates": "pass the values without their dates",
    "pass bare values": "pass values without dates",
    "match by position": ", or pass values without dates to match rows by position",
    "index": "dates",
    "mapping": "a named list",
    "frame": "matrix",
    "list of lags": "list(2, c(1, 3))",
    "score no intervals": "levels = NULL",
    "choose lags": 'tsnl_ar(endog, "auto")$lags',
    "test a part": "summary() or tsnl_wald_test()",
    "see the coefficients": "coef(summary()) and confint()",
    "see the profile": "profile()",
    # From R, a period always arrives as a period.
    "use periods": "",
    "write a year as text": "",
}
# Not inside quotes, where they would be the user's own names.
_CONSTANTS = re.compile(r"(?<![\w'])(True|False|(?<=got )None)(?![\w'])")
_WRAPPED = re.compile(r"(?:Period|Timestamp|np\.\w+)\('?([^',()]+)[^()]*\)")
_SHAPED = re.compile(r"(?:ndarray|DataFrame) of shape \((\d+), (\d+)\)")
# Only where a value is meant: elsewhere brackets may be an interval, or a part of a name.
_LISTED = re.compile(r"(\bgot |\bsuch as |\w=)\[([^\[\]]*)\]")


def in_r_terms(message: str) -> str:
    """`message` with R's remedies, and R's spelling of the values in it."""
    message = _WRAPPED.sub(r"\1", worded(message, _REMEDIES))
    message = _LISTED.sub(r"\1c(\2)", _SHAPED.sub(r"a \1 by \2 matrix", message))
    return _CONSTANTS.sub(lambda found: found[0].upper().replace("NONE", "NULL"), message)
