"""The quick routes give the numbers of the general ones."""

import numpy as np
import pandas as pd
import pytest

import tsnl
from tsnl.linearity.hansen_sup_f import _Comparison
from tsnl.models.base import Model

LYNX = np.log10(tsnl.datasets.lynx())
COUNTS = pd.Series(np.random.default_rng(0).poisson(4, 150).astype(float))
pytestmark = pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")


@pytest.mark.parametrize("data", [LYNX, COUNTS, 1e6 + LYNX], ids=["lynx", "counts", "level"])
@pytest.mark.parametrize("options", [{}, {"trend": "n"}, {"n_regimes": 3}])
def test_a_searched_fit_equals_one_at_its_thresholds(data, options):
    searched = tsnl.SETAR(data, 2, **options).fit()
    given = tsnl.SETAR(data, 2, thresholds=searched.thresholds, **options).fit()
    np.testing.assert_allclose(searched.params, given.params, rtol=1e-7)
    assert searched.search.path[-1] == pytest.approx(given.ssr, rel=1e-7)


@pytest.mark.parametrize(
    "options",
    [{}, {"seasonal": 4}, {"regime_lags": [1, 3]}, {"common": "L1.lynx"}, {"missing": "drop"}],
)
def test_a_draw_is_fitted_as_a_whole_model_would_be(options, monkeypatch):
    data = LYNX.mask(LYNX.index.year == 1900) if "missing" in options else LYNX
    fit = tsnl.SETAR(data, 2, delay=2, **options).fit()
    quick = fit.bootstrap(15)
    monkeypatch.setattr(tsnl.SETAR, "_repeat", Model._repeat)
    whole = fit.bootstrap(15)
    pd.testing.assert_frame_equal(quick.params, whole.params)
    pd.testing.assert_frame_equal(quick.structure, whole.structure)


@pytest.mark.parametrize("data", [LYNX, COUNTS], ids=["lynx", "counts"])
@pytest.mark.parametrize("options", [{}, {"seasonal": 5, "delay": "auto"}, {"trend": "n"}])
def test_hansens_draws_at_once_equal_those_in_turn(data, options, monkeypatch):
    def in_turn(self, errors, _):
        return [self.statistic(self.regression.state, column[:, None]) for column in errors.T]

    quick = tsnl.linearity.hansen(data, 2, robust=True, draws=30, **options)
    monkeypatch.setattr(_Comparison, "_statistics", in_turn)
    slow = tsnl.linearity.hansen(data, 2, robust=True, draws=30, **options)
    for size in (10, 5, 1):
        name = f"Critical value, {size}%"
        assert quick.details[name] == pytest.approx(slow.details[name], rel=1e-9)
