"""The optimality check: a search for members that the ensemble lacks.

For any Hermitian Λ, let δ be the largest value over rows u of

    (uΛu† − f(u)) / (p(u) + |u|²/r).

The denominators of a mixer's rows sum to 2, so no ensemble averages less than tr Λ − 2δ. With Λ the
multiplier of a stationary mixer, tr Λ is its average, and a row with δ > 0 is a missing member.
The search for δ is itself heuristic, so the bound is an estimate.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from . import starting_points, tuning
from .climbing import Terrain, climb
from .curvature import Curvature
from .landscape import Landscape
from .projections import normalised

# The entries of all the starting rows. Each takes up to 1600 bytes while it climbs.
_MOST_ENTRIES = 2**17


class Check:
    """The climbs of one check, which all advance together.

    They start from the present members, the leading eigenvectors, so many random `starts`, and
    any rows that are `leads`. Further steps can only lower the estimate.
    """

    def __init__(
        self,
        landscape: Landscape,
        mixer: np.ndarray,
        starts: int,
        rng: np.random.Generator,
        curvature: Curvature | None = None,
        leads: np.ndarray | None = None,
    ) -> None:
        self._landscape = landscape
        #: Λ.
        self.multiplier, self._residual = _multiplier(landscape, mixer, curvature)
        self._to_rows, from_rows = _round_coordinates(landscape, self.multiplier, self._residual)
        room = _MOST_ENTRIES // landscape.rank
        starts = min(starts, room)
        present = normalised(mixer[np.linalg.norm(mixer, axis=1) > 1e-6][:room] @ from_rows)
        cusps = starting_points.on_cusps(landscape, present, self._to_rows, starts, rng)
        others = [
            # A member that shares the state's symmetry has a small basin, but is an eigenvector.
            normalised(from_rows[: tuning.EIGENVECTOR_STARTS]),
            starting_points.at_random(present, starts, rng),
            starting_points.in_few_sectors(landscape.constraint, rng),
            starting_points.at_landmarks(landscape, self._to_rows, starts),
        ]
        if leads is not None:
            others.append(normalised(leads @ from_rows))
        self._present, self._points = present, np.concatenate([present, cusps, *others])
        for width in tuning.ROUNDED_HILLS:
            if width > landscape.smoothing > 0:
                # A kink's hills are too narrow to hit, so half the points first climb rounded ones.
                half = self._points[len(present) + len(cusps) :: 2]
                list(self._ascent(landscape.smoothed(width), half, tuning.ROUNDED_STEPS))
        most_steps = tuning.DEAR_CLIMB if landscape.is_dear else tuning.FULL_CLIMB
        self._climb = self._ascent(landscape, self._points, most_steps)
        self._ratios, self._delta = np.zeros(len(self._points)), 0.0
        self.steps, self.is_complete = 0, False

    def advance(self, steps: int = tuning.FULL_CLIMB + 1) -> None:
        """Climb so many more steps, or to the end."""
        last = self.steps + steps
        for ratios in islice(self._climb, steps):
            self._ratios, self._delta = ratios, max(self._delta, float(ratios.max()))
            self.steps += 1
        self.is_complete = self.steps < last

    @property
    def estimate(self) -> float:
        """tr Λ − 2δ."""
        return float(self.multiplier.trace().real) - 2 * self._delta

    @property
    def excess(self) -> float:
        """δ, less what the present members could reach by not being fully refined."""
        return self._delta - 10 * self._residual

    @property
    def finds(self) -> int:
        """How many climbs from new rows have come high enough to give a missing member."""
        return int(np.sum(self._ratios[len(self._present) :] > tuning.WANTED_SHARE * self._delta))

    def missing(self) -> np.ndarray:
        """Distinct rows of length one that the ensemble lacks, the most wanted first."""
        return self.tops(tuning.WANTED_SHARE * self._delta)

    def tops(self, least: float = -np.inf) -> np.ndarray:
        """The distinct rows, apart from the members, at which climbs stand above this ratio."""
        order = np.argsort(-self._ratios)
        high = order[self._ratios[order] > least]
        high = high[_distinct(self._landscape.constraint.rays(self._points[high]))]
        # A member finds the top of its own hill by itself.
        is_new = self._nearness(self._points[high]) < tuning.OWN_HILL
        return normalised(self._points[high[is_new | (high == order[0])]] @ self._to_rows)

    def is_ridged(self) -> bool:
        """Whether many climbs have ended on new rows that are as good as the members.

        Such a ridge comes from a symmetry, under which a missing member has a ridge of its own or
        is an eigenvector. Either is easy to hit.
        """
        fresh = slice(len(self._present), None)
        is_level = (self._nearness(self._points[fresh]) < 0.999) & (abs(self._ratios[fresh]) < 1e-7)
        return bool(is_level.mean() > 1 / 3) and not self._landscape.measure.rugged

    def _nearness(self, points: np.ndarray) -> np.ndarray:
        """Each point's overlap with the nearest member."""
        rays = self._landscape.constraint.rays
        return abs(rays(points) @ rays(self._present).conj().T).max(axis=1)

    def _ascent(self, landscape: Landscape, points: np.ndarray, steps: int) -> Iterator[np.ndarray]:
        terrain = _terrain(landscape, self.multiplier, self._to_rows)
        negligible = 1e-9 if landscape.exact_gradient else 1e-8
        are_many = len(points) > tuning.MANY_POINTS
        same_hill = tuning.SAME_HILL_IF_MANY if are_many else tuning.SAME_HILL
        if 0 < landscape.smoothing < tuning.ONE_SMOOTHING:
            same_hill = tuning.SAME_HILL_WITH_CUSPS
        rays = landscape.constraint.rays
        return islice(climb(terrain, points.view(float), negligible, rays, same_hill), steps)


