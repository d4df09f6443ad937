"""One case for each declared family. Every test in this folder runs on them all."""

import numpy as np
import pytest

from tsnl.extend.case import Case
from tsnl.models.family import families
from tsnl.results.results import fit_of

FAMILIES = {family.name: family for family in families()}


class OwnCase(Case):
    def __init__(self, name):
        super().__init__(FAMILIES[name].model, options=FAMILIES[name].example)
        # By default a system switches with its first series, so the order of columns would count.
        if self.system and "threshold_variable" in FAMILIES[name].model_arguments:
            self.options["threshold_variable"] = "cpi"

    def model(self, data=None, lags=2, family=None, **options):
        """`lags` are those of the data themselves, of which lagged differences read one more."""
        family = family or self.kind
        data = self.data if data is None else data
        if self.system and "cpi" not in getattr(data, "columns", ()):
            options = {
                name: None for name in self.options if name == "threshold_variable"
            } | options
        if self.in_levels:
            lags = lags - 1 if isinstance(lags, int) else lags
            options = self.relations(data) | options
        return family(data, lags, **self.options | options)

    def relations(self, data):
        """Options that name the series, so that their order does not count."""
        if "cpi" not in getattr(data, "columns", ()):
            spread = [1, -1, 0, 0][: np.shape(data)[-1]]
            return {"rank": 1} if self.name == "VECM" else {"beta": spread}
        if self.name == "VECM":
            return {"rank": 2, "normalize": ["realcons", "realinv"]}
        # Searching for three weights in every bootstrap draw would take minutes.
        return {"beta": {"realcons": 1, "cpi": -1}}

    @property
    def own_covariances(self):
        return fit_of(self.results).estimate.error_model.by_regime

    @property
    def linear(self):
        return fit_of(self.results).dynamics.linear_form() is not None

    @property
    def n_searched(self):
        """What the structure adds to the free coefficients."""
        if self.name == "VECM":
            return int(self.results.beta_bse.count().sum())
        if hasattr(self.results, "n_transitions"):  # Those off their bounds are among the params.
            return int(self.results.bse.isna().sum())
        planes = getattr(self.results, "hyperplanes", np.zeros((0, 1)))
        return len(getattr(self.results, "thresholds", ())) + planes.size - len(planes)


@pytest.fixture(
    scope="session",
    params=[name for name, own in FAMILIES.items() if "lags" in own.model_arguments],
)
def case(request):
    return OwnCase(request.param)


@pytest.fixture
def all_cases():
    return list(FAMILIES)
