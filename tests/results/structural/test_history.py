import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsnl


def test_against_tsecon(canada):
    tsecon = pytest.importorskip("tsecon")
    parts = tsnl.VAR(canada, 2).fit().historical_decomposition()
    last = parts["contribution"].sel(response="U")[-1]
    assert_allclose(last, [1.2121455, -0.791085, -0.225730, -0.012287], atol=5e-7)
    theirs = tsecon.historical_decomposition(canada.values, lags=2)
    assert_allclose(parts["contribution"], theirs["hd"], atol=1e-7)
    assert_allclose(parts["baseline"], theirs["baseline"], atol=1e-6)


@pytest.mark.parametrize("scheme", ["long run", "overidentified", "signs", "instrument"])
def test_the_parts_sum_to_the_data(system, scheme):
    options = {
        "long run": {"long_run": True},
        "overidentified": {"b": np.diag([np.nan] * 3)},
        "signs": {"signs": {"policy": {"rate": 1, "prices": -1}}, "rotations": 10},
        "instrument": {"instrument": system.resid["growth"] ** 3},
    }
    shocks = system.identify(**options[scheme])
    parts = shocks.historical_decomposition()
    total = parts["baseline"] + parts["contribution"].sum("impulse")
    assert_allclose(total, system.endog[-len(total) :], atol=1e-9)
    assert ("(others)" in parts["impulse"]) == (len(shocks.names) == 1)
    if scheme != "instrument":
        first = shocks.irf(5)["irf"][::-1] * shocks.shocks.values[:6, None]
        assert_allclose(parts["contribution"][5].sel(impulse=shocks.names), first.sum("horizon"))


def test_missing_values_get_a_part_of_their_own(macro):
    data = macro.copy()
    data.iloc[100, 1] = np.nan
    parts = tsnl.VAR(data, 2, missing="drop").fit().historical_decomposition()
    gaps = abs(parts["contribution"].sel(impulse="(gaps)")).max("response")
    assert gaps[:98].max() < 1e-9 < gaps[-1] < 0.05 * gaps[101]
    assert_allclose(parts["baseline"] + parts["contribution"].values.sum(axis=2), data[2:])


def test_on_other_data(macro):
    parts = tsnl.VAR(macro[:150], 2).fit().apply(macro[120:]).historical_decomposition()
    assert_allclose(
        parts["baseline"] + parts["contribution"].sum("impulse"), macro[122:], atol=1e-9
    )
