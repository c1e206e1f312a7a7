"""The states whose convex roof can be drawn, and the numbers behind each drawing."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.spatial import ConvexHull

from ..density import State
from ..measures import Measure
from ..results.ensemble import Ensemble, entanglement_of
from .disc import has_disc
from .mixing import turn
from .moves import affordable_members

BELL_NAMES = ("Φ⁺", "Φ⁻", "Ψ⁺", "Ψ⁻")
_BELL_KETS = np.array([[1, 0, 0, 1], [1, 0, 0, -1], [0, 1, 1, 0], [0, 1, -1, 0]]) / math.sqrt(2)
#: ⟨XX⟩, ⟨YY⟩ and ⟨ZZ⟩ of each Bell state.
BELL_CORNERS = np.array([[1, -1, 1], [-1, 1, 1], [1, 1, -1], [-1, -1, -1]])
_SYMMETRY_TOLERANCE = 1e-8
_LARGEST_ISOTROPIC_SIDE = 16
# About a pixel, as a share of a plot's height.
_UNSEEN = 3e-3
# An integrator leaves eigenvalues below this where there should be none.
_FAINT = 1e-4


@dataclass(frozen=True, eq=False)
class Scenery:
    """The background of a picture: the pure states and the roof, without the ensemble.

    Seen from the side, a state stands at its overlap with one ket, the pole. Pure states of each
    of the `overlaps` have a value from `lowest` to `highest`, and `roof` is the hull of those. The
    pole is chosen so that at ρ's own overlap, the hull is ρ's roof.
    """

    picture: str
    pole_name: str
    #: ⟨pole|√λⱼ vⱼ⟩ for each j.
    pole: np.ndarray
    overlaps: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    roof: np.ndarray
    #: For the ball: x, y, z and the value, on a grid over the sphere.
    sphere: np.ndarray | None = None
    #: For the ball: the pole's Bloch vector.
    axis: np.ndarray = field(default_factory=lambda: np.array([0, 0, 1.0]))

    def overlaps_of(self, ensemble: Ensemble) -> np.ndarray:
        """Each member's overlap with the pole. Their weighted mean is ρ's."""
        return abs(ensemble.mixer @ self.pole) ** 2 / np.maximum(ensemble.probabilities, 1e-300)

    def points_of(self, ensemble: Ensemble) -> np.ndarray:
        """Each member's place in the ball or the tetrahedron. Their weighted mean is ρ's."""
        state = ensemble.state
        if self.picture == "ball":
            weighted = _bloch_vectors(state, ensemble.mixer * np.sqrt(state.eigenvalues))
        else:
            weighted = abs(ensemble.mixer @ _bell_amplitudes(state)) ** 2 @ BELL_CORNERS
        return weighted / np.maximum(ensemble.probabilities, 1e-300)[:, None]


def pictures_of(state: State, measure: Measure) -> list[str]:
    """Which of "disc", "ball", "tetrahedron" and "curve" can show this state's roof."""
    # The last two rest on local rotations, which only a function of Schmidt weights ignores.
    holds = {
        "disc": has_disc(state, measure),
        "ball": state.rank == 2,
        "tetrahedron": measure.bipartite and _is_bell_mixture(state),
        "curve": measure.bipartite and _is_isotropic(state),
    }
    return [picture for picture, possible in holds.items() if possible]


def why_no_picture(state: State, measure: Measure) -> str:
    """The reason that `pictures_of` is empty."""
    if state.rank == 1:
        return "This state is pure. All its ensembles repeat one ket, so there is no roof to draw."
    if is_nearly_rank_two(state):
        return (
            f"This state has rank {state.rank}, but its eigenvalues after the second add up to "
            f"only {state.eigenvalues[2:].sum():.0e}, which may be an integrator's noise."
        )
    reason = (
        f"This state has rank {state.rank}, so the mixtures of its range fill "
        f"{state.rank**2 - 1} dimensions, and a drawing has three."
    )
    if _is_bell_mixture(state) or _is_isotropic(state):
        return f"{reason} Its symmetry is of no help with the {measure.label}."
    return f"{reason} Nor has it the symmetry of a Bell mixture or an isotropic state."


def is_nearly_rank_two(state: State) -> bool:
    """Whether only some faint eigenvalues keep the state out of a ball."""
    weights = state.eigenvalues
    return state.rank > 2 and bool(weights[2:].sum() < min(_FAINT, weights[1] / 100))


def cut_to_rank_two(state: State) -> State:
    """The state without its eigenvalues after the second, and known that much less well."""
    rest = float(state.eigenvalues[2:].sum())
    notes = [*state.notes, f"The eigenvalues after the second, {rest:.1e} in all, were dropped."]
    known_to = max(
        (state.uncertainty, state.uncertainty_source),
        (2 * rest, "the eigenvalues that were dropped"),
    )
    factor = state.factor[:, :2] / math.sqrt(1 - rest)
    return State(factor, state.dims, state.part, notes, state.noise, *known_to)


