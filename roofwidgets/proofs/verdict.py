"""Entangled, separable or undecided: what can be said of the state that the user meant."""

import math
from dataclasses import replace

from ..references.bounds import EVIDENCE, distance_from_separable, noise_ceiling
from ..results import Result
from ..results.ensemble import entanglement_of

# No input is known better than this, and a root or a small power magnifies it.
_LAST_DIGIT = 1e-15
# An ensemble with no more than this many ebits counts as one of product states.
_PRODUCT_ENTROPY = 1e-10


def with_verdict(result: Result) -> Result:
    """The result with what its bound and its ensemble add to the verdict of the cheap tests."""
    state = result.state
    if result.verdict is None:
        return result
    if result.verdict == "entangled" or result.lower_bound > ceiling_of(result):
        return replace(result, verdict="entangled", doubt="")
    if _entropy(result) <= _PRODUCT_ENTROPY:
        return replace(result, verdict="separable", doubt="")
    doubt = ""
    is_bounded = ceiling_of(result) < math.inf and result.lower_bound > EVIDENCE
    if state.uncertainty and (is_bounded or distance_from_separable(state) > EVIDENCE):
        doubt = (
            f"the input is only known to about {state.uncertainty:.1g}, because of "
            f"{state.uncertainty_source}, and that could explain the entanglement that it shows"
        )
    return replace(result, verdict="undecided", doubt=doubt)


def ceiling_of(result: Result) -> float:
    """The most that the roof could be if the state that the user meant were separable."""
    measure = result.ensemble.measure
    side = min(result.state.core.shape[1:])
    ceiling = noise_ceiling(measure, side, result.state.uncertainty + _LAST_DIGIT)
    return measure.scale(result.base) * ceiling + EVIDENCE


def _entropy(result: Result) -> float:
    ensemble = result.ensemble
    if ensemble.measure.is_side_entropy:
        return ensemble.average * math.log2(ensemble.base)
    return ensemble.probabilities @ entanglement_of(ensemble.state, ensemble.mixer, "formation", 2)
