"""Local descent from one mixer, on an unconstrained matrix with the projection inside."""

from collections.abc import Callable, Iterator
from itertools import chain, islice, repeat
from typing import NamedTuple

import numpy as np

from . import tuning
from .accuracy import Accuracy
from .curvature import Curvature, affords_members, from_eigenvalues, from_members, from_spectrum
from .history import Monitor
from .landscape import Landscape
from .lbfgs import Iterate, Objective, Preconditioner, descend
from .settings import Settings

Builder = Callable[[Landscape, np.ndarray], Curvature]


class Refined(NamedTuple):
    """Where a descent ended, and whether that is a minimum. `curvature` is its latest, if any."""

    mixer: np.ndarray
    value: float
    converged: bool
    curvature: Curvature | None = None


class Effort(NamedTuple):
    """How long a descent goes on.

    `near` says that the mixer is close to a minimum, and `quick` that the last digits can wait.
    The descent ends after `most_legs`, or once a few iterations gain less than `least_gain`.
    """

    near: bool = False
    most_legs: int | None = None
    quick: bool = False
    least_gain: float = 0.0


def bfgs(
    landscape: Landscape,
    mixer: np.ndarray,
    effort: Effort,
    settings: Settings,
    accuracy: Accuracy,
    monitor: Monitor,
) -> Refined:
    """Descend to the nearest minimum, or until the effort is spent.

    The descent runs in legs, each from a fresh mixer and with a fresh preconditioner.
    """
    objective = _objective(landscape, mixer.shape, settings, monitor)
    tolerance = max(accuracy.resolution, tuning.GAP_OVER_SMOOTHING / 10 * landscape.smoothing)
    flat = _flat_gradient(landscape, tolerance) ** 2
    values: list[float] = []
    for build, length in _legs(landscape, len(mixer), settings, effort):
        first = point = objective(_flatten(mixer))
        curvature = build(landscape, first.mixer) if build else None
        points = islice(descend(objective, first, _flattened(curvature, mixer.shape)), length)
        # The start counts too: it may be a minimum already.
        for point in points if values else chain([first], points):
            values.append(point.value)
            _record("bfgs", landscape, point, monitor)
            if (
                point.gradient @ point.gradient < flat
                or point.value - landscape.floor < tolerance / 10
            ):
                return Refined(point.mixer, point.value, True)
            if build is from_members and _is_level(values, -np.inf, effort.least_gain):
                return Refined(point.mixer, point.value, False, curvature)
        if first.value - point.value < tolerance / 10 and (build or not settings.precondition):
            return Refined(point.mixer, point.value, True)
        mixer = point.mixer
        if len(values) >= tuning.MOST_ITERATIONS:
            break
    return Refined(mixer, point.value, False, curvature)


def rough_descent(
    landscape: Landscape, mixer: np.ndarray, gain: float, settings: Settings, monitor: Monitor
) -> np.ndarray:
    """A draft's descent, with the cheap preconditioner. It ends once the value has levelled off."""
    objective = _objective(landscape, mixer.shape, settings, monitor)
    values: list[float] = []
    is_level = False
    while not is_level and len(values) < tuning.MOST_ITERATIONS:
        first = point = objective(_flatten(mixer))
        curvature = _flattened(from_eigenvalues(landscape, first.mixer), mixer.shape)
        for point in islice(descend(objective, first, curvature), tuning.DRAFT_LEG):
            values.append(point.value)
            if is_level := _is_level(values, landscape.floor, gain):
                break
        is_level |= point is first
        mixer = point.mixer
        _record("bfgs", landscape, point, monitor)
    return mixer


def _is_level(values: list[float], floor: float, gain: float) -> bool:
    earlier = values[-1 - tuning.GAIN_WINDOW] if len(values) > tuning.GAIN_WINDOW else np.inf
    return min(earlier - values[-1], values[-1] - floor) < gain


def _legs(
    landscape: Landscape, members: int, settings: Settings, effort: Effort
) -> Iterator[tuple[Builder | None, int]]:
    """Each leg's preconditioner, and a length that takes about as long as building it."""
    near, most, quick, _ = effort
    if not settings.precondition:
        yield from islice(repeat((None, tuning.PLAIN_LEG)), most)
        return
    # Far from a minimum, curvature is of little use. The easiest states never need it.
    if landscape.rank < tuning.LOW_RANK:
        yield None, tuning.LOW_RANK_NEAR_LEG if near else tuning.LOW_RANK_LEG
    elif not near:
        yield from ((from_eigenvalues, length) for length in tuning.FIRST_LEGS)
    if affords_members(landscape, members, quick):
        length = min(tuning.MEMBERS_LEG, 2 * landscape.rank + 4)
        length += landscape.constraint.count // tuning.CONSTRAINTS_FOR_A_STEP
        yield from islice(repeat((from_members, length)), most)
    else:
        yield from islice(repeat((from_spectrum, tuning.SPECTRUM_LEG)), most and most + 1)


def _flattened(curvature: Curvature | None, shape: tuple[int, ...]) -> Preconditioner | None:
    if curvature is None:
        return None
    return lambda gradient: _flatten(curvature(gradient.view(complex).reshape(shape))[0])


def adam(
    landscape: Landscape,
    mixer: np.ndarray,
    settings: Settings,
    accuracy: Accuracy,
    monitor: Monitor,
) -> Refined:
    """Adam (Kingma and Ba) with a falling learning rate."""
    objective = _objective(landscape, mixer.shape, settings, monitor)
    position = _flatten(mixer)
    mean, square = np.zeros_like(position), np.zeros_like(position)
    short, long = tuning.ADAM_MEMORIES
    for step, rate in enumerate(tuning.ADAM_RATES, start=1):
        point = objective(position)
        _record("adam", landscape, point, monitor)
        if point.gradient @ point.gradient < accuracy.resolution:
            return Refined(point.mixer, point.value, True)
        mean = short * mean + (1 - short) * point.gradient
        square = long * square + (1 - long) * point.gradient**2
        size = np.sqrt(square / (1 - long**step)) + 1e-8
        position = position - rate * mean / (1 - short**step) / size
    return Refined(point.mixer, point.value, False)


def _flat_gradient(landscape: Landscape, tolerance: float) -> float:
    """The length of a gradient that leaves nothing to gain."""
    if not landscape.exact_gradient:
        return max(1e3 * tolerance, 1e-7)
    # Along an eigenvalue λ the landscape is nearly flat, so a gradient of order λ still matters.
    return min(1e3 * tolerance, max(tolerance, 1e-5 * landscape.eigenvalues.min()))


def _objective(
    landscape: Landscape, shape: tuple[int, ...], settings: Settings, monitor: Monitor
) -> Objective:
    def objective(position: np.ndarray) -> Iterate:
        monitor.evaluations += 1
        matrix = position.view(complex).reshape(shape)
        mixer, pull_back = landscape.constraint.project_with_pull_back(matrix, settings.projection)
        values, gradient = landscape.gradient(mixer)
        return Iterate(position, float(values.sum()), _flatten(pull_back(gradient)), mixer)

    return objective


def _record(stage: str, landscape: Landscape, point: Iterate, monitor: Monitor) -> None:
    value = float(landscape.averages(point.mixer)) if landscape.smoothing else point.value
    monitor.record(stage, value + landscape.rest, point.mixer)


def _flatten(matrix: np.ndarray) -> np.ndarray:
    return matrix.ravel().view(float)