def _multiplier(
    landscape: Landscape, mixer: np.ndarray, curvature: Curvature | None
) -> tuple[np.ndarray, float]:
    """Λ, and how far the mixer is from being stationary.

    Short of a minimum, the multiplier of a Newton step is much nearer the minimum's own.
    """
    _, gradient = landscape.gradient(mixer)
    lagrange = landscape.constraint.multiplier(mixer, gradient)
    residual = gradient - 2 * mixer @ lagrange
    if curvature:
        lagrange = lagrange + curvature(residual)[1] / 2
    return lagrange, float(np.linalg.norm(residual))


def _round_coordinates(
    landscape: Landscape, lagrange: np.ndarray, residual: float
) -> tuple[np.ndarray, np.ndarray]:
    """Maps to and from rows, for coordinates in which the hills are about round.

    Small eigenvalues of ρ make Λ steep in some directions. The squared length in the new
    coordinates is c·p(u) − uΛu†, with c just large enough to keep it positive. Eigenvalues below
    the error in Λ count as that error.
    """
    error = 1e-10 + tuning.ERROR_OVER_RESIDUAL * residual / landscape.rank
    roots = np.sqrt(landscape.eigenvalues + error)
    levels, axes = np.linalg.eigh(lagrange / np.outer(roots, roots))
    lengths = np.sqrt(levels[-1] - levels + tuning.LEAST_STIFFNESS)
    # Functions of Λ keep the sectors of a symmetry apart, which its eigenvectors need not.
    shrink, stretch = ((axes * scales) @ axes.conj().T for scales in (1 / lengths, lengths))
    return shrink / roots, roots[:, None] * stretch


def _terrain(landscape: Landscape, lagrange: np.ndarray, to_rows: np.ndarray) -> Terrain:
    """The two halves of the ratio above, each over the squared length of the point."""
    back = to_rows.conj().T
    weights = np.diag(landscape.eigenvalues + 1 / landscape.rank)
    forms, half_back = to_rows @ np.array([lagrange, weights]) @ back, back / 2

    def terrain(points: np.ndarray, top: float | None) -> tuple[np.ndarray, np.ndarray]:
        values, gradient = landscape.gradient(points.view(complex) @ to_rows)
        pulled = (points.view(complex) @ forms).view(float)
        squares = np.einsum("ij,ij->i", points, points)
        heights = np.einsum("ij,aij->ai", points, pulled)
        heights[0] -= values
        heights /= squares
        if top is None:
            top = max(float(np.max(heights[0] / heights[1])), 0.0)
        slope = pulled[0] - top * pulled[1] - (gradient @ half_back).view(float)
        slope -= (heights[0] - top * heights[1])[:, None] * points
        return heights, slope * (2 / squares[:, None])

    return terrain


def _distinct(points: np.ndarray) -> np.ndarray:
    alike = abs(points @ points.conj().T) ** 2 > tuning.SAME_MEMBER
    return ~np.tril(alike, -1).any(axis=1)
