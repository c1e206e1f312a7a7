"""The likelihood-ratio interval: every value of the measure on the states that the data allow."""

import math

from scipy.special import chdtri

from ..results import Ensemble
from .any_roof import EnsembleEnds
from .fit import Fit, Likelihood
from .region import Region
from .two_qubits import ConcurrenceEnds

# A lower end above this share of the value is too far from zero for a second look.
_FAR_FROM_ZERO = 0.5


def interval_of(
    likelihood: Likelihood, fit: Fit, ensemble: Ensemble, level: float, widen: bool = True
) -> tuple[float, float]:
    """The interval at this level. `ensemble` is the best one of the fitted state.

    Without `widen`, the threshold is always that of χ² with one degree of freedom. That is the law
    of a smooth measure inside the set of states, and is too low for a roof.
    """
    measure, value = ensemble.measure, ensemble.average
    scale = measure.scale(ensemble.base) * (-1 if measure.maximise else 1)
    ends: ConcurrenceEnds | EnsembleEnds
    if ConcurrenceEnds.suit(ensemble.state.dims, measure):
        ends = ConcurrenceEnds(measure)
    else:
        ends = EnsembleEnds(ensemble, likelihood)

    def region(freedom: int) -> Region:
        return Region(likelihood, fit, float(chdtri(freedom if widen else 1, 1 - level)))

    # Simulations show that this makes up for the roof's kinks and for empty eigenvalues.
    conditions = _conditions_for_zero(ensemble)
    freedom = max(conditions // 2, likelihood.size - len(fit.members))
    least, greatest = ends.least(region(freedom)), ends.greatest(region(freedom))
    may_be_zero = 0 < least < _FAR_FROM_ZERO * value / scale and conditions > freedom
    if may_be_zero and ends.least(region(conditions)) == 0:
        least = 0.0
    low, high = sorted([scale * least, scale * greatest])
    return min(low, value), max(high, value)


def _conditions_for_zero(ensemble: Ensemble) -> int:
    """How many real numbers may have to vanish together for a roof to be zero.

    Among the states of rank r on a × b, the mixtures of r product kets lack r(2m + 1 − r)
    dimensions, with m = (a − 1)(b − 1). That is at most m(m + 1). Among all the states of m + 1
    levels, those with no coherence lack as many.
    """
    state = ensemble.state
    size = math.prod(state.dims)
    if len(state.dims) == 1 or ensemble.measure.quantity == "coherence":
        m = size - 1
    else:
        side = math.prod(state.dims[index] for index in state.part or [0])
        m = (side - 1) * (size // side - 1)
    return m * (m + 1)
