"""What R asks about a fit or about data. `entry` lists these, and turns their values plain."""

import json
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import pandas as pd

import tsnl
from tsnl import linearity
from tsnl.base.checks import check_choice, check_integer
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.summary import Summary
from tsnl.process.forecast import Forecast
from tsnl.r.fits import read_data
from tsnl.r.series import clock_of, read_later, read_series, read_time, timed, times
from tsnl.r.values import matrix
from tsnl.results.bootstrap import BootstrapResults
from tsnl.results.results import Results, fit_of
from tsnl.series.labels import storable
from tsnl.series.transforms import Transform


def attribute(fit: Results, name: str) -> Any:
    value = getattr(fit, name)
    return matrix(value) if isinstance(value, pd.DataFrame) else value


def method(fit: Results, method_name: str, **arguments: Any) -> Any:
    value = getattr(fit, method_name)(**arguments)
    return value.to_frame() if isinstance(value, pd.Series) else value


def summary(fit: Results) -> dict[str, Any]:
    """The summary, but for the table of coefficients, which R lays out in its own way."""
    whole, state = fit.summary(), fit_of(fit)
    tables = {name: table for name, table in whole.tables.items() if name != "Coefficients"}
    listed = len(tables) < len(whole.tables)
    held = dict(fit.params[~state.free[:, 0]]) if listed and not state.labels.system else {}
    report = Summary(whole.title, whole.facts | held, tables, whole.notes)
    return {"report": report, "lists_coefficients": listed}


def wald_test(fit: Results, restrictions: Any, value: Any, use_f: Any) -> HypothesisTest:
    texts = [restrictions] if isinstance(restrictions, str) else restrictions
    in_words = isinstance(texts, list) and all(isinstance(text, str) for text in texts)
    test = fit.wald_test(texts if in_words else (np.atleast_2d(restrictions), value), use_f)
    freedom = (test.df_num, test.df_denom) if test.distribution == "F" else (test.df_denom,)
    null = ", ".join(texts) if in_words else "The restrictions hold."
    outcome = float(test.statistic), float(test.pvalue)
    return HypothesisTest("Wald test", null, *outcome, test.distribution, freedom)


def forecast(levels: list[float], **request: Any) -> dict[str, Any]:
    return describe_forecast(*make_forecast(**request), levels)


def make_forecast(
    fit: Results,
    steps: Any,
    exog: Any,
    transform: Any,
    history: Any,
    bootstrap: dict[str, Any] | None = None,
    conditions: dict[str, Any] | None = None,
    **options: Any,
) -> tuple[Forecast, Any]:
    """The forecast, and the one-step means on its scale."""
    steps, index = check_integer("The number of periods ahead", steps), fit_of(fit).sample.index
    source = fit if bootstrap is None else bootstrap_of(fit, json.dumps(bootstrap))
    if conditions is not None:
        options["conditions"] = {name: read_later(path, index) for name, path in conditions.items()}
    ahead: Forecast = source.get_forecast(steps, read_later(exog, index, steps), **options)
    state = fit_of(fit)
    fitted = state.labels.rows(state.every_mean, index[state.first :])
    if (change := read_transform(transform)) is not None:
        ahead = ahead.back_transform(change, history and _read_history(history, index))
        fitted = fitted[:0] if change.lost_rows else change.inverse(fitted)
    return ahead, fitted


def describe_forecast(ahead: Forecast, fitted: Any, levels: list[float]) -> dict[str, Any]:
    past = ahead.history
    parts = {"mean": timed(ahead.predicted_mean), "past": timed(past), "fitted": timed(fitted)}
    if ahead.method == "skeleton":
        return parts
    return parts | {
        "se": timed(ahead.se_mean),
        "lower": [timed(ahead.quantile((1 - level) / 2)) for level in levels],
        "upper": [timed(ahead.quantile((1 + level) / 2)) for level in levels],
    }


def simulate(fit: Results, nsim: Any, exog: Any, **options: Any) -> dict[str, Any]:
    """The draws side by side, each with a column for every series."""
    repetitions, future = check_integer("nsim", nsim), read_later(exog, fit_of(fit).sample.index)
    drawn = fit.simulate(repetitions=repetitions, exog=future, **options)
    return timed(drawn.set_axis(list(fit_of(fit).sample.names) * repetitions, axis=1))


def bootstrap(fit: Results, conf_int: dict[str, Any] | None = None, **options: Any) -> Any:
    """The draws; or, given the arguments of `conf_int`, their intervals."""
    drawn = bootstrap_of(fit, json.dumps(options, default=str))
    if conf_int is not None:
        return matrix(drawn.conf_int(**conf_int))
    frequencies = {
        name: matrix(shares) if isinstance(shares, pd.DataFrame) else shares
        for name, shares in drawn.frequencies.items()
    }
    return {
        "params": matrix(drawn.params, row_names=False),
        "structure": matrix(drawn.structure.astype(float), row_names=False),
        "frequencies": frequencies,
        "failures": np.array(drawn.failures, str),
        "interval": drawn.interval,
        "report": drawn.summary(),
    }


def irf(fit: Results, measure: str, source: Any = None, **options: Any) -> dict[str, Any]:
    """What the `measure` ``irf`` or ``fevd`` of the fit or of a `source` gives, as a table."""
    if options.get("histories"):
        options["histories"] = list(read_time(options["histories"], fit_of(fit).sample.index))
    found = getattr(source or fit, measure)(**options)
    described = describe_responses(found)
    if "history" in (table := described["table"]):
        # xarray holds periods and zoned times as plain timestamps.
        rows = pd.Index(storable(fit_of(fit).sample.index)).get_indexer(table["history"])
        table["history"] = times(fit_of(fit).sample.index[rows])
    return described


def describe_responses(found: Any) -> dict[str, Any]:
    """A dataset of responses as a table, with the attributes that R keeps."""
    kept = ("size", "interval", "alpha", "joint", "cumulated", "explosive", "unsolved")
    said = {name: found.attrs[name] for name in kept if name in found.attrs}
    return {"table": found.to_dataframe().reset_index(), "attrs": said}


def data_test(test_name: str, **arguments: Any) -> Any:
    """A test that takes the data themselves."""
    home = linearity if test_name in linearity.__all__ else tsnl
    return getattr(home, test_name)(**read_data(arguments))


def transform(data: Any, transform: Any) -> dict[str, Any]:
    change = read_transform(transform)
    assert change is not None
    return timed(change(read_series(data)))


def dataset(name: Any) -> dict[str, Any]:
    data = getattr(tsnl.datasets, check_choice("name", name, tsnl.datasets.__all__))()
    return {"series": timed(data), "clock": clock_of(data.index)}


def read_transform(steps: list[dict[str, Any]] | None) -> Transform | None:
    """The chain of transformations that R describes by their names and options."""
    if steps is None:
        return None
    chain: list[Transform] = [getattr(tsnl, step["name"])(**step["options"]) for step in steps]
    return reduce(Transform.then, chain)


@lru_cache(maxsize=1)
def bootstrap_of(fit: Results, options: str) -> BootstrapResults:
    """R keeps a bootstrap's seed rather than its draws, so a forecast may have to repeat it."""
    return fit.bootstrap(**json.loads(options))


def _read_history(history: dict[str, Any], index: pd.Index) -> Any:
    """Undated data end where the fitted data do, whatever rows the transformation used up."""
    return history["series_values"] if history["time"] is None else read_series(history, index)
