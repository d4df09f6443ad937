"""Intervals, bands and tests of the VECM and the threshold VECM."""

from functools import partial

import numpy as np

import tsnl
from benchmarks.replication.calibration.bands import responses
from benchmarks.replication.calibration.study import (
    BREAK,
    HEAVY,
    NORMAL,
    STRONG,
    coverage_row,
    errors,
    rejection_row,
    repeat,
    scored,
    var_series,
    warned,
)

RUNS, POWER_RUNS, REFIT_RUNS = 400, 50, 150
THRESHOLD_ROWS = 300
# Rows, errors, and the first series' loading. The second does not adjust.
DESIGNS = {
    NORMAL: (200, NORMAL, -0.3),
    "few rows": (50, NORMAL, -0.3),
    "slow adjustment": (200, NORMAL, -0.08),
    HEAVY: (200, HEAVY, -0.3),
    STRONG: (200, STRONG, -0.3),
    BREAK: (200, BREAK, -0.3),
}


def slopes(loading, weight=-1.0, feedback=0.0):
    """The VAR in levels of a VECM with the relation y1 + weight y2, and one lagged difference."""
    short_run = np.array([[0.2, 0], [0, 0.3]])
    return [np.eye(2) + np.outer([loading, feedback], [1, weight]) + short_run, -short_run]


def fitted(rng, rows, kind, *model, **settings):
    return tsnl.VECM(var_series(rng, slopes(*model), rows, kind), 1, rank=1).fit(**settings)


def intervals(name, rows, kind, loading):
    cov_type = "HC3" if kind in (STRONG, BREAK) else "nonrobust"
    doubts = []

    def one(rng):
        fit = fitted(rng, rows, kind, loading, cov_type=cov_type)
        weight, doubted = warned(fit.beta_conf_int, ["is slight"])
        doubts.append(doubted)
        ends = np.array([fit.conf_int().loc["y1", "ec1"], weight.iloc[0]])
        return scored(*ends.T, [loading, -1])

    what = f"VECM, {name}, T={rows}, {cov_type}: alpha and beta by their standard errors"
    scores = repeat(RUNS, one)
    yield coverage_row(what, scores, 0.9 if np.mean(doubts) < 0.5 else None, warnings=doubts)


def tests(name, rows, kind, loading):
    """Each alternative breaks all the nulls: a weight of -1.15, and a second loading of 0.15."""
    cov_type = "HC3" if kind in (STRONG, BREAK) else "nonrobust"

    def trial(runs, *departure):
        def one(rng):
            fit = fitted(rng, rows, kind, loading, *departure, cov_type=cov_type)
            calls = [
                lambda: fit.test_beta("y1 = -y2"),
                lambda: fit.test_beta("y1 = -y2", draws=19, rng=rng),
                lambda: fit.test_alpha("y2 = 0"),
                lambda: fit.test_alpha("y2 = 0", draws=19, rng=rng),
                lambda: fit.test_causality(caused="y2"),
            ]
            found = (warned(call, ["Pass draws"]) for call in calls)
            return [(test.pvalue, doubted) for test, doubted in found]

        return repeat(runs, one)

    null, other = trial(RUNS), trial(POWER_RUNS, -1.15, 0.15)
    titles = [f"{what}{how}" for what in ("beta", "weak exogeneity") for how in ("", ", 19 draws")]
    for place, title in enumerate([*titles, f"causality, {cov_type}"]):
        (pvalues, doubts), what = null[:, place].T, f"VECM's test of {title}, {name}, T={rows}"
        warnings = doubts if doubts.any() else None
        yield rejection_row(
            what, pvalues, other[:, place, 0], doubts.mean() < 0.5, warnings=warnings
        )


def whiteness(name, rows, kind, loading):
    """Under the alternative the model lacks its lagged difference."""

    def trial(runs, lags):
        def one(rng):
            fit = tsnl.VECM(var_series(rng, slopes(loading), rows, kind), lags, rank=1).fit()
            test, doubted = warned(lambda: fit.test_whiteness(adjusted=True), ["too often"])
            return test.pvalue, doubted

        return repeat(runs, one).T

    (pvalues, doubts), other = trial(RUNS, 1), trial(POWER_RUNS, 0)[0]
    what = f"VECM's adjusted portmanteau test, {name}, T={rows}"
    return rejection_row(what, pvalues, other, doubts.mean() < 0.5, warnings=doubts)


