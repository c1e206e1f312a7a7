"""A mixer as Charlie's measurement of the system that purifies ρ.

The three share Σ √λⱼ|vⱼ⟩|j⟩. At rank 2 Charlie has a qubit, and his measurement along an axis is
the eigen-ensemble turned by half the axis's angle from |0⟩. Angles are in degrees.
"""

from typing import NamedTuple

import numpy as np

from .mixing import turned_rows
from .moves import Position

_ROUNDING = 1e-6


class Axis(NamedTuple):
    """A measurement axis, at `angle` from |0⟩ towards (|0⟩ + exp(−i·phase)|1⟩)/√2."""

    angle: float
    phase: float

    @property
    def position(self) -> Position:
        return Position(np.eye(2, dtype=complex), angle=self.angle / 2, phase=self.phase)


def axis_of(position: Position) -> Axis | None:
    """The axis whose measurement gives these members. None unless there are two, of rank 2."""
    mixer = position.mixer
    if mixer.shape != (2, 2):
        return None
    up, down = mixer[0]
    coherence, phase = 2 * up.conjugate() * down, position.phase
    # The slider's phase is kept if it fits, so that the circle does not flip under the hand.
    if abs((coherence * np.exp(-1j * np.radians(phase))).imag) > _ROUNDING:
        phase = float(np.degrees(np.angle(coherence**2)) / 2)
    across = (coherence * np.exp(-1j * np.radians(phase))).real
    return Axis(float(np.degrees(np.arctan2(across, abs(up) ** 2 - abs(down) ** 2))), phase)


def outcome_rows(angles: np.ndarray, phase: float) -> np.ndarray:
    """For each angle, the mixer's row for the outcome in which Charlie's qubit points that way."""
    up, down = np.eye(2)
    return turned_rows(up, down, np.radians(angles) / 2, np.radians(phase))[0]
