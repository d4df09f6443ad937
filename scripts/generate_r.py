"""Write each family's R function and its help, from its declaration and its docstrings."""

import inspect
import json
import re
import textwrap
from pathlib import Path

from numpydoc.docscrape import NumpyDocString

from tsnl.models.family import families

FOLDER = Path(__file__).parents[1] / "r_bridge" / "R"
HEADER = "# Written by `make generate` from the family's folder. Edit it there.\n\n"

# R matches arguments by position and by the start of a name. So those of a release keep their
# places, and later ones follow `...`, where only their whole names match.
_COMMON = "trend seasonal exog hold_back maxlags method"
RELEASED = {
    "AR": f"endog lags {_COMMON} criterion cov_type cov_kwds rng",
    "SETAR": "endog lags delay n_regimes thresholds threshold_variable regime_lags trim "
    f"{_COMMON} criterion cov_type cov_kwds rng",
    "SEMTAR": f"endog lags threshold_lags n_hyperplanes hyperplanes trim {_COMMON} criterion "
    "iterations construction reestimate cov_type cov_kwds rng",
    "EXPAR": f"endog lags gamma delay gamma_bounds center {_COMMON} conditions criterion padded "
    "cov_type cov_kwds rng n_starts n_points population generations bits selection crossover "
    "inversion mutation auxiliary n_simulations start_gamma",
    "SubsetVAR": f"endog lags structure mask keep exclude optional exog_lags {_COMMON} criterion "
    "estimator bag block weighting hq_constant moves restarts cov_type cov_kwds n_jobs rng",
    "PartitionedVAR": "endog lags n_groups own_lags min_predictability outside max_groups "
    f"{_COMMON} criterion exact cov_type cov_kwds rng",
}
# Names from tsDyn and vars that R would take for the start of several of ours, with ours.
FOREIGN = {"m": "lags", "p": "lags", "r": "rank", "th": "thresholds"}
# What R users need to know besides, or instead (from "=" on).
IN_R = {
    "endog": "See [tsnl-package] for the classes.",
    "lags": "`2` means lags 1 and 2, and `I(2)` means lag 2 alone.",
    "seasonal": "Without calendar dates, the first row is season 1.",
    "n_jobs": "=Workers, or -1 for one on each core. The result does not depend on it.",
    "rng": "=A seed. By default it is drawn from R's generator, so [set.seed()] governs it.",
}
WORDS = {"True": "`TRUE`", "False": "`FALSE`", "None": "`NULL`", "dict": "named list"}
WORDS |= {"NaN": "`NA`", "boolean frame": "logical matrix"}
# Code that R writes otherwise. Its arrays count from 1.
CODE = {"coefs[j - 1, i, k]": "coefs[j, i, k]"}
MORE_EXAMPLES = {
    "VECM": [
        "",
        "# One equation's loading set to zero, given the relation.",
        'update(fit, rank = 1, exclude = list(realgdp = "ec1"))$alpha',
    ]
}
DATA = {False: "log10(lynx)", True: "100 * diff(log(EuStockMarkets))"}
LEVELS = 'log(tsnl_data("us_macro")[, c("realcons", "realgdp")])'


def literal(value):
    """A default or an example's argument, as R code."""
    if isinstance(value, list | tuple):
        return f"c({', '.join(map(literal, value))})"
    if value is None or isinstance(value, bool):
        return WORDS[str(value)].strip("`")
    return json.dumps(value) if isinstance(value, str) else f"{value:g}"


def in_r(text):
    """A docstring's sentence, with R's names and roxygen's marks."""
    links = {family.name: f"[{family.r_name}()]" for family in families()}
    links["selection_table"] = "`selection`"

    def translate(found):
        code, name, word = found.groups()
        if code is not None:
            code = re.sub(r"\b(True|False|None)\b", lambda own: WORDS[own[0]].strip("`"), code)
            code = re.sub(r"^\[(.*)\]$", r"c(\1)", CODE.get(code, code))
            return "`" + re.sub(r"(?<=\w)=(?=\S)", " = ", code) + "`"
        return links.get(name, found[0]) if name else WORDS[word]

    text = " ".join(text.split()).replace("``model.selection_table``", "table")
    if text.startswith(".. math:: "):
        return r"\deqn{" + text.removeprefix(".. math:: ") + "}"
    return re.sub(rf"``(.+?)``|`([^`]+)`|\b({'|'.join(WORDS)})\b", translate, text)


