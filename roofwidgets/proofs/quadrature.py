"""A sum of a few fractions that lies just below −x ln x, and the proof that it does."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

_CELLS = 2**14
# −ln x = ∫ (1 − x)/((1 + s)(x + s)) ds. Even steps in ln s give that integral to all its digits.
_STEP = 0.5
_POINTS = np.exp(np.arange(-45, 30, _STEP))
_MASSES = _STEP * _POINTS / (1 + _POINTS)
_LEAST_WEIGHT = 1e-7
# Kets near the members matter too, so each Schmidt weight counts over this range of its logarithm.
_BLUR = 0.5


class Rule(NamedTuple):
    """g(x) = Σᵢ wᵢ x(1 − x)/(x + sᵢ), with the `nodes` s and the `weights` w."""

    nodes: np.ndarray
    weights: np.ndarray

    def per_weight(self, x: np.ndarray) -> np.ndarray:
        """g(x)/x, which stands in for −ln x."""
        return (1 - x) * (1 / (x[..., None] + self.nodes) @ self.weights)

    def overshoot(self) -> float:
        """A number that g(x)/x + ln x is proven not to pass for 0 < x ≤ 1.

        g(x)/x is convex, so in each cell it is below its chord. −ln x is above its tangent at the
        cell's middle. Both are lines, so it is enough to compare them at the two ends.
        """
        if not ((self.nodes > 0) & (self.weights > 0)).all():
            return np.inf
        # g(x)/x falls from this height, so to the left of the cells −ln x is above all of it.
        top = float((self.weights / self.nodes).sum())
        if not top < 100:
            return np.inf
        ends = np.append(np.exp(np.linspace(-top - 1, 0, _CELLS, endpoint=False)), 1.0)
        middles, heights = (ends[:-1] + ends[1:]) / 2, self.per_weight(ends)
        tangents = 1 - np.log(middles) - np.array([ends[:-1], ends[1:]]) / middles
        rounding = 1e-14 * (len(self.nodes) + 1) * (top + 2)
        return max(0.0, float((np.array([heights[:-1], heights[1:]]) - tangents).max())) + rounding


def touching(points: np.ndarray) -> Rule:
    """The Gauss rule whose g touches −x ln x at these x, and is below it elsewhere."""
    # With the largest point first, each column has its weight in a new place, and no digits cancel.
    roots, points = np.sqrt(_MASSES), np.sort(points)[::-1]
    basis = np.linalg.qr(roots[:, None] / np.cumprod(_POINTS[:, None] + points, axis=1))[0]
    nodes, vectors = np.linalg.eigh(basis.T @ (_POINTS[:, None] * basis))
    return Rule(nodes, (roots @ basis @ vectors) ** 2)


def fitted_rule(count: int, schmidt: np.ndarray, probabilities: np.ndarray) -> Rule:
    """The rule of `count` nodes that loses least on an ensemble. `schmidt` has a row a member."""
    logs = np.linspace(np.log(_LEAST_WEIGHT), 0, 80, endpoint=False)
    distances = (np.log(schmidt.reshape(-1, 1) + _LEAST_WEIGHT) - logs) / _BLUR
    kernel = np.exp(-(distances**2) / 2)
    entropies = -probabilities[:, None] * schmidt * np.log(schmidt + 1e-300)
    shares = entropies.ravel() @ (kernel / kernel.sum(axis=1, keepdims=True)) + 1e-300
    shares /= shares.sum()

    def rule(exponents: np.ndarray) -> Rule:
        return touching(np.exp(exponents.clip(logs[0], 0)))

    def loss(exponents: np.ndarray) -> float:
        return float(np.log(abs(1 + shares @ (rule(exponents).per_weight(np.exp(logs)) / logs))))

    start = np.interp((np.arange(count) + 0.5) / count, shares.cumsum(), logs) - 0.1
    options = {"maxfev": 40 * count, "xatol": 0.05, "fatol": 0.02}
    return rule(minimize(loss, start, method="Nelder-Mead", options=options).x)
