"""Coherence: functions of the populations |ψⱼ|² of a pure state in the given basis."""

import math
from abc import abstractmethod

import numpy as np

from .base import TINY, Measure, probabilities_of
from .hessians import real_form

_MOST_LANDMARKS = 1024


class CoherenceMeasure(Measure):
    """Is concave in the populations, and so blind to every phase and to the subsystems."""

    quantity = "coherence"
    lesson_remark = (
        "A basis state |n⟩ has C = 0. The more evenly a ket is spread over the basis, the more "
        "coherence it has."
    )
    free_shape = "axis"
    symbol = "C"
    has_verdict = False
    whole = True
    splits = True
    phase_order = 0

    def shape(self, dims: tuple[int, ...]) -> tuple[int, ...]:
        return (math.prod(dims),)

    def weighted(self, members: np.ndarray) -> np.ndarray:
        return self.gradient(members, 0.0)[0]

    def gradient(self, members: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        populations = members.real**2 + members.imag**2
        costs = self.costs(populations)
        return np.einsum("ij,ij->i", populations, costs), costs * members

    def hessian(self, members: np.ndarray, directions: np.ndarray, smoothing: float) -> np.ndarray:
        costs = self.costs(abs(members) ** 2)
        return real_form((2 * costs[:, None] * directions) @ directions.conj().T)

    @abstractmethod
    def costs(self, populations: np.ndarray) -> np.ndarray:
        """The derivative of p·m by each population, which also weighs it in p·m."""


class Coherence(CoherenceMeasure):
    """The entropy −Σ |ψⱼ|² log |ψⱼ|²."""

    name = "coherence"
    latex_formula = r"-\sum_n |\langle n|\psi_i\rangle|^2 \log |\langle n|\psi_i\rangle|^2"
    label = "coherence of formation"
    across_cut = "formation"
    entropic = True

    def costs(self, populations: np.ndarray) -> np.ndarray:
        return -np.log(populations / (populations.sum(axis=1, keepdims=True) + TINY) + 1e-30)

    def hessian(self, members: np.ndarray, directions: np.ndarray, smoothing: float) -> np.ndarray:
        # The costs move too, which takes away the variance of the relative changes of |ψⱼ|².
        turned = 2 * np.exp(1j * np.angle(members))[:, None] * directions.conj()
        changes = np.stack([turned.real, turned.imag], 2).reshape(len(members), -1, turned.shape[2])
        means = (
            changes @ (abs(members) / np.sqrt(probabilities_of(members) + TINY)[:, None])[..., None]
        )
        variance = changes @ changes.swapaxes(1, 2) - means * means.swapaxes(1, 2)
        return super().hessian(members, directions, smoothing) - variance


class GeometricCoherence(CoherenceMeasure):
    """1 − max |ψⱼ|²."""

    name = "geometric-coherence"
    latex_formula = r"1 - \max_n |\langle n|\psi_i\rangle|^2"
    label = "geometric coherence"
    across_cut = "geometric"

    def costs(self, populations: np.ndarray) -> np.ndarray:
        return 1.0 * (np.arange(populations.shape[1]) != populations.argmax(axis=1)[:, None])

    def landmarks(self, shape: tuple[int, ...]) -> np.ndarray:
        size = math.prod(shape)
        return np.eye(size) if size <= _MOST_LANDMARKS else super().landmarks(shape)
