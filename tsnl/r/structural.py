"""What R asks about shocks, connectedness, local projections and tables."""

from contextlib import suppress
from typing import Any

import pandas as pd

import tsnl
from tsnl.base.errors import OptionError, held_warnings
from tsnl.base.hypothesis import HypothesisTest
from tsnl.r import operations
from tsnl.r.fits import from_record, read_data
from tsnl.r.series import is_series, read_series, timed, times
from tsnl.r.values import matrix
from tsnl.results.connectedness import Connectedness
from tsnl.results.results import Results, fit_of
from tsnl.results.structural.results import StructuralResults
from tsnl.results.system import SystemResults

_MATRICES = ("impact", "long_run", "a", "b")
_VALUES = ("params", "first_stage_f", "acceptance_rate")


def identify(fit: Results, scheme: dict[str, Any]) -> dict[str, Any]:
    """All that R holds of the shocks."""
    shocks, found = _identified(fit, scheme), dict[str, Any]()
    for name in (*_MATRICES, *_VALUES):
        found[name] = None  # Without the name, R would take `$a` for `$acceptance_rate`.
        with suppress(AttributeError, tsnl.TsnlError):  # This scheme, or this model, has none.
            value = getattr(shocks, name)
            found[name] = matrix(value) if name in _MATRICES else value
    state = fit_of(fit)
    series = shocks.shocks.reindex(state.sample.index[state.first :])
    return found | {"names": shocks.names, "shocks": timed(series), "report": shocks.summary()}


def shocks_of(fit: Results, scheme: dict[str, Any]) -> StructuralResults:
    """R keeps a scheme and its seed, so the shocks are identified again, without their warnings."""
    with held_warnings():
        return _identified(fit, scheme)


def responses(fit: Results, scheme: dict[str, Any], **options: Any) -> dict[str, Any]:
    """As `operations.irf`, of the identified shocks."""
    return operations.irf(fit, **options, source=shocks_of(fit, scheme))


def overidentification(fit: Results, scheme: dict[str, Any]) -> Any:
    return shocks_of(fit, scheme).test_overidentification()


def history(fit: Results, scheme: dict[str, Any]) -> pd.DataFrame:
    """The historical decomposition, with a row for each period, series and shock."""
    state, parts = fit_of(fit), shocks_of(fit, scheme).historical_decomposition()
    parts = parts.assign_coords(time=times(state.sample.index[state.first :]))
    return parts.to_dataframe(["time", "response", "impulse"]).reset_index()


def connectedness(fit: SystemResults, **options: Any) -> dict[str, Any]:
    found = fit.connectedness(**options)
    margins = {name: getattr(found, name) for name in ("total", "to_others", "from_others", "net")}
    if isinstance(found, Connectedness):
        tables = {"table": matrix(found.table), "pairwise": matrix(found.pairwise)}
        return margins | tables | {"margins": matrix(found.to_frame()), "report": found.summary()}
    # A ts can have no gaps, so the periods that a stride passes over are missing.
    index = fit_of(fit).sample.index
    periods = index[index.get_loc(found.total.index[0]) :]
    dated = {name: timed(own.reindex(periods)) for name, own in margins.items()}
    return dated | {"report": found.summary()}


def projections(state_names: list[str] | None, **arguments: Any) -> dict[str, Any]:
    """`state_names` are the labels of a state that R sent as their positions, from 1."""
    endog, beside = read_series(arguments["endog"]), {}
    for name in ("instrument", "state"):
        beside[name] = _beside(arguments.pop(name), endog.index)
    found = tsnl.local_projections(**read_data(arguments), **beside)
    if state_names is not None:
        found = found.assign_coords(regime=[state_names[at - 1] for at in found["regime"].values])
    return operations.describe_responses(found)


def table(
    latex: dict[str, Any], notes: Any, models: Any = None, frame: Any = None, **options: Any
) -> dict[str, Any]:
    """The table of `models`, which are fits' records or tests, or of a `frame`, in every format."""
    if frame is not None:
        contents: Any = _read_frame(**frame)
    elif isinstance(models, dict):
        contents = {name: _read_entry(entry) for name, entry in models.items()}
    else:
        contents = [_read_entry(entry) for entry in models or ()]
    alone = isinstance(contents, list) and len(contents) == 1
    found = tsnl.table(contents[0] if alone else contents, **options)
    found.notes += [notes] if isinstance(notes, str) else notes or []
    formats = {"text": found.as_text(), "html": found.as_html(), "csv": found.as_csv()}
    return formats | {"markdown": found.as_markdown(), "latex": found.as_latex(**latex)}


def summary_latex(fit: Results, scheme: dict[str, Any] | None, **options: Any) -> str:
    return (fit if scheme is None else shocks_of(fit, scheme)).summary().as_latex(**options)


def _identified(fit: Results, scheme: dict[str, Any]) -> StructuralResults:
    if not isinstance(fit, SystemResults):
        raise OptionError("Shocks are identified in a system of series, and this is one series.")
    instrument = _beside(scheme.get("instrument"), fit_of(fit).sample.index)
    return fit.identify(**scheme | {"instrument": instrument})


def _beside(series: Any, index: pd.Index) -> Any:
    """A series that may cover a part of `index`. Without dates, it is placed by its length."""
    if not is_series(series):
        return series
    return series["series_values"] if series["time"] is None else read_series(series, index)


def _read_entry(entry: str | dict[str, Any]) -> Results | HypothesisTest:
    if isinstance(entry, str):
        return from_record(entry)
    # R's 1.0 arrives as 1, which a table would set as a count.
    entry.update(statistic=float(entry["statistic"]), pvalue=float(entry["pvalue"]))
    return HypothesisTest(**entry)


def _read_frame(
    names: list[str], columns: list[list[Any]], counts: list[bool], rows: list[str] | None
) -> pd.DataFrame:
    """With no names for the `rows`, the leading columns label them, up to the last of text."""
    frame = pd.DataFrame(dict(enumerate(columns)), rows)
    for place, dtype in enumerate(frame.dtypes):
        if dtype.kind in "if":  # R's 2.0 arrives as 2.
            frame[place] = frame[place].astype("Int64" if counts[place] else float)
    if rows is not None:
        return frame.set_axis(names, axis=1)
    words = [place for place, dtype in enumerate(frame.dtypes) if dtype.kind not in "bif"]
    reals = [place for place, dtype in enumerate(frame.dtypes) if dtype.kind == "f"]
    first = min([*reals, len(names) - 1])
    levels = max([place + 1 for place in words if place < first], default=0)
    if not levels:
        return frame.set_axis(names, axis=1).set_axis(range(1, len(frame) + 1))
    frame = frame.set_index(list(range(levels)))
    return frame.rename_axis(names[:levels]).set_axis(names[levels:], axis=1)


OPERATIONS: dict[str, Any] = {
    "identify": identify,
    "structural_responses": responses,
    "overidentification": overidentification,
    "history": history,
    "connectedness": connectedness,
    "projections": projections,
    "table": table,
    "summary_latex": summary_latex,
}
