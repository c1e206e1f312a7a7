"""A check of a measure's gradient against its values."""

from collections.abc import Sequence

import numpy as np

from .base import Measure, MeasureError, probabilities_of
from .black_box import BlackBox

_KETS = 12
_STEPS = (1e-4, 1e-5, 1e-6, 1e-7)
_TOLERANCE = 1e-6


def gradient_error(measure: Measure, dims: Sequence[int], seed: int) -> float:
    """The largest relative error of the slope, over random members and directions."""
    if isinstance(measure, BlackBox):
        raise ValueError("A function has no gradient to check: the solver takes differences of it.")
    measure.check(tuple(dims))
    shape = (dims[0], int(np.prod(dims[1:]))) if measure.bipartite else measure.shape(tuple(dims))
    draws = np.random.default_rng(seed).normal(size=(2, _KETS, *shape, 2)).view(complex)[..., 0]
    members, ways = draws / np.sqrt(probabilities_of(draws[0]).mean())
    values = measure.weighted(members)
    if not np.allclose(measure.gradient(members, 0.0)[0], values, rtol=_TOLERANCE, atol=1e-12):
        raise MeasureError(
            f"The {measure.label} is negative or not a number for some kets, or its gradient comes "
            "with other values than its own. A measure that can be negative must be a function."
        )
    errors = [_error(measure, members, ways, width) for width in (0.0, 0.05)]
    if not np.max(errors) <= _TOLERANCE:
        when = " with smoothing=0.05" if errors[0] <= _TOLERANCE else ""
        raise MeasureError(
            f"The gradient of the {measure.label} is off by {np.max(errors):.1e} of its size"
            f"{when}. Correct the derivative that is returned beside the value."
        )
    return max(errors)


def _error(measure: Measure, members: np.ndarray, ways: np.ndarray, smoothing: float) -> float:
    values, gradient = measure.gradient(members, smoothing)
    slopes = 2 * (gradient.conj() * ways).real.reshape(len(members), -1).sum(axis=1)
    misses = []
    for step in _STEPS:
        ahead, behind = (measure.gradient(members + h * ways, smoothing)[0] for h in (step, -step))
        misses.append(abs((ahead - behind) / (2 * step) - slopes))
    # Long steps miss by the curvature and short ones by rounding. A wrong slope misses at all.
    return float(np.min(misses, axis=0).max() / (abs(np.r_[slopes, values]).max() + 1e-300))
