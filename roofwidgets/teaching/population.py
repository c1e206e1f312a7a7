"""The population of an evolution, for states of rank 2, whose mixers fit on a map.

Up to the phases of its rows, a 2 × 2 mixer is the eigen-ensemble turned by an angle and a phase.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..results import Result
from ..solver.evolution import mutate
from ..solver.landscape import Landscape
from ..solver.projections import gaussian, project
from .mixing import turned_rows
from .moves import averages_of

ANGLES, PHASES = np.arange(0, 91, 2.5), np.arange(-180, 181, 7.5)
_MOST_MIXERS = 2**17


class Population(NamedTuple):
    """Each generation g of an evolution: `places[g]` has angles and phases, best first.

    `averages` is the landscape, with a row for each of `PHASES` and a column for each of `ANGLES`.
    """

    places: np.ndarray
    averages: np.ndarray


def population_of(result: Result, stopped: Callable[[], bool] = bool) -> Population | None:
    """Replay the evolution of a solve from its seed, since a solve keeps only its best mixer.

    None unless each generation gives the value that the solve recorded. It does not when the
    solver used a symmetry or more members, and its mixers then have no place on this map.
    """
    ensemble, settings = result.ensemble, result.settings
    steps = [step for step in result.history if step.stage == "evolution"]
    if ensemble.state.rank != 2 or not 0 < len(steps) * settings.population <= _MOST_MIXERS:
        return None
    measure = ensemble.measure
    landscape = Landscape(ensemble.state.tensor_for(measure, settings.reduce), measure)
    scale = landscape.sign * measure.scale(ensemble.base)
    rng = np.random.default_rng([result.seed, 0, 0])
    mixers = project(gaussian(rng, (settings.population, 2, 2)))
    averages = landscape.averages(mixers)
    first_rows = []
    for generation, step in enumerate(steps):
        if generation:
            trials = project(mutate(mixers, settings, rng), settings.projection)
            tried = landscape.averages(trials)
            better = tried < averages
            mixers[better], averages[better] = trials[better], tried[better]
        if abs(scale * averages.min() - step.value) > 1e-9 or stopped():
            return None
        first_rows.append(mixers[np.argsort(averages), 0])
    up, down = np.array(first_rows).transpose(2, 0, 1)
    places = np.stack([np.arctan2(abs(down), abs(up)), np.angle(down * up.conj())], axis=-1)
    turns = np.radians(np.meshgrid(ANGLES, PHASES))
    grid = np.stack(turned_rows(*np.eye(2), *turns), axis=-2)
    return Population(np.degrees(places), averages_of(ensemble, grid))
