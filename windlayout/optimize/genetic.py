"""The genetic algorithm of the Gasiri study: a chromosome lists one grid cell for each turbine."""

import math

import numpy as np

from windlayout.arrays import Floats, Ints
from windlayout.optimize.search import Search
from windlayout.siting.space import Space, distances_m

_POPULATION = 300
_MUTATION = 0.01
_TOURNAMENT = 4
_CELLS = 10_000
_FIRST_GENERATION_SHARE = 0.1  # of the budget; a large farm in a short run gets a smaller population
_SMALLEST_POPULATION = 20


def evolve(search: Search) -> None:
    cells = np.concatenate([search.start_points, _grid(search.space, search.rng)])
    scored: dict[bytes, float] = {}

    def fitness_of(genes: Ints) -> float:
        key = genes.tobytes()
        if key in scored:
            search.skip()
        else:
            penalty = _crowding(search.space, cells[genes])
            scored[key] = search.fitness(cells[genes], feasible=penalty == 1) * penalty
        return scored[key]

    founders, fitnesses = [np.arange(len(search.start_points))], [search.start_fitness]
    while len(founders) < _POPULATION and not search.over:
        if len(founders) >= _SMALLEST_POPULATION and search.spent > _FIRST_GENERATION_SHARE:
            break
        founders.append(_random_genes(search, cells))
        fitnesses.append(fitness_of(founders[-1]))
    population, fitness = np.array(founders), np.array(fitnesses)

    while True:
        search.record(float(fitness[np.isfinite(fitness)].mean()))
        if search.over:
            return
        scored = {genes.tobytes(): value for genes, value in zip(population, fitness, strict=True)}
        population = _breed(search, cells, population, fitness)
        fitness = np.array([-math.inf if search.over else fitness_of(genes) for genes in population])
        if not np.isfinite(fitness).any():
            return


def _grid(space: Space, rng: np.random.Generator) -> Floats:
    """Centres of square cells, and points along the edge, where the best positions often are."""
    size_m = math.sqrt(space.area.area / _CELLS)
    # Snapping samples to the grid stays cheap where the area is a sliver of its bounding box.
    centres = np.unique(np.round(space.random_points(rng, 5 * _CELLS) / size_m), axis=0) * size_m
    return space.nearest_inside(centres)


def _random_genes(search: Search, cells: Floats) -> Ints:
    """A random layout, spaced where there is room.

    Each turbine takes a cell near where it started, near enough for that gene to mean the same part of
    the site in all parents; otherwise crossover would mostly put two turbines in one place.
    """
    rng, start = search.rng, search.start_points
    genes = np.arange(len(start))
    offers = rng.integers(len(cells), size=(len(start), 4 * len(start) + 20))
    for turbine in rng.permutation(len(start)):
        offered = cells[offers[turbine]]
        for choice in np.argsort(np.hypot(*(offered - start[turbine]).T))[rng.integers(4) :][:20]:
            if search.space.is_clear(cells[genes], turbine, offered[choice]):
                genes[turbine] = offers[turbine, choice]
                break
    return genes


def _crowding(space: Space, points: Floats) -> float:
    """The study's penalty: distance over required distance, for each turbine too near another."""
    share = distances_m(points) / np.maximum(space.required_m, 1e-9)
    np.fill_diagonal(share, 1)
    return float(np.minimum(share.min(axis=1), 1).prod())


def _breed(search: Search, cells: Floats, population: Ints, fitness: Floats) -> Ints:
    """Tournaments leave weak individuals a small chance. The fittest lives on unchanged."""
    rng, size = search.rng, len(population)
    entrants = rng.integers(size, size=(2, size, _TOURNAMENT))
    mothers, fathers = np.take_along_axis(entrants, fitness[entrants].argmax(axis=2, keepdims=True), 2)[..., 0]
    children = np.where(rng.random(population.shape) < 0.5, population[mothers], population[fathers])
    mutated = rng.random(population.shape) < _MUTATION
    children[mutated] = rng.integers(len(cells), size=np.count_nonzero(mutated))
    children[0] = population[fitness.argmax()]
    return children
