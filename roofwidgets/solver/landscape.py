"""The Schrödinger-HJW map, and the average that the search minimises over it."""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from typing import cast

import numpy as np

from ..measures import BlackBox, Measure
from ..measures.base import TINY, probabilities_of
from ..measures.cusped import CuspedMeasure, rounded_power
from ..measures.reduced import BlochForms
from ..measures.schmidt import SchmidtMeasure
from .constraint import Constraint, plain_constraint
from .differences import Cusp, differenced

# Members are formed in batches of at most this many amplitudes. That bounds the memory, and the
# time between two looks at the clock.
_BATCH_AMPLITUDES = 2**17


class Landscape:
    """J(U) = Σᵢ f(uᵢ), where row u of a mixer makes the member φ = Σⱼ uⱼTⱼ and f = p·m(ψ).

    A measure that is to be maximised has its sign turned. A gradient G is such that a change dU
    moves the value by Re tr(G†dU). `pulse` is called before each batch of work, and may raise.
    """

    def __init__(
        self,
        tensor: np.ndarray,
        measure: Measure,
        constraint: Constraint | None = None,
        pulse: Callable[[], None] | None = None,
    ) -> None:
        self.tensor = tensor
        self.measure = measure
        self.rank = len(tensor)
        self.constraint = constraint or plain_constraint(self.rank)
        self.pulse = pulse or _nothing
        self.smoothing = 0.0
        #: What the eigenvectors outside a `head` add to the average, as members of their own.
        self.rest = 0.0
        self.sign = -1.0 if measure.maximise else 1.0
        self.exact_gradient = not isinstance(measure, BlackBox)
        #: Each gradient takes many calls of a Python function.
        self.is_dear = not self.exact_gradient and measure.batch < np.inf
        #: A value that no ensemble can go below.
        self.floor = -np.inf if measure.maximise else measure.floor
        #: The kind of its kinks. That of a black box is set once the search has found one.
        self.cusp = Cusp(0.0, measure.power) if measure.kinked else None
        self._factor = np.ascontiguousarray(tensor).reshape(self.rank, -1)
        self._adjoint = 2 * self.sign * self._factor.conj().T
        most = max(1, _BATCH_AMPLITUDES // self._factor.shape[1])
        self._batch = int(min(most, measure.batch))
        self.eigenvalues = probabilities_of(self._factor)

    def smoothed(self, smoothing: float) -> "Landscape":
        """The same landscape with its kinks rounded over the width `smoothing`."""
        rounded = copy(self)
        rounded.smoothing = smoothing
        return rounded

    def watched(self, pulse: Callable[[], None] | None) -> "Landscape":
        """The same landscape with another `pulse`."""
        other = copy(self)
        other.pulse = pulse or _nothing
        return other

    def head(self, rank: int) -> "Landscape":
        """The landscape of the `rank` largest eigenvalues alone."""
        if rank == self.rank:
            return self
        head = Landscape(self.tensor[:rank], self.measure, self.constraint.head(rank), self.pulse)
        head.rest = float(self.averages(np.eye(self.rank, dtype=complex)[rank:]))
        return head.smoothed(self.smoothing)

    def members(self, rows: np.ndarray) -> np.ndarray:
        """The unnormalised member of each row."""
        self.pulse()
        return (rows @ self._factor).reshape(-1, *self.tensor.shape[1:])

    def averages(self, mixers: np.ndarray) -> np.ndarray:
        """J, never smoothed, for each mixer of a stack."""
        values = self._in_batches(self.measure.quick, mixers.reshape(-1, self.rank))
        return self.sign * values.reshape(mixers.shape[:-1]).sum(axis=-1)

    def precise_values(self, rows: np.ndarray) -> np.ndarray:
        """p·m(ψ) for each row, with the measure's own sign and to full precision."""
        return self._in_batches(self.measure.weighted, rows)

    def unit_values(self, rows: np.ndarray) -> np.ndarray:
        """m(ψ) for each row of a stack, whatever its length."""
        values = self._in_batches(self.measure.quick, rows.reshape(-1, self.rank))
        return values.reshape(rows.shape[:-1]) / (abs(rows) ** 2 @ self.eigenvalues + TINY)

    def gradient(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """f and its gradient for each row."""
        if not self.exact_gradient:
            return self._differenced_gradient(rows)
        if len(rows) > self._batch:
            values, slopes = zip(*map(self.gradient, self._batches(rows)), strict=True)
            return np.concatenate(values), np.concatenate(slopes)
        if self._bloch_forms:
            self.pulse()
            value, slope = self._bloch_forms.gradient(rows, self._of_spectra)
            return self.sign * value, 2 * self.sign * slope
        value, slope = self.measure.gradient(self.members(rows), self.smoothing)
        return self.sign * value, slope.reshape(len(rows), -1) @ self._adjoint

    @cached_property
    def _bloch_forms(self) -> BlochForms | None:
        """The quick way to a gradient, if a side is a qubit. It is too coarse for a kink."""
        is_smooth = isinstance(self.measure, SchmidtMeasure) and not self.measure.kinked
        return BlochForms(self.tensor) if is_smooth and min(self.tensor.shape[1:]) == 2 else None

    def _of_spectra(self, spectra: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return cast(SchmidtMeasure, self.measure).of_spectra(spectra, self.smoothing)

    def hessians(self, rows: np.ndarray) -> np.ndarray:
        """The second derivative of f for each row, by its 2r real and imaginary parts."""
        size = max(1, self._batch // self.rank)
        hessians = np.empty((len(rows), 2 * self.rank, 2 * self.rank))
        for first in range(0, len(rows), size):
            hessians[first : first + size] = self._hessians(rows[first : first + size])
        return hessians

    def _hessians(self, rows: np.ndarray) -> np.ndarray:
        exact = self.measure.hessian(self.members(rows), self.tensor, self.smoothing)
        if exact is not None:
            return self.sign * exact
        has_smooth_form = isinstance(self.measure, BlackBox | CuspedMeasure)
        if self.cusp and self.smoothing and has_smooth_form:
            return self._rounded_hessians(rows, self.cusp)
        # A nudge must stay inside a rounded kink, and above the noise of a differenced gradient.
        step = 1e-6 if self.exact_gradient else 1e-4
        nudges, lengths = self._nudged(rows, min(step, 0.03 * self.smoothing or step))
        moved = self.gradient((rows[:, None] + nudges).reshape(-1, self.rank))[1]
        change = moved.reshape(nudges.shape) - self.gradient(rows)[1][:, None]
        halves = change.view(float) / (2 * lengths[:, :, None])
        return halves + halves.swapaxes(1, 2)

    def _nudged(self, rows: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
        """Nudges of each row along its 2r real directions, and their lengths.

        Each is `step` times the member's own size, which is the scale on which f bends.
        """
        lengths = step * np.sqrt(abs(rows) ** 2 @ self.eigenvalues + TINY)[:, None]
        lengths = lengths / np.sqrt(np.maximum(self.eigenvalues, step).repeat(2))
        return lengths[:, :, None] * np.eye(2 * self.rank).view(complex), lengths

    def _in_batches(
        self, function: Callable[[np.ndarray], np.ndarray], rows: np.ndarray
    ) -> np.ndarray:
        return np.concatenate([function(self.members(batch)) for batch in self._batches(rows)])

    def _batches(self, rows: np.ndarray) -> list[np.ndarray]:
        return [rows[first : first + self._batch] for first in range(0, len(rows), self._batch)]

    def _rounded_hessians(self, rows: np.ndarray, cusp: Cusp) -> np.ndarray:
        """By the chain rule, since differences across a narrow well would drown all else."""
        values, squares, slopes = self._smooth_form(rows, cusp)
        nudges, lengths = self._nudged(rows, 1e-5)
        ahead, behind = (
            self._smooth_form((rows[:, None] + way * nudges).reshape(-1, self.rank), cusp)[2]
            for way in (1, -1)
        )
        bends = (ahead - behind).reshape(nudges.shape).view(float) / (2 * lengths[:, :, None])
        signs, weights = np.sign(values - cusp.level), abs(rows) ** 2 @ self.eigenvalues
        height, rate, bend = signs * rounded_power(squares, cusp.power, self.smoothing)
        slopes, growth = slopes.view(float), (2 * rows * self.eigenvalues).view(float)
        pulls = 2 * rate[:, None] * growth + (weights * bend)[:, None] * slopes
        halves = (weights * rate)[:, None, None] * bends + pulls[:, :, None] * slopes[:, None]
        halves += (cusp.level + height)[:, None, None] * np.diag(2 * self.eigenvalues.repeat(2))
        return (halves + halves.swapaxes(1, 2)) / 2

    def _differenced_gradient(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cusp = self.cusp if self.smoothing else None
        values, squares, slopes = self._smooth_form(rows, cusp)
        if cusp:
            signs = np.sign(values - cusp.level)
            height, rate, _ = signs * rounded_power(squares, cusp.power, self.smoothing)
            values, slopes = cusp.level + height, rate[:, None] * slopes
        weights = abs(rows) ** 2 @ self.eigenvalues
        growth = 2 * rows * self.eigenvalues
        return weights * values, weights[:, None] * slopes + values[:, None] * growth

    def _smooth_form(self, rows: np.ndarray, cusp: Cusp | None) -> tuple[np.ndarray, ...]:
        """m, the power of it that has no cusp, and the gradient of that power, for each row."""
        if isinstance(self.measure, CuspedMeasure):
            squares, slopes = self.measure.squared(self.members(rows))
            return squares, squares, slopes.reshape(len(rows), -1) @ self._adjoint
        return differenced(self.unit_values, self.eigenvalues, rows, cusp)


def _nothing() -> None:
    pass
