"""What must not matter does not, and no finite input ends in a crash or a NaN."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tsnl
from tsnl.base.errors import held_warnings

seeded = settings(deadline=None, derandomize=True, database=None)


@settings(seeded, max_examples=8)
@given(
    exponents=st.lists(st.integers(-8, 8), min_size=4, max_size=4),
    level=st.sampled_from([0, -40, 1e4, 1e9]),
)
def test_units_and_level_change_only_the_scale(case, exponents, level):
    unit = 10.0 ** (np.array(exponents) if case.system else exponents[0])
    known = {"beta": case.results.beta["ec1"] / unit} if case.name == "TVECM" else {}
    plain, moved = case.results, case.model((case.data + level) * unit, **known).fit()
    slack = max(1e-5, 1e-13 * level)  # At a level of 1e9 the data themselves keep seven decimals.
    np.testing.assert_allclose(moved.resid / unit, plain.resid, atol=slack)
    ours, theirs = moved.get_forecast(3), plain.get_forecast(3)
    np.testing.assert_allclose(ours.skeleton / unit - level, theirs.skeleton, atol=slack)
    np.testing.assert_allclose(ours.se_mean[:1] / unit, theirs.se_mean[:1], atol=slack)
    np.testing.assert_allclose(moved.tvalues[-1:], plain.tvalues[-1:], atol=10 * slack)
    assert moved.llf + moved.nobs * np.log(unit).sum() == pytest.approx(plain.llf, abs=1e-3)


@settings(seeded, max_examples=5)
@given(order=st.permutations(range(4)))
def test_the_order_of_columns_does_not_matter(case, order):
    if case.system:
        plain, shuffled = case.results, case.model(case.data.iloc[:, order]).fit()
    else:
        exog = pd.DataFrame(
            np.random.default_rng(0).random((len(case.data), 4)), case.data.index, list("abcd")
        )
        plain, shuffled = (
            case.model(exog=columns).fit() for columns in (exog, exog.iloc[:, order])
        )
    np.testing.assert_allclose(shuffled.params.reindex_like(plain.params), plain.params, rtol=1e-5)
    np.testing.assert_allclose(shuffled.bse.reindex_like(plain.bse), plain.bse, rtol=1e-5)


def awkward(kind, rng, shape):
    noise = rng.standard_normal(shape)
    steps = np.arange(shape[0])[:, None]
    return {
        "counts": rng.poisson(0.6, shape),
        "binary": noise > 0.8,
        "mostly zero": noise * (rng.random(shape) < 0.08),
        "unit root": noise.cumsum(axis=0),
        "twice integrated": noise.cumsum(axis=0).cumsum(axis=0),
        "explosive": 1.2**steps + noise,
        "outlier": noise + 1e8 * (steps == shape[0] // 2),
        "last outlier": noise + 1e12 * (steps == shape[0] - 1),
        "heavy tails": rng.standard_cauchy(shape) ** 3,
        "level": 1e9 + noise,
        "periodic": steps % 3 + 1e-9 * noise,
        "flat then noise": noise * (steps > 0.7 * shape[0]),
        "huge": 1e95 * noise,
        "tiny": 1e-95 * noise,
    }[kind].astype(float)


def pvalues_unless_warned(res):
    with held_warnings() as warned:
        pvalues = res.diagnostics()["pvalue"]
    return pvalues.dropna() if warned else pvalues


KINDS = [
    *("counts", "binary", "mostly zero", "unit root", "twice integrated", "explosive", "outlier"),
    *("last outlier", "heavy tails", "level", "periodic", "flat then noise", "huge", "tiny"),
]


@pytest.mark.parametrize("kind", KINDS)
@settings(seeded, max_examples=4)
@given(
    seed=st.integers(0, 2**16),
    rows=st.sampled_from([60, 9, 20, 150]),
    lags=st.sampled_from([2, 1, [1, 4], "auto"]),
    trend=st.sampled_from(["c", "n", "ct"]),
)
def test_finite_input_gives_a_valid_result_or_a_clear_error(case, kind, seed, rows, lags, trend):
    data = awkward(kind, np.random.default_rng(seed), (rows, 3 if case.system else 1))
    try:
        res = case.model(data, lags, trend=trend).fit()
    except tsnl.TsnlError:
        return
    requests = {
        "params": lambda: res.params,
        "resid": lambda: res.resid,
        "aic": lambda: res.aic,
        "cov_params": res.cov_params,
        "summary": lambda: len(res.summary().as_text()),
        "forecast": lambda: res.get_forecast(4, paths=50).summary_frame(),
        "irf": lambda: res.irf(2, paths=2)["irf"],
        "diagnostics": lambda: pvalues_unless_warned(res),
    }
    for name, request in requests.items():
        try:
            values = np.asarray(request())
        except tsnl.TsnlError:
            continue
        assert np.isfinite(values).all(), name
