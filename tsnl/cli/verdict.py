"""What a comparison shows, allowing for nested models and for the number of tests."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.errors import EstimationError, in_turn, listed
from tsnl.base.summary import Summary
from tsnl.cli.comparison import FEWEST_FORECASTS, ORIGINS_PER_STEP, REFERENCE, Comparison, on_twins
from tsnl.cli.messages import in_flags
from tsnl.cli.scales import describe
from tsnl.cli.selection import ADJUSTED, SIZE, holm, p_is
from tsnl.evaluation import comparisons
from tsnl.evaluation.baselines import BASELINES
from tsnl.evaluation.results import BacktestResults
from tsnl.search.ties import first_best

NOTHING = "Nothing beats the autoregression."
LINEARITY, ACCURACY, POOLED = "Linearity", "Out of sample", "Out of sample, over all series"

_FEW_FORECASTS = 50
_IN_SET = "in MCS"
_ON_THE_SET = (
    " MCS is the 90% model confidence set: the models that cannot be told from the best. A model "
    "whose losses vary widely cannot be ruled out, so even one with a high ratio may be in it."
)
_CLARK_WEST, _DIEBOLD_MARIANO = "CW", "DM"


@dataclass(frozen=True)
class Verdict:
    """The finding in a line, the sentences behind it, and the tables behind those."""

    headline: str
    reasons: list[str]
    facts: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    legends: dict[str, str]  # How to read each table.
    notes: list[str]
    leader: str  # The fitted rival with the least RMSE, or the reference if there is none.

    def summary(self) -> Summary:
        """All of it, with the verdict last, where a terminal leaves it in view."""
        verdict = " ".join(["Verdict:", self.headline, *self.reasons])
        notes = [*self.notes, *self.legends.values(), verdict]
        return Summary("Comparison", {"Verdict": self.headline} | self.facts, self.tables, notes)


def judge(comparison: Comparison) -> Verdict:
    """Test each model against the autoregression, and put the outcome in words."""
    study, results = comparison.study, comparison.backtest
    errors = _common_errors(results)
    by_series = _by_series(comparison, errors)
    tables = {LINEARITY: comparison.linearity, ACCURACY: by_series}
    if study.system:
        tables[POOLED] = _pooled(comparison, errors)
    tested = [table for name, table in tables.items() if name != LINEARITY]
    for table in tested:  # A panel has two families of tests, which share the 5%.
        table[ADJUSTED] = np.minimum(len(tested) * holm(table["p-value"]), 1)
    overall = tested[-1].drop(REFERENCE, level="model", errors="ignore")
    headline, reasons = _findings(overall, by_series if study.system else None)
    if not study.system:
        reasons += _on_nesting(overall, by_series) + _on_benchmarks(errors)
    reasons += on_twins(results)
    reasons += [*_doubts(comparison, by_series, list(errors)), _on_linearity(comparison)]
    if not study.system:
        tables = {name: table.droplevel("series") for name, table in tables.items()}
    design = results.summary(REFERENCE).facts
    facts: dict[str, Any] = {"Data": study.source, "Transformation": describe(study.transform)}
    facts["Series"] = ", ".join(study.levels)
    facts |= {name: value for name, value in design.items() if name != "Transform"}
    facts["Scored on"] = "levels" if comparison.in_levels else "the transformed data"
    notes = [in_flags(note) for note in (*study.notes, *results.notes)]
    ratios = overall["ratio"].groupby("model", sort=False).mean().dropna()
    fitted = [model for model in ratios.index if model not in BASELINES]
    leader = first_best(fitted, ratios.get) if fitted else REFERENCE
    return Verdict(headline, reasons, facts, tables, _legends(study.system), notes, leader)


def _common_errors(results: BacktestResults) -> dict[str, Floats]:
    """(origin, horizon, series) errors of the models that ran, on the origins that all have."""
    every = dict(zip(results.models, results.to_xarray()["error"].to_numpy(), strict=True))
    errors = {name: own for name, own in every.items() if not np.isnan(own).all()}
    if REFERENCE not in errors or len(errors) < 2:
        cause = " ".join(note for note in results.notes if " failed at " in note)
        raise EstimationError(f"A comparison needs forecasts from ar and one more model. {cause}")
    lacking = np.isnan(list(errors.values())).any(axis=0)
    if (~lacking[:, 0]).sum(axis=0).min() < FEWEST_FORECASTS:
        raise EstimationError(
            "Too few origins are left at which every model has a forecast. Leave out with --models "
            f"those that fail: {listed(results.failures['model'].unique())}."
        )
    return {name: np.where(lacking, np.nan, own) for name, own in errors.items()}


def _by_series(comparison: Comparison, errors: dict[str, Floats]) -> pd.DataFrame:
    results, rows = comparison.backtest, {}
    scores = results.accuracy(REFERENCE)
    for column, series in enumerate(comparison.study.levels):
        for horizon in comparison.horizons:
            own = {model: values[:, horizon - 1, column] for model, values in errors.items()}
            best = (
                {} if comparison.study.system else _confidence_set(comparison, list(own), horizon)
            )
            for model in own:
                score = scores.loc[(model, horizon, series)[: scores.index.nlevels]]
                test, pvalue = _test(own[REFERENCE], own[model], horizon, comparison, model)
                rows[series, horizon, model] = {
                    "n": int(score["n"]),
                    "rmse": score["rmse"],
                    "ratio": score["rmse_ratio"],
                    "crps": score["crps"],
                    "coverage": score["coverage"],
                    **({_IN_SET: best[model]} if best else {}),
                    "test": test,
                    "p-value": pvalue,
                }
    return _table(rows, ["series", "horizon", "model"])


def _test(
    reference: Floats, rival: Floats, horizon: int, comparison: Comparison, model: str
) -> tuple[str, float]:
    """The one-sided test that `rival` forecasts better; blank where there is nothing to test."""
    with suppress(EstimationError):
        if comparison.nests_reference(model):
            return _CLARK_WEST, comparisons.clark_west(reference, rival, horizon, "").pvalue
        return _DIEBOLD_MARIANO, _less(rival**2, reference**2, horizon)
    return "", np.nan


def _less(loss: Floats, other: Floats, horizon: int) -> float:
    difference = comparisons.loss_difference(loss, other)
    return comparisons.diebold_mariano(difference, horizon, "less", "").pvalue


def _confidence_set(comparison: Comparison, models: list[str], horizon: int) -> dict[str, bool]:
    with suppress(EstimationError):
        found = comparison.backtest.model_confidence_set(
            horizon, models=models, rng=comparison.options.seed
        )
        return dict(found["included"])
    return {}


def _pooled(comparison: Comparison, errors: dict[str, Floats]) -> pd.DataFrame:
    """Tests on the mean over series of squared errors, each in units of the reference's MSE."""
    rows = {}
    for horizon in comparison.horizons:
        squares = {model: values[:, horizon - 1] ** 2 for model, values in errors.items()}
        unit = np.maximum(np.nanmean(squares[REFERENCE], axis=0), np.finfo(float).tiny)
        losses = {model: (own / unit).mean(axis=1) for model, own in squares.items()}
        for model in [name for name in losses if name != REFERENCE]:
            pvalue = np.nan
            with suppress(EstimationError):
                pvalue = _less(losses[model], losses[REFERENCE], horizon)
            each = np.sqrt(np.nanmean(squares[model], axis=0) / unit)
            rows[horizon, model] = {
                "ratio": np.sqrt(np.nanmean(losses[model]) / np.nanmean(losses[REFERENCE])),
                "median ratio": np.median(each),
                "series improved": int((each < 1 - 1e-9).sum()),
                "p-value": pvalue,
            }
    return _table(rows, ["horizon", "model"])