def equal_speeds(name, rows, kind, loading):
    """Enders and Siklos's F. Under the alternative the spread returns faster from below."""

    def pvalue(data):
        details = tsnl.enders_siklos_test(data, 1, draws=3).details
        return details["p-value of equal speeds"], details["The same with a constant"]

    def uneven(rng):
        spread, shocks = [0.0], errors(rng, rows, 2, kind)
        for shock in shocks[:, 0]:
            spread.append(spread[-1] * (0.9 if spread[-1] > 0 else 0.3) + shock)
        return pvalue(shocks[:, 1:].cumsum(axis=0) + np.outer(spread[1:], [1, 0]))

    null = repeat(RUNS, lambda rng: pvalue(var_series(rng, slopes(loading), rows, kind)))
    what = f"Enders and Siklos's F of equal speeds, {name}, T={rows}"
    other = repeat(POWER_RUNS, uneven)
    yield rejection_row(f"{what}, as published", null[:, 0], other[:, 0], holds=False)
    yield rejection_row(f"{what}, with a constant", null[:, 1], other[:, 1])


def forecasts(what, draw, model, kind):
    """The first series at steps 1 and 8."""
    volatility = "adaptive" if kind in (STRONG, BREAK) else "constant"

    def one(rng):
        data = np.asarray(draw(rng))
        ahead = model(data[:-8]).fit(volatility=volatility).get_forecast(8, paths=500)
        return scored(*ahead.conf_int()["y1"].to_numpy()[[0, 7]].T, data[[-8, -1], 0])

    return coverage_row(f"{what}, {volatility}: forecasts at steps 1, 8", repeat(RUNS, one), 0.9)


def residuals_and_forecasts():
    for name, (rows, kind, loading) in DESIGNS.items():
        yield whiteness(name, rows, kind, loading)
        yield from equal_speeds(name, rows, kind, loading)
        draw = partial(var_series, slopes=slopes(loading), rows=rows + 8, kind=kind)
        yield forecasts(f"VECM, {name}, T={rows}", draw, partial(tsnl.VECM, lags=1, rank=1), kind)
    for kind in (NORMAL, HEAVY, STRONG):
        model = partial(tsnl.TVECM, lags=1, beta=[1, -1])
        yield forecasts(f"TVECM, {kind}", partial(threshold_series, kind=kind), model, kind)


def bands():
    horizons = [1, 4, 16]
    designs = [(NORMAL, "none"), ("slow adjustment", "none"), (NORMAL, "greedy")]
    for name, method in designs:
        rows, _, loading = DESIGNS[name]
        truth = responses(slopes(loading), 16)[horizons, 0, 1]

        def one(rng, design=DESIGNS[name], method=method, truth=truth):
            band = fitted(rng, *design, method=method).irf(16, draws=99, rng=rng)
            return scored(*(band[end].values[horizons, 0, 1] for end in ("lower", "upper")), truth)

        what = f"VECM, {name}, T={rows}, method={method!r}: responses at steps 1, 4, 16"
        yield coverage_row(what, repeat(RUNS, one), 0.9)


def threshold_series(rng, kind):
    """The spread returns slowly above -0.5, and quickly below."""
    levels = [np.zeros(2)]
    for shock in errors(rng, THRESHOLD_ROWS, 2, kind):
        spread = levels[-1][0] - levels[-1][1]
        pull = -0.1 * spread - 0.3 if spread > -0.5 else 0.5 - 0.6 * spread
        levels.append(levels[-1] + [pull, 0] + shock)
    return np.array(levels[-THRESHOLD_ROWS:])


def threshold_fit(rng, kind):
    return tsnl.TVECM(threshold_series(rng, kind), 1, beta=[1, -1]).fit()


def loadings(source):
    ends = source.conf_int().loc["y1"].loc[["regime1.ec1", "regime2.ec1"]]
    return scored(*ends.to_numpy().T, [-0.6, -0.1])


def thresholds():
    """Standard errors take the threshold as known, so they have no target."""
    for kind in (NORMAL, HEAVY, STRONG):

        def one(rng, kind=kind):
            fit = threshold_fit(rng, kind)
            return np.hstack([scored(*fit.threshold_conf_int().to_numpy().T, -0.5), loadings(fit)])

        scores, what = repeat(RUNS, one), f"TVECM with a known beta, {kind}, T={THRESHOLD_ROWS}"
        yield coverage_row(f"{what}: the threshold", scores[..., :1], 0.9)
        yield coverage_row(f"{what}: both loadings by their standard errors", scores[..., 1:])


def threshold_bootstrap():
    def one(rng):
        return loadings(threshold_fit(rng, NORMAL).bootstrap(79, rng=rng))

    what = f"TVECM with a known beta, {NORMAL}, T={THRESHOLD_ROWS}: both loadings by 79 draws"
    yield coverage_row(what, repeat(REFIT_RUNS, one), 0.9)


def run():
    for name, design in DESIGNS.items():
        yield from intervals(name, *design)
    yield from thresholds()
    yield from threshold_bootstrap()
    yield from bands()
    yield from residuals_and_forecasts()
    for name, design in DESIGNS.items():
        yield from tests(name, *design)
