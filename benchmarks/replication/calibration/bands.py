"""Bootstrap intervals and bands of a given linear model, from 199 draws."""

import numpy as np

import tsnl
from benchmarks.replication.calibration.study import (
    BREAK,
    HEAVY,
    MILD,
    NORMAL,
    STRONG,
    coverage_row,
    impact,
    repeat,
    scored,
    var_series,
    warned,
)
from tsnl.process.linear_form import LinearForm

DRAWS, RUNS = 199, 500
CALM = [[[0.5, 0], [0.4, 0.3]]]
PERSISTENT = [[[0.9, 0], [0.5, 0.5]]]
DOUBTS = ("unit circle", "variance changes", "Volatility clusters", "root above")


def responses(slopes, steps, correlation=0.3):
    """The true orthogonal responses."""
    slopes = np.array(slopes, float)
    return LinearForm(slopes).moving_average(steps + 1) @ impact(slopes.shape[1], correlation)


def with_warnings(what, runs, one, least):
    """The row of `one(rng)`, which gives scores, with how often tsnl doubted them."""
    flags = []

    def watched(rng):
        scores, flag = warned(lambda: one(rng), DOUBTS)
        flags.append(flag)
        return scores

    return coverage_row(what, repeat(runs, watched), least, warnings=flags)


def coefficients():
    designs = [(0.5, 200, "auto", 0.9), (0.9, 100, "auto", 0.9), (0.9, 100, "percentile", None)]
    designs += [(0.5, 30, "auto", 0.9), (0.97, 100, "auto", None), (1.0, 100, "auto", None)]
    for slope, rows, interval, least in designs:

        def one(rng, slope=slope, rows=rows, interval=interval):
            fit = tsnl.AR(var_series(rng, [[[slope]]], rows), 1).fit()
            # The response at one step is the coefficient, and needs no refit for each draw.
            band = fit.irf(1, kind="unit", draws=DRAWS, interval=interval, rng=rng)
            return scored(band["lower"][1], band["upper"][1], slope)

        what = f"AR(1) of {slope}, T={rows}: the coefficient, interval={interval!r}"
        yield with_warnings(what, RUNS if interval == "auto" else 200, one, least)


def band_row(
    what, slopes, rows, cell, horizons, least, kind=NORMAL, correlation=0.3, runs=RUNS, **options
):
    truth = responses(slopes, max(horizons), correlation)[horizons, *cell]

    def one(rng):
        fit = tsnl.VAR(var_series(rng, slopes, rows, kind, correlation), len(slopes)).fit()
        band = fit.irf(max(horizons), draws=DRAWS, rng=rng, **options)
        scores = scored(*(band[end].values[horizons, *cell] for end in ("lower", "upper")), truth)
        return [scores[0].all(), scores[1].mean()] if options.get("joint") else scores

    steps = f"0 to {max(horizons)}" if options.get("joint") else ", ".join(map(str, horizons))
    named = "".join(f", {name}={value!r}" for name, value in options.items())
    return with_warnings(f"{what}, T={rows}, {kind}{named}: steps {steps}", runs, one, least)


def persistence():
    design = ("Persistent VAR", PERSISTENT, 100, (1, 0))
    yield band_row(*design, [4, 8, 16], 0.9)
    yield band_row(*design, [4, 8, 16], None, runs=200, interval="percentile")
    yield band_row(*design, list(range(13)), 0.9, joint=True)
    yield band_row("Short VAR", CALM, 40, (1, 0), [0, 1, 4], 0.9)
    wide = [0.5 * np.eye(15), np.zeros((15, 15))]
    yield band_row("Last of 15 series", wide, 150, (14, 14), [0, 1, 4], 0.9, runs=200)


def changing_variance():
    design = ("Own response", CALM, 200, (0, 0), [0, 1, 4])
    targets = {NORMAL: 0.9, MILD: [0.8, 0.88, 0.88], STRONG: None, HEAVY: 0.9, BREAK: None}
    for kind, least in targets.items():
        for method in ("residual", "wild", "block"):
            yield band_row(*design, least, kind, 0.5, method=method)
    yield band_row(*design, None, NORMAL, 0.5, 200, method="wild", interval="percentile")


def shares():
    for name, slopes, rows in (("VAR", CALM, 200), ("Persistent VAR", PERSISTENT, 100)):
        squares = (responses(slopes, 7) ** 2).sum(axis=0)
        truth = (squares / squares.sum(axis=1, keepdims=True))[[1, 0], [0, 1]]

        def one(rng, slopes=slopes, rows=rows, truth=truth):
            fit = tsnl.VAR(var_series(rng, slopes, rows), 1).fit()
            band = fit.fevd(8, draws=DRAWS, rng=rng)
            return scored(
                *(band[end].values[-1, [1, 0], [0, 1]] for end in ("lower", "upper")), truth
            )

        what = f"{name}, T={rows}: variance shares of {truth[0]:.2f} and 0 at step 8"
        yield with_warnings(what, RUNS, one, 0.9)


def run():
    for study in (coefficients, persistence, changing_variance, shares):
        yield from study()
