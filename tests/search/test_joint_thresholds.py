import numpy as np
import pytest

from tsnl.search.joint_thresholds import OBJECTIVES, Loss, loss_profile
from tsnl.search.thresholds import Rows


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("n_common", [0, 1])
def test_rows_that_are_collinear_but_for_rounding_keep_every_loss_exact(seed, n_common):
    """Changes of rounded data repeat up to their last bits, and sorting puts those together."""
    rng = np.random.default_rng(seed)
    changes = np.diff((0.1 * rng.standard_normal((81, 2)).cumsum(axis=0)).round(1), axis=0)
    changes = changes[changes.sum(axis=1).argsort()]
    changes[:4], changes[-4:] = ([[0.3], [0.1 + 0.2]] * 2, [[-0.3], [-0.1 - 0.2]] * 2)
    design = np.column_stack([np.ones(80), changes])
    shared, target = rng.standard_normal((80, n_common)), rng.standard_normal((80, 2))
    rows = Rows(np.hstack([design, shared, target]), 0, n_common + 2)
    loss = Loss(OBJECTIVES.index("determinant"), n_common, np.ones(2))
    found = loss_profile([rows, rows], loss, np.arange(80.0), 20, [0, 0, 80], 0)
    for cut in range(20, 61):
        both = np.hstack([design, design * (np.arange(80) < cut)[:, None], shared])
        resid = target - both @ np.linalg.lstsq(both, target)[0]
        assert found[cut] == pytest.approx(np.linalg.slogdet(resid.T @ resid)[1] / 2, abs=1e-10)
