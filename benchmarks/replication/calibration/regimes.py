"""Intervals and tests of regime models at T=300.

A coverage near 95% has a standard error of 0.7 points in 1,000 runs, and of 1.3 points in 300.
"""

import warnings

import numpy as np

import tsnl
from benchmarks.harness import Row

ROWS, BURN = 300, 100
# The errors' standard deviation, given the threshold variable. The threshold is 0.
DEVIATIONS = {
    "one variance": lambda z: 1 + 0 * z,
    "variance 4 times as large above": lambda z: 0.7 + 0.7 * (z > 0),
    "variance 9 times as large above": lambda z: 0.5 + (z > 0),
    "variance that peaks at the threshold": lambda z: 0.5 + 1.5 * np.exp(-2 * z**2),
}
# Errors so large that they drown the jump, which the interval's theory does not cover.
DROWNED = {"standard deviation 3 below and 1 above": lambda z: 3 - 2 * (z > 0)}
ONE, UNEVEN = DEVIATIONS["one variance"], DEVIATIONS["variance 9 times as large above"]


def step(z):
    return 1.0 * (z > 0)


def logistic(z):
    return 1 / (1 + np.exp(-3 * z))


def simulate(runs, upper, deviation=ONE, width=1, cause=0.0):
    """(runs, rows, series). The first switches with its own lag; in the upper regime, the last
    of several has the effect `cause` on it."""
    y = np.random.default_rng(ROWS).standard_normal((BURN + ROWS, runs, width))
    y[:, :, 1:] += 0.5 * y[:, :, :1]
    for row in range(2, len(y)):
        z, earlier = y[row - 1, :, 0], y[row - 2, :, 0]
        shift = -1 - 0.9 * z + 0.4 * earlier + cause * y[row - 1, :, -1]
        y[row] *= deviation(z)[:, None]
        y[row, :, 0] += 0.5 + 0.6 * z - 0.2 * earlier + upper(z) * shift
        y[row, :, 1:] += 0.4 * y[row - 1, :, 1:] + 0.2 * z[:, None]
    return y[BURN:].swapaxes(0, 1)


def coverage(what, ends, truths, least=0.92):
    lower, upper = np.transpose(ends)
    share = np.mean((lower <= truths) & (truths <= upper))
    found = f"{share:.1%}, median width {np.median(upper - lower):.2f}"
    row = (f"{what}, {len(lower):,} runs", "95%", found)
    return Row(*row) if least is None else Row(*row, f"at least {least:.0%}", bool(share >= least))


def size_and_power(what, null, other, judged=True):
    size, power = (np.mean(np.array(pvalues) <= 0.05) for pvalues in (null, other))
    row = (f"{what}, {len(null):,} runs", "5%", f"size {size:.1%}, power {power:.0%}")
    return Row(*row, "2% to 9%", bool(0.02 <= size <= 0.09)) if judged else Row(*row)


def threshold_intervals():
    for name, deviation in (DEVIATIONS | DROWNED).items():
        least = None if name in DROWNED else 0.92
        fits = [tsnl.SETAR(y, 2).fit() for y in simulate(1000, step, deviation)]
        for robust, label in ((None, ""), (False, " with robust=False")):
            ends = [fit.threshold_conf_int(robust=robust).to_numpy()[0] for fit in fits]
            yield coverage(f"SETAR's threshold{label}: {name}", ends, 0, None if label else least)
        fits = (tsnl.TVAR(y, 2).fit() for y in simulate(500, step, deviation, 2))
        ends = [fit.threshold_conf_int().to_numpy()[0] for fit in fits]
        yield coverage(f"TVAR's threshold: {name}", ends, 0, least)


