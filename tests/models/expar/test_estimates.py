"""Least-squares estimates against reference values, brute force and R."""

import numpy as np
import pytest

import tsnl

pytestmark = pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")


def bare(series, lags, **options):
    return tsnl.EXPAR(series, lags, trend="n", center=False, **options)


def forecast_mse(results, series, origin, steps):
    path = results.apply(series.iloc[:origin]).forecast(steps, method="skeleton")
    return np.mean((series.iloc[origin : origin + steps] - path) ** 2)


def brute_ssr(series, order, gamma):
    y = np.asarray(series)
    lagged = np.column_stack([y[order - lag : -lag] for lag in range(1, order + 1)])
    design = np.hstack([lagged, lagged * np.exp(-gamma * lagged[:, :1] ** 2)])
    return np.linalg.lstsq(design, y[order:])[1][0]


@pytest.mark.parametrize(
    ("order", "ssr", "gamma"),
    [(2, 4.969083, 1.2959), (6, 4.393667, 1.3565), (11, 2.938877, 4.4391)],
)
def test_lynx(lynx, order, ssr, gamma):
    results = bare(lynx[:100], order).fit()
    assert results.ssr == pytest.approx(ssr, abs=5e-7)
    assert results.gamma == pytest.approx([gamma], abs=5e-5)
    assert results.search.path[-1] == pytest.approx(results.ssr)


@pytest.mark.parametrize(("order", "variance"), [(2, 4.89991), (6, 4.46190)])
def test_sunspots(spots, order, variance):
    assert bare(spots[:280], order).fit().ssr / 280 == pytest.approx(variance, abs=5e-6)


def test_nine_lags_of_the_sunspots_run_to_the_lower_bound(spots):
    with pytest.warns(tsnl.BoundaryWarning, match="gamma is on the lower bound"):
        results = bare(spots[:280], 9).fit()
    assert results.gamma * spots[:280].var(ddof=0) == pytest.approx([0.01])
    assert "on the lower bound" in results.summary().as_text()


def test_a_gamma_for_each_lag_of_lynx(lynx):
    results = bare(lynx[:100], 2, gamma="per_lag").fit()
    assert results.ssr / 100 == pytest.approx(0.047913, abs=5e-7)
    assert results.gamma == pytest.approx([21.316, 3.250], abs=5e-4)
    assert forecast_mse(results, lynx, 100, 14) == pytest.approx(0.0419, abs=5e-5)
    bred = bare(lynx[:100], 2, gamma="per_lag").fit("genetic")
    assert results.ssr <= bred.ssr <= 1.001 * results.ssr


@pytest.mark.parametrize(("order", "printed"), [(6, 0.0404), (11, 0.0267)])
def test_many_gammas_fit_at_least_as_well_as_in_the_paper(lynx, order, printed):
    assert bare(lynx[:100], order, gamma="per_lag").fit().ssr / 100 <= printed


@pytest.mark.parametrize(
    ("order", "gamma", "mse"), [(2, 1.314, 0.0437), (6, 1.484, 0.1085), (11, 4.519, 0.0917)]
)
def test_padding_gives_table_2(lynx, order, gamma, mse):
    results = bare(lynx[:100], order, gamma=gamma).fit(padded=True)
    assert forecast_mse(results, lynx, 100, 14) == pytest.approx(mse, abs=5e-5)


@pytest.mark.parametrize(
    ("order", "gamma", "printed"),
    [
        (2, 0.0063, [7.08, 65.28, 31.39, 32.97]),
        (6, 0.0117, [7.64, 54.74, 19.46, 21.11]),
        (9, 0.0125, [4.99, 20.43, 8.21, 13.02]),
    ],
)
def test_padding_gives_table_3(spots, order, gamma, printed):
    results = bare(spots[:280], order, gamma=gamma).fit(padded=True)
    windows = ((280, 8), (285, 8), (288, 8), (280, 13))
    errors = [forecast_mse(results, spots, *window) for window in windows]
    assert errors == pytest.approx(printed, rel=0.005)


