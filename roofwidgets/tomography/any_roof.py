"""The ends of the interval for any system and measure, by searches over ensembles."""

import math
from functools import partial

import numpy as np

from ..density import State
from ..results import Ensemble
from ..roof import solve
from ..solver.landscape import Landscape
from .fit import Likelihood, descend, matrix_of, orthogonal
from .region import Region

_MEMBERS_PER_DIMENSION = 3
_MOST_ASCENTS = 8
_TOLERANCE = 1e-6
# These are in steps of the likelihood: the width over which a kink is rounded, the value that
# counts as zero, and the gain at which the ascent ends.
_SMOOTHING, _NEGLIGIBLE, _SMALL_GAIN = 0.03, 1e-3, 0.02
# How hard an ensemble is pulled towards a state. It then misses it by a fraction of a step.
_PULL = 20.0


class EnsembleEnds:
    """The least and the greatest roof in a region, from the best ensemble of the fitted state.

    As in the solver, a measure that is to be maximised has its sign turned.
    """

    def __init__(self, ensemble: Ensemble, likelihood: Likelihood) -> None:
        self._state, self._measure = state, measure = ensemble.state, ensemble.measure
        self._likelihood = likelihood
        size, self._step = likelihood.size, likelihood.step
        # With the identity as its factor, the rows of a landscape are the members themselves.
        whole = State(np.eye(size), state.dims, state.part).tensor_for(measure, reduce=False)
        self._landscape = Landscape(whole, measure, pulse=likelihood.pulse)
        if measure.kinked:
            self._landscape = self._landscape.smoothed(_SMOOTHING * self._step)
        count = max(len(ensemble) + size, _MEMBERS_PER_DIMENSION * size)
        self._start = likelihood.shaken(ensemble.vectors, count)

    def least(self, region: Region) -> float:
        """A minimum over states of a minimum over ensembles is one search over members."""
        floor = self._landscape.floor
        members = self._start * np.linalg.norm(region.fit.members)
        return max(
            region.lowest(self._average, members, floor + _NEGLIGIBLE * self._step)[0], floor
        )

    def greatest(self, region: Region) -> float:
        """The roof is convex, so it is at least as high wherever a tangent plane is highest."""
        factor, likelihood = region.fit.factor, self._likelihood
        best = likelihood.shaken(region.fit.members, likelihood.size)
        height, plane, ensemble = self._tangent(factor @ factor.conj().T, self._start)
        if abs(height) < _NEGLIGIBLE * self._step:
            # Around the fit the roof is flat, and shows no way up.
            height, plane = -math.inf, self._way_out(factor)
        for _ in range(_MOST_ASCENTS):
            members = region.lowest(partial(_height, -plane), best)[1]
            matrix = matrix_of(members / np.linalg.norm(members))
            before = height
            height, plane, ensemble = self._tangent(matrix, ensemble)
            if height > before:
                best = members
            if height < max(before + _SMALL_GAIN * self._step, self._landscape.floor + 1e-9):
                break
        if abs(max(height, before)) < _NEGLIGIBLE * self._step:
            return 0.0
        # The last search ended near the edge of the region, and not on it.
        factor = orthogonal(region.onto_edge(best), self._step).T
        state = State(factor / np.linalg.norm(factor), self._state.dims, self._state.part)
        found = solve(state, measure=self._measure, base=math.e, draft=True, callback=self._on_step)
        return self._landscape.sign * found.value

    def _on_step(self, _progress: object) -> None:
        self._likelihood.pulse()

    def _average(self, members: np.ndarray) -> tuple[float, np.ndarray]:
        values, gradient = self._landscape.gradient(members)
        trace = np.vdot(members, members).real
        average = values.sum() / trace
        return average, (gradient - 2 * average * members) / trace

    def _tangent(self, rho: np.ndarray, start: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The roof's height and tangent plane near ρ, and the members that give them.

        The plane is the multiplier of the condition S = ρ. A penalty in place of that condition
        gives it outside the range of ρ too.
        """
        stiffness = _PULL / self._step

        def objective(members: np.ndarray) -> tuple[float, np.ndarray]:
            values, gradient = self._landscape.gradient(members)
            miss = matrix_of(members) - rho
            value = values.sum() + stiffness * np.vdot(miss, miss).real / 2
            # In steps, so that the tolerance means the same for any number of events.
            return value / self._step, (gradient + 2 * stiffness * members @ miss.T) / self._step

        start = self._likelihood.shaken(start, len(start))
        scale = max(1.0, abs(objective(start)[0]))
        members = descend(objective, start, self._step, _TOLERANCE / scale)
        return objective(members)[0] * self._step, stiffness * (rho - matrix_of(members)), members

    def _way_out(self, factor: np.ndarray) -> np.ndarray:
        """A plane that rises towards a negative partial transpose, or else towards purity."""
        if not self._measure.bipartite:
            return np.outer(factor[:, 0], factor[:, 0].conj())
        dims, axes = self._state.dims, list(range(2 * len(self._state.dims)))
        for side in self._state.part:
            axes[side], axes[side + len(dims)] = side + len(dims), side

        def transposed(matrix: np.ndarray) -> np.ndarray:
            return matrix.reshape(dims * 2).transpose(axes).reshape(matrix.shape)

        ket = np.linalg.eigh(transposed(factor @ factor.conj().T))[1][:, 0]
        return -transposed(np.outer(ket, ket.conj()))


def _height(plane: np.ndarray, members: np.ndarray) -> tuple[float, np.ndarray]:
    """tr(Wρ) and its gradient."""
    moved, trace = members @ plane.T, np.vdot(members, members).real
    height = np.vdot(members, moved).real / trace
    return height, 2 * (moved - height * members) / trace
