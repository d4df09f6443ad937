"""Names of terms mean one thing, whatever the series are called."""

import numpy as np
import pytest
from statsmodels.tsa.api import VAR

import tsnl

GROWTH = 100 * np.log(tsnl.datasets.us_macro()[["realgdp", "realcons", "cpi"]]).diff()[1:]


@pytest.mark.parametrize(("criterion", "name"), [("ebic", "bic"), ("aic", "aic"), ("hq", "hqic")])
@pytest.mark.parametrize("argument", ["mask", "keep"])
def test_auto_chooses_the_order_if_no_lag_is_left_to_search(argument, criterion, name):
    peer = VAR(GROWTH.to_numpy()).select_order(12)
    fit = tsnl.SubsetVAR(GROWTH, "auto", **{argument: list(GROWTH)}).fit(criterion=criterion)
    order = peer.selected_orders[name]
    np.testing.assert_allclose(fit.params, VAR(GROWTH.to_numpy()).fit(order).params)
    np.testing.assert_allclose(
        fit.selection.T, [peer.ics[n] for n in ("aic", "hqic", "bic", "fpe")]
    )
    assert fit.bootstrap(3).params.shape == (3, fit.params.size)


def test_auto_keeps_a_lag_that_is_named_and_warns_of_keeping_all():
    fit = tsnl.SubsetVAR(GROWTH, "auto", mask=["own", "L7.cpi"]).fit()
    assert len(fit.coefs) == 7
    with pytest.warns(tsnl.EstimationWarning, match="keep holds all 12 candidate lags"):
        tsnl.SubsetVAR(GROWTH, "auto", keep="own").fit("greedy")


@pytest.mark.parametrize("name", ["own", "seasonal", "const"])
def test_a_series_with_a_reserved_name_is_not_guessed_at(name):
    data = GROWTH.rename(columns={"cpi": name})
    with pytest.raises(tsnl.OptionError, match=f"keep names '{name}', which is both"):
        tsnl.SubsetVAR(data, 2, keep=name, seasonal=True).fit()
    if name != "const":  # The list of all series can only be that.
        assert tsnl.SubsetVAR(data, 2, mask=list(data)).fit().mask.all(axis=None)
    assert tsnl.SubsetVAR(data, 2, keep=f"L2.{name}").fit().mask.loc[f"L2.{name}"].all()


def test_causing_can_stand_alone_as_in_vars(r):
    fit = tsnl.SubsetVAR(GROWTH, 2, mask=list(GROWTH)).fit()
    code = """colnames(y) <- c("a", "b", "c")
        c(vars::causality(vars::VAR(y, 2), cause = "c")$Granger$p.value)"""
    assert fit.test_causality(causing="cpi").pvalue == pytest.approx(r(code, y=GROWTH)[0])
