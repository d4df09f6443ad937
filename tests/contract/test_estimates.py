from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tsnl


def test_every_model_has_a_case(all_cases):
    assert sorted(all_cases) == sorted(
        name for name in tsnl.__all__ if hasattr(getattr(tsnl, name), "fit")
    )


def test_the_rows_and_coefficients_are_counted(case):
    res = case.results
    assert res.nobs == len(case.data) - 2
    np.testing.assert_allclose(res.sigma2, res.ssr / res.nobs)
    np.testing.assert_array_equal(res.df_resid, res.nobs - res.bse.notna().sum())


def test_the_criteria_are_on_one_scale(case):
    res = case.results
    errors = pd.DataFrame(res.resid).to_numpy()
    width = errors.shape[1]
    parts = [errors[res.regimes == own] for own in (1, 2)] if case.own_covariances else [errors]
    llf = sum(stats.multivariate_normal(cov=e.T @ e / len(e)).logpdf(e).sum() for e in parts)
    count = len(res.cov_params()) + case.n_searched + len(parts) * width * (width + 1) // 2
    assert (res.llf, res.n_params) == pytest.approx((llf, count))
    prices = np.array([2, np.log(res.nobs), 2 * np.log(np.log(res.nobs))])
    np.testing.assert_allclose([res.aic, res.bic, res.hqic], -2 * llf + count * prices)


def numerical_jacobians(res):
    """For each equation, central differences of its mean in its free coefficients."""
    dynamics = res._dynamics

    def slope(term, equation):
        step = np.zeros_like(dynamics.coefficients)
        step[term, equation] = 1e-5 * abs(dynamics.coefficients[term, equation])
        up, down = (
            replace(dynamics, coefficients=dynamics.coefficients + sign * step).mean(res._fit.state)
            for sign in (1, -1)
        )
        return (up - down)[:, equation] / (2 * step.sum())

    return [
        np.column_stack([slope(term, equation) for term in np.flatnonzero(free)])
        for equation, free in enumerate(dynamics.estimated.T)
    ]


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC", "regime"])
def test_the_covariance_is_the_textbook_one(case, cov_type):
    # An estimated transition that equations share is tested with its family.
    res = case.model(**{"thresholds": 1.0} if case.name == "STVAR" else {}).fit(cov_type=cov_type)
    errors, rows = pd.DataFrame(res.resid).to_numpy().T, res.nobs
    jacobians = numerical_jacobians(res)
    solvers = [np.linalg.pinv(jacobian) for jacobian in jacobians]
    spare = [1 - np.diag(x @ solver) for x, solver in zip(jacobians, solvers, strict=True)]
    regimes = (
        np.asarray(getattr(res, "regimes", np.ones(rows)))
        if cov_type == "regime"
        else np.ones(rows)
    )
    together = regimes[:, None] == regimes
    distance = np.abs(np.subtract.outer(np.arange(rows), np.arange(rows)))

    def error_covariance(i, j):
        products = errors[i] * errors[j]
        if cov_type == "HAC":
            return np.outer(errors[i], errors[j]) * np.clip(
                1 - distance / (int(4 * (rows / 100) ** (2 / 9)) + 1), 0, 1
            )
        if cov_type in ("nonrobust", "regime"):
            return np.diag(
                together @ products / np.sqrt((together @ spare[i]) * (together @ spare[j]))
            )
        both = spare[i] * spare[j]
        shrink = {
            "HC0": 1,
            "HC1": np.sqrt(spare[i].mean() * spare[j].mean()),
            "HC2": np.sqrt(both),
            "HC3": both,
        }
        return np.diag(products / shrink[cov_type])

    expected = np.block(
        [
            [a @ error_covariance(i, j) @ b.T for j, b in enumerate(solvers)]
            for i, a in enumerate(solvers)
        ]
    )
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    np.testing.assert_allclose(res.cov_params() / scale, expected / scale, atol=1e-5)
    assert res.cov_type == cov_type


def test_the_residuals_are_orthogonal_to_the_jacobian(case):
    errors = pd.DataFrame(case.results.resid).to_numpy().T
    for jacobian, error in zip(numerical_jacobians(case.results), errors, strict=True):
        cosines = error @ jacobian / np.linalg.norm(jacobian, axis=0) / np.linalg.norm(error)
        np.testing.assert_allclose(cosines, 0, atol=1e-6)


