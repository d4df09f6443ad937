"""Tests of linearity, and the choice of a model where the user names none."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsnl import linearity
from tsnl.base.arrays import Floats
from tsnl.base.errors import EstimationWarning, TsnlError, held_warnings, listed, warn
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.summary import format_value
from tsnl.cli.messages import MODEL_FLAGS
from tsnl.cli.options import FAMILIES, Options, rivals
from tsnl.cli.seasons import Seasons, find_seasons
from tsnl.cli.study import Study
from tsnl.results.results import Results
from tsnl.search.ties import first_best
from tsnl.series.deterministic import candidate_periods

SIZE = 0.05
ADJUSTED = "adjusted p-value"

_LONG_SERIES, _MOST_BOOTSTRAPPED_ROWS = 2000, 20_000
_SHARED_TERMS = ("trend", "seasonal", "missing")


def holm(pvalues: Any) -> Floats:
    """P-values adjusted for their number by Holm's rule. NaN stays, and is not counted."""
    from statsmodels.stats.multitest import multipletests

    # np.array would hand back the column itself under pandas 2.2.
    adjusted = np.asarray(pvalues, dtype=np.float64).copy()
    tested = ~np.isnan(adjusted)
    if tested.any():
        adjusted[tested] = multipletests(adjusted[tested], method="holm")[1]
    return adjusted


def p_is(pvalue: float) -> str:
    """A p-value for a sentence."""
    shown = format_value(pvalue, "p-value")
    return f"p < {shown[1:]}" if shown.startswith("<") else f"p = {shown}"


def linear_lags(options: Options, endog: Any, exog: pd.DataFrame | None) -> list[int]:
    """The lags of the autoregression."""
    with held_warnings():
        fit: Any = options.fit("ar", endog, exog)
    return list(fit.lags)


def linearity_tests(study: Study, options: Options) -> tuple[pd.DataFrame, list[str]]:
    """A row for each series and test, and notes on those that could not be run.

    Only tests that allow for heteroskedasticity get an adjusted p-value, and so a say.
    """
    endog, rows, notes = study.endog, {}, []
    tests: dict[str, Callable[..., HypothesisTest]] = {
        "Smooth transition, robust": partial(linearity.smooth_transition, robust=True)
    }
    # In a panel the bootstrap is slow, and its least p-value would not survive the adjustment.
    if not study.system and len(endog) <= _MOST_BOOTSTRAPPED_ROWS:
        draws = 999 if len(endog) <= _LONG_SERIES else 199
        hansen = partial(linearity.hansen, robust=True, draws=draws, rng=options.seed)
        tests["Hansen sup-F, robust"] = hansen
    terms = {name: value for name, value in options.of("ar").items() if name in _SHARED_TERMS}
    terms["exog"] = options.regressors(endog, study.exog)
    for name in endog:
        lags = linear_lags(options, endog[name], study.exog) or [1]
        for title, test in (tests | {"Tsay": linearity.tsay}).items():
            try:
                found = test(endog[name], lags, "auto", **terms)
            except TsnlError as error:
                notes.append(f"The test {title!r} could not be run on {name!r}: " + str(error))
            else:
                rows[name, title] = (format_value(lags), found.statistic, found.pvalue)
    index = pd.MultiIndex.from_tuples(rows, names=["series", "test"])
    table = pd.DataFrame(rows.values(), index, ["lags", "statistic", "p-value"])
    table[ADJUSTED] = holm(table["p-value"].where([title in tests for _, title in rows]))
    return table, notes


def choose_seasons(study: Study, options: Options, rows: int | None = None) -> Options:
    """`options` with any seasons that the first `rows` have, unless a flag has settled them."""
    if not options.leaves_seasons_open:
        return options
    endog = study.endog_before(rows or len(study.levels))
    seasons = find_seasons(endog, options.regressors(endog, study.exog))
    if seasons is None:
        if periods := candidate_periods(endog.index):
            cycles = " or ".join(map(str, periods))
            study.notes.append(f"No seasonal dummies: an F test finds no cycle of {cycles} rows.")
        return options
    study.notes.append(
        f"Chose --seasonal {seasons.period}, because {_evidence(study, seasons)}. "
        "Turn the dummies off with --seasonal none."
    )
    return options.with_seasons(seasons.period)


