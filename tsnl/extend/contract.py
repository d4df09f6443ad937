"""What holds for every model. tsnl's own tests run these checks on each of its families."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError, EstimationError, TsnlError
from tsnl.evaluation.engine import backtest
from tsnl.extend.case import Case
from tsnl.models.loading import load
from tsnl.results.results import record_of

CHECKS: dict[str, Callable[[Case], None]] = {}


def _check(function: Callable[[Case], None]) -> Callable[[Case], None]:
    CHECKS[function.__name__.replace("_", " ")] = function
    return function


def _require(holds: Any, fault: str) -> None:
    if not holds:  # Python's own assert can be switched off.
        raise AssertionError(fault)


def _same(found: Any, expected: Any, what: str, slack: Any = 0) -> None:
    found, expected = np.asarray(found, float), np.asarray(expected, float)
    _require(found.shape == expected.shape, f"{what} differ in shape.")
    gaps = np.where(np.isnan(found) & np.isnan(expected), 0, np.abs(found - expected))
    _require((gaps <= slack).all(), f"{what} differ, by up to {gaps.max():.3g}.")


@contextmanager
def _refused(words: str) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        _require(words in str(error), f"The error does not say {words!r}: {error}")
    else:
        raise AssertionError(f"There is no error that says {words!r}.")


def _errors(results: Any) -> Any:
    """The standard errors, or nothing where the estimator has none."""
    with suppress(EstimationError):
        return results.bse
    return [0]


@_check
def the_fit_adds_up(case: Case) -> None:
    res = case.results
    used = case.data[-res.nobs :]
    _require(res.resid.index.equals(used.index), "The residuals are not those of the last rows.")
    _same(res.fittedvalues + res.resid, used, "The parts and the data", 1e-10 * case.noise)
    _same(res.ssr / (res.resid**2).sum(), np.ones(np.shape(res.ssr)), "Sums of squares", 1e-10)
    _same(res.predict(), res.fittedvalues, "Predictions and fitted values")
    _same(res.endog, case.data, "The data that were kept and those given")
    _same(res.model.endog, case.data, "The model's data and those given")


@_check
def a_mean_depends_on_its_own_past_alone(case: Case) -> None:
    """It fails if a column is centred or scaled by the rows at hand, or looks at other rows."""
    res, slack = case.results, 1e-10 * case.noise
    ahead = res.apply(case.data[:-1]).forecast(1)
    _require(ahead.index[0] == case.data.index[-1], "The forecast has the wrong date.")
    _same(ahead, res.fittedvalues[-1:], "A forecast and that row's fitted value", slack)
    later = res.apply(case.data[len(case.data) // 2 :]).fittedvalues
    _same(later, res.fittedvalues[-len(later) :], "Fitted values in a part and in all", slack)


@_check
def the_skeleton_is_the_mean_fed_back(case: Case) -> None:
    stepped = case.results
    for _ in range(5):
        stepped = stepped.append(stepped.forecast(1))
    skeleton = case.results.forecast(5, method="skeleton")
    _require(skeleton.index.equals(stepped.endog.index[-5:]), "The forecasts have other dates.")
    _same(skeleton, stepped.endog[-5:], "Five steps at once and one by one", 1e-10 * case.noise)
    _same(case.results.get_forecast(5).skeleton, skeleton, "The skeletons")


@_check
def the_seed_decides_everything(case: Case) -> None:
    """It fails if a search draws numbers from anything but `rows.rng`."""
    state = np.random.get_state()  # noqa: NPY002
    res, again = case.results, case.model().fit()
    _same(again.params, res.params, "The coefficients of two fits")
    # Two thresholds between the same two values give the same coefficients.
    _require(record_of(again) == record_of(res), "Two fits differ in their structure or search.")
    _same(again.get_forecast(4).conf_int(), res.get_forecast(4).conf_int(), "Their intervals")
    _same(res.simulate(rng=3), res.simulate(rng=3), "Two simulations from one seed")
    _require(not res.simulate().equals(res.simulate()), "Simulations with no seed are the same.")
    after = np.random.get_state()  # noqa: NPY002
    _require(pickle.dumps(after) == pickle.dumps(state), "numpy's global generator was used.")


@_check
def new_data_keep_the_estimate(case: Case) -> None:
    early, rest = case.model(case.data[:-20]).fit(), case.data[-20:]
    for moved in (early.append(rest), early.append(rest.to_numpy()), early.apply(case.data)):
        _same(moved.params, early.params, "The coefficients before and after")
        _same(_errors(moved), _errors(early), "The standard errors before and after")
        _require(moved.endog.equals(case.data), "The new data were not kept whole.")
        _same(moved.resid[:-20], early.resid, "The old rows' residuals", 1e-10 * case.noise)
    _same(early.append(rest, refit=True).params, case.results.params, "A refit and a fresh fit")


@_check
def trend_seasons_and_exog_carry_on(case: Case) -> None:
    exog = case.column(np.random.default_rng(0).standard_normal(len(case.data)), "x")
    res = case.model(case.data[:-3], trend="ct", seasonal=4, exog=exog[:-3]).fit()
    whole, slack = res.append(case.data[-3:], exog[-3:]), 1e-10 * case.noise
    _same(res.forecast(1, exog), whole.fittedvalues[-3:-2], "A forecast and a fitted value", slack)
    later = res.apply(case.data[7:], exog[7:]).resid
    _same(later, whole.resid[7:], "Residuals in a part and in all", slack)
    dynamic = whole.predict(case.data.index[-3], dynamic=True)
    _same(dynamic, res.forecast(3, exog), "A dynamic prediction and a forecast", slack)
    with _refused("future values of 'x'"):
        res.forecast(2)


@_check
def units_and_the_last_bit_decide_nothing(case: Case) -> None:
    """It fails if a search has a grid or a tolerance in the data's units, or breaks ties by min."""
    signs = np.random.default_rng(0).choice([-np.inf, np.inf], case.data.shape)
    moved = {"other last bits": (1.0, np.nextafter(case.data, signs))}
    moved |= {f"units of {unit:g}": (unit, unit * case.data) for unit in (1e-3, 1e4)}
    for what, (unit, data) in moved.items():
        resid = case.model(data).fit().resid / unit
        _same(resid, case.results.resid, f"With {what}, the residuals", 1e-5 * case.noise)


