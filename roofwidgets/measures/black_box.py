"""A user's own function of a pure state."""

import math
from collections.abc import Callable
from copy import copy
from numbers import Complex
from typing import Any, Self

import numpy as np

from .base import Measure, MeasureError, probabilities_of

_CALLS_AT_ONCE = 64
_FINITE = "one finite real number, never NaN: look for log(0) or the root of a negative."


class BlackBox(Measure):
    """Calls `function` on the members. Nothing is assumed of it, and it has no exact gradient."""

    name = "custom"
    is_formula = False
    floor = -math.inf

    def __init__(self, function: Callable[[Any], Any], vectorized: bool = False) -> None:
        self.function = function
        self.vectorized = vectorized
        self.batch = math.inf if vectorized else _CALLS_AT_ONCE
        self._make_ket: Callable[[np.ndarray], Any] = np.asarray
        self._title = getattr(function, "__name__", "<lambda>").replace("<lambda>", "your measure")
        self.label = f"convex roof of {self._title}"

    def with_kets(self, make_ket: Callable[[np.ndarray], Any]) -> Self:
        """The same, where `make_ket` turns a normalised array into what a plain function takes."""
        other = copy(self)
        other._make_ket = make_ket
        return other

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BlackBox) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self.label)

    @property
    def _identity(self) -> tuple[object, ...]:
        return self.function, self.vectorized, self.label

    def weighted(self, members: np.ndarray) -> np.ndarray:
        values = probabilities_of(members)
        present = values > 0
        norms = np.sqrt(values[present]).reshape(-1, *[1] * (members.ndim - 1))
        values[present] *= self.of_kets(members[present] / norms)
        return values

    def gradient(self, members: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        raise TypeError("A black box has no exact gradient: difference the rows of the mixer.")

    def of_kets(self, kets: np.ndarray) -> np.ndarray:
        """The function's value for each unit ket."""
        if self.vectorized and len(kets):
            return self._of_rows(kets.reshape(len(kets), -1))
        return np.array([self._of_ket(ket) for ket in kets])

    def _of_ket(self, amplitudes: np.ndarray) -> float:
        takes = "any normalised qutip ket with dims {} and return a float"
        answer = self._call(self._make_ket(amplitudes), takes, amplitudes.shape)
        number = answer.item() if isinstance(answer, np.ndarray) and answer.size == 1 else answer
        if isinstance(number, float | Complex | np.bool_):
            value = complex(number)
            if math.isfinite(value.real) and abs(value.imag) <= 1e-9 * max(1, abs(value.real)):
                return value.real
        raise self._no_number(answer, amplitudes)

    def _of_rows(self, kets: np.ndarray) -> np.ndarray:
        takes = "an array of shape {}, with a unit ket in each row, and return a value for each"
        answer = self._call(kets.copy(), takes, kets.shape)
        try:
            values = np.asarray(answer)
        except (TypeError, ValueError):
            values = np.asarray(None)
        if values.dtype.kind not in "biufc" or values.shape not in ((len(kets),), (len(kets), 1)):
            raise MeasureError(
                f"{self._title} returned {answer!r:.60} for an array of {len(kets)} kets. A "
                "vectorized measure must return one number for each row: reduce over axis=1."
            )
        values = values.ravel()
        sound = np.isfinite(values)
        if np.iscomplexobj(values):
            sound &= abs(values.imag) <= 1e-9 * np.maximum(1, abs(values.real))
        if not sound.all():
            raise self._no_number(values[sound.argmin()].item(), kets[sound.argmin()])
        return values.real.astype(float)

    def _call(self, argument: Any, takes: str, shape: tuple[int, ...]) -> Any:
        try:
            return self.function(argument)
        except Exception as error:
            raise MeasureError(
                f"{self._title} raised {type(error).__name__}: {error}. A measure must take "
                f"{takes.format(list(shape))}."
            ) from error

    def _no_number(self, answer: Any, ket: np.ndarray) -> MeasureError:
        return MeasureError(
            f"{self._title} returned {answer!r:.60} for the ket "
            f"{np.array2string(ket.ravel(), precision=3, threshold=16)}. A measure must return "
            f"{_FINITE}"
        )