def smooth_intervals(runs=300):
    data = simulate(runs, logistic)
    fits = [tsnl.STAR(y, 2).fit() for y in data]
    gammas = 3 * data[:, 1:-1, 0].std(axis=1, ddof=1)
    yield coverage(
        "STAR's gamma, by its profile", [f.gamma_conf_int().iloc[0] for f in fits], gammas
    )
    ends = [fit.threshold_conf_int().iloc[0] for fit in fits]
    yield coverage("STAR's threshold, by its profile", ends, 0)
    for term, truth in (("L2.y", -0.2), ("g1.L1.y", -0.9), ("threshold1", 0)):
        tables = [fit.conf_int() for fit in fits]
        ends = [table.loc[term] for table in tables if term in table.index]
        yield coverage(f"STAR's {term}, by its standard error", ends, truth, None)
    fits = (tsnl.STVAR(y, 2).fit() for y in simulate(runs, logistic, width=2))
    ends = [fit.conf_int().iloc[6] for fit in fits]
    yield coverage("STVAR's shift of a first lag, by its standard error", ends, -0.9, None)


def smooth_diagnostics(runs=300):
    data, drift = simulate(runs, logistic), np.linspace(-0.5, 0.5, ROWS)[:, None]
    others = {
        "serial correlation": data + 0.4 * np.roll(data, 3, axis=1),
        "remaining nonlinearity": simulate(
            runs, lambda z: logistic(z + 1) - 1.5 * logistic(z - 1) * (z < 2)
        ),
        "parameter constancy": data + 2 * drift,
    }
    null = [tsnl.STAR(y, 2).fit().diagnostics(4)["pvalue"] for y in data]
    for name, other in others.items():
        found = [tsnl.STAR(y, 2).fit().diagnostics(4)["pvalue"][name] for y in other[:100]]
        yield size_and_power(f"STAR's test of {name}", [each[name] for each in null], found)


def system_tests(runs=300):
    for name, deviation in (("one variance", ONE), ("variance by regime", UNEVEN)):
        for family, upper in ((tsnl.TVAR, step), (tsnl.STVAR, logistic)):
            null, other = (
                [
                    family(y, 2).fit().test_causality(caused="y1", regime=2).pvalue
                    for y in simulate(count, upper, deviation, 2, cause)
                ]
                for count, cause in ((runs, 0), (100, 0.3))
            )
            yield size_and_power(f"{family.__name__}'s causality in a regime: {name}", null, other)
    searched = {"threshold_variable": ["y1", "y2", "diff1", "mean3"]}
    designs = [
        ("one variance", ONE, {}, True),
        ("four candidate variables", ONE, searched, True),
        ("variance by regime", UNEVEN, {}, False),
        ("variance by regime, robust=True", UNEVEN, {"robust": True}, True),
    ]
    for name, deviation, options, judged in designs:
        null, other = (
            [
                tsnl.linearity.hansen(y, 2, draws=19, rng=seed, **options).pvalue
                for seed, y in enumerate(simulate(count, upper, deviation, 2))
            ]
            for count, upper in ((runs, np.zeros_like), (50, step))
        )
        yield size_and_power(f"Lo and Zivot's test: {name}", null, other, judged)


def regime_differences(runs=300):
    """Whether the band of the difference at step 1 leaves out 0. Under the null all is linear."""

    def pvalue(y, thresholds, seed):
        fit = tsnl.TVAR(y, 2, thresholds=thresholds).fit()
        band = fit.irf(1, given="difference", impulses="y1", impact=1, paths=2, draws=99, rng=seed)
        cell = band.sel(horizon=1, response="y1")
        return float(cell["lower"].item() <= 0 <= cell["upper"].item())

    for name, deviation in (("one variance", ONE), ("variance by regime", UNEVEN)):
        for thresholds, kind in ((0.0, "known"), (None, "searched")):
            null, other = (
                [
                    pvalue(y, thresholds, seed)
                    for seed, y in enumerate(simulate(count, upper, deviation, 2))
                ]
                for count, upper in ((runs, np.zeros_like), (50, step))
            )
            what = f"TVAR's band of a difference between regimes, {kind} threshold: {name}"
            yield size_and_power(what, null, other)


def run():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tsnl.TsnlWarning)
        for part in (threshold_intervals, smooth_intervals, smooth_diagnostics, system_tests):
            yield from part()
        yield from regime_differences()
