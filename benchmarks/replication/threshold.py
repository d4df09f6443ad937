"""Threshold models: Medeiros, Veiga and Resende (2001)."""

import functools
import warnings

import numpy as np

import tsnl
from benchmarks.harness import Row

BASE, FIRST, SECOND = [0.5, 0.8, -0.2], [-0.5, -1.2, 0.7], [1.5, 0.6, -0.3]
# Coefficients and hyperplanes. As printed, Model IV has its two shifts the other way round.
MODELS = {
    "I": ([BASE, FIRST], [[1, 0, 0.5]]),
    "II": ([BASE, FIRST], [[1, -1, 1]]),
    "III": ([BASE, FIRST, SECOND], [[1, -1, -0.5], [1, 1, 1.6]]),
    "IV": ([BASE, SECOND, FIRST], [[1, -1, -1], [1, -1, 1]]),
}
# By iterations and model: the mean second weight and offset of each hyperplane, at T = 300.
TABLES_1_AND_2 = {
    10: {"II": [[-0.9973, 0.9946]], "IV": [[-1.0028, -0.9940], [-0.9996, 0.9971]]},
    20: {"II": [[-1.0167, 0.9826]], "IV": [[-0.9984, -0.9720], [-1.0001, 0.9974]]},
}
TABLE_3 = {
    100: {"II": 0.9015, "III": 0.8054, "IV": 0.8911},
    300: {"II": 0.9692, "III": 0.9727, "IV": 0.9630},
}
TABLE_5 = {"I": (0.096, 0.237), "II": (0.278, 0.243), "III": (0.509, 0.2), "IV": (0.419, 0.434)}
TABLE_6 = {
    "I": [25.1747, 1.5743, 19.3797],
    "II": [15.7418, 6.6388, 31.4149],
    "III": [8.3836, 4.3220, 13.0340],
    "IV": [12.2263, 3.6886, 48.1796],
}
# The paper's share, then the range that counts as reproducing it.
TABLE_7 = {"II": (0, 0, 0.03), "III": (0.86, 0.74, 0.98), "IV": (1, 0.95, 1)}
EQUATION_22 = [-0.727, 0.829, -0.039, 0.162, 3.605, 0.267, -0.451, 0.035]
EQUATION_22_ERRORS = [0.504, 0.105, 0.106, 0.030, 0.874, 0.140, 0.146, 0.054]
TABLE_8 = [
    *(148.40, 117.75, 100.45, 82.78, 44.42, 30.82, 14.11, 16.89, 67.57, 153.13),
    *(164.12, 117.47, 111.25, 69.87, 37.34, 20.33, 14.43, 12.82, 59.76),
]


def draws(name, nobs, runs):
    process = tsnl.SEMTAR.process(*MODELS[name])
    return process.simulate(nobs, repetitions=runs, rng=list(MODELS).index(name)).to_numpy().T


def semtar(y, **options):
    return tsnl.SEMTAR(y, 2, threshold_lags=[1, 2], trim=0.1, **options)


@functools.cache
def fits(name, nobs=300, method="grasp", iterations=10, reestimate=False, construction="static"):
    """A hundred fits with the true number of hyperplanes; by default, by the paper's search."""
    count = len(MODELS[name][1])
    options = {"iterations": iterations, "reestimate": reestimate, "construction": construction}
    series = enumerate(draws(name, nobs, 100))
    return [semtar(y, n_hyperplanes=count).fit(method, **options, rng=run) for run, y in series]


def listed(values, digits=3):
    return ", ".join(f"{value:.{digits}f}" for value in np.ravel(values))


def within(what, paper, ours, tolerance, digits=3):
    met = bool((np.abs(np.subtract(ours, paper)) <= tolerance).all())
    return Row(what, listed(paper, digits), listed(ours, digits), f"within {tolerance:g}", met)


def scaled(results):
    """The second weight and the offset of each hyperplane, when its first weight is one."""
    planes = results.hyperplanes.to_numpy()
    return planes[:, 1:] / planes[:, :1]


def estimates():
    for iterations, table in TABLES_1_AND_2.items():
        for name, paper in table.items():
            means = np.mean([scaled(fit) for fit in fits(name, iterations=iterations)], axis=0)
            what = f"Table {iterations // 10}, Model {name}, T=300: mean"
            yield within(f"{what} w", np.array(paper)[:, 0], means[:, 0], 0.03)
            yield within(f"{what} b", np.array(paper)[:, 1], means[:, 1], 0.08)
    for nobs, table in TABLE_3.items():
        for name, paper in table.items():
            mse = np.mean([fit.sigma2 for fit in fits(name, nobs)])
            row = within(f"Table 3, Model {name}, T={nobs}: mean MSE", paper, mse, 0.04)
            yield row if nobs == 300 else Row(row.what, row.reference, row.ours)


