"""EXPAR: the search for gamma, and indirect inference."""

import time
import tracemalloc

import numpy as np

import tsnl
from benchmarks.harness import Row, duration, seconds, speedup
from tsnl.search.exponential.simulation import simulate_paths

PROCESS = tsnl.EXPAR.process([1.95, -0.96], [0.23, -0.24], 1.0, sigma=0.001**0.5)
GRID = np.linspace(0, 2, 10_001)[1:]


def run():
    yield from against_a_regression_for_each_point()
    yield compiled_simulation()
    yield from growth()


def least_ssr_by_lstsq(series):
    lagged = np.column_stack([series[1:-1], series[:-2]])
    squares = lagged[:, :1] ** 2
    designs = (np.hstack([lagged, lagged * np.exp(-gamma * squares)]) for gamma in GRID)
    return min(np.linalg.lstsq(design, series[2:])[1][0] for design in designs)


def against_a_regression_for_each_point():
    series = PROCESS.simulate(1000, burn=2250, rng=0).to_numpy()
    centred, peer = series - series.mean(), "lstsq at 10,000 points"
    peer_seconds = seconds(lambda: least_ssr_by_lstsq(centred))
    peer_ssr = least_ssr_by_lstsq(centred)

    def fit(method, bounds=None):
        return tsnl.EXPAR(series, 2, trend="n", gamma_bounds=bounds).fit(method)

    what = "n = 1,000, 2 lags"
    yield speedup(f"Default fit, {what}", peer, peer_seconds, seconds(lambda: fit("profile")), 100)
    ssr = fit("profile").ssr
    yield Row("Its SSR", f"{peer_ssr:.12f}", f"{ssr:.12f}", "no worse", bool(ssr <= peer_ssr))
    elapsed = seconds(lambda: fit("grid", (0, 2)))
    yield speedup(f"Grid on the same points, {what}", peer, peer_seconds, elapsed, 10)
    ssr = fit("grid", (0, 2)).ssr
    same = bool(np.isclose(ssr, peer_ssr, rtol=1e-10, atol=0))
    yield Row("Its SSR", f"{peer_ssr:.12f}", f"{ssr:.12f}", "equal", same)
    for method in ("genetic", "indirect", "indirect-genetic"):
        yield Row(f"method={method!r}, {what}", "", duration(seconds(lambda m=method: fit(m))))


def compiled_simulation():
    drive = 0.03 * np.random.default_rng(0).normal(size=(1000, 10))
    coefs = np.array([1.95, -0.96]), np.array([0.23, -0.24]), np.ones(2)
    arguments = np.zeros((1002, 10)), drive, np.array([1, 2]), *coefs, 1, 1e6
    plain = seconds(lambda: simulate_paths.py_func(*arguments))
    compiled = seconds(lambda: simulate_paths(*arguments))
    return speedup("One simulation of 10 x 1,000 rows", "uncompiled", plain, compiled, 10)


def cost(model, method):
    """CPU seconds and peak megabytes of one fit."""
    tracemalloc.start()
    started = time.process_time()
    model.fit(method)
    elapsed, peak = time.process_time() - started, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return elapsed, peak / 2**20


def growth():
    # A long series is drawn as a hundred pieces at once; the joins do not matter to the timing.
    noisy = tsnl.EXPAR.process([0.3, -0.4], [1.2, -0.3], 0.5)
    series = noisy.simulate(10_000, repetitions=100, rng=0).to_numpy().T.ravel()
    shown = {"Time": duration, "Peak memory": lambda megabytes: f"{megabytes:.0f} MB"}
    for method in ("profile", "indirect"):
        small, large = (cost(tsnl.EXPAR(series[:n], 2), method) for n in (100_000, 1_000_000))
        for (name, show), before, after in zip(shown.items(), small, large, strict=True):
            yield Row(
                f"{name}, method={method!r}, n = 1,000,000",
                f"n = 100,000: {show(before)}",
                f"{show(after)}, {after / before:.1f}x",
                "at most 15x",
                bool(after / before <= 15),
            )
