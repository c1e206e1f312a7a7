import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets.measures import MEASURES, BlackBox
from roofwidgets.solver.landscape import Landscape
from roofwidgets.solver.projections import gaussian, project, random_mixers

TENSOR = rw.as_state(rw.states.random([2, 3], rank=4)).tensor


@pytest.mark.parametrize("projection", ["qr", "svd"])
@pytest.mark.parametrize("members", [4, 7])
@pytest.mark.parametrize("name", ["formation", "assistance", "negativity"])
def test_gradient_through_the_projection(projection, members, name):
    landscape = Landscape(TENSOR, MEASURES[name])
    matrix, direction = gaussian(np.random.default_rng(0), (2, members, 4))
    mixer, pull_back = landscape.constraint.project_with_pull_back(matrix, projection)
    ahead, behind = (
        landscape.averages(project(matrix + h * direction, projection)) for h in (1e-6, -1e-6)
    )
    gradient = pull_back(landscape.gradient(mixer)[1])
    assert np.vdot(gradient, direction).real == pytest.approx((ahead - behind) / 2e-6, abs=1e-8)
    assert mixer == pytest.approx(project(matrix, projection), abs=1e-13)


@pytest.mark.parametrize("projection", ["qr", "svd"])
def test_a_projection_makes_mixers_and_leaves_them_alone(projection):
    mixers = project(gaussian(np.random.default_rng(1), (9, 5, 3)), projection)
    assert abs(mixers.conj().swapaxes(1, 2) @ mixers - np.eye(3)).max() < 1e-14
    assert abs(project(mixers, projection) - mixers).max() < 1e-14


def test_differenced_rows_match_the_exact_gradient():
    tangle = MEASURES["tangle"]
    black_box = BlackBox(lambda ket: tangle.weighted(ket[None])[0])
    mixer = random_mixers(np.random.default_rng(2), (6, 4))
    exact, differenced = (Landscape(TENSOR, m).gradient(mixer)[1] for m in (tangle, black_box))
    assert abs(exact - differenced).max() < 1e-8


def test_the_multiplier_has_the_average_as_its_trace():
    mixer = random_mixers(np.random.default_rng(3), (6, 4))
    landscape = Landscape(TENSOR, MEASURES["formation"])
    values, gradient = landscape.gradient(mixer)
    assert landscape.constraint.multiplier(mixer, gradient).trace() == pytest.approx(
        values.sum(), abs=1e-13
    )
