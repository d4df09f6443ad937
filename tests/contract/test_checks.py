"""The checks that users run on their own models hold for tsnl's too."""

import pytest

from tsnl.extend.contract import CHECKS


@pytest.mark.parametrize("name", CHECKS)
def test_the_public_check(case, name):
    CHECKS[name](case)
