"""The summary of a backtest: series by series, or over all of them."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.errors import EstimationError, listed
from tsnl.base.messages import call
from tsnl.base.summary import Summary, label
from tsnl.evaluation import comparisons
from tsnl.evaluation.plan import GIVEN
from tsnl.evaluation.scores import BacktestRecord, common_origins

_SCORES = ("n", "rmse", "mae", "bias", "crps", "coverage", "rmse_ratio")
_POOLED_SCORES = ("series", "mase", "crps_ratio", "coverage", "wins", "rmse_ratio")
_MOST_POOLED_ROWS, _MOST_POOLED_NOTES = 15, 4


def summarize(
    record: BacktestRecord,
    accuracy: pd.DataFrame,
    reference: int,
    level: float | None,
    pooled: bool,
) -> Summary:
    """`accuracy` with tests against the model `reference`. `level` is that of its coverage."""
    models, rival = record.models, f"{record.models[reference]!r}"
    table = accuracy.filter(_POOLED_SCORES if pooled else _SCORES)
    notes = [] if pooled else ["bias is the mean of outcome less forecast."]
    if level is not None:
        notes.append(f"coverage is that of the {100 * level:g}% interval.")
    if len(models) == 1:
        table = table.drop(columns=["rmse_ratio", "crps_ratio", "wins"], errors="ignore")
    else:
        pvalues, remarks = _pvalues(record, reference, pooled)
        table = table.rename(columns={"rmse_ratio": "ratio"}).assign(pvalue=pvalues.ravel())
        notes.append(
            f"ratio is the geometric mean over series of the RMSE over that of {rival}, and wins "
            "the share in which it is lower. pvalue is the pooled Diebold-Mariano test's."
            if pooled
            else f"ratio is the RMSE over that of {rival}, and pvalue is the two-sided "
            "Diebold-Mariano test's against it. For nested models see " + call("clark_west") + "."
        )
        if pooled:
            table.loc[table.index.get_level_values("model") == models[reference], "wins"] = np.nan
        notes += remarks
    if record.plan.exog is not None:
        notes.append("Forecasts that use exog were given its future values.")
    if record.failures:
        notes.append("Scores are on the origins at which no model failed; see failures.")
    # Models are compared within a variable and horizon, so those go outside.
    order = np.arange(len(table)).reshape(len(models), record.plan.steps, -1).T.ravel()
    table = table.iloc[order].reorder_levels(list(range(table.index.nlevels))[::-1])
    table, told = table[accuracy["n"].to_numpy()[order] > 0], record.notes
    if pooled:
        table = _thinned(table.dropna(axis=1, how="all"), len(models))
        notes.append("For every horizon, and for each series, see " + call("accuracy") + ".")
        if (more := len(told) - _MOST_POOLED_NOTES) > 1:
            told = [*told[:_MOST_POOLED_NOTES], f"There are {more} more of these in notes."]
    return Summary("Backtest results", facts(record), {"Accuracy": table}, [*told, *notes])


def facts(record: BacktestRecord) -> dict[str, Any]:
    """The design."""
    plan, dates = record.plan, record.dates
    targets = dates.targets(plan.steps)
    made = targets >= 0
    if plan.point == GIVEN:
        made &= ~np.isnan(record.forecast).all(axis=0)
    found: dict[str, Any] = (
        {"Series": len(plan.raw.names)} if record.own_dates and len(plan.raw.names) > 1 else {}
    )
    found |= {
        "Origins": int(made.any(axis=(1, 2)).sum()),
        "First forecast": label(dates.calendar[targets[made].min()]),
        "Last forecast": label(dates.calendar[targets[made].max()]),
        "Steps": plan.steps,
    }
    if plan.point == GIVEN:
        return found
    design = {
        "Window": "expanding" if plan.window is None else f"rolling, {plan.window} rows",
        "Fitted": {0: "once", 1: "at every origin"}.get(plan.refit, f"every {plan.refit} origins"),
        "Point forecast": plan.point,
        "Seed": plan.seed,
    }
    return found | design | ({} if plan.transform is None else {"Transform": repr(plan.transform)})


def _thinned(table: pd.DataFrame, n_models: int) -> pd.DataFrame:
    """The rows of as many horizons as fit on a screen, from the first to the last."""
    horizons = table.index.get_level_values("horizon")
    every = horizons.unique()
    count = min(max(_MOST_POOLED_ROWS // n_models, 2), len(every))
    return table[horizons.isin(every[np.linspace(0, len(every) - 1, count).round().astype(int)])]


def _pvalues(record: BacktestRecord, reference: int, pooled: bool) -> tuple[Floats, list[str]]:
    """Diebold-Mariano on the rows of `accuracy`; NaN where there is nothing to test."""
    losses = record.loss("squared")
    losses = np.where(common_origins(losses), losses, np.nan)
    pvalues = np.full((*record.score_shape[:2], 1 if pooled else record.score_shape[2]), np.nan)
    notes: dict[str, dict[str, None]] = {}
    try:
        places = record.dates.pooling(slice(None)) if pooled else None
    except EstimationError:
        return pvalues, ["The series differ in their calendars, so there is no pooled test."]
    for model, step, column in np.ndindex(pvalues.shape):
        pair = losses[[model, reference], :, step, slice(None) if pooled else column].swapaxes(0, 1)
        pair = comparisons.pooled_losses(pair, places) if pooled else pair
        with suppress(EstimationError):
            difference = comparisons.loss_difference(*pair.T)
            test = comparisons.on_own_spacing(
                comparisons.diebold_mariano, [difference], step + 1, "two-sided", ""
            )
            pvalues[model, step, column] = test.pvalue
            for note in test.notes:
                notes.setdefault(note, {})[f"{record.models[model]!r} at horizon {step + 1}"] = None
    return pvalues, [
        f"In some tests ({listed(places, 4, quoted=False)}): {note}"
        for note, places in notes.items()
    ]
