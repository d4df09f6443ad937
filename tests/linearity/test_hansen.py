from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsnl
from tsnl.linearity.hansen_sup_f import hansen

LYNX = np.log10(tsnl.datasets.lynx())
PAIRS = [(1, 2), (1, 3), (2, 3)]


def test_statistics_equal_tsdyn(r):
    peer = r("setarTest(y, m = 2, thDelay = 1, trim = 0.15, nboot = 0)$Ftests", y=LYNX)
    assert_allclose([hansen(LYNX, 2, 2, regimes=pair, draws=1).statistic for pair in PAIRS], peer)


@pytest.mark.parametrize("pair", PAIRS)
def test_statistics_are_those_of_the_fits(pair):
    null, other = (tsnl.SETAR(LYNX, 3, delay="auto", n_regimes=count).fit() for count in pair)
    test = hansen(LYNX, 3, "auto", regimes=pair, draws=1)
    assert test.statistic == pytest.approx(111 * (null.ssr / other.ssr - 1))
    assert_allclose(test.table["ssr"], [null.ssr, other.ssr])
    assert test.table.loc[pair[1], "thresholds"] == other.thresholds.tolist()


@pytest.mark.parametrize("robust", [False, True])
def test_the_pvalue_is_never_zero_and_ignores_the_workers(robust):
    serial, threaded = (hansen(LYNX, 2, 2, draws=299, robust=robust, n_jobs=n) for n in (1, 2))
    assert serial.pvalue == 1 / 300
    assert serial.details == threaded.details
    assert hansen(LYNX, 2, 2, draws=299, robust=robust, rng=1).details != serial.details


@pytest.mark.parametrize("pair", [(1, 2), (2, 3)])
def test_critical_values_are_those_of_series_drawn_from_the_null(pair):
    y = tsnl.SETAR.process([[1, 0.5], [-1, 0.3]], 0).simulate(200, rng=0)
    drawn = tsnl.SETAR(y, 1, n_regimes=pair[0]).fit().simulate(repetitions=400, rng=0)
    ssr = np.array([[tsnl.SETAR(drawn[i], 1, n_regimes=m).fit().ssr for m in pair] for i in drawn])
    critical = hansen(y, 1, regimes=pair).details["Critical value, 10%"]
    assert (198 * (ssr[:, 0] / ssr[:, 1] - 1) > critical).mean() == pytest.approx(0.1, abs=0.05)


def test_the_robust_critical_values_are_those_of_all_patterns_of_signs():
    y, x = np.random.default_rng(0).normal(size=(2, 12))
    x[[1, 9]] = 6, -4  # Rows of high leverage.
    design, z = np.c_[np.ones(12), x], np.arange(12.0)

    def residual_maker(columns):
        return np.eye(12) - columns @ np.linalg.pinv(columns)

    linear = residual_maker(design)
    drawn = np.array(list(product([-1, 1], repeat=12))) * (linear @ y) / np.sqrt(np.diag(linear))
    splits = [residual_maker(np.c_[design, design * (z >= cut)[:, None]]) for cut in range(4, 9)]
    null, *others = (((drawn @ own) ** 2).sum(axis=1) for own in (linear, *splits))
    statistics = 12 * (null / np.min(others, axis=0) - 1)
    options = {"threshold_variable": z, "exog": x, "trim": 1 / 3, "draws": 20_000}
    details = hansen(y, 0, 0, robust=True, **options).details
    for size in (10, 5):
        beyond = np.mean(statistics > details[f"Critical value, {size}%"])
        assert beyond == pytest.approx(size / 100, abs=0.008)  # Four standard errors at 10%.


def test_only_the_robust_form_keeps_its_size_under_heteroskedasticity():
    rng, pvalues = np.random.default_rng(0), []
    for run in range(100):
        z = rng.normal(size=150)
        y = np.where(z > 1, 5, 1) * rng.normal(size=150)
        options = {"threshold_variable": z, "seasonal": 3, "draws": 39, "rng": run}
        pvalues.append([hansen(y, 0, 0, robust=form, **options).pvalue for form in (False, True)])
    plain, robust = (np.array(pvalues) <= 0.05).mean(axis=0)
    assert robust <= 0.11 < 0.2 < plain


@pytest.mark.parametrize(
    ("options", "message"),
    [({"regimes": 2}, "regimes must be"), ({"draws": 0}, "draws"), ({"trim": 0.5}, "trim")],
)
def test_bad_options(options, message):
    with pytest.raises(tsnl.OptionError, match=message):
        hansen(LYNX, 2, **options)


@pytest.mark.parametrize("robust", [False, True])
def test_a_gap_costs_the_rows_that_it_touches(robust):
    gappy = LYNX.mask(np.arange(len(LYNX)) == 50)
    null, other = (tsnl.SETAR(gappy, 2, delay=2, n_regimes=m, missing="drop").fit() for m in (1, 2))
    test, whole = (hansen(y, 2, 2, draws=400, robust=robust, missing="drop") for y in (gappy, LYNX))
    assert test.statistic == pytest.approx(109 * (null.ssr / other.ssr - 1))
    name = "Critical value, 10%"
    assert test.details[name] == pytest.approx(whole.details[name], rel=0.15)
    for others in (tsnl.linearity.tsay, tsnl.linearity.smooth_transition):
        assert others(gappy, 2, missing="drop").details["Observations"] == 109
        with pytest.raises(tsnl.DataError, match="Hansen's test, which takes a system"):
            others(tsnl.datasets.us_macro(), 2)
