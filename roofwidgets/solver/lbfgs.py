"""Limited-memory BFGS on real vectors.

SciPy's version takes no preconditioner, and its bookkeeping costs as much as a small evaluation.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtrsv

from . import tuning

_ROUNDING = 4e-16


class Iterate(NamedTuple):
    """A place, its value and gradient, and the mixer that it stands for."""

    position: np.ndarray
    value: float
    gradient: np.ndarray
    mixer: np.ndarray


Objective = Callable[[np.ndarray], Iterate]
Preconditioner = Callable[[np.ndarray], np.ndarray]


def descend(
    objective: Objective, point: Iterate, precondition: Preconditioner | None = None
) -> Iterator[Iterate]:
    """Yield ever lower points, until no step along the search direction finds one."""
    memory = _Memory(len(point.position))
    precondition = precondition or (lambda vector: vector)
    eased = precondition(point.gradient)
    while True:
        direction = -memory.inverse_hessian_times(point.gradient, eased)
        following = _line_search(objective, point, direction)
        if following is None:
            return
        yield following
        # The preconditioner is linear, so one call serves both the gradient and its change.
        before, eased = eased, precondition(following.gradient)
        step, change = following.position - point.position, following.gradient - point.gradient
        memory.add(step, change, eased - before)
        point = following


def _line_search(objective: Objective, point: Iterate, direction: np.ndarray) -> Iterate | None:
    slope = float(point.gradient @ direction)
    if not slope < 0:
        return None
    # Entries of a mixer are at most one, so a longer step than that overshoots.
    step = min(1.0, 0.5 / float(abs(direction).max()))
    for _ in range(25):
        trial = objective(point.position + step * direction)
        change = trial.value - point.value
        if change <= 1e-4 * step * slope:
            return trial
        if -step * slope < _ROUNDING:
            # Values can no longer tell points apart, but gradients still can.
            flatter = trial.gradient @ trial.gradient < 0.8 * (point.gradient @ point.gradient)
            return trial if flatter and change < 10 * _ROUNDING else None
        step *= min(0.5, max(0.1, -step * slope / (2 * (change - step * slope))))
    return None


class _Memory:
    """Recent steps and gradient changes. The two-loop recursion is two triangular solves."""

    def __init__(self, size: int) -> None:
        length = min(tuning.MEMORY, max(4, tuning.MOST_ENTRIES // (3 * size)))
        self._steps = np.empty((length, size))
        self._changes = np.empty((length, size))
        self._eased = np.empty((length, size))
        self._products = np.zeros((length, length))
        self._count = 0
        self._scale = 1.0

    def add(self, step: np.ndarray, change: np.ndarray, eased: np.ndarray) -> None:
        curvature = float(step @ change)
        if not curvature > 0:
            # The landscape bends down here, so the next step can be bolder.
            self._scale *= 2
            return
        if self._count == len(self._steps):
            self._forget(self._count // 4)
        count = self._count = self._count + 1
        self._steps[count - 1], self._changes[count - 1] = step, change
        self._eased[count - 1] = eased
        self._products[:count, count - 1] = self._steps[:count] @ change
        self._scale = curvature / max(float(change @ eased), 1e-300)

    def inverse_hessian_times(self, gradient: np.ndarray, eased: np.ndarray) -> np.ndarray:
        count = self._count
        if not count:
            return self._scale * eased
        steps, changes = self._steps[:count], self._changes[:count]
        products = self._products[:count, :count]
        first = dtrsv(products, steps @ gradient)
        guess = self._scale * (eased - first @ self._eased[:count])
        second = dtrsv(products, products.diagonal() * first - changes @ guess, trans=1)
        return guess + second @ steps

    def _forget(self, oldest: int) -> None:
        self._count -= oldest
        self._steps[:-oldest] = self._steps[oldest:]
        self._changes[:-oldest] = self._changes[oldest:]
        self._eased[:-oldest] = self._eased[oldest:]
        self._products[:-oldest, :-oldest] = self._products[oldest:, oldest:]
