import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

import tsnl


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_table_of_orders_is_that_of_statsmodels_and_vars(growth, trend, r):
    table = tsnl.VAR(growth, "auto", maxlags=6, trend=trend).fit().selection
    theirs = VAR(growth).select_order(6, trend)
    for ours, name in {"aic": "aic", "hq": "hqic", "bic": "bic", "fpe": "fpe"}.items():
        np.testing.assert_allclose(table[ours], theirs.ics[name])
        chosen = tsnl.VAR(growth, "auto", maxlags=6, trend=trend).fit(criterion=ours)
        assert len(chosen.lags) == theirs.selected_orders[name]
    kind = {"c": "const", "ct": "both"}[trend]
    in_r = r("unname(vars::VARselect(y, 6, kind)$criteria)", y=growth.to_numpy(), kind=kind)
    np.testing.assert_allclose(table.loc[1:, ["aic", "hq", "bic", "fpe"]].T, in_r)


def test_a_weighted_table_of_orders_has_the_likelihoods_of_the_fits(growth):
    weights, width = np.linspace(1, 9, len(growth)), growth.shape[1]
    table = tsnl.VAR(growth, "auto", maxlags=2).fit(weights=weights).selection
    for order in range(3):
        fit = tsnl.VAR(growth, order, hold_back=2).fit(weights=weights)
        per_row = (2 * fit.params.size - 2 * fit.llf) / fit.nobs - width * np.log(2 * np.pi * np.e)
        assert table.loc[order, "aic"] == pytest.approx(per_row)


def test_the_fit_is_that_of_statsmodels(growth):
    ours, theirs = tsnl.VAR(growth, 3).fit(), VAR(growth).fit(3)
    assert (ours.lags, ours.selection) == ([1, 2, 3], None)
    for name in ("params", "bse", "sigma_u", "llf"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name))
    np.testing.assert_allclose(ours.irf(5)["irf"], theirs.irf(5).orth_irfs, atol=1e-12)
    np.testing.assert_allclose(ours.forecast(4), theirs.forecast(growth.to_numpy()[-3:], 4))


@pytest.mark.parametrize("lags", [[1, 4], "auto", 0])
def test_it_is_the_subset_var_with_every_term(growth, lags):
    data, options = growth[["gdp", "cons"]], {"exog": growth["inv"], "exog_lags": 1}
    ours = tsnl.VAR(data, lags, seasonal=True, **options).fit(cov_type="HC1")
    masked = tsnl.SubsetVAR(data, lags, mask=list(data), seasonal=True, **options)
    np.testing.assert_allclose(ours.cov_params(), masked.fit(cov_type="HC1").cov_params())


def test_too_few_rows_name_the_feasible_lag(growth):
    with pytest.raises(tsnl.DataError, match="largest feasible lag is 4"):
        tsnl.VAR(growth[:20], 8).fit()
    assert len(tsnl.VAR(growth[:20], "auto").fit().selection) == 2


def test_a_number_holds_a_dummy_at_every_step():
    data = tsnl.Growth()(tsnl.datasets.us_macro()[["realgdp", "realcons"]])
    dummies = pd.DataFrame(
        {"a": np.arange(len(data)) > 99, "b": np.arange(len(data)) == 50}, data.index
    )
    fit = tsnl.VAR(data, 1, exog=dummies).fit()
    assert fit.forecast(3, 0).equals(fit.forecast(3, np.zeros((3, 2))))
    assert fit.forecast(3, {"b": 0, "a": 1}).equals(fit.forecast(3, [[1, 0]] * 3))
    with pytest.raises(tsnl.OptionError, match="The lags go to the model"):
        tsnl.VAR(data, 1).fit(4)
