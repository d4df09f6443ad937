"""Tests on forecast errors."""

import numpy as np
from scipy.signal import lfilter

import tsnl
from benchmarks.replication.calibration.study import (
    BURN,
    HEAVY,
    NORMAL,
    STRONG,
    errors,
    rejection_row,
    repeat,
)
from tsnl.evaluation import comparisons
from tsnl.evaluation.confidence_set import confidence_set

RUNS, ESTIMATED_ON = 1000, 200


def ahead(shocks, horizon, count):
    """The last `count` errors of an AR(1) of 0.5 at this horizon, with variance 1."""
    weights = 0.5 ** np.arange(horizon)
    return lfilter(weights / np.linalg.norm(weights), [1], shocks, axis=0)[-count:]


def volatility(rng, count):
    """(rows, 1): the scale of a GARCH(0.15, 0.8) series."""
    squares = errors(rng, count, 1, STRONG) ** 2
    return np.sqrt(0.25 + lfilter([0, 0.15], [1, -0.8], squares, axis=0))


def pvalues(rng, count, horizon, kind, bias):
    """Three models are equally good, but for the `bias` of the first, in standard deviations."""
    shocks = errors(rng, count, 3, kind)
    if kind == STRONG:  # Models of one series share its volatility.
        shocks = errors(rng, count, 3) * volatility(rng, count)
    error = ahead(shocks, horizon, count) + np.array([bias, 0, 0])
    difference, seed = error[:, 0] ** 2 - error[:, 1] ** 2, int(rng.integers(2**32))
    forecast = lfilter([1], [1, -0.5], rng.standard_normal(BURN + count))[BURN:]
    found = {
        "Diebold-Mariano": comparisons.diebold_mariano(difference, horizon, "two-sided", ""),
        "Giacomini-White": comparisons.giacomini_white(difference, horizon, ""),
        "Mincer-Zarnowitz": comparisons.mincer_zarnowitz(error[:, 0], forecast, horizon, ""),
    }
    sets = confidence_set(error**2, horizon, "wild", 199, None, seed)[1]
    return {name: test.pvalue for name, test in found.items()} | {"The confidence set": sets.min()}


def rows_of(one, remark, bias, holds=True, **target):
    """A row for each of the named p-values that `one(rng, bias)` gives."""
    null, other = (
        repeat(runs, lambda rng, b=b: one(rng, b)) for runs, b in ((RUNS, 0), (300, bias))
    )
    for name in null[0]:
        found = (np.array([each[name] for each in runs]) for runs in (null, other))
        yield rejection_row(f"{name}, {remark}", *found, holds, **target)


def equal_accuracy():
    designs = [
        (100, 1, NORMAL),
        (100, 5, NORMAL),
        (40, 4, NORMAL),
        (100, 1, HEAVY),
        (100, 1, STRONG),
    ]
    for design in designs:
        remark = "{} forecasts, step {}, {}; power against a bias of 1 s.d.".format(*design)
        yield from rows_of(lambda rng, bias, d=design: pvalues(rng, *d, bias), remark, 1, most=0.1)


def far_worse():
    for method in ("auto", "uncentered"):

        def one(rng, bias, method=method):
            error = ahead(errors(rng, 60, 2), 6, 60) + np.array([bias, 0])
            test = comparisons.giacomini_white(error[:, 0] ** 2 - error[:, 1] ** 2, 6, "", method)
            return {f"Giacomini-White, method={method!r}": test.pvalue}

        remark = "60 forecasts, step 6; power against a bias of 5 s.d."
        yield from rows_of(one, remark, 5, method == "auto", most=0.1, power=0.95)


def taking_turns():
    """Each model has its own volatility, so they are equally good only in the long run."""

    def one(rng, bias):
        error = errors(rng, 100, 2, STRONG)[BURN:] + np.array([bias, 0])
        test = comparisons.diebold_mariano(error[:, 0] ** 2 - error[:, 1] ** 2, 1, "two-sided", "")
        return test.pvalue, bool(test.notes)

    null, other = repeat(RUNS, lambda rng: one(rng, 0)), repeat(300, lambda rng: one(rng, 1))
    what = "Diebold-Mariano, 100 forecasts, step 1, each model with its own GARCH(0.15, 0.8)"
    yield rejection_row(what, null[:, 0], other[:, 0], False, warnings=null[:, 1])


def stationary_set():
    def one(rng, bias):
        error = ahead(errors(rng, 100, 3), 5, 100) + np.array([bias, 0, 0])
        found = confidence_set(error**2, 5, "stationary", 199, None, int(rng.integers(2**32)))
        return {"The confidence set, method='stationary'": found[1].min()}

    yield from rows_of(one, "100 forecasts, step 5; power against a bias of 1 s.d.", 1, False)


def pooled():
    def one(rng, bias):
        # Each model's errors have a factor that all series share, and the units differ widely.
        shocks = rng.standard_normal((70, 2, 20)) + 0.5 * rng.standard_normal((70, 2, 1))
        error = (ahead(shocks, 3, 60) + np.array([[bias], [0]])) * 2.0 ** np.arange(20)
        losses, seed = comparisons.pooled_losses(error**2), int(rng.integers(2**32))
        tests = {"pooled": losses, "of one series": error[:, :, 0] ** 2}
        return {
            f"Diebold-Mariano {name}": comparisons.diebold_mariano(a - b, 3, "two-sided", "").pvalue
            for name, (a, b) in ((name, own.T) for name, own in tests.items())
        } | {
            "The pooled confidence set": confidence_set(losses, 3, "wild", 199, None, seed)[1].min()
        }

    yield from rows_of(one, "20 series, 60 forecasts, step 3; power against a bias of 0.5", 0.5)


def nested():
    """The larger model adds three lags to an AR(1). Both are fitted once, before the forecasts."""
    for count, horizon, kind in (
        (100, 1, NORMAL),
        (100, 5, NORMAL),
        (40, 1, NORMAL),
        (100, 1, STRONG),
    ):

        def one(rng, slope, count=count, horizon=horizon, kind=kind):
            shocks = errors(rng, ESTIMATED_ON + count, 1, kind)[:, 0]
            y, found = lfilter([1], [1, -0.5, -slope], shocks)[BURN:], []
            for lags in (1, 4):
                fit = tsnl.AR(y[:ESTIMATED_ON], lags).fit()
                weights = lfilter([1], np.r_[1, -fit.params.to_numpy()[1:]], np.eye(horizon)[0])
                found.append(lfilter(weights, [1], fit.apply(y).resid)[-count:])
            return {"Clark-West": comparisons.clark_west(*found, horizon, "").pvalue}

        remark = f"{count} forecasts, step {horizon}, {kind}; power against a second lag of 0.3"
        yield from rows_of(one, remark, 0.3)


def run():
    for study in (equal_accuracy, far_worse, taking_turns, stationary_set, pooled, nested):
        yield from study()
