"""One case for each model. Every test in this folder runs on them all."""

from functools import cached_property

import numpy as np
import pytest

import tsnl

SINGLE = tsnl.BoxCox(0.5, shift=1)(tsnl.datasets.sunspots())[:"1979"]
PANEL = 100 * np.log(tsnl.datasets.us_macro()[["realgdp", "realcons", "realinv", "cpi"]]).diff()[1:]

# The arguments, and how many parameters the structure adds to the free coefficients.
FAMILIES = {
    "AR": ({}, 0),
    "SETAR": ({"delay": 2}, 1),
    "SEMTAR": ({"threshold_lags": [1, 2]}, 2),
    "EXPAR": ({}, 0),
    "SubsetVAR": ({}, 0),
    "PartitionedVAR": ({"n_groups": 2}, 0),
}


class Case:
    def __init__(self, name):
        self.name, (self.options, self.n_searched) = name, FAMILIES[name]
        self.system = name.endswith("VAR")
        self.linear = self.system or name == "AR"
        self.data = PANEL if self.system else SINGLE

    def model(self, data=None, lags=2, **options):
        family = getattr(tsnl, self.name)
        return family(self.data if data is None else data, lags, **self.options | options)

    @cached_property
    def results(self):
        return self.model().fit()


@pytest.fixture(scope="session", params=FAMILIES)
def case(request):
    return Case(request.param)


@pytest.fixture
def all_cases():
    return list(FAMILIES)
