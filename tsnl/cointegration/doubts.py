"""What makes the tabulated distributions of unit-root statistics unsafe."""

import numpy as np

from tsnl.base.arrays import Floats

_FEWEST_FOR_THIRDS = 60
_MOST_SCALE_RATIO = 1.8


def variance_shifts(errors: Floats) -> bool:
    """Whether any column of `errors` is far larger in one third of the sample than in another."""
    if len(errors) < _FEWEST_FOR_THIRDS:
        return False
    thirds = np.array([np.abs(part).mean(axis=0) for part in np.array_split(errors, 3)])
    return bool((thirds.max(axis=0) > _MOST_SCALE_RATIO * thirds.min(axis=0)).any())


def steps_shift(levels: Floats) -> bool:
    """`variance_shifts` of the differences, about their means."""
    steps = np.diff(levels, axis=0)
    return variance_shifts(steps - steps.mean(axis=0))
