"""A binary genetic algorithm that minimises any function over a box."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.search.ties import ROUNDING, first_least


@dataclass(frozen=True)
class GeneticSettings:
    """The defaults are those of Baragona, Battaglia and Cucina (2002)."""

    population: int = 50
    generations: int = 1000
    bits: int = 16
    selection: float = 1.0  # chance that the better of a pair replaces the other
    crossover: float = 0.6  # share of the population that is crossed
    inversion: float = 0.0  # chance for each gene
    mutation: float = 0.001  # chance for each bit


@dataclass(frozen=True)
class Evolved:
    """The best point of all generations. Its loss is infinite if no point was admissible."""

    point: Floats
    loss: float
    evaluations: int
    path: Floats  # the least loss so far, after each generation


def evolve(
    losses: Callable[[Floats], Floats],
    lower: Floats,
    upper: Floats,
    settings: GeneticSettings,
    rng: np.random.Generator,
    initial: Floats | None = None,
) -> Evolved:
    """Minimise `losses`, which maps points in rows to their losses; NaN counts as infinite.

    Each coordinate is a gene of `settings.bits` bits, spread evenly from `lower` to `upper`.
    The rows of `initial` take the first places of an otherwise random first generation.
    No chromosome is evaluated twice.
    """
    top = 2**settings.bits - 1
    genes = rng.integers(top + 1, size=(settings.population, len(lower)))
    if initial is not None:
        shares = np.clip((initial[: len(genes)] - lower) / (upper - lower), 0, 1)
        genes[: len(shares)] = np.rint(shares * top)

    def decode(codes: Ints) -> Floats:
        return np.asarray(np.minimum(lower + codes / top * (upper - lower), upper))

    known: dict[tuple[int, ...], float] = {}
    path = np.empty(settings.generations + 1)
    best, least = genes[0].copy(), np.inf
    for generation in range(len(path)):
        keys = list(map(tuple, genes.tolist()))
        if fresh := [key for key in dict.fromkeys(keys) if key not in known]:
            values = losses(decode(np.array(fresh)))
            known.update(zip(fresh, np.where(np.isnan(values), np.inf, values), strict=True))
        loss = np.array([known[key] for key in keys])
        if _beats(loss.min(), least):
            winner = first_least(loss)
            best, least = genes[winner].copy(), float(loss[winner])
        path[generation] = least
        genes = select(genes, loss, settings.selection, rng)
        cross(genes, settings.bits, settings.crossover, rng)
        invert(genes, settings.bits, settings.inversion, rng)
        mutate(genes, settings.bits, settings.mutation, rng)
    return Evolved(decode(best), least, len(known), path)


def _beats(loss: Any, other: Any) -> Any:
    return loss * (1 + ROUNDING * np.sign(loss)) < other


def _random_pairs(size: int, count: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    order = rng.permutation(size)
    return order[:count], order[count : 2 * count]


def select(genes: Ints, loss: Floats, pressure: float, rng: np.random.Generator) -> Ints:
    """Pair the chromosomes, and copy each winner over its loser with chance `pressure`."""
    first, second = _random_pairs(len(genes), len(genes) // 2, rng)
    first_wins = ~_beats(loss[second], loss[first])
    winners, losers = np.where(first_wins, first, second), np.where(first_wins, second, first)
    copied = rng.random(len(winners)) < pressure
    parents = np.arange(len(genes))
    parents[losers[copied]] = winners[copied]
    return genes[parents]


def cross(genes: Ints, bits: int, share: float, rng: np.random.Generator) -> None:
    """Let random pairs swap the bits after a cut, which each gene draws for itself."""
    count = min(round(share * len(genes) / 2), len(genes) // 2)
    first, second = _random_pairs(len(genes), count, rng)
    tails = (1 << rng.integers(1, bits, size=(count, genes.shape[1]))) - 1
    differing = (genes[first] ^ genes[second]) & tails
    genes[first] ^= differing
    genes[second] ^= differing


def invert(genes: Ints, bits: int, chance: float, rng: np.random.Generator) -> None:
    """In each gene, with `chance`, reverse the bits between two random cuts."""
    if chance == 0:
        return
    chosen = rng.random(genes.shape) < chance
    low, high = np.sort(rng.integers(bits, size=(2, int(chosen.sum()), 1)), axis=0)
    places = np.arange(bits)
    sources = np.where((low <= places) & (places <= high), low + high - places, places)
    genes[chosen] = (((genes[chosen][:, None] >> sources) & 1) << places).sum(axis=1)


def mutate(genes: Ints, bits: int, chance: float, rng: np.random.Generator) -> None:
    """Flip each bit with `chance`."""
    genes ^= (rng.random((*genes.shape, bits)) < chance) @ (1 << np.arange(bits))
