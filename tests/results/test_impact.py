import numpy as np

import tsnl


def test_the_centre_at_impact_is_unbiased_down_a_long_recursive_order():
    """The last of ten shocks has nine degrees of freedom less, so its estimate is 18% too small."""
    rng, logs = np.random.default_rng(0), []
    for _ in range(60):
        found = tsnl.VAR(rng.standard_normal((40, 10)), 1).fit().irf(0, draws=20)
        logs.append(np.log(found["center"].to_numpy()[0].diagonal()))
    np.testing.assert_allclose(np.mean(logs, axis=0), 0, atol=0.07)  # Over 3 standard errors.
