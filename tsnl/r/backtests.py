"""Backtests for R, in which each model is an R function that is called back at its origins."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base import serialization as record
from tsnl.base.errors import EstimationError, EstimationWarning, warn
from tsnl.evaluation.competitors import WithQuantiles
from tsnl.evaluation.engine import backtest
from tsnl.evaluation.quantiles import Quantiles
from tsnl.evaluation.results import BacktestResults
from tsnl.models.loading import from_text
from tsnl.r.fits import from_record, read_data
from tsnl.r.operations import bootstrap_of, read_transform
from tsnl.r.series import read_time, timed, times


def run(
    ask_r: Callable[[Any], Any], models: dict[str, str | None], **arguments: Any
) -> dict[str, Any]:
    """`models` holds the name of each benchmark, and None for each R function."""
    arguments = read_data(arguments, "data")
    arguments["start"] = read_time(arguments["start"], arguments["data"].index)[0]
    arguments["transform"] = read_transform(arguments["transform"])
    entrants = {name: kind or _r_function(name, ask_r) for name, kind in models.items()}
    return _describe(backtest(models=entrants, **arguments))


def method(backtest: dict[str, str], method_name: str, **arguments: Any) -> Any:
    value = getattr(_restore(backtest), method_name)(**arguments)
    return _describe(value) if isinstance(value, BacktestResults) else value


def frame(backtest: dict[str, str]) -> pd.DataFrame:
    return _with_times(_restore(backtest).to_frame().reset_index())


def _r_function(name: str, ask_r: Callable[[Any], Any]) -> Callable[..., Any]:
    def call(train: Any, steps: int, exog: Any = None, future_exog: Any = None) -> Any:
        series = {"train": train, "exog": exog, "future_exog": future_exog}
        given = {key: timed(data) for key, data in series.items() if data is not None}
        reply = ask_r({"model": name, "steps": steps, **given})
        if reply.get("interrupted"):
            raise KeyboardInterrupt
        for message in reply["warnings"]:
            warn(EstimationWarning(message))
        if "error" in reply:
            raise EstimationError(reply["error"])
        if "bootstrap" in reply:
            return bootstrap_of(from_record(reply["record"]), json.dumps(reply["bootstrap"]))
        if "record" in reply:
            return from_text(reply["record"])
        points = pd.DataFrame(reply["values"], columns=reply["names"])
        return _with_quantiles(points, reply) if "quantiles" in reply else points

    return call


def _with_quantiles(points: pd.DataFrame, reply: dict[str, Any]) -> Any:
    """Intervals that are missing, as those of a model that gives none may be, are not scored."""
    probabilities, first = np.unique(np.round(reply["probabilities"], 12), return_index=True)
    values = np.sort(reply["quantiles"][..., first])
    if values.shape[:2] != points.shape or not np.isfinite(values).all():
        return points
    return WithQuantiles(points, Quantiles(values, probabilities))


def _describe(results: BacktestResults) -> dict[str, Any]:
    return {
        "models": results.models,
        "origins": times(results.origins),
        "failures": _with_times(results.failures),
        "record": record.dumps(results._record),  # noqa: SLF001 (R holds it for the user)
    }


def _restore(backtest: dict[str, str]) -> BacktestResults:
    return BacktestResults(record.loads(backtest["text"], "The backtest's record"))


def _with_times(table: pd.DataFrame) -> pd.DataFrame:
    dated = {name: times(pd.Index(table[name])) for name in ("origin", "time") if name in table}
    return table.assign(**dated)
