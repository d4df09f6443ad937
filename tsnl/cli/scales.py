"""The transformation of each series: as the flags spell it, or chosen from the data."""

import math
import sys
import warnings
from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError, OptionError, listed
from tsnl.cli.seasons import dummies, find_seasons
from tsnl.series.transforms import (
    BoxCox,
    ByColumn,
    Chain,
    Difference,
    Growth,
    Log,
    RelativeChange,
    Transform,
)

_STEPS = {"log": Log, "diff": Difference, "growth": Growth, "boxcox": BoxCox}
_CODE_7, _FRED_7 = "code-7", RelativeChange().then(Difference())
_CODES = {
    **{1: "none", 2: "diff", 3: "diff,diff"},
    **{4: "log", 5: "log,diff", 6: "log,diff,diff", 7: _CODE_7},
}
_FEWEST_TO_TEST = 30
_LOG_MARGIN = 5.0  # The log likelihood that a log must gain in a series that is not differenced.
_REASONS = {
    "none": "no clear sign of a unit root, and no clear gain from a log",
    "log": "no clear sign of a unit root, and a log raises the likelihood",
    "diff": "ADF and KPSS tests point to a unit root",
    "log,diff": "ADF and KPSS tests point to a unit root, and logs suit the series better",
}


def choose_steps(
    specs: Sequence[str], levels: pd.DataFrame, codes: Mapping[str, int], rows: int, seasonal: bool
) -> tuple[dict[str, str], list[str]]:
    """The steps for each series, and notes on those chosen, which look at the first `rows`.

    With `seasonal`, the choice allows for any seasons, which can hide a trend from the tests.
    """
    steps, reasons = read_specs(specs, list(levels)), {}
    for name, spec in steps.items():
        if spec == "codes" and name not in codes:
            raise DataError(f'--transform codes needs a code for {name!r} in a "Transform:" row.')
        if spec in ("auto", "codes") and name in codes:
            steps[name], reasons[name] = _CODES[codes[name]], f"the file's code {codes[name]}"
        elif spec == "auto" and levels[name].iloc[:rows].count() < _FEWEST_TO_TEST:
            steps[name], reasons[name] = "none", "too few rows to test for a unit root"
        elif spec == "auto":
            known = levels[[name]].iloc[:rows]
            seasons = find_seasons(known) if seasonal else None
            fixed = dummies(known.index, seasons.period) if seasons else np.ones((rows, 1))
            seen = known[name].notna().to_numpy()  # Gaps are closed up, for this choice only.
            positive = levels[name].min() > 0
            steps[name] = _suggest(known[name].to_numpy()[seen], positive, fixed[seen])
            reasons[name] = _REASONS[steps[name]]
    notes = [
        f"Transformation {steps[names[0]]} for {listed(names, 30)}: {reason}."
        for reason, names in _grouped(reasons).items()
    ]
    if notes:
        notes[-1] += " Choose another with --transform."
    return steps, notes


def transformation(steps: Mapping[str, str]) -> Transform | None:
    """The library's form of `steps`."""
    return combined({name: _build(spec) for name, spec in steps.items()})


def combined(by_series: Mapping[str, Transform | None]) -> Transform | None:
    """One transformation that gives each series its own."""
    each = tuple(by_series.values())
    return each[0] if len(set(each)) == 1 else ByColumn(tuple(by_series), each)


def describe(transform: Transform | None) -> str:
    """`transform` as the flag spells it."""
    if transform is None:
        return "none"
    if transform == _FRED_7:
        return _CODE_7
    if isinstance(transform, ByColumn):
        each = dict(zip(transform.names, map(describe, transform.transforms), strict=True))
        return "; ".join(f"{spec} for {', '.join(names)}" for spec, names in _grouped(each).items())
    if isinstance(transform, Chain):
        return f"{describe(transform.first)},{describe(transform.second)}"
    if isinstance(transform, BoxCox):
        return f"boxcox:{transform.lmbda:g}" + f":{transform.shift:g}" * bool(transform.shift)
    if isinstance(transform, Log) and not transform.shift:
        return "log" if transform.base == math.e else f"log:{transform.base:g}"
    if isinstance(transform, Difference | Growth):
        kind = "diff" if isinstance(transform, Difference) else "growth"
        return kind if transform.periods == 1 else f"{kind}:{transform.periods}"
    return repr(transform)


