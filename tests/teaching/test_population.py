import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets.teaching.moves import Position
from roofwidgets.teaching.population import ANGLES, PHASES, population_of

STATE = rw.as_state(rw.states.random([2, 2], 2))


def average_at(angle, phase, **options):
    mixer = Position(np.eye(2), angle=angle, phase=phase).mixer
    return rw.decompose(STATE, mixer, **options).average


@pytest.mark.parametrize("options", [{}, {"measure": "assistance", "base": np.e}])
def test_the_population_is_the_one_that_the_solver_had(options):
    settings = rw.Settings.paper(generations=6, population=8, projection="svd")
    result = rw.solve(STATE, settings=settings, seed=3, **options)
    population = population_of(result)
    assert population.places.shape == (7, 8, 2)
    for places, step in zip(population.places, result.history, strict=False):
        averages = [average_at(*place, **options) for place in places]
        assert (averages[0], np.ptp(averages)) == pytest.approx((step.value, step.spread))
    assert population.averages[5, 9] == pytest.approx(average_at(ANGLES[9], PHASES[5], **options))


@pytest.mark.parametrize(
    ("state", "settings"),
    [
        (STATE, rw.Settings.paper(generations=2, k=3)),
        (STATE, rw.Settings(method="bfgs")),
        (rw.states.werner(0.7), rw.Settings.paper(generations=2)),
    ],
)
def test_other_searches_have_no_place_on_the_map(state, settings):
    assert population_of(rw.solve(state, settings=settings)) is None
