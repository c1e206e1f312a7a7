"""The states that the data allow, and how low a function can go among them."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .fit import Fit, Likelihood, Objective, descend

_MOST_ROUNDS = 16
_TOLERANCE = 1e-6
# The last step to the edge is taken along a tangent, once it is below this share of the way.
_LAST_STEP = 0.03
_FURTHEST = 1.1


class _Reached(Exception):
    """A state of the region has a value that is low enough."""


class Region(NamedTuple):
    """The states whose deviance is at most `allowance` above that of the fit."""

    likelihood: Likelihood
    fit: Fit
    allowance: float

    def lowest(
        self, function: Objective, members: np.ndarray, enough: float = -np.inf
    ) -> tuple[float, np.ndarray]:
        """The least value of a function in the region, and the members there.

        With e for the excess of deviance as a share of the allowance, it minimises
        weight · function + e²/2, and changes the weight until e is 1. It returns −∞ as soon as it
        meets a value of `enough` or less.
        """
        step = self.likelihood.step
        first, gradient = function(members)
        weight = 1 / max(step * float(np.linalg.norm(gradient)), step**2)

        def excess_of(members: np.ndarray) -> tuple[float, np.ndarray]:
            deviance, slope = self.likelihood.deviance(members)
            return max(deviance - self.fit.deviance, 0) / self.allowance, slope / self.allowance

        def objective(members: np.ndarray) -> tuple[float, np.ndarray]:
            (value, gradient), (excess, slope) = function(members), excess_of(members)
            if value <= enough and excess <= 1:
                raise _Reached
            return weight * (value - first) + excess**2 / 2, weight * gradient + excess * slope

        for _ in range(_MOST_ROUNDS):
            try:
                members = descend(objective, members, step, _TOLERANCE)
            except _Reached:
                return -np.inf, members
            value, excess = function(members)[0], excess_of(members)[0]
            # At such a minimum, the value falls by excess / weight for each unit of excess.
            rest = (1 - excess) * excess / weight
            is_near = abs(rest) <= _LAST_STEP * min(abs(first - value), abs(value - enough))
            if is_near and (excess > 0.5 or enough == -np.inf):
                break
            weight /= np.clip(excess, 0.1, 10) ** 1.3
        return float(value - rest), members

    def onto_edge(self, members: np.ndarray) -> np.ndarray:
        """Members that lie near the edge, moved onto it along the line from the fit."""
        centre = np.zeros_like(members)
        centre[: len(self.fit.members)] = self.fit.members
        # Any unitary mixing of the fit's members is the same state: take the nearest.
        left, _, right = np.linalg.svd(members @ centre.conj().T)
        centre = left @ right @ centre

        def beyond(share: float) -> float:
            deviance = self.likelihood.deviance(centre + share * (members - centre))[0]
            return float(deviance - self.fit.deviance - self.allowance)

        if not beyond(0) < 0 < beyond(_FURTHEST):
            return members
        return centre + brentq(beyond, 0, _FURTHEST, xtol=1e-4) * (members - centre)
