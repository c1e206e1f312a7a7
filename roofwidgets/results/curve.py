"""A sweep along one axis, and its sudden deaths and births."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..references import negativity
from .eigenbasis import plainest_eigenmixer
from .ensemble import decompose
from .grid import Grid
from .result import Result
from .samples import Samples

_CLEARLY_ALIVE = 1e-8


@dataclass(frozen=True)
class Transition:
    """A sudden "death" or "birth", somewhere between point `index` and the next."""

    kind: str
    index: int


class Curve(Samples):
    """The samples at `parameters`, which are the values on an axis with this `name`."""

    def __init__(self, parameters: Iterable[Any], label: str = "", name: str = "parameter") -> None:
        super().__init__(Grid({name: parameters}), label)
        self.is_numeric = self.grid.is_numeric(name)
        self.parameters = self.grid.array(name)
        self.negativities = np.full(len(self.grid), np.nan)
        self.eigen_averages = np.full(len(self.grid), np.nan)
        self.is_degenerate = False

    def record_comparisons(self, index: int, result: Result) -> None:
        """Add the two cheaper numbers that a roof is often set beside."""
        measure, base = result.ensemble.measure, result.base
        mixer = plainest_eigenmixer(result.state)
        eigen = decompose(result.state, mixer, measure=measure, base=base)
        self.eigen_averages[index] = eigen.average
        if measure.bipartite:
            self.negativities[index] = negativity(result.state)
        spectrum = result.state.eigenvalues
        self.is_degenerate |= bool(np.isclose(spectrum[:-1], spectrum[1:], atol=0).any())

    def transitions(self) -> list[Transition]:
        """Where the value reaches zero and stays there, or leaves it.

        Touching zero at one point does not count, nor does fading below the rounding error.
        A draft cannot tell a small value from zero, so it counts as a missing point.
        """
        # Padding gives every point the neighbours that the tests below ask for.
        dead = np.pad(self.vanished, 3)
        values = np.pad(np.where(self.drafts, np.nan, self.values), 3, constant_values=np.nan)
        found = []
        for left in 3 + np.flatnonzero(self.vanished[:-1] != self.vanished[1:]):
            zero, outwards = (left, 1) if dead[left] else (left + 1, -1)
            rising = values[zero + outwards * np.arange(1, 4)]
            if dead[zero - outwards] and _is_abrupt(rising):
                found.append(Transition("birth" if dead[left] else "death", int(left) - 3))
        return found


def _is_abrupt(rising: np.ndarray) -> bool:
    """Whether three values that lead away from zero grow as a power, not as an exponential."""
    if np.isnan(rising[0]) or np.nanmax(rising[:2]) < _CLEARLY_ALIVE:
        return False
    # Entanglement grows about quadratically from its threshold, so its root takes even steps.
    first, second, third = np.sqrt(abs(rising))
    if np.isnan(third):
        return not second > 30 * first
    return not third - second > 3 * max(first, second - first)
