"""An explicit call keeps its numbers, in Python, in R and on the command line."""

import json

import pytest

from tests.recorded.calls import CALLS, R_CALLS, RECORD, digest

RECORDED = json.loads(RECORD.read_text())


def check(name, call):
    count, *sums = digest(call())
    assert count == RECORDED[name][0] > 0
    assert sums == pytest.approx(RECORDED[name][1:], abs=1e-6 * count**0.5)


@pytest.mark.parametrize("name", CALLS)
def test_in_python(name):
    check(name, CALLS[name])


@pytest.mark.parametrize("name", R_CALLS)
def test_in_r(r, name):
    check(name, R_CALLS[name])
