"""SubsetVAR: its criteria, searches, ways of naming terms, and bad input."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsnl
from tsnl.models.subset_var.criteria import CRITERIA


def chosen(fit, equation):
    return list(fit.mask.index[fit.mask[equation]])


def plain_criterion(name, data, lags, terms, equations):
    """Each criterion from its textbook formula, with c = 1.5; `terms` are (lag, series)."""
    target = data[equations].to_numpy()[lags:]
    (n, q), k, m = target.shape, len(terms), lags * data.shape[1]
    design = np.column_stack([np.ones(n), *(data[s].shift(lag)[lags:] for lag, s in terms)])
    resid = target - design @ np.linalg.lstsq(design, target)[0]
    graded = sum(
        2 if series == equation else math.log(n * data.shape[1] ** 2 * lag**4)
        for lag, series in terms
        for equation in equations
    )
    penalties = {
        "aic": 2 * k * q,
        "hq": 3 * k * q * math.log(math.log(n)),
        "bic": k * q * math.log(n),
        "ebic": k * q * math.log(n) + k * math.log(m),
        "ebic-binomial": k * q * math.log(n) + math.log(math.comb(m, k)),
        "fpe": n * q * math.log((n + k + 1) / (n - k - 1)),
        "graded": graded,
        "hq-winker": 3 * k * math.log(math.log(n)) + n * q * math.log(n / (n - k - 1)),
        "fpe-winker": n * math.log(1 + 2 * (k + 1) / n),
        "afpe": n * math.log(1 + 11 * (k + 1) / n),
    }
    return n * np.linalg.slogdet(resid.T @ resid / n)[1] + penalties[name]


@pytest.mark.parametrize("structure", ["equation", "shared"])
@pytest.mark.parametrize("criterion", CRITERIA)
def test_each_criterion_against_enumeration(growth, criterion, structure):
    data = growth[["gdp", "cons"]]
    candidates = list(itertools.product([1, 2, 3], data))
    sets = [terms for size in range(7) for terms in itertools.combinations(candidates, size)]
    expected, total = {}, 0
    for block in [list(data)] if structure == "shared" else [[name] for name in data]:
        loss, best = min(
            (plain_criterion(criterion, data, 3, terms, block), terms) for terms in sets
        )
        expected |= {name: ["const", *(f"L{lag}.{s}" for lag, s in best)] for name in block}
        total += loss
    for method in ("exact", "threshold-accepting"):
        model = tsnl.SubsetVAR(data, 3, structure=structure)
        fit = model.fit(method, criterion=criterion, hq_constant=1.5)
        assert {name: chosen(fit, name) for name in data} == expected
        assert fit.search.path[-1] == pytest.approx(total)
        assert fit.search.proven == (method == "exact")


def test_ebic_counts_only_the_candidates_that_are_open(growth):
    data = growth[["gdp", "cons"]]
    fit = tsnl.SubsetVAR(data, 3, keep=["L1.gdp"], exclude=["L3.gdp", "L3.cons"]).fit("exact")
    n, sizes = fit.nobs, fit.mask.sum() - 2  # The constant and the kept lag are not chosen.
    expected = n * np.log((fit.resid**2).mean()) + sizes * np.log(3 * n)
    assert fit.search.path[-1] == pytest.approx(expected.sum())


def test_the_search_agrees_with_leaps(r, growth):
    code = """
        lagged <- embed(y, 9)
        sapply(1:3, function(i) {
          best <- summary(leaps::regsubsets(lagged[, -(1:3)], lagged[, i], nvmax = 24))
          best$which[which.min(best$bic), ]
        })
    """
    expected = r(code, y=growth.to_numpy()).tolist()
    for method in ("exact", "threshold-accepting"):
        fit = tsnl.SubsetVAR(growth, 8).fit(method, criterion="bic")
        assert fit.mask.to_numpy().tolist() == expected


@pytest.mark.parametrize("estimator", ["ols", "fgls"])
@pytest.mark.parametrize("method", ["threshold-accepting", "greedy", "exact"])
def test_a_planted_structure_is_found(planted, method, estimator):
    coefs, data = planted
    fit = tsnl.SubsetVAR(data, 4).fit(method, estimator=estimator)
    assert np.array_equal(fit.coefs != 0, coefs != 0)
    assert_allclose(fit.coefs, coefs, atol=0.12)


def test_fgls_finds_weak_terms_under_correlated_errors():
    coefs = 0.1 * np.array([np.eye(6), np.eye(6)[::-1]])
    data = tsnl.SubsetVAR.process(coefs, sigma_u=0.95 + 0.05 * np.eye(6)).simulate(2000, rng=0)
    ols, fgls = (tsnl.SubsetVAR(data, 2).fit(estimator=name) for name in ("ols", "fgls"))
    assert (ols.coefs != 0)[coefs != 0].mean() < 0.7 < 0.9 < (fgls.coefs != 0)[coefs != 0].mean()
    assert np.all(np.diff(fgls.search.path) < 1e-6)


def test_the_seed_decides_and_n_jobs_does_not(growth):
    model = tsnl.SubsetVAR(growth, 8)
    first, again, other = model.fit(), model.fit(n_jobs=2), model.fit(rng=1, restarts=3, moves=500)
    assert np.array_equal(first.search.path, again.search.path)
    assert (other.search.seed, len(other.search.path)) == (1, 301)


@pytest.mark.parametrize("options", [{}, {"estimator": "fgls"}, {"bag": 3}])
def test_units_level_and_order_change_nothing(growth, options):
    plain = tsnl.SubsetVAR(growth, 3).fit(**options)
    scale, level = pd.Series([1e-6, 1, 1e5], list(growth)), pd.Series([0, 1e9, 0], list(growth))
    moved = tsnl.SubsetVAR((growth * scale + level).iloc[:, ::-1], 3).fit(**options)
    pd.testing.assert_frame_equal(moved.inclusion, plain.inclusion, check_like=True)
    assert_allclose(
        ((moved.forecast(3) - level) / scale)[list(growth)], plain.forecast(3), atol=1e-4
    )


def test_more_candidates_than_rows():
    coefs = np.array([0.8 * np.roll(np.eye(20), 1, axis=0)])
    data = tsnl.SubsetVAR.process(coefs).simulate(80, rng=0)
    fit = tsnl.SubsetVAR(data, 6).fit()
    assert (fit.coefs[0] != 0)[coefs[0] != 0].all()
    assert (fit.coefs != 0).sum() < 40
    with pytest.warns(tsnl.BoundaryWarning, match="stricter criterion"):
        loose = tsnl.SubsetVAR(
            data, 6, exclude={name: list(data) for name in data.columns[1:]}
        ).fit("greedy", criterion="hq", hq_constant=0.01)
    assert loose.df_resid["y1"] == 37


def test_no_lag_kept_forecasts_the_mean():
    data = pd.DataFrame(np.random.default_rng(0).normal(5, size=(300, 2)), columns=["a", "b"])
    for options in ({}, {"estimator": "fgls"}):
        fit = tsnl.SubsetVAR(data, 3).fit(**options)
        assert not fit.coefs.any()
        assert_allclose(fit.forecast(2), [data[3:].mean()] * 2)
        assert (len(fit.roots), fit.is_stable(), fit.test_whiteness(4).df) == (0, True, (16,))
    empty = tsnl.SubsetVAR(data - 5, 3, trend="n").fit(estimator="fgls")
    assert not empty.forecast(2).to_numpy().any()
    assert "0 of 12" in str(empty.summary())


def test_terms_can_be_kept_and_barred(planted):
    keep, exclude = {"a": "L2.c", "b": "own"}, {"b": "a", "c": ["own", "const"]}
    for method in ("threshold-accepting", "exact"):
        fit = tsnl.SubsetVAR(planted[1], 4, keep=keep, exclude=exclude).fit(method)
        assert chosen(fit, "a") == ["const", "L1.a", "L2.c", "L4.a"]
        assert chosen(fit, "b") == ["const", "L1.b", "L2.b", "L3.b", "L4.b"]
        assert "L4.b" in chosen(fit, "c")
        assert not fit.mask["c"].filter(regex="const|c$").any()


def test_exog_its_lags_and_dummies_are_searched_when_optional(planted):
    data, rng = planted[1][["a"]], np.random.default_rng(0)
    exog = pd.DataFrame({"x": rng.normal(size=600), "break": np.arange(600) == 99}, dtype=float)
    data = data.assign(
        z=rng.normal(size=600) + exog["x"].shift(2, fill_value=0) + 9 * exog["break"]
    )
    options = {"exog": exog, "exog_lags": 2, "seasonal": 4}
    assert (
        tsnl.SubsetVAR(data, 4, **options)
        .fit()
        .mask.loc[["x", "L1.break", "s(2,4)"]]
        .all(axis=None)
    )
    fit = tsnl.SubsetVAR(
        data, 4, optional=["exog", "seasonal"], keep={"a": "L0.x"}, **options
    ).fit()
    assert chosen(fit, "z") == ["const", "break", "L2.x"]
    assert chosen(fit, "a") == ["const", "L1.a", "L4.a", "x"]
    future = pd.DataFrame({"x": [0.0], "break": [0.0]}, index=[600])
    expected = fit.params.loc["const", "z"] + fit.params.loc["L2.x", "z"] * exog["x"][598]
    assert fit.forecast(1, future)["z"].item() == pytest.approx(expected)


def test_every_form_of_a_mask_means_the_same(growth, pattern, tmp_path):
    frame = tsnl.SubsetVAR(growth, 2, mask=pattern).fit().mask
    by_name = {name: frame.index[frame[name]] for name in frame}
    for mask in (frame.iloc[::-1, ::-1], frame[1:], pattern[1:], (1.0 * pattern).tolist(), by_name):
        fit = tsnl.SubsetVAR(growth, 2, mask=mask).fit()
        fit.save(tmp_path / "fit.json")
        refit = tsnl.load(tmp_path / "fit.json").apply(growth[20:], refit=True)
        assert refit.mask.to_numpy().tolist() == pattern.tolist()
        assert refit.search.method == "none"


def test_the_bootstrap_reports_how_often_terms_recur(planted):
    fit = tsnl.SubsetVAR(planted[1], 4).fit("greedy", criterion="aic")
    shares = fit.bootstrap(30).frequencies["terms"]
    assert shares.loc["L1.a", "b"] == 1
    assert 0.05 < shares[~fit.mask].mean(axis=None) < 0.35


def test_the_process_follows_its_recursion():
    coefs = [[[0.5, 0.1], [0.0, 0.2]], [[0.0, 0.0], [0.3, 0.0]]]
    process = tsnl.SubsetVAR.process(coefs, const=[1, 2])
    path = process.simulate(1, burn=0, initial=[[1, 2], [3, 4]], shocks=[[0, 0]])
    assert_allclose(path, [[1 + 1.5 + 0.4, 2 + 0.8 + 0.3]])
    for bad in ({"sigma_u": [[1, 2], [2, 1]]}, {"names": ["a", "a"]}, {"const": [1, 2, 3]}):
        with pytest.raises(tsnl.OptionError, match=next(iter(bad))):
            tsnl.SubsetVAR.process(coefs, **bad)
    with pytest.raises(tsnl.OptionError, match="shape"):
        tsnl.SubsetVAR.process(coefs[0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mask": np.ones((3, 7))}, r"7 terms.*'gdp'.*\(3, 7\)"),
        ({"mask": np.full((7, 3), 0.5)}, "True and False"),
        ({"mask": np.full((7, 3), np.nan)}, "True and False"),
        ({"mask": [1, 0, 1]}, "names of terms"),
        ({"mask": pd.DataFrame({"gdp": [True]}, ["L1.gdp"])}, "none for 'cons', 'inv', 'L1.cons'"),
        ({"mask": "own", "keep": "gdp"}, "mask alone"),
        ({"keep": "L3.gdp"}, "'L3.gdp', which is no term"),
        ({"keep": {"gnp": "own"}}, "equation 'gnp'"),
        ({"keep": "own", "exclude": "inv"}, "'L1.inv' in the equation of 'inv' is in both"),
        ({"keep": "own", "structure": "shared"}, "'L1.gdp' is named for only some"),
        ({"structure": "each"}, "structure"),
        ({"exog_lags": 1}, "without exog"),
        ({"exog_lags": [0, 0]}, "none twice"),
        ({"lags": 4000}, "12,000, and the limit is 10,000"),
    ],
)
def test_bad_models(growth, options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        tsnl.SubsetVAR(growth, **{"lags": 2} | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "annealing"}, "method"),
        ({"method": "exact"}, "60, and the limit is 50"),
        ({"criterion": "mdl"}, "criterion"),
        ({"estimator": "gmm"}, "estimator"),
        ({"hq_constant": 0}, "hq_constant"),
        ({"moves": 3}, "moves"),
        ({"restarts": 0}, "restarts"),
        ({"bag": 1}, "at least 2"),
        ({"bag": 10**7}, "limit"),
        ({"bag": 2, "block": 150}, "block must be at most 91"),
    ],
)
def test_bad_fits(growth, options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        tsnl.SubsetVAR(growth, 20).fit(**options)


@pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")
@pytest.mark.parametrize(
    ("model", "fit", "largest"),
    [
        ({}, {}, 18),
        ({"structure": "shared"}, {}, 16),
        ({}, {"estimator": "fgls"}, 16),
        ({"keep": "own"}, {"bag": 2}, 9),
        ({"mask": ["gdp", "cons", "inv"]}, {}, 7),
        ({"exclude": "inv"}, {"method": "exact"}, 9),
    ],
)
def test_too_many_lags_name_the_largest_that_fits(growth, model, fit, largest):
    with pytest.raises(tsnl.DataError, match=f"largest feasible lag is {largest}\\."):
        tsnl.SubsetVAR(growth[:30], 24, **model).fit(**fit)
    assert tsnl.SubsetVAR(growth[:30], largest, **model).fit(**fit).nobs == 30 - largest


@pytest.mark.parametrize("options", [{}, {"method": "exact"}, {"estimator": "fgls"}, {"bag": 2}])
@pytest.mark.parametrize(
    "column",
    [
        lambda data: 1.0,
        lambda data: data["gdp"] - 2 * data["inv"],
        lambda data: data["gdp"].shift(2, fill_value=0),
        lambda data: (np.arange(len(data)) == 0) * 1.0,
        lambda data: np.arange(len(data)),
    ],
)
def test_a_degenerate_series_is_named(growth, column, options):
    with pytest.raises(tsnl.DataError, match="odd"):
        tsnl.SubsetVAR(growth.assign(odd=column), 2).fit(**options)
