"""Turns any Hermitian matrix into a plane that is proven to lie below all the pure states."""

import math

import numpy as np

from ..measures.schmidt import SchmidtMeasure
from ..solver.symmetry import Span
from .ball import Ball
from .covering import Cover, Covering
from .sphere import Sphere


class Lowering:
    """Proves that Λ − δM is such a plane, for ever smaller δ as its `covering` advances.

    `multiplier` is Λ for the rows of `span.block`, and is given that block's symmetry. The work
    ends when the bound is within `width` of `value`, or cannot get there.
    """

    def __init__(
        self,
        span: Span,
        multiplier: np.ndarray,
        measure: SchmidtMeasure,
        value: float,
        width: float,
    ) -> None:
        self._span, self._rank = span, len(multiplier)
        eigenvalues = np.linalg.norm(span.tensor, axis=(1, 2)) ** 2
        # Eigenvalues too small to matter at this width are damped, which keeps the witness finite.
        damping = np.sqrt(eigenvalues / (eigenvalues + width**2 / (100 * self._rank)))
        self._metric = eigenvalues + damping**2 / self._rank
        hermitian = span.block.constraint.symmetric_part((multiplier + multiplier.conj().T) / 2)
        self._start = np.pad(hermitian, (0, len(damping) - self._rank)) * np.outer(damping, damping)
        self._height = float(self._start.trace().real)
        # In these coordinates M is the identity.
        self._scales = scales = self._metric**-0.5
        tensor, plane = span.tensor * scales[:, None, None], self._start * np.outer(scales, scales)
        ideal, room = np.array([self._height - value, 0.999 * width]) / self._metric.sum()
        self.covering = Covering(_cover(span, tensor, plane, measure), ideal, room)

    @property
    def bound(self) -> float:
        """The trace of `plane`."""
        return self._height - self.covering.delta * self._metric.sum()

    @property
    def plane(self) -> np.ndarray:
        """W with uWu† ≤ f(u) for every row u of the original block."""
        return self._span.restricted(self._start - self.covering.delta * np.diag(self._metric))

    @property
    def missing(self) -> np.ndarray:
        """The row that stood most in the way, if one did. The ensemble lacks it."""
        rows = np.reshape(self.covering.offenders[-1:], (-1, len(self._scales))) * self._scales
        rows = rows[:, : self._rank]
        return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300)


def _cover(span: Span, tensor: np.ndarray, plane: np.ndarray, measure: SchmidtMeasure) -> Cover:
    labels = span.labels
    if tensor.shape[1] > tensor.shape[2]:
        tensor, labels = tensor.swapaxes(1, 2), labels.swapaxes(0, 1)
    if len(tensor) == 2:
        return Sphere(tensor, plane, measure)
    return Ball(tensor, plane, measure, _wedge(labels[1, 0] - labels[0, 0], span))


def _wedge(steps: np.ndarray, span: Span) -> float:
    """The azimuths that the symmetry carries onto all others.

    `steps` are the differences between the labels of the qubit's two levels.
    """
    is_cycle = span.orders > 0
    if steps[~is_cycle].any():
        return 0.0
    cycles = span.orders[is_cycle] // np.gcd(steps, span.orders)[is_cycle]
    return 2 * np.pi / math.lcm(*cycles.tolist()) / (1 + span.block.constraint.real)
