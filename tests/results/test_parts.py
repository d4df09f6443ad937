"""A new estimator, error model or dynamics gets the right numbers from the shared analyses."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma2ma

import tsnl
from tsnl.process.error_model import ErrorModel
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.thresholds import Thresholds
from tsnl.regimes.variables import ThresholdVariable
from tsnl.regression.estimators import Estimator
from tsnl.results.results import fit_of
from tsnl.results.system import SystemResults

SERIES = tsnl.AR.process([0.5]).simulate(300, rng=0)
PANEL = tsnl.VAR.process([[[0.5, 0], [0.3, 0.2]]]).simulate(600, rng=0)


def test_an_estimator_inherits_no_covariance():
    class Ridge(Estimator):
        n_shared = 2

    plain = tsnl.VAR(PANEL, 1).fit()
    ridge = SystemResults(fit_of(plain).changed(estimator=Ridge()))
    for use in (lambda: ridge.bse, ridge.conf_int, lambda: ridge.wald_test("y1:L1.y2 = 0")):
        with pytest.raises(tsnl.EstimationError, match="Ridge defines no covariance"):
            use()
    assert list(ridge.summary().tables["Coefficients"]) == ["coef"]
    assert ridge.n_params == plain.n_params + 2


def test_past_errors_are_carried_along_paths():
    data = pd.Series(lfilter([1, 0.5, -0.3], [1, -0.2], SERIES))
    res = tsnl.AR(data, 1, ma_lags=2, trend="n").fit()
    y, (slope, near, far), errors = data.to_numpy(), res.params, [0, 0]
    for t in range(1, len(y)):
        errors.append(y[t] - slope * y[t - 1] - near * errors[-1] - far * errors[-2])
    np.testing.assert_allclose(res.resid, errors[2:])
    first = slope * y[-1] + near * errors[-1] + far * errors[-2]
    second = slope * first + far * errors[-1]
    ahead, weights = res.get_forecast(3, paths=50_000), arma2ma([1, -slope], [1, near, far], 3)
    np.testing.assert_allclose(ahead.predicted_mean, [first, second, slope * second])
    np.testing.assert_allclose(ahead.se_mean, np.sqrt(res.sigma2 * np.cumsum(weights**2)))
    np.testing.assert_allclose(ahead.paths.std(axis=1)[:, 0], ahead.se_mean, rtol=0.01)
    np.testing.assert_allclose(res.irf(2, kind="unit")["irf"].squeeze(), weights)


class Arch(ErrorModel):
    start = np.ones((1, 1))

    def advance(self, volatility, errors):
        return np.sqrt(0.5 + 0.5 * errors[:, None] ** 2)


def test_volatility_is_filtered_and_carried_along_paths():
    fit = fit_of(tsnl.AR(SERIES, 0, trend="n").fit()).changed(error_model=Arch())
    res = tsnl.Results(fit)
    scales = np.sqrt(0.5 + 0.5 * SERIES.shift(fill_value=1) ** 2)
    unit = np.mean((SERIES / scales) ** 2)
    assert res.llf == pytest.approx(stats.norm.logpdf(SERIES, 0, scales * np.sqrt(unit)).sum())
    first = unit * (0.5 + 0.5 * 3.0**2)
    ahead = res.append([3.0]).get_forecast(2, paths=100_000)
    np.testing.assert_allclose(ahead.se_mean**2, [first, unit * (0.5 + 0.5 * first)], rtol=0.02)


def threshold_var(data, by_regime):
    """Regimes in the second series, with the linear VAR's coefficients in both."""
    fit = fit_of(tsnl.VAR(data, 1).fit())
    transition = Thresholds((ThresholdVariable("L1.y2", 1, series=1),), False, np.zeros(1))
    linear, used = fit.dynamics, np.ones((2, 3), bool)
    both = RegimeDynamics(np.tile(linear.coefficients, (2, 1)), linear.regressors, transition, used)
    return SystemResults(fit.changed(dynamics=both, error_model=ErrorModel(by_regime=by_regime)))


def test_a_nonlinear_system_with_equal_regimes_decomposes_as_the_linear_one():
    shares = threshold_var(PANEL, False).fevd(4)["fevd"]
    np.testing.assert_allclose(shares, tsnl.VAR(PANEL, 1).fit().fevd(4)["fevd"], atol=1e-10)


def test_each_regime_has_its_own_impact_and_likelihood():
    rows = np.random.default_rng(0).normal(size=(600, 2))
    for t in range(1, len(rows)):
        rows[t, 1] += rows[t, 0] * (1.5 if rows[t - 1, 1] > 0 else -1)
    data = pd.DataFrame(rows, columns=["y1", "y2"])
    res = threshold_var(data, True)
    impact, likelihood = res.irf(0, given="regime")["irf"].sel(horizon=0), 0
    for regime, own in res.resid.groupby(1 + (data["y2"].shift()[1:] > 0)):
        sigma = own.T @ own / len(own)
        expected = np.linalg.cholesky(sigma * res.nobs / res.df_resid["y1"])
        np.testing.assert_allclose(impact.sel(regime=regime), expected, atol=1e-12)
        likelihood += stats.multivariate_normal(cov=sigma).logpdf(own).sum()
    assert res.llf == pytest.approx(likelihood)
    assert res.n_params == 12 + 2 * 3