def scenery_of(ensemble: Ensemble, picture: str) -> Scenery:
    """The scenery for an ensemble's state and measure, in any of its `pictures_of` but the disc."""
    if picture == "ball":
        return _ball(ensemble)
    state, measure = ensemble.state, ensemble.measure
    side = state.sides[0]
    if picture == "tetrahedron":
        amplitudes = _bell_amplitudes(state)
        heaviest = int(np.argmax(np.linalg.norm(amplitudes, axis=0).round(9)))
        name, pole = BELL_NAMES[heaviest], amplitudes[:, heaviest]
    else:
        name, pole = "Φ", state.tensor.trace(axis1=1, axis2=2) / math.sqrt(side)
    # Dense near the top, where the curve bends fastest.
    overlaps = np.r_[0, 1 - (1 - 1 / side) * np.linspace(1, 0, 161) ** 2]
    lowest = _least_entanglement(overlaps, side, measure) * measure.scale(ensemble.base)
    # Some maximally entangled state has any overlap at all.
    highest = np.full_like(lowest, lowest[-1])
    places = overlaps[:, None]
    roof = highest if measure.maximise else _lower_hull(places, lowest, places)
    return Scenery(picture, name, pole, overlaps, lowest, highest, roof)


def is_qubit(state: State) -> bool:
    """Whether the state has a Bloch ball of its own, which is then the one that is drawn."""
    return math.prod(state.dims) == 2


def _upright(state: State) -> np.ndarray:
    """The ball's top and bottom, as rows of amplitudes on v₁ and v₂."""
    return (state.factor / np.sqrt(state.eigenvalues)).conj() if is_qubit(state) else np.eye(2)


def _bloch_vectors(state: State, amplitudes: np.ndarray) -> np.ndarray:
    """The Bloch vector of each row of amplitudes on v₁ and v₂, times its squared length."""
    up, down = (amplitudes @ _upright(state).conj().T).T
    coherence = 2 * up.conj() * down
    return np.array([coherence.real, coherence.imag, abs(up) ** 2 - abs(down) ** 2]).T


def _bell_amplitudes(state: State) -> np.ndarray:
    return state.tensor.reshape(state.rank, 4) @ _BELL_KETS.T


def _is_bell_mixture(state: State) -> bool:
    if state.sides != (2, 2):
        return False
    amplitudes = _bell_amplitudes(state)
    return bool(abs(np.triu(amplitudes.T @ amplitudes.conj(), 1)).max() < _SYMMETRY_TOLERANCE)


def _is_isotropic(state: State) -> bool:
    side, other = state.sides
    if side != other or not 2 <= side <= _LARGEST_ISOTROPIC_SIDE:
        return False
    rows = state.tensor.reshape(state.rank, -1)
    rho = rows.T @ rows.conj()
    projector = np.outer(np.eye(side), np.eye(side)) / side
    fidelity = np.vdot(projector, rho).real
    twirled = fidelity * projector + (1 - fidelity) * (np.eye(side**2) - projector) / (side**2 - 1)
    return bool(abs(rho - twirled).max() < _SYMMETRY_TOLERANCE)


def _least_entanglement(fidelities: np.ndarray, side: int, measure: Measure) -> np.ndarray:
    """The least entangled pure state of each fidelity F with a maximally entangled one.

    Its Schmidt amplitudes sum to √(dF), and at an extremum they take two values besides zero.
    """
    squares = np.maximum(side * fidelities, 1)
    least = np.full(len(squares), np.inf)
    for large in range(1, side):
        for small in range(1, side - large + 1):
            count = large + small
            possible = (squares >= large) & (squares <= count)
            total = np.sqrt(squares[possible])
            spread = np.sqrt(large * small * (count - squares[possible]))
            members = np.zeros((len(total), side, side), dtype=complex)
            members[:, range(large), range(large)] = ((total + spread / large) / count)[:, None]
            rest = range(large, count)
            members[:, rest, rest] = ((total - spread / small) / count)[:, None]
            least[possible] = np.minimum(least[possible], measure.weighted(members))
    return least


