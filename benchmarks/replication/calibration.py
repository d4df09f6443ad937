"""Calibration of intervals and tests at T=300.

Each run draws its own series. Intervals are set against many futures of that series, so their
coverage has little simulation error; a rejection rate near 5% has a standard error of 0.7 points
in 1,000 runs, and of 1 point in 500.
"""

import warnings
from functools import partial

import numpy as np
from scipy.signal import lfilter

import tsnl
from benchmarks.harness import Row
from tsnl.evaluation import comparisons
from tsnl.evaluation.confidence_set import confidence_set
from tsnl.linearity.hansen_sup_f import hansen
from tsnl.linearity.taylor import smooth_transition
from tsnl.linearity.tsay_arranged import tsay

ROWS, RUNS, FUTURES, STEPS = 300, 1000, 100, 5
FORECASTS = 100  # The last rows, on which forecasts are compared.
THRESHOLD = 0.0

LINEAR = tsnl.AR.process([0.5, -0.2])
SETAR = tsnl.SETAR.process([[0.5, 0.6, -0.2], [-0.5, -0.3, 0.2]], THRESHOLD)
EXPAR = tsnl.EXPAR.process([0.4, -0.3], [1.2, -0.4], 0.5)
SPARSE = tsnl.SubsetVAR.process(
    [[[0.5, 0, 0], [0.4, 0.3, 0], [0, 0, 0.6]], [[0, 0, -0.3], [0, 0, 0], [0, 0.3, -0.3]]],
    sigma_u=[[1, 0.3, 0], [0.3, 1, 0.3], [0, 0.3, 1]],
)
FAMILIES = {
    "SETAR": (SETAR, lambda y: tsnl.SETAR(y, 2)),
    "EXPAR": (EXPAR, lambda y: tsnl.EXPAR(y, 2)),
    "Subset VAR of 3 series and 4 lags": (SPARSE, lambda y: tsnl.SubsetVAR(y, 4)),
}


def generators(runs):
    return (np.random.default_rng([ROWS, run]) for run in range(runs))


def size_row(what, pvalues, assumptions_hold=True):
    size = np.mean(np.array(pvalues) <= 0.05)
    row = (f"Size of {what}, {len(pvalues):,} runs", "5%", f"{size:.1%}")
    return Row(*row, "2% to 9%", bool(0.02 <= size <= 0.09)) if assumptions_hold else Row(*row)


def covered(process, model, rng):
    """For each step, the share of a series' futures inside the 90% interval of a fit to it."""
    y = process.simulate(ROWS, rng=rng)
    ahead = model(y).fit(rng=rng).get_forecast(STEPS, rng=rng)
    futures = process.simulate(STEPS, repetitions=FUTURES, burn=0, initial=y[-2:], rng=rng)
    futures = futures.to_numpy().reshape(STEPS, FUTURES, -1)
    lower, upper = (np.reshape(ahead.quantile(q), (STEPS, 1, -1)) for q in (0.05, 0.95))
    return ((lower <= futures) & (futures <= upper)).mean(axis=(1, 2))


def forecast_intervals(runs):
    for name, (process, model) in FAMILIES.items():
        shares = np.mean([covered(process, model, rng) for rng in generators(runs)], axis=0)
        for step in (1, STEPS):
            what, share = (
                f"{name}: forecast interval at step {step}, {runs:,} runs",
                shares[step - 1],
            )
            yield Row(what, "90%", f"{share:.1%}", "87% to 93%", bool(0.87 <= share <= 0.93))


def threshold_interval(runs):
    fits = (tsnl.SETAR(SETAR.simulate(ROWS, rng=rng), 2).fit() for rng in generators(runs))
    ends = (fit.threshold_conf_int().iloc[0] for fit in fits)
    share = np.mean([end["lower"] <= THRESHOLD <= end["upper"] for end in ends])
    what = f"SETAR: threshold interval, {runs:,} runs"
    yield Row(what, "95%", f"{share:.1%}", "at least 92%", bool(share >= 0.92))


def garch_series(rng, burn=100):
    """The linear process with GARCH(1, 1) errors."""
    errors, variance = rng.standard_normal(burn + ROWS), 1.0
    for row in range(len(errors)):
        errors[row] *= variance**0.5
        variance = 0.05 + 0.15 * errors[row] ** 2 + 0.8 * variance
    return LINEAR.simulate(ROWS, burn=burn, shocks=errors)