def warn_of_seasons(study: Study, options: Options, model: str) -> None:
    """Warn if the `model` that the user named leaves out seasons that the data have."""
    if "seasonal" in options.of(model):
        return
    if seasons := find_seasons(study.endog, options.regressors(study.endog, study.exog)):
        warn(
            EstimationWarning(
                f"The model has no seasonal dummies, though {_evidence(study, seasons)}. Seasons "
                f"can pass for nonlinearity. Pass --seasonal {seasons.period}, or --seasonal none."
            )
        )


def _evidence(study: Study, seasons: Seasons) -> str:
    where = f" in {listed(seasons.names)}" if study.system else ""
    return f"an F test finds {seasons.period} seasons{where} ({p_is(seasons.pvalue)})"


def choose_model(study: Study, options: Options) -> Results:
    """Fit the model that suits the data, and note why."""
    if study.system:
        width = len(study.levels.columns)
        family = next(own for own in FAMILIES.values() if width in own.default_for)
        model, defaults = family.command, dict(family.default_options)
        fewer = family.default_for.start - 1
        reason = f"there are {f'over {fewer}' if fewer > 1 else 'several'} series"
    else:
        model, defaults, reason = _choose_for_one(study, options)
    flags = [_as_flag(name, value) for name, value in defaults.items()]
    study.notes.append(f"Chose {' '.join(['--model', model, *flags])}, because {reason}.")
    return options.fit(model, study.endog, study.exog, **defaults)


def _as_flag(name: str, value: Any) -> str:
    if isinstance(value, list):  # A lone number would be an order, so it keeps its comma.
        value = ",".join(map(str, value)) + "," * (len(value) == 1 and value != [1])
    return f"--{name} {value}" if name in MODEL_FLAGS else f"-O {name}={value}"


def _choose_for_one(study: Study, options: Options) -> tuple[str, dict[str, Any], str]:
    pvalue = linearity_tests(study, options)[0][ADJUSTED].min()
    if np.isnan(pvalue):
        return "ar", {}, "linearity could not be tested on these data"
    if pvalue > SIZE:
        return "ar", {}, f"robust tests do not reject linearity (adjusted {p_is(pvalue)})"
    endog, fits = study.endog, {}
    lags = linear_lags(options, endog, study.exog)
    longest = max([1, *lags])
    same_rows: dict[str, Any] = {"hold_back": longest}
    if endog.isna().any(axis=None):  # A gap costs a model more rows, the more lags it reads.
        same_rows["weights"] = endog.iloc[:, 0].rolling(longest + 1).sum().notna()
    candidates: dict[str, dict[str, Any]] = {"ar": {"lags": lags}} | {
        model: dict(rival(lags))
        for model, rival in rivals(False).items()
        if FAMILIES[model].nests_ar
    }
    for model, defaults in candidates.items():
        try:
            with held_warnings():
                fits[model] = options.fit(model, endog, study.exog, **defaults, **same_rows)
        except TsnlError:
            study.notes.append(f"{model} could not be fitted; --model {model} says why.")
    rejected = f"robust tests reject linearity (adjusted {p_is(pvalue)})"
    if len({fit.nobs for fit in fits.values()}) != 1:
        return "ar", {}, f"the models cannot be compared on the same rows, though {rejected}"
    scores = {model: fit.bic for model, fit in fits.items()}
    # Of two forms of one model, the first wins.
    best = first_best(scores, scores.__getitem__, 1e-6)
    shown = ", ".join(f"{model} {bic:.1f}" for model, bic in scores.items())
    reason = f"{rejected}, and it has the least BIC ({shown})"
    return best, candidates[best] if best != "ar" else {}, reason
