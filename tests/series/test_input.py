import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tsnl

INDEX = pd.period_range("2000-01", periods=90, freq="M")
DRAWS = np.random.default_rng(1).standard_normal((90, 3))
Y = pd.Series(DRAWS[:80, 0], INDEX[:80], name="y")
ALL_X = pd.DataFrame(DRAWS[:, 1:], INDEX, ["a", "b"])
X = ALL_X[:80]


@pytest.mark.parametrize(
    "data",
    [
        Y.tolist(),
        Y.to_numpy(),
        Y.to_numpy()[:, None],
        Y.to_frame(),
        Y.astype(object),
        Y.astype("Float64"),
        xr.DataArray(Y.to_timestamp()),
        {"y": Y},
    ],
    ids=lambda data: type(data).__name__,
)
def test_every_container_gives_the_same_fit(data):
    pd.testing.assert_series_equal(tsnl.AR(data, 2).fit().params, tsnl.AR(Y, 2).fit().params)


def test_the_fit_keeps_its_own_copy():
    data = Y.copy()
    results = tsnl.AR(data, 1).fit()
    expected = results.forecast(1)
    data.iloc[-1] = 99
    for handed_out in (results.params, results.endog, results.resid):
        handed_out.iloc[-1] = 99
    pd.testing.assert_series_equal(results.forecast(1), expected)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (Y.astype("Float64").mask(Y.index == "2001-03"), "missing value in 'y' .* at 2001-03"),
        (Y.shift(2), "Keep the complete rows, 2000-03 to 2006-08"),
        (np.ma.masked_greater(Y.to_numpy(), 1), "missing value"),
        ([1.0, None, 2.0, 3.0], "missing value"),
        ([1.0, "2", "n/a", 3.0], r"text \('n/a' at 2\)"),
        (Y * 1j, "complex"),
        (Y.round().astype("category"), "categorical"),
        (pd.Series(INDEX.to_timestamp()), "make it the index"),
        (Y * 1e150, "too large"),
        (Y * 1e-150, "varies too little"),
        (X, "takes one series"),
        ([], "no observations"),
        ([[1, 2], [3]], "differ in length"),
        ("data.csv", "Expected a series.*got 'data.csv'. To read a file"),
        (np.arange(50.0), "exact function"),
    ],
)
def test_bad_data_are_refused(data, message):
    with pytest.raises(tsnl.DataError, match=message):
        tsnl.AR(data, 1).fit()


@pytest.mark.parametrize(
    ("exog", "message"),
    [
        (ALL_X[1:81], "misaligned: its row 1 is 2000-02"),
        (X.reset_index(drop=True), "misaligned"),
        (X.to_numpy()[1:], "misaligned: it has 79 rows"),
        (X.assign(c=X.a - X.b), "collinear: 'a', 'b', 'c'"),
        (X.assign(c=3.0), "collinear: 'const', 'c'"),
        (X.assign(c=0.0), "'c' is zero in every row"),
        (X.rename(columns={"a": "const"}), "second term named 'const'"),
        (X.rename(columns={"a": "b"}), "Two columns of exog are named 'b'"),
    ],
)
def test_bad_exog_is_refused(exog, message):
    with pytest.raises(tsnl.DataError, match=message):
        tsnl.AR(Y, 1, exog=exog).fit()


def test_future_exog_is_matched_by_name_and_date():
    results = tsnl.AR(Y, 1, exog=X).fit()
    expected = results.params @ [1, Y.iloc[-1], *ALL_X.iloc[80]]
    for future in (ALL_X, ALL_X[80:83][["b", "a"]], ALL_X.assign(c=1.0), DRAWS[80:83, 1:]):
        assert results.forecast(3, future).iloc[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("future", "message"),
    [
        (None, "needs the future values of 'a', 'b' for 3 rows after 2006-08"),
        (ALL_X[:82], "needs 3 rows after 2006-08, and has 2"),
        (ALL_X[81:], "gap"),
        (ALL_X[["a"]], "needs the columns 'a', 'b'"),
        (ALL_X.shift(-8), "missing value in 'a' of the future exog at 2006-11"),
        (DRAWS[:, 1:], "needs 3 rows"),
    ],
)
def test_bad_future_exog_is_refused(future, message):
    with pytest.raises(tsnl.DataError, match=message):
        tsnl.AR(Y, 1, exog=X).fit().forecast(3, future)


