"""Checks on the numbers that select a state from a family."""

import cmath
import math
from numbers import Complex, Real

from ..density import StateError
from ..density.limits import MAX_DENSE_SIDE

# A parameter computed by the caller may miss the end of its range by this much.
ROUNDING = 1e-12


def real(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float from `low` to `high`."""
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise StateError(f"{name} must be a finite real number, but is {value!r}.")
    if not low - ROUNDING <= float(value) <= high + ROUNDING:
        rule = f"at least {low:.10g}" if high == math.inf else f"from {low:.10g} to {high:.10g}"
        raise StateError(f"{name} must be {rule}, but is {value}.")
    return min(max(float(value), low), high)


def whole(name: str, value: object, low: int, high: float = math.inf) -> int:
    """`value` as an int from `low` to `high`. Sweeps hand over floats, so 3.0 counts."""
    number = real(name, value, low, high)
    if number != round(number):
        raise StateError(f"{name} must be a whole number, but is {value}.")
    return round(number)


def coherence(x: object, b: float) -> complex:
    """`x` as the coherence between two levels whose populations are `b` and 1 − `b`."""
    if not (isinstance(x, Complex) and cmath.isfinite(x)):
        raise StateError(f"x must be a finite number, but is {x!r}.")
    number, largest = complex(x), math.sqrt(b * (1 - b))
    if abs(number) > largest + ROUNDING:
        raise StateError(
            f"|x| must be at most √(b(1 − b)) = {largest:.10g} for b = {b:g}, "
            f"but is {abs(number):.10g}."
        )
    return number


def fits_in_memory(side: int, cure: str) -> None:
    """Refuse a matrix that is too large before it is allocated."""
    if side > MAX_DENSE_SIDE:
        raise StateError(
            f"This state would be a {side}×{side} matrix, and the limit is a side of "
            f"{MAX_DENSE_SIDE}. {cure}"
        )
