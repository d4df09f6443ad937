import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import tsnl

SIGNS = {
    "policy": {"rate": "+", "prices": "-", "growth": ".--"},
    "demand": {"growth": 1, "prices": 1, "rate": 1},
}


def test_every_rotation_keeps_the_covariance_and_the_signs(system):
    signs = SIGNS | {"policy": {"rate": "+", "growth": "..-"}}
    shocks = system.identify(signs=signs, horizons=1, rotations=200)
    impacts, weights = shocks.impacts, system.irf(2, kind="unit")["irf"].values
    assert len(impacts) == 200
    assert_allclose(impacts @ impacts.swapaxes(1, 2), [system.sigma_u] * 200, atol=1e-9)
    paths = weights @ impacts[:, None]
    assert (paths[:, :2, 2, 0] > 0).all()
    assert (paths[:, 2, 0, 0] < 0).all()
    assert (paths[:, :2, :, 1] > 0).all()
    found = shocks.irf(2)
    assert np.isclose(impacts, shocks.impact).all(axis=(1, 2)).sum() == 1
    assert_allclose(found["irf"], weights @ shocks.impact[shocks.names].values, atol=1e-12)
    assert_allclose(found["median"], np.median(paths, axis=0)[..., :2], atol=1e-12)
    assert_allclose(found["highest"], paths.max(axis=0)[..., :2], atol=1e-12)
    squares = (paths**2).sum(axis=1)
    shares = (squares / squares.sum(axis=2, keepdims=True))[..., :2]
    assert_allclose(shocks.fevd(3)["lowest"][-1], shares.min(axis=0), atol=1e-12)


def test_rotations_are_uniform(macro):
    # With two series a shock is an angle, and two signs leave an arc that the correlation sets.
    fit = tsnl.VAR(macro[["prices", "rate"]], 2).fit()
    shocks = fit.identify(signs={"policy": {"prices": "-", "rate": "+"}}, rotations=3000)
    factor = np.linalg.cholesky(fit.sigma_u)
    arc = np.arccos(factor[1, 0] / np.linalg.norm(factor[1]))
    x, y = np.linalg.solve(factor, shocks.impacts[:, :, 0].T)
    assert stats.kstest((np.arctan2(y, x) - np.pi / 2) / arc, "uniform").pvalue > 0.001
    assert shocks.acceptance_rate == pytest.approx(arc / np.pi, abs=0.015)


def test_the_model_shown_is_the_nearest_to_the_medians(var):
    shocks = var.identify(signs=SIGNS, rotations=50)
    paths = var.irf(12, kind="unit")["irf"].values @ shocks.impacts[:, None, :, :2]
    distances = (((paths - np.median(paths, axis=0)) / paths.std(axis=0)) ** 2).sum(axis=(1, 2, 3))
    assert_allclose(shocks.impact, shocks.impacts[distances.argmin()])


def test_bands_hold_the_set_and_the_signs(var):
    shocks = var.identify(signs=SIGNS, rotations=300)
    whole, pooled = (shocks.irf(4, draws=60, pooled=own) for own in (False, True))
    assert ((whole["lower"] <= whole["median"]) & (whole["median"] <= whole["upper"])).all()
    assert (whole["upper"] > whole["highest"])[1:].mean() > 0.9
    assert (pooled["upper"] - pooled["lower"] < whole["upper"] - whole["lower"]).all()
    assert (whole["upper"].sel(impulse="policy", response="growth")[1:3] <= 0).all()
    with pytest.raises(tsnl.OptionError, match="pooled is for sign"):
        var.identify().irf(pooled=True)


def test_signs_of_summed_responses(var):
    signs = {"policy": {"growth": "....-", "rate": "+"}}
    summed = var.identify(signs=signs, cumulative="growth").irf(4, cumulative=True)
    plain = var.identify(signs=signs).irf(4, cumulative=True)
    assert summed["highest"][4, 0, 0] < 0 < plain["highest"][4, 0, 0]


def test_a_matrix_says_the_same(var):
    words = var.identify(signs={"policy": {"rate": "+", "prices": "-"}}, rotations=20)
    frame = pd.DataFrame({"policy": {"rate": 1, "prices": -1}})
    for signs in (frame, [[np.nan], [-1], [1]], np.c_[[np.nan, -1, 1], np.full((3, 2), np.nan)]):
        assert_allclose(var.identify(signs=signs, rotations=20).impact, words.impact)


def test_signs_that_no_rotation_meets(macro, var):
    # Rates and prices move together, so not every shock can part them.
    apart = {"prices": "-", "rate": "+"}
    with pytest.raises(tsnl.EstimationError, match=r"No rotation .* but not all at once"):
        tsnl.VAR(macro[["prices", "rate"]], 2).fit().identify(signs={"a": apart, "b": apart})
    with pytest.raises(tsnl.EstimationError, match="Those of 'a' fail by themselves"):
        var.identify(signs={"a": {"rate": "+-+-+-+-"}})
    with pytest.raises(tsnl.EstimationError, match="at horizon 2 the model has no path"):
        tsnl.VAR(macro, [3]).fit().identify(signs={"a": {"rate": "+.+"}})


def test_signs_that_two_shocks_could_share(var):
    with pytest.warns(tsnl.EstimationWarning, match="do not tell 'a' from 'b'"):
        var.identify(signs={"a": {"rate": "+"}, "b": {"rate": "+", "growth": "+"}}, rotations=5)


@pytest.mark.parametrize(
    ("signs", "message"),
    [
        ({"a": {"rate": 0}}, "Signs cannot go with zeros"),
        ({"a": {"rate": "up"}}, "A sign must be"),
        ({"a": {"wages": 1}}, "no series 'wages'"),
        ({"rate": "+"}, "must give each shock"),
        ({"a": {}}, "restrict nothing"),
        ({name: {"rate": 1} for name in "abcd"}, "1 to 3 shocks"),
    ],
)
def test_bad_signs(var, signs, message):
    with pytest.raises(tsnl.OptionError, match=message):
        var.identify(signs=signs)


def test_an_impact_that_leaves_the_set_unbounded_is_warned_of(system):
    shocks = system.identify(signs={"policy": {"rate": "+", "prices": "-"}})
    with pytest.warns(tsnl.EstimationWarning, match="the identified set has no bounds"):
        shocks.irf(1, impact={"rate": 1})
