import numpy as np
import pandas as pd
import pytest

import tsnl

pytestmark = pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")
NOISE = np.random.default_rng(0).normal(size=120)
METHODS = {
    "profile": {},
    "grid": {"n_points": 100},
    "genetic": {"generations": 5},
    "indirect": {"n_simulations": 2},
    "indirect-genetic": {"generations": 3, "population": 6, "auxiliary": "ar"},
}


@pytest.mark.parametrize(
    ("model", "fit", "message"),
    [
        ({"gamma": 0}, {}, "gamma must be positive"),
        ({"gamma": [1, -1]}, {}, "gamma must be positive"),
        ({"gamma": np.nan}, {}, "gamma"),
        ({"gamma": "each"}, {}, "'common', 'per_lag'"),
        ({"gamma": [1, 2, 3]}, {}, "one for each of the 2 lags"),
        ({"gamma": [1, 2], "lags": "auto"}, {}, "one value when lags is 'auto'"),
        ({"gamma": 1e300}, {}, "out of all proportion"),
        ({"gamma": 1, "gamma_bounds": (0, 2)}, {}, "gamma is fixed"),
        ({"gamma_bounds": (2, 1)}, {}, "0 <= lower < upper"),
        ({"gamma_bounds": (1, 1)}, {}, "0 <= lower < upper"),
        ({"gamma_bounds": (-1, 1)}, {}, "0 <= lower < upper"),
        ({"gamma_bounds": 3}, {}, "0 <= lower < upper"),
        ({"gamma_bounds": (0, np.inf)}, {}, "gamma_bounds"),
        ({"gamma_bounds": (1e-300, 1)}, {}, "out of all proportion"),
        ({"delay": 0}, {}, "delay must be"),
        ({"lags": 0}, {}, "at least one lag"),
        ({"center": "no"}, {}, "center must be True or False"),
        ({"gamma": "per_lag"}, {"method": "grid"}, "A grid covers one gamma"),
        ({"gamma": "per_lag"}, {"conditions": "III"}, "use III'"),
        ({}, {"conditions": ["IV"]}, "conditions"),
        ({}, {"method": "newton"}, "method must be one of"),
        ({}, {"n_points": 5}, "has no option 'n_points'"),
        ({}, {"method": "genetic", "mutation": 2}, "probability"),
        ({}, {"method": "grid", "n_points": 10**12}, "at most"),
        ({}, {"method": "indirect", "start_gamma": 1e4}, "within the bounds"),
        ({}, {"method": "indirect", "auxiliary": "ma"}, "auxiliary must be"),
    ],
)
def test_bad_options(model, fit, message):
    with pytest.raises(tsnl.OptionError, match=message):
        tsnl.EXPAR(NOISE, **{"lags": 2} | model).fit(**fit)


@pytest.mark.parametrize("gamma", ["common", "per_lag"])
@pytest.mark.parametrize("method", ["profile", "indirect", "indirect-genetic"])
def test_a_short_series_names_a_lag_that_can_be_fitted(method, gamma):
    def fit(order):
        return tsnl.EXPAR(NOISE[:20], order, gamma=gamma).fit(method, **METHODS[method])

    with pytest.raises(tsnl.DataError, match=r"largest feasible lag is \d") as error:
        fit(12)
    largest = int(str(error.value)[-2])
    assert np.isfinite(fit(largest).params).all()
    with pytest.raises(tsnl.DataError, match="too few rows"):
        fit(largest + 1)


def test_data_that_cannot_be_fitted():
    with pytest.raises(tsnl.EstimationError, match="collinear with the lags"):
        tsnl.EXPAR((NOISE > 0) * 1.0, 1).fit()
    with pytest.raises(tsnl.EstimationError, match="Use center=True"):
        tsnl.EXPAR(NOISE + 1e9, 1, center=False).fit()
    with pytest.raises(tsnl.EstimationError, match="meets the conditions I, II, III"):
        tsnl.EXPAR(NOISE, 1, gamma_bounds=(0.5, 1)).fit(conditions=True)
    with pytest.raises(tsnl.DataError, match="Change its units"):
        tsnl.EXPAR(NOISE * 1e60, 1).fit()
    with pytest.raises(tsnl.DataError, match="term named 'gamma'"):
        tsnl.EXPAR(NOISE, 1, exog=pd.Series(NOISE[::-1], name="gamma")).fit()
    with pytest.raises(tsnl.DataError, match="collinear"):
        tsnl.EXPAR(NOISE, 1, exog=np.ones(120)).fit()
    with pytest.raises(tsnl.LimitError, match="number of lags"):
        tsnl.EXPAR(NOISE, 51, gamma="per_lag").fit()


def test_a_process_checks_its_parameters():
    with pytest.raises(tsnl.OptionError, match="one value for each lag"):
        tsnl.EXPAR.process([0.5, 0.1], [0.2], 1)
    with pytest.raises(tsnl.OptionError, match="gamma must be positive"):
        tsnl.EXPAR.process([0.5], [0.2], -1)


AWKWARD = {
    "counts": np.random.default_rng(0).poisson(0.7, 120),
    "walk": NOISE.cumsum(),
    "twice integrated": NOISE.cumsum().cumsum(),
    "outlier": np.where(np.arange(120) == 60, 1e6, NOISE),
    "last outlier": np.where(np.arange(120) == 119, 1e6, NOISE),
    "growth": 1.2 ** np.arange(120) * (1 + NOISE / 100),
    "sine": np.sin(np.arange(120)),
    "one blip": np.arange(120) == 50,
    "tiny": NOISE * 1e-35,
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_give_a_valid_fit_or_a_clear_error(name, method):
    series = AWKWARD[name].astype(float)
    for gamma in ("common",) if method == "grid" else ("common", "per_lag"):
        try:
            results = tsnl.EXPAR(series, 2, gamma=gamma).fit(method, **METHODS[method])
        except tsnl.TsnlError:
            assert name not in ("counts", "walk", "tiny")
            continue
        table = results.summary().tables["Coefficients"]
        assert np.isfinite(table["coef"]).all()
        assert (results.gamma > 0).all()
        if table.isna().any(axis=None):
            assert "not identified" in " ".join(results.notes)
        if not method.startswith("indirect"):
            assert results.ssr <= tsnl.AR(series, 2).fit().ssr * (1 + 1e-6)


def test_lags_are_not_sorted_away_from_their_values():
    with pytest.raises(tsnl.OptionError, match="rising order"):
        tsnl.EXPAR.process([0.5, -0.2], [0.1, 0.3], 1, lags=[3, 1])
    y = np.log10(tsnl.datasets.lynx())
    with pytest.raises(tsnl.OptionError, match="rising order"):
        tsnl.EXPAR(y, [2, 1], gamma=[1, 5])
    assert tsnl.EXPAR(y, [2, 1], gamma=1).fit().lags == [1, 2]
