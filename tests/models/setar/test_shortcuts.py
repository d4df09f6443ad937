"""The quick routes give the numbers of the general ones."""

import numpy as np
import pandas as pd
import pytest

import tsnl
from tsnl.linearity.hansen_sup_f import _Comparison

LYNX = np.log10(tsnl.datasets.lynx())
COUNTS = pd.Series(np.random.default_rng(0).poisson(4, 150).astype(float))
pytestmark = pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")


SERIES = {
    "lynx": LYNX,
    "counts": COUNTS,
    "level": 1e6 + LYNX,
    "outlier": COUNTS.mask(COUNTS.index == 70, 99.0),
    "short": LYNX[:22],
    "explosive": pd.Series(1.05 ** np.arange(150)) + COUNTS,
}


@pytest.mark.parametrize("name", SERIES)
@pytest.mark.parametrize("cov_type", ["nonrobust", "regime", "HC1"])
@pytest.mark.parametrize(
    "options", [{"lags": 0}, {"lags": 2, "delay": 2}, {"lags": [1, 3], "trim": 0.4, "hold_back": 5}]
)
def test_a_plain_fit_is_the_general_one(name, cov_type, options, monkeypatch):
    quick = tsnl.SETAR(SERIES[name], **options).fit(cov_type=cov_type)
    monkeypatch.setattr(tsnl.SETAR, "_plain", None)
    whole = tsnl.SETAR(SERIES[name], **options).fit(cov_type=cov_type)
    assert (quick.notes, quick.search.evaluations) == (whole.notes, whole.search.evaluations)
    for part in ("params", "bse", "thresholds", "aic"):
        np.testing.assert_allclose(getattr(quick, part), getattr(whole, part), rtol=1e-7)
    assert quick.search.path == pytest.approx(whole.search.path, rel=1e-7)


def test_a_plain_draw_is_the_general_one(monkeypatch):
    quick = tsnl.SETAR(LYNX, 2, delay=2).fit().bootstrap(15)
    monkeypatch.setattr(tsnl.SETAR, "_plain", None)
    whole = tsnl.SETAR(LYNX, 2, delay=2).fit().bootstrap(15)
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