def test_least_squares_recovers_table_1s_process_and_padding_does_not(cycle):
    samples = cycle.simulate(1000, repetitions=100, burn=2250, rng=0)
    models = [tsnl.EXPAR(samples[run], 2, trend="n", gamma_bounds=(0, 2)) for run in samples]
    sound = np.mean([[*r.params, r.sigma2] for r in (m.fit() for m in models)], axis=0)
    assert (abs(sound[:5] - cycle.params[1:]) <= [0.002, 0.002, 0.008, 0.008, 0.06]).all()
    assert 9.6e-4 <= sound[5] <= 10.3e-4
    as_published = (model.fit(padded=True, conditions=True) for model in models)
    padded = np.mean([[*r.params, r.sigma2] for r in as_published], axis=0)
    assert 1.77 <= padded[0] <= 1.90
    assert 1.25 <= padded[4] <= 1.55
    assert 28e-4 <= padded[5] <= 47e-4


@pytest.mark.parametrize("order", [2, 6, 9])
def test_the_genetic_fit_is_within_a_thousandth_of_the_profiles(lynx, spots, order):
    for series in (lynx[:100], spots[:280]):
        model = bare(series, order)
        for seed in range(3):
            assert 1 - 1e-9 <= model.fit("genetic", rng=seed).ssr / model.fit().ssr <= 1.001


def test_the_grid_is_haggan_and_ozakis(lynx):
    grid = 0.5 + 0.05 * np.arange(1, 51)
    ssr = [brute_ssr(lynx, 3, gamma) for gamma in grid]
    results = bare(lynx, 3, gamma_bounds=(0.5, 3)).fit("grid", n_points=50)
    assert results.gamma == pytest.approx([grid[np.argmin(ssr)]])
    assert results.ssr == pytest.approx(min(ssr))
    assert results.search.evaluations == 50


def test_no_fine_grid_beats_the_profile_on_noise_with_its_many_dips():
    for seed in range(40):
        model = tsnl.EXPAR(np.random.default_rng(seed).standard_t(4, size=80), 3)
        assert model.fit().ssr <= model.fit("grid", n_points=3000).ssr * (1 + 1e-10)


@pytest.mark.parametrize("method", ["profile", "grid"])
def test_the_order_and_delay_are_chosen_on_the_same_rows(lynx, method):
    options = {"n_points": 300} if method == "grid" else {}
    results = tsnl.EXPAR(lynx, "auto", delay="auto", maxlags=4).fit(
        method, criterion="aic", **options
    )
    by_hand = {
        (order, delay): tsnl.EXPAR(lynx, order, delay=delay, hold_back=4).fit(method, **options).aic
        for order in range(1, 5)
        for delay in range(1, order + 1)
    }
    np.testing.assert_allclose(results.selection["aic"], list(by_hand.values()))
    assert (len(results.lags), results.delay) == min(by_hand, key=by_hand.get)
    assert results.nobs == 114 - len(results.lags)


NLS = """
    z <- y - mean(y); t <- 4:length(y)
    d <- data.frame(z = z[t], trend = t, l1 = z[t - 1], l3 = z[t - 3], s = z[t - 2]^2, x = x[t])
    fit <- nls(
      z ~ a + b * trend + f1 * l1 + f3 * l3 + k * x
        + p1 * exp(-g1 * s) * l1 + p3 * exp(-SECOND * s) * l3,
      d, start = c(a = 0, b = 0, f1 = 0, f3 = 0, k = 0, p1 = 1, p3 = -1, g1 = 0.5 MORE),
      control = nls.control(tol = 1e-8, maxiter = 200, nDcentral = TRUE)
    )
    list(
      table = coef(summary(fit)), llf = as.numeric(logLik(fit)), aic = AIC(fit),
      nonrobust = vcov(fit), HC0 = sandwich::sandwich(fit),
      HC1 = sandwich::sandwich(fit, adjust = TRUE),
      HAC = sandwich::NeweyWest(fit, lag = 5, prewhite = FALSE),
      jacobian = fit$m$gradient(), resid = as.numeric(residuals(fit))
    )
"""


