"""Exponential autoregressions (Baragona, Battaglia and Cucina 2002).

"As published" pads the regression with zeros, and in Table 1 also bounds gamma by 2, imposes the
conditions and matches an AR(5). "Sound" is tsnl's default. Variances are SSR over the whole
sample's length and AIC is n ln(variance) + 2k, as in the paper, except in Table 1's sound rows.
"""

import numpy as np
from joblib import Parallel, delayed

import tsnl
from benchmarks.harness import Row
from tsnl.base.errors import held_warnings

RUNS = 100
TRUTH = np.array([1.95, -0.96, 0.23, -0.24, 1.0])
TABLE_1 = {
    "grid": "H-O: 1.83 (.27), -.84 (.27), .40 (.27), -.41 (.27), 1.41 (.43); 72.77, 34, 35",
    "indirect": "II-GN: 1.84 (.09), -.85 (.09), .33 (.14), -.37 (.13), .94 (.59); 45.60, 43, 43",
    "indirect-genetic": (
        "II-GA: 1.86 (.07), -.87 (.07), .36 (.11), -.42 (.19), 1.20 (.36); 29.77, 50, 50"
    ),
    "genetic": "HO-GA: 1.86 (.07), -.87 (.07), .37 (.11), -.38 (.11), 1.45 (.39); 44.40, 36, 37",
}
# By order: the gamma that reproduces the printed row, then the rows for one gamma and for several.
TABLE_2 = {
    2: (1.314, (0.0498, -289.97, 0.0437), (0.0479, -291.86, 0.0419)),
    6: (1.484, (0.0440, -286.36, 0.1085), (0.0404, -284.89, 0.0911)),
    11: (4.519, (0.0296, -306.00, 0.0917), (0.0267, -296.31, 0.0818)),
}
TABLE_3 = {
    2: (
        0.0063,
        (4.90, 454.99, 7.08, 65.28, 31.39, 32.97),
        (4.83, 452.96, 3.77, 85.33, 29.32, 38.46),
    ),
    6: (
        0.0117,
        (4.47, 445.27, 7.64, 54.74, 19.46, 21.11),
        (4.34, 447.00, 11.85, 42.01, 20.62, 21.89),
    ),
    9: (
        0.0125,
        (3.66, 401.29, 4.99, 20.43, 8.21, 13.02),
        (3.57, 410.32, 2.62, 16.34, 10.65, 10.27),
    ),
}
SUNSPOT_WINDOWS = ((280, 8), (285, 8), (288, 8), (280, 13))


def run():
    yield from table_1()
    lynx = np.log10(tsnl.datasets.lynx().to_numpy())
    what = "Table 2, lynx (variance, AIC, 14-step MSE)"
    yield from real_data(what, TABLE_2, lynx - lynx.mean(), [(100, 14)])
    spots = papers_sunspots()
    what = "Table 3, sunspots (variance, AIC, MSE 1980-87, 85-92, 88-95, 80-92)"
    yield from real_data(what, TABLE_3, spots, SUNSPOT_WINDOWS)
    yield from benchmarks_of_table_3(what, spots)


def one_run(series, method, as_published, seed):
    """The estimates, then 10,000 times the variance and the one-step MSE; None if no fit."""
    options, bounds = {}, None
    if as_published:
        options, bounds = {"padded": True, "conditions": True}, (0, 2)
        if method.startswith("indirect"):
            start = np.random.default_rng(seed).uniform(0.001, 2)
            options |= {"auxiliary": "ar", "start_gamma": start}
    model = tsnl.EXPAR(series[:1000], 2, trend="n", gamma_bounds=bounds)
    try:
        with held_warnings():
            results = model.fit(method, rng=seed, **options)
    except tsnl.EstimationError:
        return None
    variance = results.ssr / 1000 if as_published else results.sigma2
    errors = results.apply(series).resid.to_numpy()[-2250:]
    return [*results.params, 1e4 * variance, 1e4 * np.mean(errors**2)]