def _table(rows: dict[Any, dict[str, Any]], names: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=names))


def _winners(table: pd.DataFrame) -> pd.DataFrame:
    """Clark and West's test can favour a model with the larger errors, which is no win."""
    return _by_ratio(table[(table["ratio"] < 1) & (table[ADJUSTED] <= SIZE)])


def _by_ratio(table: pd.DataFrame) -> pd.DataFrame:
    """The least ratio first. Two forms of one model differ by rounding, and keep their order."""
    return table.sort_values("ratio", key=lambda ratios: ratios.round(9), kind="stable")


def _findings(overall: pd.DataFrame, by_series: pd.DataFrame | None) -> tuple[str, list[str]]:
    winners = _winners(overall).reset_index()
    where = "" if by_series is None else " over all series"
    local = None if by_series is None else _winners(by_series).reset_index()
    if len(winners):
        models = list(winners["model"].unique())
        verb = "beats" if len(models) == 1 else "beat"
        horizons = [str(horizon) for horizon in sorted(winners["horizon"].unique())]
        when = f"horizon{'s' * (len(horizons) > 1)} {in_turn(horizons)}"
        headline = f"{in_turn(models)} {verb} the autoregression{where}, at {when}."
        reasons = [_margin(row) for _, row in winners.drop_duplicates("model").iterrows()]
        if len(models) > 1:
            reasons.append("These tests do not rank the winners among themselves.")
    else:
        headline, reasons = NOTHING, [_nearest_miss(overall, where)]
        if local is not None and len(local):
            headline = "Nothing beats the autoregression over all series, but it loses on some."
    if local is not None and len(local):
        each = [
            f"{model} for {listed(wins['series'].unique())}"
            for model, wins in local.groupby("model", sort=False)
        ]
        reasons.append(f"Series by series, it is beaten by {'; by '.join(each)}.")
    return headline, reasons