def share_as_good(found, others):
    return np.mean([a.ssr <= b.ssr * (1 + 1e-9) for a, b in zip(found, others, strict=True)])


def searches():
    for name in TABLE_7:
        series = list(enumerate(draws(name, 300, 100)))
        grasp = [semtar(y).fit("grasp", rng=run) for run, y in series]
        share = share_as_good(grasp, [semtar(y).fit("exact") for _, y in series])
        what = f"Model {name}: GRASP finds the exact optimum of one hyperplane"
        yield Row(what, "", f"{share:.2f}", "at least 0.95", bool(share >= 0.95))
    true = [semtar(y, hyperplanes=MODELS["III"][1]).fit() for y in draws("III", 300, 100)]
    variants = {
        "static": {},
        "static, re-estimated": {"reestimate": True},
        "full": {"construction": "full"},
    }
    for label, options in variants.items():
        what = f"Model III, {label}: fits at least as well as the true hyperplanes"
        yield Row(what, "", f"{share_as_good(fits('III', **options), true):.2f}")


def specification():
    for name, paper in TABLE_5.items():
        models = [tsnl.AR(y, "auto", maxlags=5) for y in draws(name, 300, 1000)]
        shares = [
            np.mean([model.fit(criterion=criterion).lags == [1, 2] for model in models])
            for criterion in ("bic", "aic")
        ]
        what = f"Table 5, Model {name}, T=300: BIC and AIC choose lags 1 and 2"
        yield Row(what, listed(paper), listed(shares))
    for name, paper in TABLE_6.items():
        tests = [tsnl.linearity.tsay(y, 2, threshold_lags="auto") for y in draws(name, 300, 1000)]
        means = np.mean([test.table["statistic"] for test in tests], axis=0)
        met = bool((np.abs(means - paper) <= np.maximum(0.05 * np.array(paper), 0.2)).all())
        what = f"Table 6, Model {name}, T=300: mean F along lag 1, lag 2, both"
        yield Row(what, listed(paper, 2), listed(means, 2), "within 5% or 0.2", met)
    for name, (paper, low, high) in TABLE_7.items():
        models = [semtar(y, n_hyperplanes="auto") for y in draws(name, 300, 100)]
        chosen = [model.fit("grasp", reestimate=False, rng=run) for run, model in enumerate(models)]
        share = np.mean([fit.n_hyperplanes >= 2 for fit in chosen])
        what = f"Table 7, Model {name}, T=300: BIC accepts a second hyperplane"
        yield Row(
            what, f"{paper:.2f}", f"{share:.2f}", f"{low} to {high}", bool(low <= share <= high)
        )


def sunspots():
    counts, root = tsnl.datasets.sunspots()[:"1998"], tsnl.BoxCox(0.5, shift=1)
    y = root(counts[:"1979"])
    lags = tsnl.AR(y, "auto", maxlags=12).fit().lags
    yield Row("Sunspots: lags by BIC", "[1, 2, 9]", str(lags), "equal", lags == [1, 2, 9])
    pvalue = tsnl.linearity.tsay(y, lags, threshold_lags=[1, 2]).pvalue
    yield within("Sunspots: Tsay's p along lags 1 and 2", 0.0044, pvalue, 0.00005, 4)
    chosen = tsnl.SEMTAR(y, lags).fit().threshold_lags
    yield Row("Sunspots: threshold lags with the least p", "[1, 2]", str(chosen))
    count = tsnl.SEMTAR(y, lags, threshold_lags=[1, 2], n_hyperplanes="auto").fit().n_hyperplanes
    yield Row("Sunspots: hyperplanes by BIC", "1", str(count))
    fit = tsnl.SEMTAR(y, lags, threshold_lags=[1, 2]).fit()
    yield within("Equation 22: coefficients", EQUATION_22, fit.params, 0.0005)
    errors = fit.bse * np.sqrt(fit.df_resid / (fit.nobs - 1))
    yield within("Equation 22: standard errors, on SSR/(n-1)", EQUATION_22_ERRORS, errors, 0.001)
    forecasts = root.inverse(fit.apply(root(counts)).fittedvalues["1980":])
    gap = np.abs(forecasts - TABLE_8).max()
    yield Row(
        "Table 8: largest gap to a forecast", "", f"{gap:.4f}", "at most 0.011", bool(gap <= 0.011)
    )
    misses = counts["1980":] - forecasts
    scores = [np.sqrt((misses**2).mean()), misses.abs().mean()]
    yield within("Table 8: RMSE and MAE", [15.28, 12.45], scores, 0.005, 2)


def run():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tsnl.TsnlWarning)
        for part in (sunspots, estimates, searches, specification):
            yield from part()
