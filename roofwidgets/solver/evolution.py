"""Differential evolution over mixers, one whole generation at a time."""

import numpy as np

from .history import Monitor
from .landscape import Landscape
from .projections import gaussian
from .settings import Settings

_BATCH_ENTRIES = 2**17


def evolve(
    landscape: Landscape,
    members: int,
    generations: int,
    settings: Settings,
    rng: np.random.Generator,
    monitor: Monitor,
) -> np.ndarray:
    """The best mixer with `members` rows after the last generation."""
    shape = settings.population, members, landscape.rank
    population = _mixers(landscape, gaussian(rng, shape), "qr")
    averages = landscape.averages(population)
    for generation in range(generations + 1):
        if generation:
            trials = _mixers(landscape, mutate(population, settings, rng), settings.projection)
            trial_averages = landscape.averages(trials)
            better = trial_averages < averages
            population[better], averages[better] = trials[better], trial_averages[better]
        best = averages.argmin()
        monitor.evaluations += len(population)
        spread = float(averages.max() - averages[best])
        value = float(averages[best]) + landscape.rest
        monitor.record("evolution", value, population[best].copy(), spread)
    return population[best]


def mutate(population: np.ndarray, settings: Settings, rng: np.random.Generator) -> np.ndarray:
    """Each entry becomes a + F(b − c) with probability CR, for three distinct others a, b, c."""
    lots = rng.random((len(population), len(population)))
    np.fill_diagonal(lots, 2.0)
    a, b, c = population[lots.argsort(axis=1)[:, :3].T]
    crossed = rng.random(population.shape) < settings.crossover
    return np.where(crossed, a + settings.weight * (b - c), population)


def _mixers(landscape: Landscape, matrices: np.ndarray, projection: str) -> np.ndarray:
    """Project the matrices in place, in batches between which a time limit is heeded."""
    batch = max(1, _BATCH_ENTRIES // matrices[0].size)
    for first in range(0, len(matrices), batch):
        landscape.pulse()
        some = slice(first, first + batch)
        matrices[some] = landscape.constraint.project(matrices[some], projection)
    return matrices