def linearity_tests(runs):
    def bootstrapped(draws, **options):
        return lambda y, rng: hansen(y, 2, draws=draws, rng=rng, **options)

    def exact(test, **options):
        return lambda y, _: test(y, 2, **options)

    plain = {
        "Tsay's test": exact(tsay),
        "the smooth-transition test": exact(smooth_transition),
        "Hansen's test": bootstrapped(99),
    }
    robust = {
        "the robust smooth-transition test": exact(smooth_transition, robust=True),
        "Hansen's robust test": bootstrapped(99, robust=True),
    }
    searching = {
        "Tsay's test over all threshold_lags": exact(tsay, threshold_lags="auto"),
        "the smooth-transition test over all delays": exact(smooth_transition, delay="auto"),
    }
    three, last = bootstrapped(19, regimes=(1, 3)), bootstrapped(19, regimes=(2, 3))
    linear, setar = (partial(process.simulate, ROWS) for process in (LINEAR, SETAR))
    designs = [
        (plain | robust | searching, "", linear, runs, True),
        ({"Hansen's test of 1 against 3 regimes": three}, "", linear, runs // 2, True),
        ({"Hansen's test of 2 against 3 regimes": last}, "", setar, runs // 2, True),
        (robust, " under GARCH", garch_series, runs // 2, True),
        (plain, " under GARCH, which it does not allow", garch_series, runs // 2, False),
    ]
    for tests, remark, draw, count, assumptions_hold in designs:
        samples = [(draw(rng=rng), rng) for rng in generators(count)]
        for name, test in tests.items():
            pvalues = [test(y, rng).pvalue for y, rng in samples]
            yield size_row(name + remark, pvalues, assumptions_hold)


def comparison_pvalues(rng):
    """Each test under its null, in an AR(1) with three regressors of equal weight.

    Models are fitted once, before the last `FORECASTS` rows. Those with one regressor each are
    equally accurate, and `large` adds needless lags to `full`.
    """
    x, shocks = rng.standard_normal((ROWS, 3)), rng.standard_normal(ROWS)
    y, end = lfilter([1], [1, -0.5], 0.5 * x.sum(axis=1) + shocks), ROWS - FORECASTS

    def fitted(lags, columns):
        fit = tsnl.AR(y[:end], lags, exog=x[:end, columns]).fit()
        slopes = fit.params.to_numpy()[1 : lags + 1]
        return fit.apply(y, x[:, columns]).resid.to_numpy()[-FORECASTS:], slopes

    fits = [*(fitted(1, [column]) for column in range(3)), fitted(1, [0, 1, 2])]
    fits += [fitted(4, [0, 1, 2]), (shocks[end:], np.array([0.5]))]
    for horizon in (1, STEPS):
        # A linear model's error at a horizon is a moving sum of its one-step errors.
        a, b, c, full, large, true = (
            np.convolve(resid, lfilter([1], np.r_[1, -slopes], np.eye(horizon)[0]), "valid")
            for resid, slopes in fits
        )
        outcome, difference = y[end + horizon - 1 :], a**2 - b**2
        tests = {
            "Diebold-Mariano": comparisons.diebold_mariano(difference, horizon, "two-sided", ""),
            "Clark-West": comparisons.clark_west(full, large, horizon, ""),
            "Giacomini-White": comparisons.giacomini_white(difference, horizon, ""),
            "Mincer-Zarnowitz": comparisons.mincer_zarnowitz(true, outcome - true, horizon, ""),
        }
        for name, test in tests.items():
            yield (f"{name} at step {horizon}", True), test.pvalue
        seed = int(rng.integers(2**32))
        for method, remark in (("wild", ""), ("stationary", ", by method='stationary'")):
            _, pvalues = confidence_set(np.c_[a, b, c] ** 2, horizon, method, 199, None, seed)
            what = f"the confidence set of 3 equal models at step {horizon}{remark}"
            yield (what, method == "wild"), pvalues.min()
        estimated = comparisons.mincer_zarnowitz(full, outcome - full, horizon, "")
        remark = "with estimated parameters, which make forecasts inefficient"
        yield (f"Mincer-Zarnowitz at step {horizon} {remark}", False), estimated.pvalue


def comparison_tests(runs):
    found = [dict(comparison_pvalues(rng)) for rng in generators(runs)]
    for key in sorted(found[0]):
        yield size_row(key[0], [pvalues[key] for pvalues in found], key[1])


def run(runs=RUNS):
    with warnings.catch_warnings(action="ignore", category=tsnl.TsnlWarning):
        for study in (forecast_intervals, threshold_interval, linearity_tests, comparison_tests):
            yield from study(runs)
