"""The tests of `unit_root`, and those of no cointegration and of linear adjustment."""

from functools import partial

import numpy as np
from scipy.signal import lfilter

import tsnl
from benchmarks.replication.calibration.study import (
    BREAK,
    BURN,
    HEAVY,
    NORMAL,
    STRONG,
    errors,
    rejection_row,
    repeat,
    warned,
)
from tsnl.base.errors import held_warnings
from tsnl.cointegration.unit_roots import FROM_ARCH, SIMULATED

DRAWS, RUNS, POWER_RUNS = 39, 400, 100
PAPERS = "Hansen-Seo, normal multipliers throughout"
# Rows, errors, the autocorrelation of the steps, and their mean.
DESIGNS = {
    NORMAL: (200, NORMAL, 0, 0),
    "few rows": (50, NORMAL, 0, 0),
    "autocorrelated steps": (200, NORMAL, 0.5, 0),
    "a drift": (200, NORMAL, 0, 0.5),
    HEAVY: (200, HEAVY, 0, 0),
    STRONG: (200, STRONG, 0, 0),
    BREAK: (200, BREAK, 0, 0),
}


def no_pull(_):
    return 0.0


def linear_pull(value):
    return -0.15 * value


def uneven_pull(value):
    return value * (-0.05 if value > -0.5 else -0.6)


def pull_beyond_a_band(value):
    return -0.3 * value * (abs(value) > 2)


def pulled(shocks, pull, memory=0):
    """The series whose step is its `pull`, `memory` times its last step, and a shock."""
    values, step = [0.0], 0.0
    for shock in shocks.tolist():
        step = pull(values[-1]) + memory * step + shock
        values.append(values[-1] + step)
    return np.array(values[1:])


def pair(rng, pull, rows, kind, memory, drift):
    """A walk, and before it that walk plus a spread under `pull`."""
    shocks = errors(rng, rows, 2, kind)
    walk = lfilter([1], [1, -memory], shocks[:, 1]).cumsum() + drift * np.arange(len(shocks))
    return np.column_stack([walk + pulled(shocks[:, 0], pull, memory), walk])[BURN:]


def single_series(name, rows, kind, memory, drift):
    def trial(runs, pull, tests=None):
        def one(rng):
            y = pulled(errors(rng, rows, 1, kind)[:, 0], pull, memory)[BURN:]
            y += drift * np.arange(rows)
            options = {"trend": "ct" if drift else "c", "tests": tests, "draws": DRAWS, "rng": rng}
            with held_warnings() as held:
                table = tsnl.unit_root(y, **options)
            doubted = " ".join(str(warning).partition("can reject")[0] for warning in held)
            return [(pvalue, test in doubted) for test, pvalue in table["pvalue"].items()]

        return repeat(runs, one)

    walks, returns = trial(RUNS, no_pull), trial(POWER_RUNS, linear_pull)
    for column, test in enumerate((*FROM_ARCH, *SIMULATED)):
        null, other = walks[:, column], returns[:, column, 0]
        if test == "KPSS":
            null, other = trial(RUNS, lambda value: -0.5 * value, test)[:, 0], null[:, 0]
        yield row(f"{test}, {name}, T={rows}", null, other, test in FROM_ARCH)
    if name == NORMAL:
        null = trial(RUNS, linear_pull, "KPSS")[:, 0, 0]
        other = walks[:, FROM_ARCH.index("KPSS"), 0]
        yield rejection_row(f"KPSS, a root of 0.85, T={rows}", null, other, holds=False)


def row(what, null, other, can_warn):
    """`null` has p-values and warnings. Where a test mostly warns, it has no target."""
    doubts = null[:, 1] if can_warn else None
    holds = doubts is None or doubts.mean() < 0.5
    return rejection_row(what, null[:, 0], other, holds, warnings=doubts)


def pair_tests(drift):
    """Each test with its null, and with the alternative that it is meant for."""
    trend, tests = {"trend": "ct" if drift else "c"}, tsnl.linearity
    siklos = partial(tsnl.enders_siklos_test, draws=DRAWS, **trend)
    hansen_seo = partial(tests.hansen_seo, lags=1, draws=DRAWS)
    return {
        "Engle-Granger": (lambda y, rng: tsnl.engle_granger_test(y, **trend), no_pull, linear_pull),
        "Enders-Siklos": (siklos, no_pull, uneven_pull),
        "Enders-Siklos, momentum with a searched threshold": (
            partial(siklos, momentum=True, threshold="auto"),
            no_pull,
            uneven_pull,
        ),
        "Seo": (partial(tests.seo, lags=1, beta=[1, -1], draws=DRAWS), no_pull, pull_beyond_a_band),
        "Hansen-Seo": (hansen_seo, linear_pull, uneven_pull),
        "Hansen-Seo, residual bootstrap": (
            partial(hansen_seo, method="residual", draws=19),
            linear_pull,
            uneven_pull,
        ),
        PAPERS: (partial(hansen_seo, method="fixed-regressor"), linear_pull, uneven_pull),
    }


def pair_row(title, name, *design):
    test, *pulls = pair_tests(design[3])[title]

    def one(rng, pull):
        y = pair(rng, pull, *design)
        found, doubted = warned(lambda: test(y, rng=rng), ["variance"])
        return found.pvalue, doubted

    null = repeat(RUNS, partial(one, pull=pulls[0]))
    other = repeat(POWER_RUNS, partial(one, pull=pulls[1]))[:, 0]
    what = f"{title}, {name}, T={design[0]}"
    if title == PAPERS:
        return rejection_row(what, null[:, 0], other, holds=False)
    return row(what, null, other, null[:, 1].any())


def run():
    for name, design in DESIGNS.items():
        yield from single_series(name, *design)
    for name, design in DESIGNS.items():
        for title in pair_tests(0):
            yield pair_row(title, name, *design)
    # The fewest rows at which the default is the paper's bootstrap, on its worst design.
    yield pair_row("Hansen-Seo", "autocorrelated steps", 482, NORMAL, 0.5, 0)
