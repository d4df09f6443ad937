"""`local_projections`: its arguments, and its results in the form of `irf`."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import (
    MAX_LAG,
    Lags,
    Seed,
    check_choice,
    check_flag,
    check_integer,
    check_limit,
    check_seed,
)
from tsnl.base.errors import DataError, OptionError, warn
from tsnl.process.recursion import MAX_PATH_CELLS
from tsnl.regression.specification import Specification
from tsnl.results.bands import Levels, read_levels
from tsnl.results.impulse import read_cumulative, read_impact, read_series, size_in_units
from tsnl.results.projections.inference import Inference
from tsnl.results.projections.regressions import Projected, Rows, project, window_sums
from tsnl.results.response_bands import Findings
from tsnl.results.structural.instrument import WEAK_F, weak_instrument
from tsnl.results.structural.restrictions import read_beside, read_order

if TYPE_CHECKING:
    import xarray as xr

_MOST_STATES = 6


def local_projections(
    endog: Any,
    lags: Lags,
    steps: int = 20,
    *,
    impulses: Any = None,
    responses: Any = None,
    order: Any = None,
    instrument: Any = None,
    state: Any = None,
    delay: int = 1,
    impact: float | None = 1.0,
    cumulative: Any = False,
    alpha: Any = 0.05,
    joint: bool = False,
    corrected: bool = True,
    cov_type: str = "HC3",
    hac_lags: int | None = None,
    common_rows: bool = False,
    trend: str = "c",
    seasonal: bool | int = False,
    exog: Any = None,
    missing: str = "raise",
    rng: Seed = 0,
) -> "xr.Dataset":
    """Impulse responses from a regression for each horizon (Jordà 2005).

    Each series, `steps` or fewer periods later, is regressed on the impulse, on the series that
    come before it in the order, and on the lags of all series. That estimates what a recursive
    VAR does, and leans less on its lags. A shock that is observed goes first in `endog`.

    Parameters
    ----------
    endog : array_like
        The series in columns, oldest row first.
    lags : int or list of int
        The lags among the controls.
    steps : int
        The last horizon.
    impulses, responses : str or list of str, optional
        The series to shock and to follow; by default all.
    order : list of str, optional
        The recursive order; by default, that of the columns.
    instrument : array_like, optional
        An instrument for the one impulse, which takes the place of an order. It may have gaps.
    state : array_like, optional
        Each period's state, such as True in a recession. Every coefficient differs by state.
    delay : int
        The state that counts is that of this many periods before the impulse. Use 0 for a model's
        `regimes`, which are set by the past already.
    impact : float, optional
        What an impulse moves its own series by at once. None makes it one standard deviation,
        pooled over states, as in ``results.irf``.
    cumulative, alpha, joint
        As in ``results.irf``.
    corrected : bool
        Center the bands and tests on the estimate less its bias (Herbst and Johannsen 2024).
    cov_type : {"HC3", "HAC"}
        With lags among the controls, errors that are robust to heteroskedasticity allow for the
        overlap of horizons too (Montiel Olea and Plagborg-Møller 2021). ``"HAC"`` is Newey and
        West's, for an instrument that is autocorrelated, or a regression with no lags.
    hac_lags : int, optional
        The lags of ``"HAC"``; by default one more than the horizon.
    common_rows : bool
        Use at every horizon only the rows that the last one can use.
    trend, seasonal, exog, missing
        As in `VAR`.
    rng : int or numpy.random.Generator
        The seed behind joint bands and tests.

    Returns
    -------
    xarray.Dataset
        `irf`, `se`, `lower`, `upper` and their `center` by (horizon, response, impulse), and
        `nobs`. An instrument adds `first_stage_f`. A state adds the dimension `regime`, and tests
        that the responses are equal in all: `pvalue` at each horizon, and `joint_pvalue` at all.

    Examples
    --------
    >>> import tsnl
    >>> data = tsnl.datasets.us_macro()[["unemp", "tbilrate"]]
    >>> found = tsnl.local_projections(data, 4, 8, impulses="tbilrate", responses="unemp")
    >>> round(found["irf"].sel(horizon=8).item(), 2)
    0.39
    """
    shared: dict[str, Any] = {
        "trend": trend,
        "seasonal": seasonal,
        "exog": exog,
        "missing": missing,
    }
    spec = Specification("local_projections", endog, lags, system=True, **shared)
    if spec.lags is None:
        raise OptionError("Local projections need their lags. Take those of a VAR, or a year's.")
    sample, labels, levels = spec.sample, spec.labels, read_levels(alpha, joint)
    steps, ranks = check_integer("steps", steps, 0, len(sample)), read_order(labels, order)
    hit = ranks if impulses is None else read_series(labels, "impulses", impulses)
    seen = read_series(labels, "responses", responses)
    corrected = check_flag("corrected", corrected)
    impact = read_impact(impact)
    windows = _read_windows(cov_type, hac_lags, steps)
    regressors = spec.regressors(spec.lags)
    first = spec.first_row(regressors.order, lambda _: 1)
    controls = regressors.matrix(spec.observations(first, regressors.reads).every)
    values, proxy = sample.values[first:], None
    if instrument is not None:
        if len(hit) > 1 or order is not None or impact is None:
            raise OptionError(
                "An instrument needs one series in impulses, an impact, and no order."
            )
        proxy = read_beside("instrument", instrument, sample.index, first)[0][first:]
    states = _read_states(state, delay, sample.index, first)
    size = (steps + 1) * len(values) * len(seen) * len(states)
    check_limit("Steps x rows x responses", size, MAX_PATH_CELLS // 4, "Ask for fewer.")
    summed = read_cumulative(labels, cumulative)[seen]
    outcomes = _outcomes(values[:, seen], steps, summed, check_flag("common_rows", common_rows))
    inference, parts = Inference(windows, check_seed(rng)), []
    for series in hit:
        earlier = values[:, ranks[: ranks.index(series)] if proxy is None else []]
        rows = Rows(
            np.hstack([controls, earlier]),
            regressors.has_constant,
            values[:, series],
            proxy,
            outcomes,
        )
        found = [
            project(rows, own, cov_type, "" if state is None else f" in the state {name}")
            for name, own in states.items()
        ]
        found = [own if corrected else own._replace(centre=own.responses) for own in found]
        parts.append(_measures(found, impact, inference, levels, proxy is not None, windows[0]))
    names = np.array(sample.names, object)
    coords = {"regime": list(states), "horizon": np.arange(steps + 1)}
    coords |= {"response": names[seen].tolist(), "impulse": names[hit].tolist()}
    attrs = {"kind": "local projections", "cumulative": int(summed.any())}
    attrs["size"] = "one standard deviation" if impact is None else size_in_units(impact, {})
    attrs |= {"interval": "corrected" if corrected else "plain", "joint": int(levels.joint)}
    attrs |= {"cumulated": ", ".join(names[seen][summed])} if summed.any() else {}
    arrays = {name: np.stack([own[name] for own in parts], axis=-1) for name in parts[0]}
    smaller = {name: arrays.pop(name) for name in _DIMENSIONS if name in arrays}
    result = Findings(arrays, levels, {}).labelled(coords, attrs)
    result = result.assign({name: (_DIMENSIONS[name], own) for name, own in smaller.items()})
    if proxy is not None:
        _warn_if_weak(smaller["first_stage_f"][:, 0], list(states) if state is not None else None)
    result = result if corrected else result.drop_vars("center")
    result = result.squeeze("regime", drop=True) if state is None else result
    return result.transpose("horizon", "response", "impulse", ...)


_DIMENSIONS = {
    "nobs": ("regime", "horizon", "impulse"),
    "first_stage_f": ("regime", "impulse"),
    "pvalue": ("horizon", "response", "impulse"),
    "joint_pvalue": ("response", "impulse"),
}


def _measures(
    found: list[Projected],
    impact: float | None,
    inference: Inference,
    levels: Levels,
    instrumented: bool,
    lags: int,
) -> dict[str, Any]:
    """The arrays of one impulse, from its regressions in each state."""
    arrays: dict[str, Any] = {}
    if len(found) > 1:
        arrays["pvalue"], arrays["joint_pvalue"] = inference.equality(found)
    if instrumented:
        arrays["first_stage_f"] = [
            1 / max((window_sums(own.first_stage, lags) ** 2).sum(), 1e-300) for own in found
        ]
    size, relative = impact or 0.0, np.zeros(len(found[0].surprises))
    if impact is None:  # The standard deviation is an estimate too.
        squares = np.fmax.reduce([own.surprises**2 for own in found])
        size = float(np.sqrt(np.nanmean(squares)))
        relative = np.nan_to_num(squares / size**2 - 1) / (2 * np.count_nonzero(squares >= 0))
    scaled = [
        own._replace(
            responses=size * own.responses,
            centre=size * own.centre,
            influences=size * (own.influences + relative[:, None, None] * own.responses),
        )
        for own in found
    ]
    centres = np.array([own.centre for own in scaled])
    margins = np.stack([inference.margins(own, levels) for own in scaled], axis=1)
    return {
        "irf": [own.responses for own in scaled],
        "lower": centres - margins,
        "upper": centres + margins,
        "center": centres,
        "se": [inference.errors(own.influences) for own in scaled],
        "nobs": [own.nobs.astype(np.int64) for own in found],
    } | arrays


def _outcomes(values: Floats, steps: int, summed: Bools, common_rows: bool) -> Floats:
    """(horizon, rows, response): what follows each row."""
    padded = np.pad(values, ((0, steps), (0, 0)), constant_values=np.nan)
    later = np.array([padded[step : step + len(values)] for step in range(steps + 1)])
    later = np.where(summed, later.cumsum(axis=0), later)
    if common_rows:
        later[:, np.isnan(later).any(axis=(0, 2))] = np.nan
    return later


def _read_windows(cov_type: str, hac_lags: int | None, steps: int) -> list[int]:
    if check_choice("cov_type", cov_type, ("HC3", "HAC")) == "HC3":
        if hac_lags is not None:
            raise OptionError("hac_lags goes with cov_type='HAC'.")
        return [0] * (steps + 1)
    if hac_lags is None:
        return list(range(1, steps + 2))
    return [check_integer("hac_lags", hac_lags, 0, MAX_LAG)] * (steps + 1)


def _read_states(state: Any, delay: int, index: pd.Index, first: int) -> dict[Any, Bools]:
    """For each state, the rows from `first` on in which an impulse counts as hitting in it."""
    if state is None:
        return {"all": np.ones(len(index) - first, np.bool_)}
    if isinstance(state, str):
        raise OptionError(f"state must hold each period's state, as data[{state!r}] > 0 does.")
    names = None
    # Words, or True and False.
    if np.ndim(state) == 1 and pd.Series(state).dtype.kind not in "iuf":
        codes, names = pd.factorize(pd.Series(state), sort=True)
        codes = np.where(codes < 0, np.nan, codes)
        state = pd.Series(codes, state.index) if isinstance(state, pd.Series) else codes
    values = read_beside("state", state, index, first)[0]
    values = pd.Series(values).shift(check_integer("delay", delay, 0)).to_numpy()[first:]
    present = np.unique(values[~np.isnan(values)])
    if not 2 <= len(present) <= _MOST_STATES:
        raise DataError(
            f"state must take from 2 to {_MOST_STATES} values, and takes {len(present):,}. To "
            "split a series, compare it with a threshold."
        )
    shown = present.astype(np.int64) if (present % 1 == 0).all() else present
    shown = shown if names is None else np.asarray(names)[shown]
    return {name: values == value for name, value in zip(shown.tolist(), present, strict=True)}


def _warn_if_weak(strengths: Floats, states: list[Any] | None) -> None:
    for place in np.flatnonzero(strengths < WEAK_F):
        where = "" if states is None else f" in the state {states[place]}"
        warn(weak_instrument(strengths[place], where))
