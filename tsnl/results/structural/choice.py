"""From the arguments of `identify` to the scheme that they describe."""

from typing import Any

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_flag, check_integer
from tsnl.base.errors import OptionError, TsnlWarning, held_warnings, listed, warn
from tsnl.results.fit import Fit
from tsnl.results.impulse import read_cumulative
from tsnl.results.structural import restrictions
from tsnl.results.structural.identification import Identification, LongRunOrder, recursive, triangle
from tsnl.results.structural.instrument import Instrumented
from tsnl.results.structural.models import LongRun
from tsnl.results.structural.restrictions import read_matrix, read_names, read_order
from tsnl.results.structural.signs import Signs
from tsnl.results.structural.zeros import Zeros

_TOGETHER = ({"order", "long_run"}, {"a", "b"}, {"b", "long_run"}, {"signs"}, {"instrument"})
# The scheme that each further option belongs to, and its default.
_OPTIONS: dict[str, tuple[str, Any]] = {
    "horizons": ("signs", 0),
    "cumulative": ("signs", False),
    "rotations": ("signs", 1000),
    "target": ("instrument", None),
    "unit_effect": ("instrument", True),
}


def identify(
    fit: Fit, schemes: dict[str, Any], shocks: Any, options: dict[str, Any]
) -> tuple[Identification, list[TsnlWarning]]:
    """The shocks under those of the `schemes` that are not None, and the warnings given."""
    given = {name: own for name, own in schemes.items() if own is not None}
    flag = given.get("long_run", True)
    if not np.ndim(flag) and not check_flag("long_run, unless it is a matrix,", flag):
        del given["long_run"]
    if not any(set(given) <= allowed for allowed in _TOGETHER):
        raise OptionError(
            f"{listed(given, quoted=False)} cannot be combined. Those that can are order with "
            "long_run, a with b, and b with long_run."
        )
    for name, (scheme, default) in _OPTIONS.items():
        if scheme not in given and not np.array_equal(options[name], default):
            raise OptionError(f"{name} goes with {scheme}, which was not given.")
    if set(given) - {"order"} and fit.dynamics.linear_form() is None:
        raise OptionError("A nonlinear system takes a recursive order, and no other restriction.")
    with held_warnings() as held:
        found = _chosen(fit, given, shocks, options)
    for warning in held:
        warn(warning)
    return found, held


def _chosen(
    fit: Fit, given: dict[str, Any], shocks: Any, options: dict[str, Any]
) -> Identification:
    labels, source = fit.labels, fit.estimation
    if "signs" in given:
        signs, names = restrictions.read_signs(labels, given["signs"], options["horizons"])
        summed = read_cumulative(labels, options["cumulative"])
        wanted = check_integer("rotations", options["rotations"])
        return Signs(fit, signs, summed, read_names(shocks, names), wanted, options["rng"])
    if "instrument" in given:
        values, name = restrictions.read_beside(
            "instrument", given["instrument"], source.sample.index, source.first
        )
        target = 0 if options["target"] is None else labels.columns(str(options["target"]))[0]
        unit = check_flag("unit_effect", options["unit_effect"])
        return Instrumented(fit, values, target, read_names(shocks, [name])[0], unit)
    order = read_order(labels, given.get("order"))
    names = [labels.names[series] for series in order]
    if set(given) <= {"order"}:
        return recursive(fit, order, read_names(shocks, names))
    long_run = LongRun(fit) if "long_run" in given else None
    in_order = long_run is not None and np.ndim(given["long_run"]) == 0
    if long_run is not None and in_order and not long_run.unit_roots and "b" not in given:
        return LongRunOrder(fit, long_run, order, read_names(shocks, names))
    if "order" in given and not in_order:
        raise OptionError(
            "order goes with long_run=True. A matrix has its rows in the data's order."
        )
    matrices = {
        name: read_matrix(name, given[name], labels.names)
        for name in ("b", "long_run")
        if name in given and (name == "b" or not in_order)
    }
    named = [columns for _, columns in matrices.values() if columns is not None]
    if len(named) > 1 and named[0] != named[1]:
        raise OptionError(f"b and long_run must name the same shocks in one order; got {named}.")
    names = read_names(shocks, named[0] if named else names)
    zeros = None if long_run is None else _long_run_zeros(matrices.get("long_run"), long_run, order)
    b = matrices["b"][0] if "b" in matrices else None
    return Zeros(fit, _pattern(fit, given.get("a"), b), zeros, long_run, names, order)


def _long_run_zeros(given: tuple[Floats, Any] | None, long_run: LongRun, order: list[int]) -> Bools:
    if given is None:  # Only as many shocks as there are unit roots can have lasting effects.
        return triangle(order) | (np.arange(len(order)) >= (long_run.unit_roots or len(order)))
    if np.nan_to_num(given[0]).any() or np.isnan(given[0]).all():
        raise OptionError("long_run must hold at least one zero, and NaN in all its other entries.")
    return np.asarray(given[0] == 0)


def _pattern(fit: Fit, given: Any, b: Floats | None) -> Floats:
    """(A or B, row, column), with NaN where an entry is free."""
    series = fit.sample.names
    if given is None:
        return np.array(
            [np.eye(len(series)), np.full((len(series),) * 2, np.nan) if b is None else b]
        )
    a, columns = read_matrix("a", given, series)
    if columns is not None:
        if sorted(columns) != sorted(series):
            raise OptionError(f"The columns of a must be {listed(series)}; got {listed(columns)}.")
        a = a[:, [columns.index(name) for name in series]]
    # An equation that A gives a scale leaves the size of its shock free.
    return np.array(
        [a, np.diag(np.where(np.nan_to_num(a).any(axis=1), np.nan, 1)) if b is None else b]
    )
