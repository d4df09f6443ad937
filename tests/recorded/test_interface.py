import pytest

from tests.recorded.interface import breaks, current, recorded


def test_every_released_name_takes_the_arguments_that_it_took():
    assert breaks(recorded(), current()) == []


@pytest.mark.parametrize("now", ["b= a *c=", "a b *c=", "a *b= *c=", "a b=", "a b= *c= *d"])
def test_a_break_is_noticed(now):
    assert breaks({"f": ["a", "b=", "*c="]}, {"f": now.split()}) == ["f"]