@_check
def rows_of_no_weight_reach_neither_search_nor_fit(case: Case) -> None:
    row, weights = len(case.data) // 3, np.ones(len(case.data))
    weights[row : row + len(case.data) - case.results.nobs + 1] = 0
    wild = case.spoilt(row, 100 * np.abs(case.data.to_numpy()).max())
    one, other = (case.model(data).fit(weights=weights) for data in (case.data, wild))
    _same(one.resid, other.resid, "With a wild value there, the residuals", 1e-6 * case.noise)
    dropped = case.model(case.spoilt(row, np.nan), missing="drop").fit()
    _require(np.isfinite(dropped.params).all(axis=None), "A missing value reaches the estimate.")


@_check
def the_scale_of_the_weights_changes_nothing(case: Case) -> None:
    weights = np.random.default_rng(1).uniform(0.3, 3, len(case.data))
    one, other = (case.model().fit(weights=unit * weights) for unit in (1, 1e6))
    _same(one.resid, other.resid, "The residuals", 1e-5 * case.noise)
    _same(one.bic, other.bic, "The criteria", 1e-4)
    _require(not np.allclose(one.resid, case.results.resid), "The weights have no effect.")


@_check
def a_loaded_fit_is_the_same_fit(case: Case) -> None:
    saved = case.model(case.data[:-5]).fit(cov_type="HC1").append(case.data[-5:])
    with TemporaryDirectory() as folder:
        first, second = Path(folder, "fit.json"), Path(folder, "again.json")
        saved.save(first)
        loaded = load(first)
        loaded.save(second)
        _require(first.read_bytes() == second.read_bytes(), "Saving again gives another file.")
    _require(type(loaded) is type(saved), "The results come back as another class.")
    _require(loaded.summary().as_csv() == saved.summary().as_csv(), "The summaries differ.")
    frames = [own.get_forecast(4).summary_frame() for own in (loaded, saved)]
    _same(frames[0], frames[1], "The forecasts")
    _same(loaded.bootstrap(3).params, saved.bootstrap(3).params, "The bootstraps")


@_check
def the_bootstrap_and_its_bands_run(case: Case) -> None:
    res = case.results
    for search in (True, False):
        drawn = res.bootstrap(4, search=search).params
        _same(res.bootstrap(4, search=search, n_jobs=2).params, drawn, "One and two workers' draws")
        _require(drawn.std().max() > 0, "The draws do not vary.")
    bands = res.irf(2, draws=6, paths=4)
    _require((bands["lower"] <= bands["upper"]).all(), "A band's ends are missing or reversed.")


@_check
def a_backtest_is_a_loop_of_fits(case: Case) -> None:
    rows = len(case.data)
    found = backtest(case.data, {"own": lambda y: case.model(y)}, start=rows - 2)
    expected = [case.model(case.data[:end]).fit().forecast(1) for end in (rows - 2, rows - 1)]
    forecasts = found.to_xarray()["forecast"].to_numpy().reshape(2, -1)
    _same(forecasts, np.reshape(expected, (2, -1)), "The forecasts", 1e-10 * case.noise)


@_check
def bad_data_are_refused_with_their_place(case: Case) -> None:
    for value in (np.nan, np.inf):
        with _refused(str(case.data.index[30])):
            case.model(case.spoilt(30, value)).fit()
    with _refused("too few rows"):
        case.model(case.data[:3]).fit()


@_check
def awkward_data_give_a_valid_fit_or_a_clear_error(case: Case) -> None:
    """It fails if a search ends in numpy's errors, or in NaN, where tsnl's errors belong."""
    rng = np.random.default_rng(0)
    noise, steps = rng.standard_normal((60, *case.data.shape[1:])), np.arange(60)
    kinds = {"binary": noise > 0.8, "counts": rng.poisson(0.6, noise.shape), "short": noise[:9]}
    kinds |= {"random walks": noise.cumsum(axis=0), "outliers": (noise.T + 1e8 * (steps == 30)).T}
    for kind, values in kinds.items():
        data = pd.DataFrame(values, columns=getattr(case.data, "columns", None), dtype=float)
        with suppress(TsnlError):
            res = case.model(data).fit()
            _require(np.isfinite(res.resid).all(axis=None), f"On {kind}, a residual is not finite.")
            ahead = res.get_forecast(4, paths=50).summary_frame()
            _require(np.isfinite(ahead).all(axis=None), f"On {kind}, a forecast is not finite.")
