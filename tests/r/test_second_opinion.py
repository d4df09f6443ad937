"""R estimates every model again, with its main options, and catches a fit that was altered."""

import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tsnl
from tsnl.r import embedded

pytestmark = [pytest.mark.usefixtures("r"), pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")]

LYNX = np.log10(tsnl.datasets.lynx())
SPOTS = tsnl.BoxCox(0.5, shift=1)(tsnl.datasets.sunspots()[:"1979"])
MACRO = tsnl.datasets.us_macro()
# Starting in the third quarter tells seasons by the calendar from seasons by the row.
GROWTH = (400 * np.log(MACRO[["realgdp", "realcons", "realinv"]]).diff()).iloc[2:]
RATES = MACRO[["tbilrate", "unemp"]].iloc[2:]
GDP = GROWTH["realgdp"]
INCOME = np.log(tsnl.datasets.state_income().iloc[:, :8]).diff().dropna()
WEEKDAYS = pd.Series(SPOTS.to_numpy(), pd.bdate_range("2020-01-08", periods=len(SPOTS)))
EVERYTHING = {"trend": "ct", "seasonal": True, "exog": RATES, "hold_back": 6}

MODELS = {
    "ar": lambda **options: tsnl.AR(GDP, [1, 2, 5], **options),
    "setar": lambda **options: tsnl.SETAR(GDP, 2, delay=2, **options),
    "semtar": lambda **options: tsnl.SEMTAR(GDP, 2, threshold_lags=[1, 2], **options),
    "expar": lambda **options: tsnl.EXPAR(GDP, 2, **options),
    "subset": lambda **options: tsnl.SubsetVAR(GROWTH, 3, **options),
    "partitioned": lambda **options: tsnl.PartitionedVAR(GROWTH, 2, 2, own_lags=1, **options),
}
COVARIANCES = [
    *({"cov_type": name} for name in ("nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC", "regime")),
    {"cov_type": "HAC", "cov_kwds": {"maxlags": 7, "use_correction": True}},
]
# A fit, and parts of the names of quantities that R must have confirmed.
CASES = {
    "no deterministic term": (lambda: tsnl.AR(GDP, 2, trend="n").fit(), []),
    "trend alone": (lambda: tsnl.AR(GDP, 2, trend="t", seasonal=True).fit(), []),
    "no lags": (lambda: tsnl.AR(GDP, 0).fit(), []),
    "seasons by row": (lambda: tsnl.AR(LYNX.to_numpy(), 2, seasonal=10).fit(), []),
    "weekdays": (lambda: tsnl.AR(WEEKDAYS, 2, seasonal=True).fit(), []),
    "chosen lags": (lambda: tsnl.AR(SPOTS, "auto").fit(), []),
    "a level of 1e9": (lambda: tsnl.AR(SPOTS + 1e9, 2).fit(cov_type="HC3"), []),
    "units of 1e-6": (lambda: tsnl.SETAR(LYNX * 1e-6, 2, delay=2).fit(), ["by lm"]),
    "lynx": (lambda: tsnl.SETAR(LYNX, 2, delay=2).fit(), ["by tsDyn", "by lm"]),
    "three regimes": (lambda: tsnl.SETAR(SPOTS, 2, delay=2, n_regimes=3).fit(), ["2 by lm"]),
    "ties up to rounding": (
        lambda: tsnl.SETAR(RATES["unemp"].diff().dropna(), 2).fit(),
        ["by lm"],
    ),
    "ties on a hyperplane": (
        lambda: tsnl.SEMTAR(RATES["unemp"].diff().dropna(), 2, threshold_lags=2).fit(),
        [],
    ),
    "one regime": (lambda: tsnl.SETAR(LYNX, 2, n_regimes=1).fit(), []),
    "lags by regime": (
        lambda: tsnl.SETAR(LYNX, 7, delay=2, regime_lags=[7, [1, 2]]).fit(cov_type="regime"),
        ["by tsDyn"],
    ),
    "fixed thresholds": (lambda: tsnl.SETAR(LYNX, 2, thresholds=[2.5, 3.3]).fit(), []),
    "exogenous threshold": (
        lambda: tsnl.SETAR(GDP, 1, delay=0, threshold_variable=RATES["unemp"]).fit(),
        ["by lm"],
    ),
    "two hyperplanes": (
        lambda: tsnl.SEMTAR(SPOTS, [1, 2, 9], threshold_lags=3, n_hyperplanes=2).fit(
            cov_type="regime"
        ),
        [],
    ),
    "fixed hyperplane": (
        lambda: tsnl.SEMTAR(
            GDP, 1, threshold_lags=[1, "unemp"], hyperplanes=[[1, -1, -3]], exog=RATES
        ).fit(),
        [],
    ),
    "gamma": (lambda: tsnl.EXPAR(LYNX, 2).fit(), ["gamma by nls", "se gamma"]),
    "gamma uncentred": (
        lambda: tsnl.EXPAR(LYNX - 2.9, 2, center=False, trend="n").fit(),
        ["gamma by nls"],
    ),
    "gamma for each lag": (
        lambda: tsnl.EXPAR(LYNX, 2, gamma="per_lag").fit(),
        ["gamma.L2 by nls"],
    ),
    "fixed gamma": (lambda: tsnl.EXPAR(LYNX, [1, 3], gamma=[0.5, 2.0]).fit(), []),
    "gamma on a grid": (lambda: tsnl.EXPAR(LYNX, 2).fit("grid", n_points=50), ["se gamma"]),
    "mask": (lambda: tsnl.SubsetVAR(GROWTH, [1, 4], mask=["own", "L1.realcons"]).fit(), ["vars"]),
    "searched mask": (lambda: tsnl.SubsetVAR(GROWTH, 4, trend="n").fit(), ["vars"]),
    "shared mask": (lambda: tsnl.SubsetVAR(GROWTH, 3, structure="shared").fit(), ["vars"]),
    "an empty equation": (
        lambda: tsnl.SubsetVAR(GROWTH, 1, mask={"realgdp": ["own"]}, trend="n").fit(),
        [],
    ),
    "lags of exog": (lambda: tsnl.SubsetVAR(GROWTH, 1, exog=RATES, exog_lags=2).fit(), []),
    "groups": (lambda: tsnl.PartitionedVAR(INCOME, 1, 3).fit(), ["vars"]),
    "outside predictors": (lambda: tsnl.PartitionedVAR(GROWTH, 2, 2, outside=RATES).fit(), []),
}


def confirmed(opinion):
    return list(opinion.table.index[opinion.table["verdict"] == "agrees"])


def assert_confirmed(fit, *quantities):
    opinion = tsnl.r.check(fit, tolerance=1e-9)
    assert opinion.ok, opinion
    for part in ("coef ", "se ", "ssr", "residual", "aic", *quantities):
        assert any(part in name for name in confirmed(opinion)), (part, opinion)


@pytest.mark.parametrize("covariance", COVARIANCES, ids=str)
@pytest.mark.parametrize("model", MODELS)
def test_each_covariance_of_each_model(model, covariance):
    assert_confirmed(MODELS[model]().fit(**covariance))


@pytest.mark.parametrize("model", MODELS)
def test_trend_seasons_exog_and_held_back_rows(model):
    assert_confirmed(MODELS[model](**EVERYTHING).fit(cov_type="HC1"))


@pytest.mark.parametrize("covariance", COVARIANCES, ids=str)
def test_feasible_gls(covariance):
    model = tsnl.SubsetVAR(GROWTH, 2, mask=["own", "L1.realcons"], exog=RATES)
    assert_confirmed(model.fit(estimator="fgls", **covariance))


@pytest.mark.parametrize("case", CASES)
def test_options(case):
    build, quantities = CASES[case]
    assert_confirmed(build(), *quantities)


def altered(fit, **changes):
    return type(fit)(fit._fit.changed(dynamics=replace(fit._dynamics, **changes)))


def differing(fit):
    opinion = tsnl.r.check(fit)
    assert not opinion.ok
    assert not opinion
    return list(opinion.table.index[opinion.table["verdict"] == "DIFFERS"])


@pytest.mark.parametrize("model", MODELS)
def test_an_altered_coefficient_is_named(model):
    fit = MODELS[model]().fit()
    coefficients = fit._dynamics.coefficients.copy()
    coefficients[0, 0] += 1e-4
    named = [name for name in differing(altered(fit, coefficients=coefficients)) if "coef" in name]
    assert len(named) == 1
    assert named[0].endswith("const")


def test_a_threshold_that_is_not_the_best_fails_although_the_rest_follows_from_it():
    fit, fixed = (tsnl.SETAR(LYNX, 2, delay=2, thresholds=given).fit() for given in (None, 3.0))
    worse = altered(
        fit,
        transition=replace(fixed._dynamics.transition, searched=True),
        coefficients=fixed._dynamics.coefficients,
    )
    assert differing(worse) == ["threshold1 by tsDyn", "threshold1 by lm at every value"]


def test_a_gamma_that_is_not_the_best_fails_although_the_rest_follows_from_it():
    fit = tsnl.EXPAR(LYNX, 2).fit()
    fixed = tsnl.EXPAR(LYNX, 2, gamma=1.1 * fit.gamma).fit()
    assert differing(altered(fit, coefficients=fixed._dynamics.coefficients)) == ["gamma by nls"]


def test_standard_errors_of_another_kind_fail():
    fit = MODELS["ar"]().fit(cov_type="HC1")
    fit._fit.covariance = MODELS["ar"]().fit(cov_type="HC0")._fit.covariance
    assert differing(fit) == [f"se {term}" for term in fit.params.index]


@pytest.mark.parametrize(
    ("build", "unchecked"),
    [
        (lambda: tsnl.AR(SPOTS, "auto").fit(), ["choice of lags"]),
        (lambda: MODELS["semtar"]().fit(), ["search for the hyperplanes"]),
        (lambda: MODELS["setar"](exog=RATES).fit(), ["thresholds by tsDyn"]),
        (lambda: MODELS["ar"]().fit().apply(GDP[:50]), ["the new data"]),
        (
            lambda: MODELS["subset"]().fit("greedy", bag=3),
            ["coefficients and standard errors", "search for the terms"],
        ),
        (
            lambda: tsnl.EXPAR(LYNX, 2).fit(padded=True),
            ["coefficients and standard errors", "search for gamma"],
        ),
        (
            lambda: tsnl.PartitionedVAR(np.log(tsnl.datasets.state_income()[:30]), 1, 2).fit(),
            ["search for the terms", "llf, aic, bic"],
        ),
    ],
)
def test_the_table_says_what_r_could_not_check(build, unchecked):
    opinion = tsnl.r.check(build())
    assert opinion.ok, opinion
    assert list(opinion.table.index[opinion.table["verdict"] == "not checked"]) == unchecked
    assert list(opinion.table.columns) == ["tsnl", "R", "difference", "verdict"]
    for quantity in unchecked:
        assert f"Not checked: {quantity}." in str(opinion)
    assert "residual furthest apart" in confirmed(opinion)


def test_what_is_no_fit_is_refused():
    with pytest.raises(tsnl.OptionError, match="fitted model; got a AR"):
        tsnl.r.check(MODELS["ar"]())


def test_a_missing_r_package_is_named_with_its_remedy():
    with pytest.raises(tsnl.r.SetupError, match=r'install.packages\(c\("no.such"\)\)'):
        embedded.require_packages("stats", "no.such")


def test_another_thread_is_refused():
    fit, errors = MODELS["ar"]().fit(), []

    def work():
        try:
            tsnl.r.check(fit)
        except tsnl.r.SetupError as error:
            errors.append(str(error))

    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
    assert errors == ["R can be called only from the main thread. Use n_jobs=1."]


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC1", "HC3", "HAC"])
@pytest.mark.parametrize("model", MODELS)
def test_r_agrees_on_dummies(model, cov_type):
    dummies = pd.DataFrame({"pulse": GDP.index == "1980Q2", "step": GDP.index > "2008"}, GDP.index)
    report = tsnl.r.check(MODELS[model](exog=dummies).fit(cov_type=cov_type))
    assert report.ok, report
    if model == "setar":
        assert report.table.loc["threshold1 by lm at every value", "verdict"] == "agrees"


@pytest.mark.parametrize("name", MACRO)
def test_nls_keeps_within_gammas_bounds(name):
    for data in (MACRO[name], MACRO[name].diff().dropna()):
        for lags in (1, 2):
            report = tsnl.r.check(tsnl.EXPAR(data, lags).fit())
            assert report.ok, report
            assert "gamma by nls" in report.table.index