@pytest.mark.parametrize(
    ("gamma", "second", "more"), [("common", "g1", ""), ("per_lag", "g3", ", g3 = 0.5")]
)
def test_estimates_and_every_covariance_equal_nls(r, driven, gamma, second, more):
    y, x = driven
    theirs = r(NLS.replace("SECOND", second).replace("MORE", more), y=y, x=x)
    bread = np.linalg.pinv(theirs["jacobian"])
    spare = 1 - np.einsum("ij,ji->i", theirs["jacobian"], bread)
    for name, power in (("HC2", 1), ("HC3", 2)):
        theirs[name] = bread * theirs["resid"] ** 2 / spare**power @ bread.T
    theirs["regime"] = theirs["nonrobust"]
    model = tsnl.EXPAR(y, [1, 3], delay=2, gamma=gamma, trend="ct", exog=x)
    results = model.fit()
    table = np.column_stack([results.params, results.bse, results.tvalues, results.pvalues])
    np.testing.assert_allclose(table[:, :3], theirs["table"][:, :3], rtol=1e-5)
    np.testing.assert_allclose(table[:, 3], theirs["table"][:, 3], atol=1e-6)
    assert [results.llf, results.aic] == pytest.approx([theirs["llf"][0], theirs["aic"][0]])
    for cov_type in ("nonrobust", "regime", "HC0", "HC1", "HC2", "HC3", "HAC"):
        kwds = {"maxlags": 5} if cov_type == "HAC" else None
        ours = model.fit(cov_type=cov_type, cov_kwds=kwds, n_starts=1).cov_params()
        scale = np.outer(results.bse, results.bse)
        np.testing.assert_allclose(ours / scale, theirs[cov_type] / scale, atol=1e-5)


def test_a_fixed_gamma_is_a_linear_regression(lynx):
    import statsmodels.api as sm

    y = lynx.to_numpy()
    lagged = np.column_stack([y[1:-1], y[:-2]])
    decayed = lagged * np.exp(-np.array([2.0, 0.7]) * lagged[:, :1] ** 2)
    theirs = sm.OLS(y[2:], np.hstack([lagged, decayed])).fit()
    results = bare(lynx, 2, gamma=[2.0, 0.7]).fit()
    np.testing.assert_allclose(results.params, [*theirs.params, 2.0, 0.7])
    np.testing.assert_allclose(results.bse, [*theirs.bse, np.nan, np.nan])
    assert (results.df_resid, results.n_params, results.search.method) == (108, 5, "none")


@pytest.mark.parametrize(("unit", "level"), [(1e6, 0), (1e-6, 0), (1, 1e9)])
@pytest.mark.parametrize(
    ("method", "gamma"),
    [
        ("profile", "common"),
        ("profile", "per_lag"),
        ("grid", "common"),
        ("genetic", "common"),
        ("indirect", "common"),
        ("indirect-genetic", "common"),
    ],
)
def test_units_and_level_change_only_the_scale(driven, method, gamma, unit, level):
    def fit(series):
        options = {"generations": 20} if "genetic" in method else {}
        model = tsnl.EXPAR(series, [1, 3], delay=2, gamma=gamma, exog=driven[1])
        return model.fit(method, **options)

    plain, other = fit(driven[0]), fit(driven[0] * unit + level)
    scales = np.r_[unit, 1, 1, unit, 1, 1, np.full(len(plain.gamma), unit**-2.0)]
    np.testing.assert_allclose(other.params / scales, plain.params, rtol=1e-5, atol=1e-6)
    np.testing.assert_allclose(other.bse / scales, plain.bse, rtol=1e-5)
    np.testing.assert_allclose((other.fittedvalues - level) / unit, plain.fittedvalues, atol=1e-5)
    assert other.limit_cycle.behaviour == plain.limit_cycle.behaviour


def test_a_choice_of_delay_pays_only_for_the_lags_that_are_in_the_model(lynx):
    fit = tsnl.EXPAR(lynx, [1, 2, 4], delay="auto").fit()
    assert fit.selection["bic"].min() == pytest.approx(fit.bic)
