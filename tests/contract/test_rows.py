"""Weights, missing values and volatility, in every model."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import tsnl


def uneven(case):
    weights = np.random.default_rng(1).uniform(0.3, 3, len(case.data))
    weights[40:47] = 0
    return pd.Series(weights, case.data.index)


def holed(case, row=60):
    data = case.data.copy()
    data.iloc[(row, 0) if case.system else row] = np.nan
    return data


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC3"])
def test_r_agrees_under_weights_and_missing_values(case, r, cov_type):
    fit = case.model(holed(case), missing="drop").fit(weights=uneven(case), cov_type=cov_type)
    opinion = tsnl.r.check(fit)
    assert opinion.ok, opinion
    assert fit.nobs == len(case.data) - 2 - 7 - 3
    assert "tsnl fits better" not in set(opinion.table["verdict"])


def test_weights_are_those_of_statsmodels():
    y = np.log(tsnl.datasets.lynx())
    weights = np.linspace(0.2, 5, len(y))
    design = sm.add_constant(pd.concat([y.shift(1), y.shift(2)], axis=1)[2:].to_numpy())
    for cov_type in ("nonrobust", "HC1"):
        ours = tsnl.AR(y, 2).fit(weights=weights, cov_type=cov_type)
        theirs = sm.WLS(y[2:].to_numpy(), design, weights[2:]).fit(cov_type=cov_type)
        for name in ("params", "bse", "llf", "ssr", "resid"):
            np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), err_msg=name)
    chosen = tsnl.AR(y, "auto", hold_back=12).fit("order", weights=weights)
    assert chosen.selection["bic"].min() == pytest.approx(chosen.bic)


def test_the_scale_of_the_weights_changes_nothing(case):
    one, other = (case.model().fit(weights=unit * uneven(case)) for unit in (1, 1e6))
    for name in ("params", "bse", "bic"):
        np.testing.assert_allclose(getattr(one, name), getattr(other, name), rtol=1e-5)
    np.testing.assert_allclose(
        one.get_forecast(3).conf_int(), other.get_forecast(3).conf_int(), rtol=1e-5
    )
    equal = case.model().fit(weights=np.full(len(case.data), 7.0))
    np.testing.assert_allclose(equal.params, case.results.params, rtol=1e-5)
    assert equal.bic == pytest.approx(case.results.bic)


def test_rows_of_no_weight_reach_neither_the_search_nor_the_fit(case):
    weights = np.ones(len(case.data))
    weights[60:63] = 0
    spoilt = case.data.copy()
    spoilt.iloc[60] = 500.0
    one, other = (case.model(data).fit(weights=weights) for data in (case.data, spoilt))
    np.testing.assert_allclose(one.params, other.params, rtol=1e-6)
    np.testing.assert_allclose(
        one.get_forecast(2).se_mean, other.get_forecast(2).se_mean, rtol=1e-6
    )
    assert not any("outlier" in note for note in other.notes)
    dropped = case.model(holed(case), missing="drop").fit()
    # EXPAR's centre is the mean of the values that count, of which a gap takes fewer.
    if not hasattr(one, "center"):
        np.testing.assert_allclose(dropped.params, one.params, rtol=1e-8)
    assert dropped.resid.index.equals(one.resid.index)


@pytest.mark.parametrize("weights", ["given", "volatility", None])
def test_everything_runs_on_such_a_fit(case, weights, tmp_path):
    data = holed(case)
    given = uneven(case)[:-3] if weights == "given" else weights
    fit = case.model(data[:-3], missing="drop").fit(weights=given, volatility="adaptive")
    fit = fit.append(data[-3:])
    fit.save(tmp_path / "fit.json")
    loaded = tsnl.load(tmp_path / "fit.json")
    assert loaded.summary().as_csv() == fit.summary().as_csv()
    outputs = [
        loaded.get_forecast(3).summary_frame(),
        fit.bootstrap(3).params,
        fit.bootstrap(3, method="wild", search=False).get_forecast(2).conf_int(),
        fit.irf(2, paths=2, draws=3)["upper"],
        fit.diagnostics()["pvalue"],
        fit.simulate(rng=0),
        fit.append(data[-1:].to_numpy(), refit=True).params,
        fit.to_xarray()["resid"],
    ]
    assert all(np.isfinite(np.asarray(output)).all() for output in outputs)
    assert len(fit.predict()) == len(data) - 2
    assert pd.DataFrame(fit.predict()).isna().any(axis=1).sum() == 2
    assert fit.plot_fit().axes
    assert loaded.model.fit().weights.eq(1).all()


def test_a_missing_value_is_an_error_only_where_it_is_read(case):
    with pytest.raises(tsnl.DataError, match=r"missing value .* missing='drop'"):
        case.model(holed(case))
    outside = pd.Series(np.cos(np.arange(len(case.data))), case.data.index, name="x")
    lagged = case.model(exog=outside.shift(2)).fit()
    assert lagged.params.equals(case.model(exog=outside.shift(2, fill_value=9)).fit().params)
    assert np.isfinite(lagged.bootstrap(2).params).all(axis=None)
    with pytest.raises(tsnl.DataError, match=f"'x' of exog at {case.data.index[2]}"):
        case.model(exog=outside.shift(3)).fit()
    assert case.model(holed(case, 2), hold_back=5).fit().nobs == len(case.data) - 5
    with pytest.raises(tsnl.DataError, match=f"missing value .* at {case.data.index[3]}"):
        case.model(holed(case, 3), hold_back=5).fit()
    with pytest.raises(tsnl.DataError, match=f"need .* at {case.data.index[-2]}"):
        case.model(holed(case, -2), missing="drop").fit().forecast(1)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1.0, 2.0], "misaligned"),
        ("recent", "'volatility'"),
        (-1.0, "from 0 up"),
        (0.0, "all be 0"),
    ],
)
def test_bad_weights_are_named(case, weights, message):
    weights = np.full(len(case.data), weights) if isinstance(weights, float) else weights
    with pytest.raises(tsnl.TsnlError, match=message):
        case.model().fit(weights=weights)


@pytest.mark.parametrize("kind", ["adaptive", "garch"])
def test_volatility_widens_forecasts_after_a_shock_and_leaves_the_mean(case, kind):
    fit = case.model().fit(volatility=kind)
    assert fit.params.equals(case.results.params)
    expected = np.asarray(fit.forecast(1))
    calm, shaken = (fit.append(expected + size * np.asarray(fit.resid.std())) for size in (0, 5))
    ratio = np.asarray(shaken.get_forecast(1).se_mean) / np.asarray(calm.get_forecast(1).se_mean)
    assert ratio.max() > 1.2