def described(family):
    """The help of each argument. "As in" another model stands for that model's help."""
    helps = {}
    for source in (family.model, family.model.fit):
        parts = NumpyDocString(inspect.getdoc(source))
        for names, kind, lines in (*parts["Parameters"], *parts["Other Parameters"]):
            text = " ".join(lines)
            if choices := re.match(r'\{(".*")\}$', kind):
                text = "One of " + re.sub('"[^"]+"', r"``\g<0>``", choices[1]) + f". {text}"
            if default := re.search(r"default (.*)", kind):
                text += f" By default {default[1]}."
            borrowed = re.match(r"As in `(\w+)(?:\.fit)?`(?:\.|, but (.*))", text)
            if borrowed is None:
                helps[names.replace(" ", "")] = text
                continue
            other = described(next(own for own in families() if own.name == borrowed[1]))
            for name in names.split(", "):
                # What follows the reference is about the names that it mentions.
                more, but = text[borrowed.end() :], borrowed[2]
                helps[name] = other[name] + (more if f"``{name}=" in more else "")
                helps[name] += f" {but[0].upper()}{but[1:]}" if but else ""
    return helps


def comment(text, indent=""):
    return textwrap.fill(
        text, 100, initial_indent="#' ", subsequent_indent=f"#' {indent}", break_on_hyphens=False
    )


def help_page(family, foreign):
    parts = NumpyDocString(inspect.getdoc(family.model))
    lines = [comment(in_r(" ".join(parts["Summary"])).rstrip(".")), "#'"]
    for paragraph in filter(None, "\n".join(parts["Extended Summary"]).split("\n\n")):
        lines += [comment(in_r(paragraph)), "#'"]
    for names, text in described(family).items():
        own = IN_R.get(names, "")
        text = own[1:] if own.startswith("=") else f"{in_r(text)} {own}".strip()
        lines.append(comment(f"@param {names} {text}", "  "))
    unused = "Not used. A name from tsDyn or vars is answered with tsnl's."
    lines.append(comment(f"@param {','.join(['...', *foreign])} {unused}", "  "))
    lines.append("#' @return A [tsnl_fit] that also has:")
    for name in family.components:
        summary = inspect.getdoc(getattr(family.results, name)).split("\n\n")[0]
        lines.append(comment(f"* `{name}`: {in_r(summary)}", "  "))
    if parts["References"]:
        lines.append(comment(f"@references {in_r(' '.join(parts['References']))}", "  "))
    options = {"lags": 2} if "lags" in family.model_arguments else {}
    options |= family.example
    given = "".join(f", {name} = {literal(value)}" for name, value in options.items())
    data = LEVELS if family.in_levels else DATA[family.system]
    example = f"fit <- {family.r_name}({data}{given})"
    code = ["@examples", example, "summary(fit)", *MORE_EXAMPLES.get(family.name, ()), "@export"]
    return [*lines, *(f"#' {line}".rstrip() for line in code)]


def r_source(family):
    """The text of the family's file in the R package."""
    arguments = family.model_arguments | family.fit_arguments | {"rng": None}
    placed = RELEASED.get(family.name, " ".join(arguments)).split()
    foreign = [
        own
        for own, ours in FOREIGN.items()
        if ours in arguments and sum(name.startswith(own) for name in placed) > 1
    ]
    later = [name for name in arguments if name not in placed]
    empty = inspect.Parameter.empty
    formals = [
        name if arguments.get(name, empty) is empty else f"{name}\0=\0{literal(arguments[name])}"
        for name in (*placed, "...", *later, *foreign)
    ]
    start = f"{family.r_name} <- function("
    signature = textwrap.fill(
        f"{', '.join(formals)})\0{{",
        100,
        initial_indent=start,
        subsequent_indent=" " * len(start),
        break_on_hyphens=False,
    ).replace("\0", " ")
    body = f'  fit_model("{family.name}", own_arguments(), match.call())'
    own = [f"\n{file.read_text(encoding='utf-8')}" for file in family.folder.glob("methods.R")]
    return HEADER + "\n".join([*help_page(family, foreign), signature, body, "}\n"]) + "".join(own)


def sources():
    """The text of each generated file."""
    return {
        FOLDER / f"model_{family.folder.name}.R": r_source(family)
        for family in families()
        if family.model.__module__.startswith("tsnl.")
    }


if __name__ == "__main__":
    for file, text in sources().items():
        file.write_text(text, encoding="utf-8")
