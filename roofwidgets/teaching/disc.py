"""The slice of a rank-2 state's Bloch ball over which its roof can be drawn exactly.

The slice holds ρ and the product states of its range. It consists of the real combinations of two
kets e₁ and e₂: the point (x, y) is the state with the matrix [[1 + x, y], [y, 1 − x]]/2 on them, so
the rim at the angle t is cos(t/2) e₁ + sin(t/2) e₂. The kets are chosen so that the concurrence is
proportional to |x − line|.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..density import State
from ..measures import Measure
from ..results.ensemble import Ensemble, entanglement_of
from ..solver.projections import project

_ROUNDING = 1e-9
# A member this near the disc, as the solver's are, is drawn on its rim.
_NEAR = 1e-3
_WALL_STEP = math.radians(0.25)


@dataclass(frozen=True, eq=False)
class Disc:
    """A disc, and the state in it.

    `kets` has the columns e₁ and e₂, and `coordinates` is the state's factor in terms of them.
    The separable states have x = `line`. It is None if every state of the range is a product.
    """

    kets: np.ndarray
    line: float | None
    state: State
    coordinates: np.ndarray

    @property
    def centre(self) -> np.ndarray:
        """Where ρ lies."""
        return _places(self.coordinates.T).sum(axis=0)[:2]

    @property
    def is_one_of_many(self) -> bool:
        """Whether ρ is separable, so that other discs would do as well."""
        return self.line is None or abs(self.centre[0] - self.line) < _ROUNDING

    def through(self, state: State) -> "Disc | None":
        """The same disc about another state, if that lies in it."""
        if state is self.state:
            return self
        if (state.dims, state.part, state.rank) != (self.state.dims, self.state.part, 2):
            return None
        factor = state.factor
        coordinates = np.linalg.lstsq(self.kets, factor, rcond=None)[0]
        outside = np.linalg.norm(self.kets @ coordinates - factor, axis=0)
        tilt = abs(_places(coordinates.T).sum(axis=0)[2])
        if max(*outside, tilt) > _ROUNDING * math.sqrt(state.eigenvalues[1]):
            return None
        return replace(self, state=state, coordinates=coordinates)

    def moved_to(self, x: float, y: float) -> "Disc":
        """The same disc about the state at this point."""
        if not math.hypot(x, y) < 1:
            raise ValueError("ρ must stay inside the rim, where the states have rank 2.")
        root = np.linalg.cholesky(np.array([[1 + x, y], [y, 1 - x]]) / 2)
        vectors = self.kets @ root
        turn = np.linalg.eigh(vectors.conj().T @ vectors)[1][:, ::-1]
        state = State(vectors @ turn, self.state.dims, self.state.part)
        return replace(self, state=state, coordinates=root @ turn)

    def places_of(self, mixer: np.ndarray) -> np.ndarray | None:
        """Each member's (x, y), or None if one lies off the disc. An empty member is at (0, 0)."""
        probabilities = abs(mixer) ** 2 @ self.state.eigenvalues
        places = _places(mixer @ self.coordinates.T) / np.maximum(probabilities, 1e-300)[:, None]
        is_off = (abs(places[:, 2]) > _NEAR) & (probabilities > _ROUNDING)
        return None if is_off.any() else places[:, :2]

    def rim_rows(self, angles: np.ndarray) -> np.ndarray:
        """Rows, as of a mixer, that make the unit kets at these angles of the rim."""
        amplitudes = np.array([np.cos(angles / 2), np.sin(angles / 2)])
        return np.linalg.solve(self.coordinates, amplitudes).T

    def chord(self, direction: float) -> np.ndarray:
        """The mixer of the chord through ρ whose first member lies in this direction from it."""
        centre, heading = self.centre, np.array([math.cos(direction), math.sin(direction)])
        along = centre @ heading
        half = math.sqrt(max(along**2 + 1 - centre @ centre, 0))
        arms = np.array([half - along, -half - along])
        x, y = (centre + np.outer(arms, heading)).T
        # The law of the lever: each end weighs as much as the other's arm is long.
        weights = np.sqrt(abs(arms[::-1]))
        return project(weights[:, None] * self.rim_rows(np.arctan2(y, x)), "svd")

    def with_real_phases(self, mixer: np.ndarray) -> np.ndarray:
        """The same members, with the phases at which a turn of phase 0 keeps them on the disc."""
        amplitudes = mixer @ self.coordinates.T
        return mixer * np.exp(-0.5j * np.angle((amplitudes**2).sum(axis=1)))[:, None]

    @property
    def product_angles(self) -> np.ndarray:
        """Where the line meets the rim: twice, or once if the two product states coincide."""
        if self.line is None:
            return np.empty(0)
        angle = math.acos(self.line)
        return np.array([angle, -angle] if abs(self.line) < 1 - _ROUNDING else [angle])

    def wall(self, ensemble: Ensemble) -> tuple[np.ndarray, np.ndarray]:
        """Angles from 0 to π, and the ensemble's measure there. The other half is the mirror image.

        The height is a convex function of x alone. So the wall's lower hull is made of level beams,
        each from a rim state to its mirror image, and the roof at x is the wall's height there.
        """
        # An even number of steps on each side of the line, so that no parabola through three points
        # in a row need span the kink there.
        ends = np.union1d([0, np.pi], self.product_angles[:1])
        pieces = [
            np.linspace(start, stop, 2 * math.ceil((stop - start) / (2 * _WALL_STEP)), False)
            for start, stop in pairwise(ends)
        ]
        angles = np.concatenate([*pieces, [np.pi]])
        rows = self.rim_rows(angles)
        return angles, entanglement_of(self.state, rows, ensemble.measure, ensemble.base)


