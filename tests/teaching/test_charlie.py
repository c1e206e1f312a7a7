import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets.solver.projections import random_mixers
from roofwidgets.teaching.charlie import Axis, axis_of, outcome_rows
from roofwidgets.teaching.moves import Position

STATE = rw.as_state(rw.states.random([2, 3], 2))


def left_with_alice_and_bob(axis):
    """Project Charlie's qubit of Σ √λⱼ|vⱼ⟩|j⟩ on the axis, and trace it out."""
    polar, azimuth = np.radians([axis.angle, -axis.phase])
    ket = np.array([np.cos(polar / 2), np.sin(polar / 2) * np.exp(1j * azimuth)])
    vector = STATE.factor @ ket.conj()
    return np.outer(vector, vector.conj())


@pytest.mark.parametrize("seed", range(4))
def test_any_two_members_come_from_measuring_along_their_axis(seed):
    mixer = random_mixers(np.random.default_rng(seed), (2, 2))
    axis = axis_of(Position(mixer))
    opposite = Axis(axis.angle + 180, axis.phase)
    rows = outcome_rows(np.array([axis.angle, opposite.angle]), axis.phase)
    for made in (mixer, rows, axis.position.mixer):
        for vector, outcome in zip(made @ STATE.factor.T, (axis, opposite), strict=True):
            assert np.outer(vector, vector.conj()) == pytest.approx(
                left_with_alice_and_bob(outcome)
            )


def test_the_sliders_phase_is_kept_and_three_members_have_no_axis():
    assert axis_of(Axis(-100, 150).position) == pytest.approx((-100, 150))
    assert axis_of(Position(np.eye(3, 2))) is None
