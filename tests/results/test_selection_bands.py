"""Intervals after a search come from the model with the dropped terms put back."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import tsnl
from tsnl.results.debiasing import row_influences


def panel(width, rows=200):
    slopes = 0.5 * np.eye(width)
    slopes[1, 0] = 0.1
    return tsnl.VAR.process([slopes]).simulate(rows, rng=0)


SMALL, WIDE = panel(3), panel(20, 90)
BAND = ["lower", "upper", "center"]


@pytest.mark.parametrize(
    "fit",
    [
        lambda: tsnl.SubsetVAR(SMALL, 2).fit(),
        lambda: tsnl.SubsetVAR(SMALL, 2).fit("greedy", estimator="fgls"),
        lambda: tsnl.SubsetVAR(SMALL, 2).fit("greedy", bag=3),
        lambda: tsnl.PartitionedVAR(SMALL, 2, 2, own_lags=1).fit(),
        lambda: tsnl.VAR(SMALL, "auto", maxlags=2).fit(),
    ],
    ids=["subset", "fgls", "bagged", "partitioned", "order"],
)
def test_the_bands_are_those_of_the_unrestricted_var(fit):
    searched, full = fit(), tsnl.VAR(SMALL, 2).fit()
    for name in ("irf", "fevd"):
        ours, theirs = (getattr(one, name)(3, draws=20) for one in (searched, full))
        assert ours.attrs["interval"] == "unrestricted"
        assert_allclose(ours[BAND].to_dataarray(), theirs[BAND].to_dataarray(), atol=1e-10)
    drawn = searched.bootstrap(6)
    assert_allclose(drawn.conf_int(dropped=True), full.bootstrap(6).conf_int(), atol=1e-10)
    assert drawn.conf_int().index.equals(drawn.params.columns)


def test_an_autoregression_gets_all_its_candidate_lags_back():
    chosen, full = tsnl.AR(SMALL["y1"], "auto", maxlags=4).fit(), tsnl.AR(SMALL["y1"], 4).fit()
    assert chosen.lags == [1]
    assert_allclose(chosen.bootstrap(9).conf_int(dropped=True), full.bootstrap(9).conf_int())


def test_a_zero_of_the_search_is_marked_and_a_barred_term_stays_out():
    fit = tsnl.SubsetVAR(SMALL, 1, exclude={"y1": ["y2", "y3"]}).fit()
    with pytest.warns(tsnl.EstimationWarning, match="search dropped every path"):
        found = fit.irf(2, kind="unit", draws=40)
    weak, barred = found.sel(response="y2", impulse="y1"), found.sel(response="y1", impulse="y2")
    assert not weak["irf"].any()
    assert weak["dropped"].values.tolist() == [False, True, True]
    assert weak["lower"][1] < 0.1 < weak["upper"][1]
    assert not barred.to_dataarray().any()
    assert fit.fevd(2)["dropped"].sel(response="y2", impulse="y3").values.tolist() == [False, True]
    assert "dropped" not in tsnl.SubsetVAR(SMALL, 1, mask="own").fit().irf(2)


def test_influences_are_least_squares_where_every_other_term_matters():
    rng = np.random.default_rng(0)
    design = sm.add_constant(rng.normal(size=(300, 1)) + 0.5 * rng.normal(size=(300, 3)))
    fixed = np.arange(4) == 0
    found = row_influences(design * [1, 1e5, 1, 1e-5], fixed, ~fixed, tuple("cxyz"))
    assert_allclose(found[:, 1:] * [1e5, 1, 1e-5], np.linalg.pinv(design)[1:].T, atol=1e-10)


def test_debiased_bands_equal_the_sum_over_rows():
    fit = tsnl.SubsetVAR(WIDE, 3).fit("greedy")
    found = fit.irf(3, kind="unit", draws=3000, impulses="y1", responses="y2").squeeze()
    assert found.attrs["interval"] == "debiased"
    y, resid = WIDE.to_numpy(), fit.resid.to_numpy()
    design = sm.add_constant(np.hstack([y[2:-1], y[1:-2], y[:-3]]))
    z = row_influences(design, np.arange(61) == 0, np.arange(61) > 0, tuple(fit.params.index))
    weights = fit.irf(3, kind="unit")["irf"].values
    padded = np.vstack([np.zeros((2, 20)), weights[:, :, 0]])
    for h in (1, 2, 3):
        states = [padded[s : s + 3][::-1].ravel() for s in range(h)]
        rows = sum((z[:, 1:] @ states[s]) * (resid @ weights[h - 1 - s][1]) for s in range(h))
        assert found["center"][h] == pytest.approx(weights[h, 1, 0] + rows.sum())
        width = (found["upper"] - found["lower"])[h]
        assert width == pytest.approx(3.92 * np.linalg.norm(rows), rel=0.07)
    ends = fit.bootstrap(30, search=False).conf_int(dropped=True)
    assert ends.shape == (20 * 61, 2)
    assert (ends["lower"] < ends["upper"]).all()


def test_where_terms_cannot_be_put_back_it_says_so():
    fit = tsnl.AR(SMALL["y1"], 1, ma_lags="auto").fit()
    with pytest.warns(tsnl.EstimationWarning, match="take the chosen terms as given"):
        assert fit.irf(1, draws=5).attrs["interval"] == "corrected"
    with pytest.raises(tsnl.OptionError, match="without ma_lags"):
        fit.irf(1, draws=5, interval="debiased")
    with pytest.raises(tsnl.OptionError, match="Dropped terms have intervals under"):
        fit.bootstrap(3).conf_int(dropped=True)
    persistent = tsnl.SubsetVAR(SMALL.cumsum(), 1).fit()
    with pytest.warns(tsnl.EstimationWarning, match="root above"):
        persistent.irf(1, draws=5, interval="debiased")


def test_a_test_of_causality_warns_of_persistence():
    assert not tsnl.VAR(SMALL, 1).fit().test_causality("y2").notes
    with pytest.warns(tsnl.EstimationWarning, match="persistent for 199 rows"):
        assert tsnl.VAR(SMALL.cumsum(), 1).fit().test_causality("y2").notes