def _margin(row: pd.Series) -> str:
    test = f"adjusted {p_is(row[ADJUSTED])}" if pd.notna(row[ADJUSTED]) else "not testable"
    return (
        f"The RMSE of {row['model']} is {1 - row['ratio']:.1%} lower at horizon {row['horizon']} "
        f"({test})."
    )


def _nearest_miss(overall: pd.DataFrame, where: str) -> str:
    closest = _by_ratio(overall.reset_index()).iloc[0]
    if not closest["ratio"] < 1:
        return f"No rival has a lower RMSE{where} at a horizon tested."
    return f"{_margin(closest)} That is the largest gain{where}, and chance could account for it."


def _on_nesting(overall: pd.DataFrame, by_series: pd.DataFrame) -> list[str]:
    """What a win by Clark and West's test does not show."""
    winners = _winners(overall)
    if _CLARK_WEST not in winners["test"].to_numpy():
        return []
    remarks = ["The Clark-West test shows that the nonlinear terms help to predict."]
    if _IN_SET in by_series:
        kept = by_series[_IN_SET].xs(REFERENCE, level="model")
        if kept.loc[winners.index.droplevel("model")].all():
            remarks.append(
                "The gain itself is uncertain: on its errors alone, ar stays in the model "
                "confidence set."
            )
    return remarks


def _on_benchmarks(errors: dict[str, Floats]) -> list[str]:
    """Whether the reference is worth having. It must beat each, so no adjustment is needed."""
    losses, unbeaten = {model: own[:, 0, 0] ** 2 for model, own in errors.items()}, []
    benchmarks = [model for model in losses if model in BASELINES]
    for model in benchmarks:
        with suppress(EstimationError):
            if _less(losses[REFERENCE], losses[model], 1) <= SIZE:
                continue
        unbeaten.append(model)
    if unbeaten:
        return [f"One step ahead, ar itself is not clearly better than {in_turn(unbeaten, 'or')}."]
    return [f"One step ahead, ar itself beats {in_turn(benchmarks)}."] if benchmarks else []


def _doubts(comparison: Comparison, by_series: pd.DataFrame, ran: list[str]) -> list[str]:
    doubts = []
    count = by_series["n"].max()
    if count < _FEW_FORECASTS:
        doubts.append(f"With only {count} forecasts the tests are rough, and miss modest gains.")
    if count < ORIGINS_PER_STEP * comparison.steps:
        doubts.append(
            f"At horizon {comparison.steps} the errors overlap so much that tests overstate."
        )
    if failed := [model for model in comparison.backtest.models if model not in ran]:
        doubts.append(f"{in_turn(failed)} could not be fitted, and took no part.")
    if set(comparison.backtest.failures["model"]) - set(failed):
        doubts.append("Origins at which a model failed are left out for all, which may flatter it.")
    if comparison.options.exog_names:
        doubts.append("The models were given the future values of the exogenous variables.")
    return doubts


def _on_linearity(comparison: Comparison) -> str:
    least = comparison.linearity[ADJUSTED].groupby("series", sort=False).min().dropna()
    rejected = list(least.index[least <= SIZE])
    if least.empty:
        return "Linearity could not be tested."
    if not comparison.study.system:
        outcome = "rejected" if rejected else "not rejected"
        return f"In sample, linearity is {outcome} (adjusted {p_is(least.min())})."
    if not rejected:
        return "In sample, linearity is rejected for no series."
    return f"In sample, linearity is rejected for {listed(rejected)}."


def _legends(system: bool) -> dict[str, str]:
    legends = {
        LINEARITY: "Linearity is tested on the whole sample, over every delay up to the longest "
        "lag. Tsay's test needs a constant variance, so only the robust tests count, with Holm's "
        "adjustment for their number.",
        POOLED: "Over all series, squared errors are divided by the MSE of ar for their series and "
        "averaged; the test is Diebold and Mariano's, one-sided. This table and that by series "
        "each get half of the 5%.",
        ACCURACY: "ratio is the RMSE over that of ar, and coverage is that of the 90% interval. "
        "p-values are one-sided against ar: Clark-West (CW) where a model nests it, otherwise "
        "Diebold-Mariano (DM); both are approximate. They are adjusted by Holm's rule for every "
        "test in the table. A model beats ar if its ratio is below 1 and its adjusted p-value at "
        "most 0.05." + ("" if system else _ON_THE_SET),
    }
    return {name: text for name, text in legends.items() if system or name != POOLED}
