"""Intervals and bands after a search for terms, from 199 draws."""

import numpy as np

import tsnl
from benchmarks.replication.calibration.bands import DRAWS, responses, with_warnings
from benchmarks.replication.calibration.study import MILD, NORMAL, scored, var_series

ROWS = 200


def sparse(width, effect, own=0.5):
    """Own first lags, and an effect of the first series on the second."""
    slopes = own * np.eye(width)
    slopes[1, 0] = effect
    return [slopes]


def subset(lags):
    return lambda y, rng: tsnl.SubsetVAR(y, lags).fit("greedy", rng=rng)


def effect_row(what, fit, slopes, runs, least, errors=NORMAL, horizons=(1, 4), **options):
    """The response of the second series to a unit impulse in the first."""
    horizons = list(horizons)
    truth = responses(slopes, max(horizons), 0)[horizons, 1, 0]
    shown = {"kind": "unit", "impulses": "y1", "responses": "y2", "draws": DRAWS} | options

    def one(rng):
        band = fit(var_series(rng, slopes, ROWS, errors), rng).irf(max(horizons), rng=rng, **shown)
        return scored(band["lower"][horizons], band["upper"][horizons], truth[:, None, None])

    named = "".join(f", {name}={value!r}" for name, value in options.items())
    steps = ", ".join(map(str, horizons))
    return with_warnings(f"{what}{named}: steps {steps}", runs, one, least)


def weak_effects():
    for effect in (0, 0.1, 0.15, 0.25, 0.5):
        what = f"Subset VAR of 3 series and 4 lags, effect {effect}"
        yield effect_row(what, subset(4), sparse(3, effect), 300, 0.9)
    what = "Subset VAR of 3 series and 4 lags, effect 0.15"
    yield effect_row(what, subset(4), sparse(3, 0.15), 100, None, interval="percentile")
    yield effect_row(f"{what}, {MILD}", subset(4), sparse(3, 0.15), 300, 0.9, MILD)
    slopes = [*sparse(3, 0), sparse(3, 0.15, 0)[0]]
    what = "VAR of an order chosen by BIC, effect 0.15 at lag 2"
    yield effect_row(
        what, lambda y, _: tsnl.VAR(y, "auto").fit(), slopes, 300, 0.9, horizons=(2, 4)
    )


def many_series():
    for effect in (0, 0.15, 0.5):
        what = f"Subset VAR of 30 series and 6 lags, effect {effect}"
        yield effect_row(what, subset(6), sparse(30, effect), 200, 0.88)
    what = "Subset VAR of 30 series and 6 lags, effect 0.15, own lags of 0.9"
    yield effect_row(what, subset(6), sparse(30, 0.15, 0.9), 100, None)

    def partitioned(y, _):
        return tsnl.PartitionedVAR(y, 2, 2, own_lags=1).fit()

    for width in (10, 60):
        what = f"Partitioned VAR of {width} series and 2 lags, effect 0.15"
        yield effect_row(what, partitioned, sparse(width, 0.15), 150, 0.88)


def orthogonal_in_many_series():
    slopes = sparse(30, 0.15)
    paths = responses(slopes, 3)
    squares = (paths**2).sum(axis=0)
    truth = [*paths[:2, 1, 0], paths[0, 1, 1], *(squares[1, :2] / squares[1].sum())]

    def one(rng):
        fit = subset(6)(var_series(rng, slopes, ROWS), rng)
        band = fit.irf(1, impulses=["y1", "y2"], responses="y2", draws=DRAWS, rng=rng)
        shares = fit.fevd(4, draws=DRAWS, rng=rng)
        ends = (
            [*band[end].values[:, 0, 0], band[end].values[0, 0, 1], *shares[end].values[-1, 1, :2]]
            for end in ("lower", "upper")
        )
        return scored(*ends, truth)

    what = (
        "Subset VAR of 30 series and 6 lags, effect 0.15: orthogonal response at steps 0 and 1, "
        "own impact, and the variance shares of that impulse and its own at step 4"
    )
    yield with_warnings(what, 100, one, 0.88)


def coefficients():
    def one(rng):
        fit = tsnl.AR(var_series(rng, [[[0.5]], [[0.15]]], ROWS), "auto", maxlags=6).fit()
        drawn = fit.bootstrap(99, search=False, rng=rng)
        return scored(*drawn.conf_int(dropped=True).loc[["L1.y1", "L2.y1"]].T.values, [0.5, 0.15])

    yield with_warnings("AR with lags chosen among 6: coefficients 0.5 and 0.15", 200, one, 0.9)


def run():
    for study in (weak_effects, many_series, orthogonal_in_many_series, coefficients):
        yield from study()
