import numpy as np
import pytest

from tsnl.search.exponential.conditions import holds


def largest_root(coefs, lags):
    dense = np.zeros(max(lags))
    dense[np.array(lags) - 1] = coefs
    return np.abs(np.roots([1, *-dense])).max()


@pytest.mark.parametrize("lags", [(1,), (1, 2), (2, 3, 7)])
def test_conditions_equal_their_definitions(lags):
    phi, pi = np.random.default_rng(0).normal(scale=0.7, size=(2, 400, len(lags)))
    gap = 1 - phi.sum(axis=1)
    ratio = gap / pi.sum(axis=1)
    expected = {
        "I": [largest_root(row, lags) < 1 for row in phi],
        "II": [largest_root(row, lags) > 1 for row in phi + pi],
        "III": (ratio > 1) | (ratio < 0),
        "III'": [
            c > sum(abs(row)) or c < len(lags) * min(0, *row)
            for c, row in zip(gap, pi, strict=True)
        ],
    }
    for condition, truth in expected.items():
        assert 0 < np.mean(truth) < 1
        np.testing.assert_array_equal(holds(condition, phi, pi, lags), truth)
    assert np.all(expected["III"][expected["III'"]]), "III' is sufficient for III"


def test_a_unit_root_is_neither_inside_nor_outside():
    phi, pi = np.array([[1.0]]), np.array([[0.0]])
    assert not holds("I", phi, pi, (1,))
    assert not holds("II", phi, pi, (1,))
