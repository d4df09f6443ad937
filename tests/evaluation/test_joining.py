import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsnl

LYNX = tsnl.datasets.lynx()


def test_a_model_under_another_transform_joins_with_its_scores_and_failures():
    def logged(train):
        return tsnl.AR(train, 2 if len(train) > 100 else 99)

    first = tsnl.backtest(LYNX, {"naive": "naive", "mean": "mean"}, start=100)
    second = tsnl.backtest(LYNX, {"logged": logged}, start=100, transform=tsnl.Log())
    both = first.add("logged", second)
    assert both.to_frame().loc["logged"].equals(second.to_frame().loc["logged"])
    assert_allclose(both.accuracy().loc["logged"].iloc[:, :3], second.accuracy().iloc[:, :3])
    assert both.failures.equals(second.failures)
    assert both.notes == second.notes != []
    with pytest.raises(tsnl.OptionError, match="same data, start"):
        first.add("drift", tsnl.backtest(np.log(LYNX), {"drift": "drift"}, start=100))