def has_disc(state: State, measure: Measure) -> bool:
    """Whether the hull over the disc is the true roof, as Wootters' argument shows.

    Each side must use two levels at most, and the measure must rise convexly with the concurrence.
    """
    if state.rank != 2 or not measure.bipartite or measure.maximise:
        return False
    if max(state.core.shape[1:]) > 2:
        return False
    angles = np.arcsin(np.linspace(0, 1, 201)) / 2
    members = np.zeros((len(angles), 2, 2), dtype=complex)
    members[:, 0, 0], members[:, 1, 1] = np.cos(angles), np.sin(angles)
    slopes = np.diff(measure.weighted(members))
    return bool(np.diff(slopes, prepend=0).min() > -_ROUNDING)


def disc_of(state: State, mixer: np.ndarray, last: Disc | None = None) -> Disc:
    """The disc through a state that `has_disc`. The `last` one is kept if it still fits.

    A separable state lies in many, and gets the one that holds the mixer's heaviest member.
    """
    kept = last and last.through(state)
    if kept and not (kept.is_one_of_many and kept.places_of(mixer) is None):
        return kept
    roots = np.sqrt(state.eigenvalues)
    heaviest = mixer[np.argmax(np.linalg.norm(mixer * roots, axis=1))]
    rows, concurrences = _wootters_members(state, heaviest / np.linalg.norm(heaviest))
    vectors = (rows * roots).T
    # Orthonormal under the real part of the inner product, which is all that real combinations see.
    stacked, triangle = np.linalg.qr(np.vstack([vectors.real, vectors.imag]))
    inverse = np.linalg.inv(triangle)
    (low, high), axes = np.linalg.eigh(inverse.T @ np.diag(concurrences) @ inverse)
    basis = (stacked[:2] + 1j * stacked[2:]) @ axes[:, ::-1]
    line = float(np.clip((low + high) / (low - high), -1, 1)) if high - low > _ROUNDING else None
    coordinates = np.linalg.solve(basis, np.diag(roots))
    # Of the two mirror images, always the one with ρ in its upper half.
    flip = np.array([1, -1 if _places(coordinates.T).sum(axis=0)[1] < -_ROUNDING else 1])
    return Disc(state.factor / roots @ basis * flip, line, state, coordinates * flip[:, None])


def _places(amplitudes: np.ndarray) -> np.ndarray:
    """x, y and the distance off the disc for each row of amplitudes, times its probability."""
    first, second = amplitudes.T
    coherence = 2 * first.conj() * second
    return np.column_stack([abs(first) ** 2 - abs(second) ** 2, coherence.real, coherence.imag])


def _wootters_members(state: State, preferred: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A mixer whose members φ₁, φ₂ have 2 det(u φ₁ + v φ₂) = s₁u² − s₂v², and (s₁, −s₂).

    For real u and v that is real, and it vanishes at both product states.
    """
    form = np.zeros((2, 2), dtype=complex)
    if state.core.shape[1:] == (2, 2):
        entries = state.core.reshape(2, 4)
        form = (entries * [1, -1, -1, 1]) @ entries[:, ::-1].T
    _, (larger, smaller), right = np.linalg.svd(form)
    roots = np.sqrt(state.eigenvalues)
    first = preferred
    if larger > _ROUNDING * roots[1] ** 2:
        if larger - smaller > _ROUNDING * larger:
            first = right[0].conj()
        elif abs(first @ form @ first) < _NEAR * larger:
            # A product state lies in all the discs, so it cannot choose between them.
            first = first + _orthogonal(first)
        first = first * np.exp(-0.5j * np.angle(first @ form @ first))
        first = first + (form @ first).conj() / larger
        first = first / np.linalg.norm(first)
    second = _orthogonal(first)
    if smaller > _ROUNDING * np.linalg.norm(second * roots) ** 2:
        second = second * np.exp(-0.5j * np.angle(-second @ form @ second))
    else:
        # Any phase would do. This one cuts the ball through its middle.
        overlap = np.vdot(first * roots, second * roots)
        if abs(overlap) > _ROUNDING:
            second = second * np.exp(-1j * np.angle(overlap))
    return np.array([first, second]), np.array([larger, -smaller])


def _orthogonal(row: np.ndarray) -> np.ndarray:
    return np.array([-row[1], row[0]]).conj()
