import numpy as np
import pytest

import tsnl
from tsnl.process import stability


@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.parametrize("seed", range(8))
def test_long_lags_are_judged_as_by_eigenvalues(width, seed):
    rng, matrices = np.random.default_rng(seed), np.zeros((330 // width, width, width))
    matrices[[0, 6, -1]] = rng.normal(0, 0.5 / width**0.5, (3, width, width))
    modulus = np.abs(stability.companion_eigenvalues(matrices)).max()
    found = stability.dominant_eigenvalue(matrices)
    assert abs(found or 0) == pytest.approx(modulus if modulus > 1 else 0, rel=1e-6)


@pytest.mark.parametrize(("seasonal", "explosive"), [(0.999, False), (1.0, False), (1.001, True)])
def test_a_year_of_hourly_lags(seasonal, explosive):
    """(1 - 0.9 L)(1 - s L^8760) has roots of modulus s^(1/8760)."""
    matrices = np.zeros((8761, 1, 1))
    matrices[[0, -2, -1], 0, 0] = 0.9, seasonal, -0.9 * seasonal
    found = stability.dominant_eigenvalue(matrices)
    assert (found is not None) == explosive
    if explosive:
        assert abs(found) - 1 == pytest.approx(np.log(seasonal) / 8760, rel=0.01)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_the_warning_names_the_explosive_series_and_not_its_follower(unit):
    slopes = [[[0.5, 0, 0], [0, 1.04, 0], [0, 0.8, 0.3]]]
    data = tsnl.SubsetVAR.process(slopes, names=["calm", "debt", "interest"]).simulate(
        150, burn=0, rng=0
    )
    mask = {"calm": "own", "debt": "own", "interest": ["own", "debt"]}
    with pytest.warns(tsnl.ExplosiveWarning, match=r"stems from 'debt'\. "):
        tsnl.SubsetVAR(data * [1, 1, unit], 1, mask=mask).fit()
