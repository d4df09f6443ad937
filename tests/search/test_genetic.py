import numpy as np
import pytest

from tsnl.search.genetic import GeneticSettings, cross, evolve, invert, mutate, select


def bits_of(gene):
    return format(gene, "016b")


def random_genes(rows=200, columns=3):
    return np.random.default_rng(0).integers(2**16, size=(rows, columns))


def test_selection_copies_winners_with_the_given_pressure():
    genes = np.arange(4000)[:, None]
    loss = genes[:, 0].astype(float)
    for pressure in (0.0, 0.5, 1.0):
        chosen = select(genes, loss, pressure, np.random.default_rng(1))
        assert (chosen <= genes).all()
        assert np.mean(chosen != genes) == pytest.approx(pressure / 2, abs=0.02)
    assert np.bincount(chosen[:, 0]).max() == 2


def test_crossover_swaps_tails_within_each_gene():
    cuts = set()
    for seed in range(200):
        genes = np.array([[0, 0], [2**16 - 1, 2**16 - 1]])
        cross(genes, 16, 1.0, np.random.default_rng(seed))
        assert (genes.sum(axis=0) == 2**16 - 1).all()
        for gene in genes[0]:
            cut = bits_of(gene).count("0")
            assert bits_of(gene) == "0" * cut + "1" * (16 - cut)
            cuts.add(cut)
    assert cuts == set(range(1, 16))


def test_crossover_touches_the_given_share():
    genes = random_genes(50, 8)
    cross(genes, 16, 0.6, np.random.default_rng(0))
    assert (genes != random_genes(50, 8)).any(axis=1).sum() == 30


def test_inversion_reverses_one_stretch():
    genes = random_genes()
    invert(genes, 16, 1.0, np.random.default_rng(0))
    assert np.mean(genes != random_genes()) > 0.6
    for old, new in zip(map(bits_of, random_genes().flat), map(bits_of, genes.flat), strict=True):
        stretches = ((i, j) for i in range(16) for j in range(i + 1, 17))
        assert any(old[:i] + old[i:j][::-1] + old[j:] == new for i, j in stretches)


def test_mutation_flips_each_bit_at_the_given_rate():
    genes = np.zeros((20_000, 1), dtype=np.int64)
    mutate(genes, 16, 0.1, np.random.default_rng(0))
    assert ((genes >> np.arange(16)) & 1).mean(axis=0) == pytest.approx(0.1, abs=0.01)
    assert genes.max() < 2**16


def test_finds_the_deepest_of_many_dips_and_evaluates_nothing_twice():
    seen = []

    def losses(points):
        seen.extend(map(tuple, points))
        return ((points - 1.3) ** 2 + 3 * (1 - np.cos(6 * (points - 1.3)))).sum(axis=1)

    settings = GeneticSettings(generations=300, mutation=0.03, inversion=0.05)
    box = np.full(2, -4.0), np.full(2, 5.0)
    best = evolve(losses, *box, settings, np.random.default_rng(0))
    assert best.point == pytest.approx([1.3, 1.3], abs=0.05)
    assert best.evaluations == len(seen) == len(set(seen))
    assert best.loss == best.path[-1] == losses(np.array(seen)).min()
    assert (np.diff(best.path) <= 0).all()


def test_decodes_both_ends_and_keeps_a_given_start():
    settings = GeneticSettings(population=3, generations=2)
    box = np.array([-1.0, 0.1]), np.array([2.0, 0.3])
    start = np.array([[-1.0, 0.3]])
    best = evolve(lambda x: x[:, 0] - x[:, 1], *box, settings, np.random.default_rng(0), start)
    assert best.point.tolist() == [-1.0, 0.3]


def test_nan_is_never_the_best():
    box, settings = (np.zeros(1), np.ones(1)), GeneticSettings(generations=20)
    half = evolve(
        lambda x: np.where(x[:, 0] < 0.5, np.nan, x[:, 0]), *box, settings, np.random.default_rng(0)
    )
    assert 0.5 <= half.loss < 0.55
    none = evolve(lambda x: np.full(len(x), np.nan), *box, settings, np.random.default_rng(0))
    assert none.loss == np.inf
