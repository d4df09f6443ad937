"""Bagged subset VARs."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import tsnl
from tsnl.base.parallel import task_seeds
from tsnl.models.subset_var.bagging import draw_counts


def test_coefficients_are_means_of_searches_on_the_resamples(growth):
    """One optional term, decided by weighted regressions in statsmodels."""
    model = tsnl.SubsetVAR(growth, 1, keep="own", exclude={"cons": "gdp", "gdp": "cons"})
    fit = model.fit("exact", criterion="aic", bag=20, block=5, weighting="equal")
    design, target = (
        sm.add_constant(growth.shift(1)[1:])[["const", "cons", "inv"]],
        growth["cons"][1:],
    )
    winners = []
    for seed in task_seeds(0, 20):
        weights = draw_counts(201, 5, np.random.default_rng(seed)) + 1e-3
        small, large = (sm.WLS(target, design.iloc[:, :size], weights).fit() for size in (2, 3))
        winners.append((large if 201 * np.log(small.ssr / large.ssr) > 1.5 * 2 else small).params)
    draws, terms = pd.DataFrame(winners), ["const", "L1.cons", "L1.inv"]
    assert 0 < draws["inv"].notna().mean() == fit.inclusion.loc["L1.inv", "cons"] < 1
    assert_allclose(fit.params.loc[terms, "cons"], draws.fillna(0).mean())
    assert_allclose(fit.forecast(1).iloc[0], np.r_[1, growth.iloc[-1]] @ fit.params)


def test_every_row_is_as_likely_to_be_drawn():
    rng = np.random.default_rng(0)
    counts = np.array([draw_counts(50, 12, rng) for _ in range(4000)])
    assert (counts.sum(axis=1) == 50).all()
    assert_allclose(counts.mean(axis=0), 1, atol=0.07)


@pytest.mark.parametrize(
    ("model", "options"), [({}, {}), ({"structure": "shared"}, {}), ({}, {"estimator": "fgls"})]
)
def test_true_terms_recur_and_others_do_not(planted, model, options):
    coefs, data = planted
    fit = tsnl.SubsetVAR(data, 4, **model).fit("greedy", bag=10, **options)
    true = coefs.transpose(0, 2, 1).reshape(12, 3) != 0
    true |= true.any(axis=1, keepdims=True) & bool(model)
    assert fit.inclusion.to_numpy()[1:][true].min() >= 0.9
    assert fit.inclusion.to_numpy()[1:][~true].mean() < 0.05
    assert_allclose(fit.coefs, coefs, atol=0.15)


def test_weighting_by_volatility_sharpens_the_estimates():
    process, rng = tsnl.SubsetVAR.process([[[0.6]]]), np.random.default_rng(0)
    errors = {"volatility": [], "equal": []}
    for _ in range(30):
        shocks = rng.normal(size=(400, 1)) * np.where(np.arange(400) < 60, 10, 1)[:, None]
        model = tsnl.SubsetVAR(process.simulate(400, burn=0, shocks=shocks), 1)
        for name, found in errors.items():
            found.append(model.fit("greedy", bag=8, weighting=name).coefs.item() - 0.6)
    assert np.mean(np.square(errors["volatility"])) < 0.5 * np.mean(np.square(errors["equal"]))


def test_a_dummy_for_one_row_keeps_its_size(planted):
    dummy = pd.Series(np.arange(600) == 300, name="strike", dtype=float)
    data = planted[1][["a"]].assign(z=np.random.default_rng(0).normal(size=600) + 50 * dummy)
    fit = tsnl.SubsetVAR(data, 1, exog=dummy).fit("greedy", bag=20)
    assert fit.params.loc["strike", "z"] == pytest.approx(50, abs=3)


def test_averages_are_never_given_standard_errors(growth, tmp_path):
    fit = tsnl.SubsetVAR(growth, 4).fit("greedy", criterion="graded", bag=6)
    fit.save(tmp_path / "fit.json")
    for results in (fit, tsnl.load(tmp_path / "fit.json"), fit.append(growth.to_numpy()[:2])):
        table = results.summary().tables["Averaged coefficients"]
        assert list(table) == ["mean coef", "inclusion"]
        assert table.loc[("inv", "L1.cons"), "mean coef"] == fit.params.loc["L1.cons", "inv"]
        assert results.summary().facts["Covariance"] == "none"
        for call in (lambda r: r.bse, lambda r: r.conf_int(), lambda r: r.t_test("gdp:const = 0")):
            with pytest.raises(tsnl.EstimationError, match="no ordinary standard errors"):
                call(results)
    assert_allclose(fit.nobs - fit.df_resid, fit.inclusion.sum(), atol=0.5)
    assert fit.model.fit("greedy", criterion="graded", bag=6, n_jobs=2).params.equals(fit.params)
    assert fit.bootstrap(4, search=False).bse.min() > 0


def test_bagging_needs_a_search(growth):
    with pytest.raises(tsnl.OptionError, match="no term to search"):
        tsnl.SubsetVAR(growth, 2, mask="own").fit(bag=5)
