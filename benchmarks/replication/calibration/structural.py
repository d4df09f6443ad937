"""Bands of identified shocks and of local projections, their tests, and conditional forecasts."""

import numpy as np
import pandas as pd

import tsnl
from benchmarks.replication.calibration.bands import DRAWS, PERSISTENT, responses
from benchmarks.replication.calibration.study import (
    BURN,
    HEAVY,
    NORMAL,
    STRONG,
    coverage_row,
    errors,
    impact,
    rejection_row,
    repeat,
    scored,
    var_series,
    warned,
)
from tsnl.process.linear_form import LinearForm

RUNS, FREE = 300, np.nan
STEPS = [0, 2, 8]
LINKED = np.array([[[0.6, 0.2], [0.3, 0.4]]])
ALPHA, BETA = np.array([-0.1, 0.2]), np.array([1, -1])
COINTEGRATED = np.array([np.eye(2) + np.outer(ALPHA, BETA)])


def series(slopes, matrix, shocks):
    """The VAR that the `shocks` hit through the impact `matrix`."""
    return tsnl.VAR.process(slopes).simulate(
        len(shocks) - BURN, burn=BURN, shocks=shocks @ matrix.T
    )


def truth_of(slopes, matrix, cell):
    return (LinearForm(np.array(slopes)).moving_average(STEPS[-1] + 1) @ matrix)[STEPS, *cell]


def scores(found, cell, truth):
    return scored(*(found[end].values[STEPS, *cell] for end in ("lower", "upper")), truth)


def recursive_in_the_long_run(multiplier):
    """The impact under which the second shock leaves the first series where it was."""
    factor = impact(2)
    rotation, triangle = np.linalg.qr((multiplier @ factor).T)
    matrix = factor @ rotation * np.sign(triangle[0, 0])
    return matrix * [1, np.sign(matrix[1, 1])]


def long_run():
    for name, slopes, least in (("0.76", LINKED, 0.9), ("0.95", LINKED * 1.24, None)):
        matrix = recursive_in_the_long_run(np.linalg.inv(np.eye(2) - slopes[0]))
        truth = truth_of(slopes, matrix, (0, 1))

        def one(rng, slopes=slopes, matrix=matrix, truth=truth):
            fit = tsnl.VAR(series(slopes, matrix, errors(rng, 200, 2, correlation=0)), 1).fit()
            try:
                found = fit.identify(long_run=True).irf(8, draws=DRAWS, rng=rng)
            except tsnl.EstimationError:  # An explosive fit has no band, and counts as a miss.
                return np.zeros((2, len(STEPS)))
            return scores(found, (0, 1), truth)

        what = f"Long-run restriction, root {name}, T=200: steps 0, 2, 8"
        yield coverage_row(what, repeat(RUNS, one), least)


def a_and_b():
    slopes = np.array([[[0.7, 0.1, 0], [0.2, 0.5, 0.1], [0, 0.3, 0.6]]])
    a = np.array([[1, 0, 0], [-0.5, 1, 0], [0, 0.6, 1]])
    pattern = np.where((a == 0) | (a == 1), a, FREE)

    def shocks(rng, kind, omitted=0.0):
        whole = a + omitted * np.eye(3, k=-2)
        data = series(slopes, np.linalg.inv(whole), errors(rng, 150, 3, kind, 0))
        return tsnl.VAR(data, 2).fit().identify(a=pattern)

    truth = truth_of(slopes, np.linalg.inv(a), (2, 0))
    squares = (LinearForm(slopes).moving_average(8) @ np.linalg.inv(a))[:, 2] ** 2

    def one(rng):
        found = shocks(rng, NORMAL)
        shares = found.fevd(8, draws=DRAWS, rng=rng).sel(horizon=8, response="y3", impulse="y1")
        share = scored(shares["lower"], shares["upper"], squares[:, 0].sum() / squares.sum())
        return np.column_stack([scores(found.irf(8, draws=DRAWS, rng=rng), (2, 0), truth), share])

    what = "A model with a spare zero, T=150: steps 0, 2, 8, and a variance share"
    yield coverage_row(what, repeat(RUNS, one), 0.9)
    for kind in (NORMAL, HEAVY):
        null, other = (
            repeat(
                runs,
                lambda rng, own=(kind, size): shocks(rng, *own).test_overidentification().pvalue,
            )
            for runs, size in ((500, 0.0), (100, 0.3))
        )
        yield rejection_row(f"Test of overidentification, T=150, {kind}", null, other)


def cointegrated():
    matrix = recursive_in_the_long_run(np.outer([1, 1], [ALPHA[1], -ALPHA[0]]))
    cells = {"permanent": (1, 0), "transitory": (0, 1)}

    def one(rng):
        data = series(COINTEGRATED, matrix, errors(rng, 150, 2, correlation=0))
        shocks = tsnl.VECM(data, 0, rank=1).fit().identify(long_run=True)
        found = shocks.irf(8, draws=DRAWS, rng=rng)
        return [scores(found, own, truth_of(COINTEGRATED, matrix, own)) for own in cells.values()]

    for name, found in zip(cells, repeat(RUNS, one).swapaxes(0, 1), strict=True):
        yield coverage_row(f"VECM, the {name} shock, T=150: steps 0, 2, 8", found, 0.9)


