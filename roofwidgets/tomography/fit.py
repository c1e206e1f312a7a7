"""The likelihood of a state, the most likely state, and how well that fits.

A state is held as *members*: unnormalised kets φ in rows, with S = Σ|φ⟩⟨φ| and ρ = S / tr S. Any
members make a state, so no search needs a constraint. The *deviance* is −2 log of the likelihood,
counted from a model that meets every row exactly.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import gammaincc, xlogy

from .counts import Counts

#: A value, and its gradient by the members: a change dΦ moves the value by Re tr(G†dΦ).
Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]

_TINY = 1e-12
# Rates are fitted as if they were this many events. The most likely state is the same.
_NOMINAL_EVENTS = 1e5
_EMPTY = 1e-3
_DRAWS = 100
_MOST_ITERATIONS = 2000


def matrix_of(members: np.ndarray) -> np.ndarray:
    """S, for members or for a stack of them."""
    return members.swapaxes(-1, -2) @ members.conj()


class Likelihood:
    """The deviance of counts, which are Poisson, or of Pauli values, which are Gaussian.

    `pulse` is called before each piece of work, and may raise.
    """

    def __init__(self, counts: Counts, pulse: Callable[[], None] = lambda: None) -> None:
        self.counts, self.pulse = counts, pulse
        self.size = size = math.prod(counts.dims)
        are_rates = counts.errors is None and not counts.has_statistics
        #: What the rows are multiplied by.
        self.inflation = _NOMINAL_EVENTS / counts.values.sum() if are_rates else 1.0
        self.values = self.inflation * counts.values
        self._background = self.inflation * counts.background
        # tr(ES) is the dot product of their real and imaginary parts.
        self._design = np.ascontiguousarray(counts.effects).reshape(-1, size**2).view(float)
        if counts.errors is None:
            events = max(self.values.sum() - self._background.sum(), 1.0)
            # With this scale, tr S is near 1.
            self._design = (
                self._design * (counts.times * size * events / counts.times.sum())[:, None]
            )
            #: About how far the members can move before the deviance rises by 1.
            self.step = min(math.sqrt(size / events) / 2, 0.3)
        else:
            self.step = min(float(np.median(counts.errors)) / 2, 0.3)

    def means(self, members: np.ndarray) -> np.ndarray:
        """What each row is expected to be."""
        flat = matrix_of(members).reshape(*members.shape[:-2], -1).view(float)
        return flat @ self._design.T + self._background

    def deviance(
        self, members: np.ndarray, values: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The deviance and its gradient. A stack of members goes with a stack of `values`."""
        self.pulse()
        values = self.values if values is None else values
        means, errors = self.means(members), self.counts.errors
        if errors is None:
            means = np.maximum(means, _TINY)
            ratios = values / means
            terms, slopes = 2 * (means - values + xlogy(values, ratios)), 2 - 2 * ratios
            along = 0.0
        else:
            traces = (abs(members) ** 2).sum(axis=(-1, -2))[..., None]
            misses = (means / traces - values) / errors
            terms, slopes = misses**2, 2 * misses / (errors * traces)
            along = ((slopes * means).sum(axis=-1, keepdims=True) / traces)[..., None]
        by_matrix = (slopes @ self._design).view(complex).reshape(*slopes.shape[:-1], self.size, -1)
        return terms.sum(axis=-1), 2 * (members @ by_matrix.conj() - along * members)

    def shaken(self, members: np.ndarray, count: int) -> np.ndarray:
        """These members and more, up to `count`, moved a little: an empty one could never grow."""
        noise = np.random.default_rng(0).normal(size=(count, 2 * self.size)).view(complex)
        moved = noise * self.step / math.sqrt(count * self.size)
        moved[: len(members)] += members
        return moved


def descend(objective: Objective, start: np.ndarray, step: float, tolerance: float) -> np.ndarray:
    """The members at a minimum, by L-BFGS. `step` is the distance that counts as 1."""

    def members_at(position: np.ndarray) -> np.ndarray:
        return start + step * position.view(complex).reshape(start.shape)

    def scaled(position: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = objective(members_at(position))
        return value, step * gradient.ravel().view(float)

    options = {"ftol": tolerance, "gtol": 0, "maxiter": _MOST_ITERATIONS}
    found = minimize(scaled, np.zeros(2 * start.size), jac=True, method="L-BFGS-B", options=options)
    return members_at(found.x)


class Fit(NamedTuple):
    """The most likely state: its orthogonal members, the largest first, and its deviance."""

    members: np.ndarray
    deviance: float

    @property
    def factor(self) -> np.ndarray:
        """X, with ρ = XX†."""
        return self.members.T / np.linalg.norm(self.members)


def most_likely(likelihood: Likelihood) -> Fit:
    """The deviance is convex in S, so the minimum that is found is the only one."""

    def objective(members: np.ndarray) -> tuple[float, np.ndarray]:
        deviance, gradient = likelihood.deviance(members)
        return float(deviance), gradient

    size, step = likelihood.size, likelihood.step
    members = descend(objective, np.eye(size, dtype=complex) / math.sqrt(size), step, 1e-14)
    if likelihood.counts.errors is not None:
        members /= np.linalg.norm(members)
    members = orthogonal(members, step)
    return Fit(members, objective(members)[0])


def orthogonal(members: np.ndarray, step: float) -> np.ndarray:
    """The same S from orthogonal members, without those that a search has left all but empty."""
    _, lengths, kets = np.linalg.svd(members, full_matrices=False)
    return (lengths[:, None] * kets)[lengths >= min(_EMPTY * step, lengths[0])]


def refits(likelihood: Likelihood, fit: Fit, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The most likely state and its deviance, for each of some experiments on the fitted state."""
    rng, counts, size = np.random.default_rng(seed), likelihood.counts, likelihood.size
    means = likelihood.means(fit.members)
    draws: np.ndarray
    if counts.errors is not None:
        draws = rng.normal(means, counts.errors, (_DRAWS, len(means)))
    elif counts.by_basis:
        weights = np.maximum(means, _TINY).reshape(-1, size)
        shots, chances = counts.times[::size].astype(np.int64), weights / weights.sum(1)[:, None]
        draws = rng.multinomial(shots, chances, (_DRAWS, len(shots))).reshape(_DRAWS, -1)
    else:
        draws = rng.poisson(means.clip(0), (_DRAWS, len(means)))

    # One search for the sum of their deviances is far quicker than a search for each.
    def objective(members: np.ndarray) -> tuple[float, np.ndarray]:
        deviances, gradients = likelihood.deviance(members, draws)
        return float(deviances.sum()), gradients

    start = np.tile(likelihood.shaken(fit.members, size), (_DRAWS, 1, 1))
    members = descend(objective, start, likelihood.step, 1e-5)
    states = matrix_of(members / np.linalg.norm(members, axis=(1, 2), keepdims=True))
    return states, likelihood.deviance(members, draws)[0]


def p_value(deviance: float, simulated: np.ndarray) -> float:
    """The chance that counting alone gives a deviance as large."""
    # A deviance of zero is only found to within this.
    share = float(np.mean(simulated >= deviance - 0.01))
    if share >= 0.05:
        return share
    # Too few draws reach so far: take a gamma law like theirs, with a tail no thinner than χ²'s.
    mean = max(float(simulated.mean()), 1.0)
    scale = max(float(simulated.var()) / mean, 2.0)
    return float(gammaincc(mean / scale, deviance / scale))
