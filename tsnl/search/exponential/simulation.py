"""The compiled recursion, for indirect inference and for long runs of the skeleton."""

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.search.compiled import kernel


@kernel
def simulate_paths(
    paths: Floats,
    drive: Floats,
    lags: Ints,
    phi: Floats,
    pi: Floats,
    gamma: Floats,
    delay: int,
    limit: float,
) -> bool:
    """Fill the last rows of `paths`, a column for each path. False if one passes `limit`.

    `drive` holds all that is added to the lags' part: errors, deterministic terms and regressors.
    """
    start, width = len(paths) - len(drive), paths.shape[1]
    weights = np.empty(width)
    for t in range(start, len(paths)):
        for path in range(width):
            paths[t, path] = drive[t - start, path]
        for j in range(len(lags)):
            if j == 0 or gamma[j] != gamma[j - 1]:
                for path in range(width):
                    weights[path] = np.exp(-gamma[j] * paths[t - delay, path] ** 2)
            for path in range(width):
                paths[t, path] += (phi[j] + pi[j] * weights[path]) * paths[t - lags[j], path]
        for path in range(width):
            if not abs(paths[t, path]) <= limit:
                return False
    return True