def signs():
    # The true shock is at the edge of the set that the signs leave, where covering it is hardest.
    matrix = np.array([[1, 0.02], [0.5, 1]])
    truth = truth_of(LINKED, matrix, (1, 1))

    def one(rng):
        fit = tsnl.VAR(series(LINKED, matrix, errors(rng, 200, 2, correlation=0)), 1).fit()
        shocks = fit.identify(signs={"both": {"y1": "+", "y2": "+"}}, rotations=100, rng=rng)
        bands = (shocks.irf(8, draws=99, pooled=own, rng=rng) for own in (False, True))
        return [scores(found, (1, 0), truth) for found in bands]

    found = repeat(150, one)
    what = "Signs, a shock at the edge of the set, T=200, 99 draws{}: steps 0, 2, 8"
    yield coverage_row(what.format(""), found[:, 0], 0.9)
    yield coverage_row(what.format(", pooled=True"), found[:, 1])


def instruments():
    matrix = np.array([[1, 0.6], [0.5, 1]])
    truth = truth_of(LINKED, matrix, (1, 0))
    designs = [("strong", 0.6, 1, NORMAL, 0.9), ("strong", 0.6, 1, STRONG, 0.88)]
    designs += [("zero in 80% of rows", 2, 0.2, NORMAL, 0.88), ("weak", 0.15, 1, NORMAL, None)]
    for name, strength, share, kind, least in designs:
        flags = []

        def one(rng, design=(strength, share, kind), flags=flags):
            shocks = errors(rng, 200, 2, design[2], 0)
            proxy = design[0] * shocks[BURN:, 0] + rng.standard_normal(200)
            proxy *= rng.random(200) < design[1]
            data = series(LINKED, matrix, shocks)
            found, weak = warned(
                lambda: tsnl.VAR(data, 1).fit().identify(instrument=proxy), ["weak"]
            )
            flags.append(weak)
            direct = tsnl.local_projections(data, 2, 8, impulses="y1", instrument=proxy)
            return [
                scores(own, (1, 0), truth) for own in (found.irf(8, draws=DRAWS, rng=rng), direct)
            ]

        found, what = repeat(RUNS, one), f"an instrument that is {name}, T=200, {kind}"
        yield coverage_row(f"VAR with {what}: steps 0, 2, 8", found[:, 0], least, warnings=flags)
        yield coverage_row(f"Local projections with {what}: steps 0, 2, 8", found[:, 1], least)


def projections():
    horizons = [1, 4, 12]
    designs = [(PERSISTENT, "0.9", 100, NORMAL), (PERSISTENT, "0.9", 240, STRONG)]
    for slopes, root, rows, kind in [*designs, ([[[1, 0], [0.5, 0.5]]], "1", 240, NORMAL)]:
        truth = responses(slopes, 12)[:, 1, 0]

        def one(rng, design=(slopes, rows, kind), truth=truth):
            data, parts = var_series(rng, *design), []
            for options in ({}, {"joint": True}, {"corrected": False, "cov_type": "HAC"}):
                found = tsnl.local_projections(
                    data, 2, 12, impulses="y1", responses="y2", **options
                )
                parts.append(scored(found["lower"][:, 0, 0], found["upper"][:, 0, 0], truth))
            joint = [parts[1][0].all(), parts[1][1].mean()]
            return np.column_stack([parts[0][:, horizons], joint, parts[2][:, horizons]])

        found, what = repeat(RUNS, one), f"Local projections, root {root}, T={rows}, {kind}"
        yield coverage_row(f"{what}: steps 1, 4, 12, and joint", found[..., :4], 0.88)
        yield coverage_row(f"{what}, plain Newey-West: steps 1, 4, 12", found[..., 4:])


def states():
    def pvalues(rng, kind, gap):
        shocks = errors(rng, 240, 2, kind, 0)
        # Slumps last, take a quarter of the rows, and have errors twice as large.
        cycle = var_series(rng, [[[0.9]]], BURN + 240).to_numpy().ravel()
        slump = cycle < np.quantile(cycle[BURN:], 0.25)
        shocks[1:, 1] = shocks[1:, 1] * (1 + slump[:-1]) + gap * slump[:-1] * shocks[1:, 0]
        data, state = series(PERSISTENT, impact(2), shocks), slump[BURN:]
        found = tsnl.local_projections(data, 2, 8, impulses="y1", responses="y2", state=state)
        return found["pvalue"][2].item(), found["joint_pvalue"].item()

    for kind in (NORMAL, STRONG):
        null, other = (
            repeat(runs, lambda rng, own=(kind, gap): pvalues(rng, *own))
            for runs, gap in ((400, 0.0), (100, 1.5))
        )
        for place, where in enumerate(("at step 2", "at steps 0 to 8")):
            what = f"Equal projections in two states {where}, T=240, {kind}"
            yield rejection_row(what, null[:, place], other[:, place])


def scenarios():
    def one(rng):
        data = pd.DataFrame(var_series(rng, PERSISTENT, 208))
        past, future = data[:200], data[200:].to_numpy()
        ahead = tsnl.VAR(past, 1).fit().get_forecast(8, conditions={"y1": future[:, 0]})
        ends = (ahead.quantile(q)["y2"].iloc[[0, 7]] for q in (0.025, 0.975))
        return scored(*ends, future[[0, 7], 1])

    what = "Forecast given the other series' path, T=200: steps 1, 8"
    yield coverage_row(what, repeat(500, one), 0.9)


def run():
    for study in (
        long_run,
        a_and_b,
        cointegrated,
        signs,
        instruments,
        projections,
        states,
        scenarios,
    ):
        yield from study()