def test_exog_is_not_ignored_in_silence():
    with pytest.raises(tsnl.DataError, match="fitted without exog"):
        tsnl.AR(Y, 1).fit().forecast(3, ALL_X)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lags": "best"}, "an order, a list of lags or 'auto'"),
        ({"lags": [1, 1]}, "twice"),
        ({"lags": [0, 1]}, "at least 1"),
        ({"lags": 1.5}, "whole number"),
        ({"lags": 3, "hold_back": 2}, "at least the longest lag, 3"),
        ({"lags": 1, "hold_back": 79}, "at most 77"),
        ({"lags": 1, "trend": "q"}, "trend must be one of"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        tsnl.AR(Y, **options).fit()


def test_a_number_in_a_restriction_is_not_taken_for_a_column():
    frame = pd.DataFrame(DRAWS)
    results = tsnl.AR(frame[0], 1, exog=frame[[1, 2]]).fit()
    expected = (results.params["L1.0"] - 0.5) / results.bse["L1.0"]
    assert results.t_test("L1.0 = 0.5").tvalue == pytest.approx(expected)
    with pytest.raises(tsnl.OptionError, match="1 could be a number or the column"):
        results.t_test("L1.0 = 1")


def test_bootstrap_draws_do_not_take_one_column_of_exog_for_another():
    twins = X.assign(b=X.a + 0.05 * X.b)
    boot = tsnl.SubsetVAR(Y + 3 * X.a, 0, exog=twins, optional=["exog"]).fit().bootstrap(20)
    assert (boot.frequencies["terms"].loc[["a", "b"]] > 0).all(axis=None)
    future = pd.DataFrame({"a": [1.0], "b": [1.0]}, INDEX[80:81])
    by_name, by_position = (boot.get_forecast(1, x) for x in (future, future.to_numpy()))
    np.testing.assert_allclose(by_name.predicted_mean, 3, atol=0.4)
    np.testing.assert_array_equal(by_position.predicted_mean, by_name.predicted_mean)
    with pytest.raises(tsnl.DataError, match="needs the columns 'a', 'b'"):
        boot.get_forecast(1, [1.0])


def test_a_series_may_be_named_by_a_number():
    results = tsnl.SubsetVAR(pd.DataFrame(DRAWS, columns=[10, 20, 30]), 1).fit()
    assert results.test_causality(10, 20).pvalue == results.test_causality("10", "20").pvalue
    with pytest.raises(tsnl.OptionError, match="no series '0'"):
        results.test_causality(0)
    with pytest.raises(tsnl.OptionError, match="at least one series"):
        results.plot_fit([])


def test_a_process_keeps_each_value_with_its_lag_and_its_series():
    with pytest.raises(tsnl.OptionError, match="rising order"):
        tsnl.AR.process([0.2, 0.5], lags=[9, 1])
    with pytest.raises(tsnl.OptionError, match="rising order"):
        tsnl.SETAR.process([[0, 0.2, 0.5], [0, 0.1, 0.3]], 0, lags=[9, 1])
    process = tsnl.SubsetVAR.process([np.eye(2) / 2], names=["a", "b"])
    given = pd.DataFrame({"b": [4.0], "a": [2.0]})
    step = process.simulate(1, burn=0, initial=given, shocks=given)
    assert step.iloc[0].to_dict() == {"a": 3.0, "b": 6.0}


def test_a_simulation_does_not_ignore_exog_in_silence():
    results = tsnl.AR(Y, 0, exog=X).fit()
    with pytest.raises(tsnl.OptionError, match="exog is for rows after the sample"):
        results.simulate(exog=2 * X)
    drawn = results.apply(Y, 2 * X).simulate(method="skeleton")
    np.testing.assert_allclose(drawn, results.params["const"] + 2 * X @ results.params[["a", "b"]])


def test_a_lone_column_of_another_name_is_not_taken_for_exog():
    results = tsnl.AR(Y, 1, exog=X.a).fit()
    expected = results.forecast(3, ALL_X)
    assert results.forecast(3, ALL_X.a.rename(None)).equals(expected)
    assert tsnl.AR(Y, 1, exog=X.a.to_numpy()).fit().forecast(3, ALL_X.a).equals(expected)
    assert (
        tsnl.AR(Y, 1, exog=X.a.rename("y")).fit().forecast(3, ALL_X.a.rename("y")).equals(expected)
    )
    for request in (lambda: results.forecast(3, ALL_X.b), lambda: results.apply(Y, X.b)):
        with pytest.raises(tsnl.DataError, match=r"needs the columns 'a' in .* finds 'b'"):
            request()


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (lambda res: res.irf(2, draws=[1, 2]), "draws must be a whole number"),
        (lambda res: res.irf(2, alpha=5), "alpha must be"),
        (lambda res: res.bootstrap(2).summary("5%"), "alpha must be"),
        (lambda res: res.wald_test(np.zeros((0, 4))), "involves no coefficient"),
        (lambda res: res.save(None), "must be a file's name"),
        (lambda _: tsnl.load(3), "must be a file's name"),
        (lambda res: res.apply(Y[-1:]).plot_regimes(), "no regime to draw"),
    ],
)
def test_bad_requests_of_results_are_refused(request_, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        request_(tsnl.SETAR(Y, 1).fit())


def test_an_option_keeps_its_own_copy():
    thresholds = pd.Series([0.0])
    model = tsnl.SETAR(Y, 1, thresholds=thresholds)
    thresholds.iloc[0] = 0.5
    assert model.fit().thresholds.tolist() == [0.0]
