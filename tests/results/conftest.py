import numpy as np
import pandas as pd
import pytest

import tsnl


@pytest.fixture(scope="session")
def canada(r):
    return pd.DataFrame(r("unname(as.matrix(vars::Canada))"), columns=["e", "prod", "rw", "U"])


@pytest.fixture(scope="session")
def macro():
    data = tsnl.datasets.us_macro()
    rates = 400 * np.log(data[["realgdp", "cpi"]]).diff().set_axis(["growth", "prices"], axis=1)
    return rates.assign(rate=data["tbilrate"]).dropna()


@pytest.fixture(scope="session")
def output_and_jobs():
    data = tsnl.datasets.us_macro()
    return pd.DataFrame({"gdp": 100 * np.log(data["realgdp"]).diff(), "unemp": data["unemp"]})[1:]


@pytest.fixture(scope="session")
def var(macro):
    return tsnl.VAR(macro, 2).fit()


def _awkward(data):
    """With a dummy, seasons, a trend, an outlier and a row of weight zero."""
    data = data.copy()
    data.iloc[60, 0] += 40
    dummy = pd.Series(np.arange(len(data)) == 80, data.index, float, "dummy")
    model = tsnl.VAR(data, [1, 3], trend="ct", seasonal=True, exog=dummy)
    return model.fit(weights=np.arange(len(data)) != 60)


_SYSTEMS = {
    "VAR": lambda data: tsnl.VAR(data, 2).fit(),
    "subset": lambda data: tsnl.SubsetVAR(data, 2).fit(criterion="aic"),
    "partitioned": lambda data: tsnl.PartitionedVAR(data, 2, 2).fit(),
    "VARMA": lambda data: tsnl.SubsetVAR(data, 1, ma_lags=1).fit(criterion="aic"),
    "awkward": _awkward,
}
_WITH_UNIT_ROOTS = {"VECM": lambda data: tsnl.VECM(data, 1, rank=1, trend="rc").fit()}


@pytest.fixture(scope="session", params=_SYSTEMS)
def stationary(request, macro):
    return _SYSTEMS[request.param](macro)


@pytest.fixture(scope="session", params=_SYSTEMS | _WITH_UNIT_ROOTS)
def system(request, macro):
    """Each kind of linear system."""
    return (_SYSTEMS | _WITH_UNIT_ROOTS)[request.param](macro)