def table_1():
    process = tsnl.EXPAR.process(TRUTH[:2], TRUTH[2:4], TRUTH[4], sigma=0.001**0.5)
    samples = process.simulate(3250, repetitions=RUNS, burn=2250, rng=0).to_numpy().T
    what = "Table 1 (mean and s.d. of phi, pi, gamma; 100 d^2, variance, MSE)"
    for method, printed in TABLE_1.items():
        for as_published in (True, False):
            outcomes = Parallel(n_jobs=-1)(
                delayed(one_run)(series, method, as_published, seed)
                for seed, series in enumerate(samples, start=1)
            )
            fits = np.array([outcome for outcome in outcomes if outcome is not None])
            means, spreads = fits.mean(axis=0), fits.std(axis=0, ddof=1)
            distance = 100 * ((fits[:, :4] - TRUTH[:4]) ** 2).sum(axis=1).mean()
            ours = ", ".join(f"{m:.3f} ({s:.3f})" for m, s in zip(means[:5], spreads, strict=False))
            ours += f"; {distance:.2f}, {means[5]:.1f}, {means[6]:.1f}"
            if len(fits) < RUNS:
                ours += f"; {RUNS - len(fits)} runs have no admissible fit"
            version = "as published" if as_published else "sound"
            target = () if method.startswith("indirect") else judge(means, as_published)
            yield Row(f"{what}, {method}, {version}", printed, ours, *target)


def judge(means, as_published):
    if as_published:
        met = 1.77 <= means[0] <= 1.90 and 1.25 <= means[4] <= 1.55 and 28 <= means[5] <= 47
        return "phi_1 1.77-1.90, gamma 1.25-1.55, variance 28-47", bool(met)
    near = np.abs(means[:5] - TRUTH) <= [0.002, 0.002, 0.008, 0.008, 0.06]
    met = near.all() and 9.6 <= means[5] <= 10.3
    return "phi within 0.002, pi 0.008, gamma 0.06 of the truth; variance 9.6-10.3", bool(met)


def papers_sunspots():
    """The series of R's `sunspot.year` continued to 1995, transformed, less its mean to 1979."""
    counts = tsnl.datasets.sunspots()[:"1995"].to_numpy().copy()
    counts[np.array([1962, 1980, 1981, 1987]) - 1700] = [37.5, 154.7, 140.5, 29.2]
    roots = 2 * (np.sqrt(1 + counts) - 1)
    return roots - roots[:280].mean()


def measures(results, series, windows):
    """The paper's variance and AIC, and the skeleton's MSE over each (origin, steps)."""
    length = windows[0][0]
    variance, errors = results.ssr / length, []
    for origin, steps in windows:
        with held_warnings():
            path = results.apply(series[:origin]).forecast(steps, method="skeleton")
        errors.append(np.mean((series[origin : origin + steps] - path.to_numpy()) ** 2))
    return np.array([variance, length * np.log(variance) + 2 * len(results.params), *errors])


def listed(values):
    return ", ".join(
        f"{value:.{5 if position == 1 else 4}g}" for position, value in enumerate(values)
    )


def real_data(what, table, series, windows):
    def fit(order, gamma, method="profile", padded=False):
        model = tsnl.EXPAR(series[: windows[0][0]], order, gamma=gamma, trend="n", center=False)
        with held_warnings():
            results = model.fit(method, padded=padded)
        values = measures(results, series, windows)
        text = listed(values) + (f"; gamma {results.gamma[0]:.4g}" if gamma != "per_lag" else "")
        return values, text + ("; on a bound" if any("bound," in n for n in results.notes) else "")

    for order, (gamma, single, several) in table.items():
        name = f"{what}, order {order}"
        values, text = fit(order, gamma, padded=True)
        met = bool(np.allclose(values[2:], single[2:], rtol=0.005))
        yield Row(
            f"{name}, as published, gamma inferred", listed(single), text, "MSE within 0.5%", met
        )
        yield Row(
            f"{name}, as published, genetic",
            listed(single),
            fit(order, "common", "genetic", True)[1],
        )
        yield Row(f"{name}, sound", listed(single), fit(order, "common")[1])
        name += ", a gamma for each lag"
        yield Row(
            f"{name}, as published, genetic", listed(several), fit(order, "per_lag", "genetic")[1]
        )
        values, text = fit(order, "per_lag")
        met = bool(float(f"{values[0]:.3g}") <= several[0])
        yield Row(f"{name}, sound", listed(several), text, "variance at most the paper's", met)


def benchmarks_of_table_3(what, series):
    """The paper takes these two from the literature. Here they are estimated afresh."""
    train = series[:280]
    threshold = tsnl.SETAR(train, 11, regime_lags=[11, 3], delay="auto")
    rivals = {
        "AR(9)": (tsnl.AR(train, 9, trend="n"), (4.05, 409.64, 3.60, 16.5, 9.01, 16.19)),
        "SETAR(2; 11, 3)": (threshold, (3.73, 402.59, 1.82, 33.51, 17.34, 22.27)),
    }
    for name, (model, printed) in rivals.items():
        with held_warnings():
            results = model.fit()
        ours = measures(results, series, SUNSPOT_WINDOWS)
        yield Row(f"{what}, {name}", listed(printed), listed(ours))
