"""The ends of the interval for two qubits, where Wootters' formula is far quicker than a search."""

import numpy as np

from ..measures import Measure
from ..references.roofs import concurrence_roof
from .region import Region

# σy ⊗ σy reverses a ket's four entries and gives them these signs.
_SPIN_FLIP_SIGNS = np.array([-1, 1, 1, -1])
_WOOTTERS_SIGNS = np.array([1, -1, -1, -1])


class ConcurrenceEnds:
    """The least and the greatest roof in a region, for a measure that rises with concurrence."""

    def __init__(self, measure: Measure) -> None:
        self._measure = measure

    @staticmethod
    def suit(dims: tuple[int, ...], measure: Measure) -> bool:
        return dims == (2, 2) and concurrence_roof(0.5, measure) is not None

    def least(self, region: Region) -> float:
        start = region.likelihood.shaken(region.fit.members, 4)
        return self._roof(region.lowest(_concurrence, start, enough=0.0)[0])

    def greatest(self, region: Region) -> float:
        def negated(members: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = _concurrence(members)
            return -value, -gradient

        start = region.likelihood.shaken(region.fit.members, 4)
        return self._roof(-region.lowest(negated, start)[0])

    def _roof(self, concurrence: float) -> float:
        return concurrence_roof(concurrence, self._measure) or 0.0


def _concurrence(members: np.ndarray) -> tuple[float, np.ndarray]:
    """λ₁ − λ₂ − λ₃ − λ₄ and its gradient. It is not cut off at 0, so it always has a slope."""
    flipped, trace = members[:, ::-1] * _SPIN_FLIP_SIGNS, np.vdot(members, members).real
    left, singular, right = np.linalg.svd(flipped @ members.T)
    value, slope = singular @ _WOOTTERS_SIGNS / trace, (left * _WOOTTERS_SIGNS) @ right
    return value, ((slope + slope.T) @ flipped.conj() - 2 * value * members) / trace
