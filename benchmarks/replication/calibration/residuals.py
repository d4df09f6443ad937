"""Tests on a fitted VAR's coefficients and residuals."""

import numpy as np

import tsnl
from benchmarks.replication.calibration.selection import sparse
from benchmarks.replication.calibration.study import (
    HEAVY,
    NORMAL,
    STRONG,
    coverage_row,
    rejection_row,
    repeat,
    scored,
    var_series,
)

RUNS = 400
# Rows, own lags, series, errors, and the covariance that suits them. Then the tests that are known
# not to hold their level there, as the manual says; their rows have no target.
DESIGNS = [
    (200, 0.5, 3, NORMAL, "nonrobust", ()),
    (50, 0.5, 3, NORMAL, "nonrobust", ("ARCH",)),
    (100, 0.9, 3, NORMAL, "nonrobust", ("The t test", "Wald", "Granger", "ARCH")),
    (200, 0.5, 3, HEAVY, "nonrobust", ()),
    (200, 0.5, 3, STRONG, "HC3", ("whiteness", "diagnostic")),
    (200, 0.5, 15, NORMAL, "nonrobust", ("whiteness",)),
]
# The tests whose null or theory each kind of errors breaks.
BROKEN = {NORMAL: (), HEAVY: ("normality",), STRONG: ("normality", "ARCH")}


def pvalues(fit):
    diagnostics = fit.diagnostics().loc["y2", "pvalue"]
    return {
        "The t test": fit.pvalues.loc["L1.y1", "y2"],
        "The Wald test": float(fit.wald_test("y2:L1.y1 = 0, y2:L1.y3 = 0").pvalue),
        "Granger causality": fit.test_causality("y2", "y1").pvalue,
        "Instantaneous causality": fit.test_inst_causality("y1").pvalue,
        "The whiteness test": fit.test_whiteness(adjusted=True).pvalue,
        "The normality test": fit.test_normality().pvalue,
    } | {f"The diagnostic of {name}": pvalue for name, pvalue in diagnostics.items()}


def wrong_in_every_way(rng, rows, own, width):
    """An effect of 0.25, correlated GARCH errors, a second lag, and a kink in the second series."""
    second = -0.3 * np.eye(width)
    y = var_series(rng, [*sparse(width, 0.25, own), second], rows, STRONG)
    return y.assign(y2=y["y2"] + 0.3 * y["y2"].abs())


def given_structure(rows, own, width, kind, cov_type, limits):
    def fitted(y):
        return pvalues(tsnl.VAR(y, 1).fit(cov_type=cov_type))

    slopes = sparse(width, 0, own)
    null = repeat(RUNS, lambda rng: fitted(var_series(rng, slopes, rows, kind, 0)))
    other = repeat(RUNS // 4, lambda rng: fitted(wrong_in_every_way(rng, rows, own, width)))
    remark = f"{width} series, own lags of {own}, T={rows}, {kind}, {cov_type}"
    for name in null[0]:
        if not any(word.lower() in name.lower() for word in BROKEN[kind]):
            found = (np.array([each[name] for each in runs]) for runs in (null, other))
            holds = not any(word in name for word in limits)
            yield rejection_row(f"{name}, {remark}", *found, holds)


def plain_intervals():
    for slope, rows, holds in (
        (0.5, 200, True),
        (0.5, 30, True),
        (0.9, 100, True),
        (1, 100, False),
    ):

        def one(rng, slope=slope, rows=rows):
            ends = tsnl.AR(var_series(rng, [[[slope]]], rows), 1).fit().conf_int()
            return scored(*ends.loc["L1.y1"], slope)

        what = f"AR(1) of {slope}, T={rows}: conf_int() of the coefficient"
        yield coverage_row(what, repeat(RUNS, one), 0.9 if holds else None)


def after_a_search():
    for width, lags in ((3, 4), (30, 6)):

        def one(rng, effect, width=width, lags=lags):
            fit = tsnl.SubsetVAR(var_series(rng, sparse(width, effect), 200), lags).fit("greedy")
            return fit.test_causality("y2", "y1").pvalue

        found = repeat(RUNS, lambda rng: one(rng, 0)), repeat(100, lambda rng: one(rng, 0.25))
        yield rejection_row(
            f"Granger causality after a search, {width} series, {lags} lags", *found
        )


def predictability():
    for kind in (NORMAL, STRONG):

        def one(rng, effect, kind=kind):
            fit = tsnl.PartitionedVAR(
                var_series(rng, sparse(6, effect), 150, kind), 1, 2, own_lags=1
            )
            return fit.fit(criterion="aic").test_predictability(19, rng=rng).pvalue

        found = repeat(200, lambda rng: one(rng, 0)), repeat(50, lambda rng: one(rng, 0.4))
        yield rejection_row(f"The test of predictability, 6 series, T=150, {kind}", *found)


def run():
    for design in DESIGNS:
        yield from given_structure(*design)
    yield from plain_intervals()
    yield from after_a_search()
    yield from predictability()