def _hull_planes(points: np.ndarray, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The slopes, and the height at the origin, of each plane under the heights over `points`."""
    # A point far above keeps the hull solid when all heights are equal.
    apex = [*points.mean(axis=0), heights.max() + 1 + np.ptp(heights)]
    solid = np.vstack([np.column_stack([points, heights]), apex])
    planes = ConvexHull(solid, qhull_options="QJ").equations
    planes = planes[planes[:, -2] < -1e-3]
    return -planes[:, :-2] / planes[:, [-2]], -planes[:, -1] / planes[:, -2]


def _lower_hull(points: np.ndarray, heights: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The lowest convex combination of the heights over `points`, at each of the `places`."""
    slopes, levels = _hull_planes(points, heights)
    return (places @ slopes.T + levels).max(axis=1)


def _on_sphere(
    ensemble: Ensemble, poles: np.ndarray, polar: np.ndarray, azimuth: np.ndarray
) -> np.ndarray:
    """The value of cos(θ/2) a + e^{iφ} sin(θ/2) b. The rows of `poles` give a and b on v₁, v₂."""
    polar, azimuth = np.broadcast_arrays(polar, azimuth)
    amplitudes = np.stack([np.cos(polar / 2), np.sin(polar / 2) * np.exp(1j * azimuth)], axis=-1)
    rows = amplitudes.reshape(-1, 2) @ poles / np.sqrt(ensemble.state.eigenvalues)
    values = entanglement_of(ensemble.state, rows, ensemble.measure, ensemble.base)
    return values.reshape(polar.shape)


def _deepest(
    ensemble: Ensemble, poles: np.ndarray, polar: np.ndarray, azimuth: np.ndarray
) -> np.ndarray:
    """The angles of up to four minima, near a grid. A kink between its lines would be lost."""
    values = _on_sphere(ensemble, poles, polar[:, None], azimuth)
    # Each pole is one point, whatever rounding does to its copies.
    values[[0, -1]] = values[[0, -1], :1]
    dips = values <= minimum_filter(values, size=3, mode=("nearest", "wrap"))
    dips[[0, -1], 1:] = False
    found = np.argwhere(dips)[np.argsort(values[dips])[:4]]
    angles = np.column_stack([polar[found[:, 0]], azimuth[found[:, 1]]])
    offsets = (np.indices((5, 5)).reshape(2, -1).T - 2) * [polar[1], azimuth[1]] / 2
    for _ in range(round(9 / ensemble.measure.power)):
        trials = angles[:, None] + offsets
        trials[..., 0] = trials[..., 0].clip(0, np.pi)
        best = _on_sphere(ensemble, poles, trials[..., 0], trials[..., 1]).argmin(axis=1)
        angles, offsets = trials[range(len(best)), best], offsets / 2
    return angles


def _sphere(ensemble: Ensemble, poles: np.ndarray) -> np.ndarray:
    """x, y, z and the value on a grid, whose rows are circles of latitude about these poles."""
    fine = affordable_members(ensemble.state, ensemble.measure) >= 100
    polar = np.linspace(0, np.pi, 33 if fine else 9)
    azimuth = np.linspace(0, 2 * np.pi, 36 if fine else 8, endpoint=False)
    if fine:
        extra = _deepest(ensemble, poles, polar, azimuth)
        polar = np.unique(np.r_[polar, extra[:, 0]].round(9))
        azimuth = np.unique(np.r_[azimuth, extra[:, 1] % (2 * np.pi)].round(9))
    polar, azimuth = np.meshgrid(polar, np.r_[azimuth, 2 * np.pi], indexing="ij")
    across, values = np.sin(polar), _on_sphere(ensemble, poles, polar, azimuth)
    return np.array([across * np.cos(azimuth), across * np.sin(azimuth), np.cos(polar), values])


def _side_of_ball(ensemble: Ensemble, name: str, poles: np.ndarray, sphere: np.ndarray) -> Scenery:
    """The side view of a `_sphere` about these poles."""
    overlaps = (1 + sphere[2, :, 0]) / 2
    lowest, highest, places = sphere[3].min(axis=1), sphere[3].max(axis=1), overlaps[:, None]
    if ensemble.measure.maximise:
        roof = -_lower_hull(places, -highest, places)
    else:
        roof = _lower_hull(places, lowest, places)
    pole = poles[0].conj() * np.sqrt(ensemble.state.eigenvalues)
    return Scenery("ball", name, pole, overlaps, lowest, highest, roof)


def _ball(ensemble: Ensemble) -> Scenery:
    """The ball's scenery, seen from the side on which the hull's height at ρ is ρ's roof.

    The plane that touches the roof at ρ then shows as a line, with every pure state on one side.
    """
    first, second = ensemble.state.eigenvalues
    upright, axis = _upright(ensemble.state), _bloch_vectors(ensemble.state, np.eye(2))[0]
    sphere = _sphere(ensemble, upright)
    sign = -1 if ensemble.measure.maximise else 1
    slopes, levels = _hull_planes(sphere[:3].reshape(3, -1).T, sign * sphere[3].ravel())
    heights = slopes @ axis * (first - second) + levels
    about_v1 = _sphere(ensemble, np.eye(2)) if is_qubit(ensemble.state) else sphere
    scenery = _side_of_ball(ensemble, "v₁", np.eye(2), about_v1)
    seen = sign * np.interp(first, scenery.overlaps[::-1], scenery.roof[::-1])
    if heights.max() - seen <= _UNSEEN * np.ptp(sphere[3]) + _SYMMETRY_TOLERANCE:
        return replace(scenery, sphere=sphere, axis=axis)
    slope = sign * slopes[heights.argmax()]
    axis = slope / np.linalg.norm(slope)
    polar, azimuth = math.acos(axis[2]), math.atan2(axis[1], axis[0])
    poles = turn(upright, (0, 1), polar / 2, azimuth)
    scenery = _side_of_ball(ensemble, "χ", poles, _sphere(ensemble, poles))
    return replace(scenery, sphere=sphere, axis=axis)
