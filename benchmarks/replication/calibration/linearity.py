"""Tests of linearity, with their power against a SETAR under the same errors."""

import tsnl
from benchmarks.replication.calibration.forecasts import SETAR
from benchmarks.replication.calibration.study import (
    BURN,
    HEAVY,
    NORMAL,
    STRONG,
    errors,
    rejection_row,
    repeat,
)
from tsnl.linearity.hansen_sup_f import hansen
from tsnl.linearity.taylor import smooth_transition
from tsnl.linearity.tsay_arranged import tsay

LINEAR, PERSISTENT = tsnl.AR.process([0.5, -0.2]), tsnl.AR.process([1.15, -0.2])
THREE = tsnl.SETAR.process([[0.5, 0.6, -0.2], [0, -0.8, 0.2], [-1.5, 0.7, 0]], [-0.5, 0.7])


def bootstrapped(draws, **options):
    return lambda y, rng: hansen(y, 2, draws=draws, rng=rng, **options)


def exact(test, **options):
    return lambda y, _: test(y, 2, **options)


PLAIN = {
    "Tsay's test": exact(tsay),
    "The smooth-transition test": exact(smooth_transition),
    "Hansen's test": bootstrapped(99),
}
ROBUST = {
    "The robust smooth-transition test": exact(smooth_transition, robust=True),
    "Hansen's robust test": bootstrapped(99, robust=True),
}
SEARCHING = {
    "Tsay's test over all threshold_lags": exact(tsay, threshold_lags="auto"),
    "The smooth-transition test over all delays": exact(smooth_transition, delay="auto"),
}


def rows_of(
    tests, remark="", null=LINEAR, other=SETAR, rows=300, kind=NORMAL, runs=500, holds=True
):
    def pvalues(process, count):
        def one(rng):
            y = process.simulate(rows, burn=BURN, shocks=errors(rng, rows, 1, kind))
            return [test(y, rng).pvalue for test in tests.values()]

        return repeat(count, one).T

    for name, *found in zip(tests, pvalues(null, runs), pvalues(other, 100), strict=True):
        yield rejection_row(f"{name}, T={rows}, {kind}{remark}", *found, holds)


def run():
    yield from rows_of(PLAIN | ROBUST | SEARCHING)
    yield from rows_of({"Hansen's test of 1 against 3 regimes": bootstrapped(19, regimes=(1, 3))})
    last = {"Hansen's test of 2 against 3 regimes": bootstrapped(19, regimes=(2, 3))}
    yield from rows_of(last, null=SETAR, other=THREE)
    taylor, sup_f = ({name: test} for name, test in ROBUST.items())
    yield from rows_of(PLAIN | sup_f, rows=60)
    yield from rows_of(taylor, ", where it is known to reject too seldom", rows=60, holds=False)
    yield from rows_of(PLAIN | ROBUST, ", a root of 0.94", null=PERSISTENT)
    yield from rows_of(PLAIN | ROBUST, kind=HEAVY)
    yield from rows_of(ROBUST, kind=STRONG)
    yield from rows_of(PLAIN, ", which it does not allow", kind=STRONG, holds=False)
