import numpy as np
import pytest

import tsnl

pytestmark = pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")
PROCESS = tsnl.EXPAR.process([0.3, -0.4], [1.2, -0.3], 0.5)


@pytest.mark.parametrize("method", ["indirect", "indirect-genetic"])
def test_calibration_leaves_a_poor_start(method):
    model = tsnl.EXPAR(PROCESS.simulate(1000, rng=0), 2)
    options = {"generations": 300, "mutation": 0.003} if "genetic" in method else {}
    results, sound = model.fit(method, start_gamma=2.0, **options), model.fit()
    assert (abs(results.params - sound.params) < 1.5 * sound.bse).all()
    assert abs(2.0 - sound.gamma[0]) > 10 * sound.bse["gamma"]
    assert results.search.path[-1] < results.search.path[0]


def test_the_linear_auxiliary_is_matched_by_fresh_simulations():
    series = PROCESS.simulate(2000, rng=0)
    results = tsnl.EXPAR(series, 2).fit("indirect", auxiliary="ar", start_gamma=2.0)
    _, *phi, pi_1, pi_2, gamma = results.params
    fitted = tsnl.EXPAR.process(phi, [pi_1, pi_2], gamma).simulate(20_000, rng=1)
    observed = tsnl.AR(series, 5).fit()
    assert (abs(tsnl.AR(fitted, 5).fit().params - observed.params) < 2 * observed.bse).all()
    assert "identifies the parameters weakly" in " ".join(results.summary().notes)


@pytest.mark.parametrize(("cov_type", "count"), [("nonrobust", 1), ("HC3", 10), ("HAC", 3)])
def test_the_covariance_is_that_of_least_squares_times_one_plus_one_over_h(cov_type, count):
    """The exponential auxiliary nearly nests the model, so only simulation costs precision."""
    model = tsnl.EXPAR(PROCESS.simulate(20_000, rng=0), 2)
    ratio = model.fit("indirect", n_simulations=count, cov_type=cov_type).bse
    ratio /= model.fit(cov_type=cov_type).bse
    np.testing.assert_allclose(ratio, np.sqrt(1 + 1 / count), rtol=0.08)


@pytest.mark.parametrize("gamma", ["common", "per_lag", 0.6])
def test_regressors_trend_delay_and_gaps_in_the_lags(driven, gamma):
    model = tsnl.EXPAR(driven[0], [1, 3], delay=2, gamma=gamma, trend="ct", exog=driven[1])
    results, sound = model.fit("indirect"), model.fit()
    free = sound.bse.notna()
    assert (abs(results.params - sound.params) < 1.5 * sound.bse)[free].all()
    assert (results.bse / sound.bse)[free].between(0.5, 2).all()
    assert results.bse.notna().equals(free)


def test_the_seed_decides_and_a_saved_fit_keeps_its_covariance(lynx, tmp_path):
    model = tsnl.EXPAR(lynx, 2)
    results = model.fit("indirect")
    assert results.params.equals(model.fit("indirect").params)
    assert not results.params.equals(model.fit("indirect", rng=1).params)
    results.save(tmp_path / "fit.json")
    assert tsnl.load(tmp_path / "fit.json").cov_params().equals(results.cov_params())
    assert results.apply(lynx[:50]).bse.equals(results.bse)


@pytest.mark.parametrize("method", ["indirect", "indirect-genetic"])
def test_explosive_candidates_are_passed_over(spots, method):
    """At the lower bound the least-squares fit is cubic, and its simulations explode."""
    options = {"generations": 10} if "genetic" in method else {}
    series = spots.where(spots.index.year != 1800, 40)
    results = tsnl.EXPAR(series, 2).fit(method, start_gamma=0.0003, **options)
    assert np.isfinite(results.params).all()
    assert np.isfinite(results.search.path).all()
    assert "Coefficients" in results.summary().tables


@pytest.mark.parametrize("method", ["indirect", "indirect-genetic"])
def test_imposed_conditions_hold(cycle, method):
    options = {"generations": 10} if "genetic" in method else {}
    series = cycle.simulate(300, burn=2000, rng=0)
    assert tsnl.EXPAR(series, 2).fit(method, conditions=True, **options).limit_cycle.conditions_met
