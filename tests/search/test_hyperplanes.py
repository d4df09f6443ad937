import itertools

import numpy as np
import pytest

from tsnl.search.grasp import HyperplaneSearch, Settings
from tsnl.search.hyperplanes import Plane, Sweeps, widest_margin


def problem(seed, n, q=2, grid=None, effect=0.0):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(n, q))
    if grid:
        points = np.round(points * 1.5) * grid
    side = points @ np.resize([1.0, -1.0], q) >= 0.2
    target = rng.normal(size=n) + effect * side * (1 + points[:, 0])
    return np.column_stack([np.ones(n), points, target]), points, side


def plain_ssr(rows, sides):
    z, y = rows[:, :-1], rows[:, -1]
    design = np.hstack([z, *[z * side[:, None] for side in sides]])
    coefficients, _, rank, _ = np.linalg.lstsq(design, y, rcond=1e-9)
    return ((y - design @ coefficients) ** 2).sum() if rank == design.shape[1] else np.inf


def every_split(points):
    """Between two directions at which a pair of points ties, the order of the points is fixed."""
    pairs = np.array([a - b for a, b in itertools.combinations(points, 2) if (a != b).any()])
    ties = np.unique(np.round(np.arctan2(pairs[:, 0], -pairs[:, 1]) % np.pi, 9))
    splits = set()
    for angle in (ties + np.append(ties[1:], ties[0] + np.pi)) / 2:
        heights = points @ [np.cos(angle), np.sin(angle)]
        splits |= {tuple(heights > height + 1e-12) for height in heights}
    return [np.array(split) for split in splits]


@pytest.mark.parametrize("grid", [None, 1.0, 0.1])
@pytest.mark.parametrize("n_held", [0, 1])
def test_exact_search_equals_brute_force(grid, n_held):
    for seed in range(6):
        rows, points, _ = problem(seed, 32, grid=grid)
        held = [Plane(np.array([0.6, 0.8]), 0.013)][:n_held]
        fixed = [plane.side(points) for plane in held]
        allowed = [side for side in every_split(points) if 6 <= side.sum() <= 26]
        least = min(plain_ssr(rows, [*fixed, side]) for side in allowed)
        sweeps = Sweeps(rows, points, 6, 1e-11)
        sweeps.hold(held)
        plane = sweeps.exact()
        assert plane.ssr == pytest.approx(least, rel=1e-8)
        assert plain_ssr(rows, [*fixed, plane.side(points)]) == pytest.approx(least, rel=1e-8)
        assert np.abs(points @ plane.normal - plane.offset).min() > 1e-11


def test_translation_and_costs_equal_plain_regressions():
    rows, points, _ = problem(0, 60, q=3)
    normal = np.array([0.6, 0.0, 0.8])
    offsets = np.sort(points @ normal) - 1e-9
    expected = np.full(60, np.inf)
    expected[10:51] = [plain_ssr(rows, [points @ normal >= b]) for b in offsets[10:51]]
    sweeps = Sweeps(rows, points, 10, 1e-11)
    np.testing.assert_allclose(sweeps.costs(np.tile(normal, (60, 1)), offsets), expected)
    assert sweeps.translate(normal).side(points).sum() == 60 - expected.argmin()


def test_widest_margin_bisects_the_gap():
    points = np.array([[0.0, 1.0], [2.0, 1.0], [1.0, 3.0], [1.0, -1.0], [3.0, -2.0]])
    plane = widest_margin(Plane(np.array([0.28, 0.96]), 0.5), points)
    np.testing.assert_allclose([*plane.normal, plane.offset], [0, 1, 0], atol=1e-5)


def solve(rows, points, count, **settings):
    search = HyperplaneSearch(
        Sweeps(rows, points, 15, 1e-11), Settings(iterations=10, **settings), seed=0
    )
    return list(itertools.islice(search.solutions(), count))[-1].planes


def test_grasp_finds_the_exact_optimum():
    hits = 0
    for seed in range(20):
        rows, points, _ = problem(seed, 150, effect=1.5)
        exact = solve(rows, points, 1, exact=True)[0].ssr
        hits += solve(rows, points, 1)[0].ssr == pytest.approx(exact)
    assert hits >= 19


@pytest.mark.parametrize("q", [1, 3, 4])
def test_grasp_fits_as_well_as_the_true_hyperplane(q):
    for seed in range(4):
        rows, points, side = problem(seed, 200, q, effect=3.0)
        assert solve(rows, points, 1)[0].ssr <= plain_ssr(rows, [side]) * (1 + 1e-9)


@pytest.mark.parametrize("grid", [None, 0.1])
@pytest.mark.parametrize(
    "settings", [{}, {"construction": "full"}, {"exact": True}, {"reestimate": False}]
)
def test_the_reported_fit_is_that_of_the_hyperplanes(settings, grid):
    rows, points, _ = problem(3, 120, grid=grid, effect=1.0)
    planes = solve(rows, points, 3, **settings)
    sides = [plane.side(points) for plane in planes]
    assert len(planes) == 3
    assert all(15 <= side.sum() <= 105 for side in sides)
    assert planes[-1].ssr == pytest.approx(plain_ssr(rows, sides))


def test_after_reestimation_no_single_hyperplane_can_improve():
    rows, points, _ = problem(5, 100, effect=1.0)
    planes = solve(rows, points, 2, exact=True)
    sweeps = Sweeps(rows, points, 15, 1e-11)
    for plane in planes:
        sweeps.hold([plane])
        assert sweeps.exact().ssr == pytest.approx(planes[-1].ssr)