def _grouped(values: Mapping[str, str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name, value in values.items():
        groups.setdefault(value, []).append(name)
    return groups


def read_specs(specs: Sequence[str], names: list[str]) -> dict[str, str]:
    """What `--transform` says of each series. An entry with no name is for all the others."""
    pairs = [spec.rpartition("=")[::2] for spec in specs]
    given = dict(pairs)
    if len(given) < len(pairs):
        raise OptionError("--transform is given twice for a series. Join steps, as in log,diff.")
    if unknown := [name for name in given if name and name not in names]:
        raise OptionError(f"--transform names {unknown[0]!r}, but the series are {listed(names)}.")
    return {name: given.get(name, given.get("", "auto")) for name in names}


def _build(spec: str) -> Transform | None:
    if spec == "none":
        return None
    if spec == _CODE_7:
        return _FRED_7
    try:
        parts = [step.split(":") for step in spec.split(",")]
        steps: list[Transform] = [_STEPS[kind](*map(float, numbers)) for kind, *numbers in parts]
    except OptionError as error:
        raise OptionError(f"--transform {spec}: " + str(error)) from error
    except (KeyError, TypeError, ValueError) as error:
        raise OptionError(
            "--transform must be auto, none, codes, or steps such as log,diff out of log[:BASE], "
            f"diff[:PERIODS], growth[:PERIODS] and boxcox:POWER[:SHIFT]; got {spec!r}."
        ) from error
    return reduce(Transform.then, steps)


def _suggest(values: Floats, positive: bool, fixed: Floats) -> str:
    gain = _gain_from_log(values, fixed) if positive else -math.inf
    logs = gain > 0 or (positive and _grows_steadily(values))
    if _has_unit_root(_without_seasons(np.log(values) if logs else values, fixed)):
        return "log,diff" if logs else "diff"
    return "log" if gain > _LOG_MARGIN else "none"


def _without_seasons(values: Floats, fixed: Floats) -> Floats:
    """`values` less the dummies that follow the constant in `fixed`, fitted to the changes."""
    design = np.column_stack([fixed[1:, 0], np.diff(fixed[:, 1:], axis=0)])
    return np.asarray(values - fixed[:, 1:] @ np.linalg.lstsq(design, np.diff(values))[0][1:])


def _grows_steadily(values: Floats) -> bool:
    """Whether the series grows tenfold at about one rate, however turbulent its early years."""
    tenfold = values[-1] > 10 * values[0]
    return bool(tenfold and np.corrcoef(np.arange(len(values)), np.log(values))[0, 1] > 0.95)


def _gain_from_log(values: Floats, fixed: Floats, order: int = 4) -> float:
    """Box and Cox's comparison: the log likelihood of an autoregression in logs, less in levels."""

    basis = np.linalg.qr(fixed[order:])[0]

    def log_ssr(series: Floats) -> float:
        rows = np.lib.stride_tricks.sliding_window_view(series, order + 1)
        rows = rows - rows.mean(axis=0)
        rows = rows - basis @ (basis.T @ rows)
        errors = rows[:, -1] - rows[:, :-1] @ np.linalg.lstsq(rows[:, :-1], rows[:, -1])[0]
        return math.log(max(float(errors @ errors), sys.float_info.min))

    logs = np.log(values)
    return (len(values) - order) / 2 * (log_ssr(values) - log_ssr(logs)) - float(logs[order:].sum())


def _has_unit_root(values: Floats) -> bool:
    """Whether ADF keeps a unit root and KPSS rejects stationarity, each at 5%."""
    from arch.unitroot import ADF, KPSS
    from arch.utility.exceptions import InfeasibleTestException

    if not np.ptp(values):
        return False
    standard = (values - values.mean()) / values.std()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            adf = ADF(standard, max_lags=min(12, len(values) // 8))
            short = int(4 * (len(values) / 100) ** 0.25)
            return bool(adf.pvalue > 0.05 > KPSS(standard, lags=short).pvalue)
        except InfeasibleTestException:  # An exact pattern, which the fit goes on to name.
            return False