def test_tests_and_intervals_follow_from_the_covariance(case):
    res = case.results
    covariance = res.cov_params()
    key = covariance.index[-1]
    at = key[::-1] if case.system else key
    freedom = res.df_resid[key[0]] if case.system else res.df_resid
    if case.own_covariances:  # A test then counts the rows of its regime, as tested elsewhere.
        res = res.model.fit(cov_kwds={"regime_df": False})
    estimate, error = res.params.loc[at], np.sqrt(covariance.iloc[-1, -1])
    pvalue = 2 * stats.t(freedom).sf(abs(estimate / error))
    found = [res.bse.loc[at], res.tvalues.loc[at], res.pvalues.loc[at]]
    np.testing.assert_allclose(found, [error, estimate / error, pvalue])
    np.testing.assert_allclose(
        res.conf_int(0.1).loc[key], stats.t(freedom, estimate, error).interval(0.9)
    )
    restriction = f"{':'.join(key) if case.system else key} = 0"
    np.testing.assert_allclose(
        [res.t_test(restriction).pvalue, res.wald_test(restriction).pvalue], pvalue
    )
    everything = res.conf_int().mean(axis=1).to_numpy()
    joint = res.wald_test(np.eye(len(everything)), use_f=False).statistic
    assert joint == pytest.approx(everything @ np.linalg.solve(covariance, everything), rel=1e-6)


def test_the_summary_shows_the_fit_in_every_format(case):
    res = case.results
    summary = res.summary()
    first = res.conf_int().mean(axis=1).iloc[0]
    for text in (summary.as_text(), summary.as_html(), summary.as_latex()):
        for part in (
            case.name,
            str(res.resid.index[0]),
            "a variance per regime" if case.own_covariances else "nonrobust",
            f"{res.aic:.4f}",
        ):
            assert part in text
        assert f"{first:.4f}" in text or f"{first:.6f}" in text
    assert repr(res.aic) in summary.as_csv()
    assert res.search.method in summary.facts["Search"]


def test_xarray_holds_the_same_numbers(case, tmp_path):
    import xarray as xr

    res = case.results
    res.to_xarray().to_netcdf(tmp_path / "fit.nc")
    stored = xr.load_dataset(tmp_path / "fit.nc")
    for name, expected in {"params": res.params, "bse": res.bse, "resid": res.resid}.items():
        np.testing.assert_array_equal(stored[name], pd.DataFrame(expected))


def test_diagnostics_count_the_models_coefficients(case):
    res = case.results
    table = res.diagnostics(4)
    serial = table.xs("serial correlation", level="test") if case.system else table.iloc[:1]
    np.testing.assert_array_equal(serial["df_denom"].astype(int), np.atleast_1d(res.df_resid) - 4)
    np.testing.assert_allclose(
        serial["pvalue"], stats.f(4, serial["df_denom"].astype(int)).sf(serial["statistic"])
    )
    assert table["pvalue"].between(0, 1).all()


def test_restrictions_tested_one_by_one_keep_their_own_degrees_of_freedom(case):
    res = case.results
    ends = res.conf_int()
    tests = res.t_test(np.eye(len(ends)))
    pvalues = res.pvalues.T.stack() if case.system else res.pvalues
    tested = np.array(["gamma1" not in term for term in ends.index])  # STAR's gamma has no t test.
    np.testing.assert_allclose(tests.pvalue[tested], pvalues[ends.index][tested], rtol=1e-8)
    np.testing.assert_allclose(tests.conf_int(), ends, atol=1e-10)
    assert len(str(tests).splitlines()) > len(ends)


def test_labelled_restrictions_are_matched_by_name(case):
    res = case.results
    weights = pd.Series(np.arange(len(res.conf_int())), res.conf_int().index)
    expected = res.t_test(weights.to_numpy()).tvalue
    for given in (weights[::-1], weights[1:], weights[::-1].to_frame().T):
        np.testing.assert_allclose(res.t_test(given).tvalue, expected)
