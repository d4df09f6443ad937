"""tsnl's messages name their remedy in Python's terms. R users get the same in R's."""

import re

_PHRASES = {
    "data.dropna()": "na.omit()",
    "data.sort_index()": "order()",
    "data.reset_index(drop=True)": "the values without their dates",
    "pass an array": "pass values without dates",
    "the same index": "the same dates",
    " that pandas holds. Use a PeriodIndex, or": " that can be held. Use",
    ", or use a PeriodIndex": "",
    "a dict": "a named list",
    "Return a frame": "Return a matrix",
    "[2, [1, 3]]": "list(2, c(1, 3))",
    "levels=()": "levels = NULL",
    "tsnl.AR(endog, 'auto').fit().lags": 'tsnl_ar(endog, "auto")$lags',
    "Use bse, t_test or wald_test": "Use summary() or tsnl_wald_test()",
    "params, bse and conf_int()": "coef(summary()) and confint()",
    "results.limit_cycle": "tsnl_limit_cycle()",
    "plot_profile()": "profile()",
    "bootstrap()": "tsnl_bootstrap()",
    "clark_west()": "tsnl_clark_west_test()",
    "test_predictability()": "tsnl_predictability_test()",
    "use append.": "use tsnl_append().",
    "use apply;": "use tsnl_apply();",
    "use SubsetVAR or PartitionedVAR": "use tsnl_subset_var() or tsnl_partitioned_var()",
    "Use AR or SETAR": "Use tsnl_ar() or tsnl_setar()",
    "use AR.": "use tsnl_ar().",
    "use SEMTAR.": "use tsnl_semtar().",
}
# Not inside quotes, where they would be the user's own names.
_CONSTANTS = re.compile(r"(?<![\w'])(True|False|(?<=got )None)(?![\w'])")
_WRAPPED = re.compile(r"(?:Period|Timestamp|np\.\w+)\('?([^',()]+)[^()]*\)")
# From R, a period always arrives as a period.
_POSITIONS = re.compile(r" Among dates, a whole number is a position.*")


def in_r_terms(message: str) -> str:
    """`message` with R's names in place of Python's."""
    for phrase, replacement in _PHRASES.items():
        message = re.sub(rf"(?<!tsnl_){re.escape(phrase)}", replacement, message)
    message = _POSITIONS.sub("", _WRAPPED.sub(r"\1", message))
    return _CONSTANTS.sub(lambda found: found[0].upper().replace("NONE", "NULL"), message)
