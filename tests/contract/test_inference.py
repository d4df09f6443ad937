import numpy as np
import pandas as pd
import pytest

import tsnl


def test_a_response_is_the_gap_between_two_expected_paths(case):
    res, row = case.results, 150
    response = res.irf(4, kind="unit", shock=3, histories=case.data.index[row], paths=40_000)["irf"]
    before = res.apply(case.data[:row])
    baseline = before.get_forecast(5, method="bootstrap", paths=40_000)
    hit = before.forecast(1).to_numpy().copy()
    hit.flat[0] += 3
    if case.system and not case.linear:  # The other series' errors go on varying.
        usual = baseline.paths[0, :150, None]
        shocked = np.where(np.arange(hit.size), usual, hit)
        means = [
            [before.append(one).forecast(1).iloc[0] for one in own] for own in (shocked, usual)
        ]
        gaps = np.subtract(*means)
        slack = 4 * gaps.std(axis=0) / np.sqrt(len(gaps))
        assert (np.abs(response[1, :, 0] - gaps.mean(axis=0)) <= slack).all()
        return
    after = before.append(hit).forecast(4, method="bootstrap", paths=40_000)
    expected = pd.DataFrame(np.concatenate([hit, after]) - baseline.predicted_mean.to_numpy())
    slack = 1e-10 if case.linear else 0.03 * np.asarray(baseline.se_mean.max())
    assert (np.abs(response.isel(impulse=0).to_numpy() - expected.to_numpy()) <= slack).all()


def test_responses_by_regime_average_those_by_history(case):
    res, dates = case.results, case.data.index[50:70]
    options = {"shock": [-1, 2], "histories": dates, "paths": 50}
    each = res.irf(3, given="history", **options)["irf"]
    np.testing.assert_allclose(res.irf(3, **options)["irf"], each.mean("history"), atol=1e-12)
    regimes = res.regimes[dates].to_numpy() if hasattr(res, "regimes") else np.ones(20)
    by_regime = res.irf(3, given="regime", **options)["irf"]
    np.testing.assert_array_equal(by_regime["regime"], np.unique(regimes))
    expected = each.isel(history=regimes == regimes.max()).mean("history")
    np.testing.assert_allclose(by_regime.isel(regime=-1), expected, atol=1e-12)
    summed = res.irf(3, given="history", cumulative=True, **options)["irf"]
    np.testing.assert_allclose(summed, each.cumsum("horizon"), atol=1e-12)


def test_bands_are_repeatable_and_in_order(case):
    def bands(**options):
        return case.results.irf(3, draws=12, paths=4, **options)

    first = bands()
    assert first.equals(bands(n_jobs=2))
    assert not first.equals(bands(rng=1))
    assert (first["lower"] <= first["upper"]).all()
    own = first.isel(response=0, impulse=0)
    assert (own["lower"] < own["upper"]).all()


@pytest.mark.parametrize("method", ["residual", "wild"])
def test_with_the_structure_kept_the_bootstrap_agrees_with_the_formula(case, method):
    # The two agree where the model is true. EXPAR's formula also takes the centre as known.
    options = {"gamma": 0.02, "center": False} if case.name == "EXPAR" else {}
    options |= {"thresholds": 0} if case.name == "TVAR" else {}  # So no draw empties a regime.
    # These rows say too little of a smooth transition for its linearisation to hold.
    options |= {"gamma": 10, "thresholds": 0} if case.name == "STAR" else {}
    data = case.model(case.data - case.data.mean(), **options).fit().simulate(rng=0)
    res = case.model(data, **options).fit(
        cov_type="HC0" if method == "wild" else case.results.cov_type
    )
    boot = res.bootstrap(200, method=method, search=False, interval="percentile")
    ratio = boot.bse / np.sqrt(np.diag(res.cov_params()))
    assert 0.8 < ratio.median() < 1.2
    assert boot.frequencies["terms"].isin([0, 1]).to_numpy().all()
    np.testing.assert_allclose(boot.conf_int(0.1)["lower"], boot.params.quantile(0.05))


@pytest.mark.parametrize("method", ["wild", "block"])
def test_every_method_has_bands_at_impact(case, method):
    own = case.results.irf(0, draws=12, paths=2, method=method, search=False)
    own = own.isel(response=0, impulse=0)
    assert 0.05 < (own["upper"] - own["lower"]) / own["irf"] < 1


def test_the_bootstrap_searches_again_and_widens_the_forecast(case):
    searches = case.results.search.method != "none"
    # Two regimes of four series are explosive on so few rows.
    settings = {"clip": True} if case.system and not (case.linear or case.in_levels) else {}
    if case.linear and case.in_levels:  # BIC takes no lagged difference in any draw.
        settings["criterion"] = "aic"
    res = case.model(case.data[-70:], 2 if searches else "auto").fit(**settings)
    boot = res.bootstrap(60)
    assert boot.params.equals(res.bootstrap(60, n_jobs=2).params)
    if case.linear:
        assert not boot.frequencies["terms"].isin([0, 1]).to_numpy().all()
    else:
        spread = boot.structure_conf_int()
        assert len(spread)
        assert (spread["lower"] < spread["upper"]).all()
    known = res.get_forecast(1, method="bootstrap").se_mean
    assert np.mean(boot.get_forecast(1, paths=30_000).se_mean / known) > 1
    assert f"Bootstrap of {case.name}" in str(boot.summary())


def test_sizes_beyond_the_limits_are_refused(case):
    res = case.results
    for request in (
        lambda: res.forecast(10**9),
        lambda: res.get_forecast(50, method="bootstrap", paths=10**9).conf_int(),
        lambda: res.simulate(10**6, repetitions=10**6),
        lambda: res.irf(10**9),
    ):
        with pytest.raises(tsnl.LimitError, match="the limit is"):
            request()
