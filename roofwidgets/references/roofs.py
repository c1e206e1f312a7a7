"""The roofs that depend on one number, for each measure where that is proven.

Values are in the measure's own unit, nats for an entropy. None means that no formula is known.
"""

import math
from collections.abc import Callable

import numpy as np

from ..measures import Measure
from ..measures.schmidt import (
    Concurrence,
    Formation,
    Geometric,
    Negativity,
    Renyi,
    SchmidtMeasure,
    Tangle,
)

# Below this order, the Rényi entropy of two qubits is not convex in their concurrence.
_LOWEST_CONVEX_ORDER = (math.sqrt(7) - 1) / 2
# These measures are convex in the concurrence. For an isotropic state of side d, each has a roof
# that is a straight line from this fidelity on.
_STRAIGHT_FROM: dict[type, Callable[[int], float]] = {
    Formation: lambda d: 4 * (d - 1) / d**2,
    Tangle: lambda d: 4 * (d - 1) / d**2,
    Concurrence: lambda d: 1 / d,
    Negativity: lambda d: 1 / d,
    Geometric: lambda d: 1.0,
}


def concurrence_roof(concurrence: float, measure: Measure) -> float | None:
    """The roof of two qubits, or of a Werner state, with this concurrence.

    Some ensemble has that concurrence in every member, and none has less on average. It is
    therefore the best for every measure that is a convex, increasing function of the concurrence.
    """
    convex = type(measure) in _STRAIGHT_FROM or (
        isinstance(measure, Renyi) and measure.alpha >= _LOWEST_CONVEX_ORDER
    )
    if not convex:
        return 0.0 if concurrence <= 0 and isinstance(measure, Renyi) else None
    # The root below would turn rounding at C = 1 into an error of 1e-8.
    c = 1.0 if concurrence > 1 - 2e-15 else max(concurrence, 0.0)
    # (1 − √(1 − C²))/2, in a form that keeps its digits for a small C.
    return _of_one_large_weight(c**2 / (2 + 2 * math.sqrt(1 - c**2)), 2, measure)


def isotropic_roof(fidelity: float, d: int, measure: Measure) -> float | None:
    """The roof of an isotropic state: the convex hull of the least that a pure state can have."""
    if d == 2 or fidelity <= 1 / d:
        return concurrence_roof(d * fidelity - 1, measure)
    if type(measure) not in _STRAIGHT_FROM:
        return None

    def pure(f: float) -> float:
        rest = (math.sqrt((d - 1) * f) - math.sqrt(1 - f)) ** 2 / d
        return _of_one_large_weight(rest, d, measure)

    fidelity, straight_from = min(fidelity, 1.0), _STRAIGHT_FROM[type(measure)](d)
    if fidelity <= straight_from:
        return pure(fidelity)
    along = (fidelity - straight_from) / (1 - straight_from)
    return (1 - along) * pure(straight_from) + along * pure(1.0)


def ghz_w_roof(p: float, root: bool = False) -> float:
    """The three-tangle of p·GHZ + (1 − p)·W, or the roof of its square root."""
    if root:
        return max(0.0, 1 - (1 - p) * (1 + 4 * math.cbrt(2) / 3))
    if p > 1 / 2 + 3 * math.sqrt(465) / 310:
        return 1 - (1 - p) * (3 / 2 + math.sqrt(465) / 18)
    return max(0.0, p**2 - 8 * math.sqrt(6) / 9 * math.sqrt(p * (1 - p) ** 3))


def _of_one_large_weight(rest: float, d: int, measure: Measure) -> float:
    """The measure of a pure state whose d − 1 smaller Schmidt weights share `rest` equally."""
    assert isinstance(measure, SchmidtMeasure)
    schmidt = np.full((d, 1), rest / (d - 1))
    schmidt[-1] = 1 - rest
    return max(0.0, float(measure.of_weights(schmidt, 0.0)[0][0]))
