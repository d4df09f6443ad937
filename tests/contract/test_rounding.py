"""No search turns on the data's last bit, their units or their level."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tsnl

ROWS = 80
PULSES = np.eye(ROWS)[:, 17::8]  # Each of these rows fits any regime equally well.
NOISE = np.random.default_rng(0).standard_normal((ROWS, 2))


def twins(panel):
    """Three useful regressors, of which any two say the same."""
    pair = NOISE + panel[:, :2]
    return np.column_stack([pair, pair.sum(axis=1)])


def semtar(y, variables, **options):
    return tsnl.SEMTAR(y, 1, threshold_lags=variables, **options)


# Each takes the data, and the same data in their plain form to make regressors of.
SINGLE = {
    "subset of lags": lambda y, _: tsnl.AR(y, "auto").fit(criterion="aic"),
    "thresholds and delay": lambda y, _: tsnl.SETAR(y, 2, delay="auto", n_regimes=3).fit(),
    "one threshold": lambda y, _: tsnl.SETAR(y, 0, exog=PULSES).fit(),
    "two thresholds": lambda y, _: tsnl.SETAR(y, 1, n_regimes=3, exog=PULSES).fit(),
    "three thresholds": lambda y, _: tsnl.SETAR(y, 1, n_regimes=4, exog=PULSES).fit(),
    "exact hyperplanes": lambda y, _: semtar(y, 2, n_hyperplanes=2, exog=PULSES).fit(),
    "variables by Tsay": lambda y, _: tsnl.SEMTAR(y, 3).fit(iterations=2),
    "GRASP in 2": lambda y, _: semtar(y, 2, exog=PULSES).fit("grasp", iterations=2),
    "GRASP in 3": lambda y, _: semtar(y, 3, n_hyperplanes=2).fit(iterations=2),
    "GRASP in 5": lambda y, _: semtar(y, 5).fit(iterations=2),
    "common terms": lambda y, _: tsnl.SETAR(y, 2, n_regimes=3, common="exog", exog=PULSES).fit(),
    "derived variables": lambda y, _: tsnl.SETAR(y, 2, threshold_variable=["diff1", "mean2"]).fit(),
    "regimes' subsets": lambda y, _: tsnl.SETAR(y, 3, subset=True).fit(criterion="aic"),
    "smooth": lambda y, _: tsnl.STAR(y, 2, delay="auto", transition="auto").fit(),
    "two smooth": lambda y, _: tsnl.STAR(y, 1, n_transitions=2).fit(),
    "gamma": lambda y, _: tsnl.EXPAR(y, "auto", delay="auto", maxlags=2).fit(),
    "gamma on a grid": lambda y, _: tsnl.EXPAR(y, 2).fit("grid", n_points=200),
    "gamma by evolution": lambda y, _: tsnl.EXPAR(y, 2).fit("genetic", generations=20),
    "gamma by lag": lambda y, _: tsnl.EXPAR(y, 2, gamma="per_lag").fit(n_starts=2),
    "indirect inference": lambda y, _: tsnl.EXPAR(y, 1).fit("indirect"),
}
SYSTEMS = {
    "threshold accepting": lambda y, _: tsnl.SubsetVAR(y, 6).fit(criterion="aic", moves=200),
    "greedy": lambda y, plain: tsnl.SubsetVAR(y, 1, exog=twins(plain), optional="exog").fit(
        "greedy", criterion="aic"
    ),
    "exact": lambda y, _: tsnl.SubsetVAR(y, 3).fit("exact", criterion="aic"),
    "joint": lambda y, _: tsnl.SubsetVAR(y, 2).fit("greedy", estimator="fgls"),
    "bagged": lambda y, _: tsnl.SubsetVAR(y, 2).fit("greedy", bag=3),
    "a system's thresholds": lambda y, _: tsnl.TVAR(y, 1, n_regimes=3, exog=PULSES).fit(),
    "a system's transition": lambda y, _: tsnl.STVAR(y, 1).fit(),
    "groups": lambda y, _: tsnl.PartitionedVAR(y, 2, "auto", own_lags=1).fit(criterion="aic"),
    "groups of twins": lambda y, plain: tsnl.PartitionedVAR(
        y, 1, 3, outside=plain[:, :2] + plain[:, 1:3]
    ).fit(criterion="aic"),
}


def draw(kind, rng, width):
    values = rng.standard_normal((ROWS, width))
    for row in range(1, ROWS):
        values[row] += 0.4 * values[row - 1] + 0.3 * np.roll(values[row - 1], 1)
    return values.round({"real": 15, "tenths": 1, "counts": 0}[kind])


def outcome(search, data, plain, unit=1.0):
    try:
        fit = search(data, plain)
    except tsnl.TsnlError as error:
        return type(error), 0
    return np.ravel(fit.params != 0).tolist(), np.asarray(fit.resid) / unit


@pytest.mark.parametrize("name", SINGLE | SYSTEMS)
@pytest.mark.parametrize("kind", ["real", "tenths", "counts"])
@settings(deadline=None, derandomize=True, database=None, max_examples=4)
@given(seed=st.integers(0, 2**16), unit=st.sampled_from([0.37, 100, 1e-3]))
def test_the_last_bit_and_the_units_decide_nothing(name, kind, seed, unit):
    rng, search = np.random.default_rng(seed), (SINGLE | SYSTEMS)[name]
    plain = draw(kind, rng, 4 if name in SYSTEMS else 1)
    nudged = np.nextafter(plain + 3, rng.choice([-np.inf, np.inf], plain.shape))
    terms, resid = outcome(search, plain, plain)
    for other in (
        outcome(search, nudged, plain),
        outcome(search, unit * (plain + 50), plain, unit),
    ):
        assert other[0] == terms
        np.testing.assert_allclose(other[1], resid, atol=1e-4)


def test_grasp_finds_one_answer_for_the_treasury_bill_rate():
    rate = tsnl.datasets.us_macro()["tbilrate"]
    plain, percent = (
        tsnl.SEMTAR(rate * unit, 3, threshold_lags=3, n_hyperplanes=2).fit() for unit in (1, 0.01)
    )
    # The least of 2,400 starts of the paper's full estimation.
    assert plain.ssr == pytest.approx(63.912447)
    assert percent.regimes.equals(plain.regimes)
    assert 100 * percent.forecast().iloc[0] == pytest.approx(plain.forecast().iloc[0])
    assert 1 < plain.search.hits <= 20 < plain.search.starts
    assert f"{plain.search.hits} of {plain.search.starts} starts" in str(plain.summary())
