"""Proven bounds on a roof, and tests for entanglement. None of them uses Wootters' formula."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import entr

from ..blocks import StateBlock
from ..density import State, as_state, state_and_measure
from ..measures import MEASURES, Measure
from ..measures.coherence import Coherence, GeometricCoherence
from ..measures.multipartite import MeyerWallach, MultipartiteGeometric
from ..measures.schmidt import Assistance, Formation, Renyi, SchmidtMeasure
from .matrices import is_small, partial_transpose, realignment
from .roofs import isotropic_roof

# Each bound gives this much away, so that rounding cannot carry it past the roof.
_ROUNDING = 1e-12
#: Evidence of entanglement must also outweigh the rounding of entries in double precision.
EVIDENCE = 1e-10
# A bound for many parties reduces the whole state once for each of them.
_MOST_PARTIES = 8

Part = TypeVar("Part")


def lower_bound(
    state: object,
    dims: Sequence[int] | None = None,
    *,
    measure: object = "formation",
    base: float = 2,
) -> float:
    """A value that the roof is proven not to lie below. It is 0 where nothing better is known.

    The arguments are those of `solve`. A function of your own gets 0, as if it were never negative.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> round(lower_bound(rw.states.tiles()), 4)
    0.0117
    """
    checked, resolved = state_and_measure(state, measure, dims)
    return resolved.scale(base) * max(0.0, _lower_bound(checked, resolved) - _ROUNDING)


def assistance_bound(state: object, dims: Sequence[int] | None = None, *, base: float = 2) -> float:
    """An upper bound on the entanglement of assistance, min(S(A), S(B)).

    Examples
    --------
    >>> import roofwidgets as rw
    >>> round(assistance_bound(rw.states.werner(0.2)), 9)
    1.0
    """
    entropy = min(_side_entropies(as_state(state, dims).core))
    return MEASURES["assistance"].scale(base) * (entropy + _ROUNDING)


def negativity(state: object, dims: Sequence[int] | None = None) -> float:
    """The size of the sum of the negative eigenvalues of the partial transpose.

    Zero does not show that a state is separable. The value is NaN if a mixed block of the reduced
    state has more than 1024 dimensions.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> round(negativity(rw.states.werner(1)), 9), negativity(rw.states.tiles())
    (0.5, 0.0)
    """
    blocks = as_state(state, dims).blocks
    total = sum(block.weight * _negativity(block) for block in blocks)
    return 0.0 if total < _ROUNDING else float(total)


def proven_entangled(state: object, dims: Sequence[int] | None = None) -> bool:
    """Whether the partial transpose, the realignment or the coherent information proves it.

    The evidence must outweigh the state's `uncertainty`. False proves nothing.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> proven_entangled(rw.states.horodecki(0.225))
    True
    """
    checked = as_state(state, dims)
    return distance_from_separable(checked) > EVIDENCE + checked.uncertainty


def distance_from_separable(state: State) -> float:
    """A lower bound on ‖ρ − σ‖₁ for every separable σ."""
    return float(sum(block.weight * _distance(block) for block in state.blocks))


def noise_ceiling(measure: Measure, side: int, distance: float) -> float:
    """The largest roof that a state can have within this trace norm of a separable one.

    By Uhlmann's theorem it has an ensemble whose largest Schmidt weights average 1 − distance or
    more. A concave measure is then at most its value with the rest spread evenly.
    """
    if not isinstance(measure, SchmidtMeasure) or max(side, 2) > measure.concave_up_to:
        return math.inf
    weights = np.full((side, 1), min(distance / max(side - 1, 1), 1 / side))
    weights[-1] = 1 - weights[:-1].sum()
    return float(measure.of_weights(weights, 0.0)[0][0])


def _lower_bound(state: State, measure: Measure) -> float:
    if state.rank == 1 and measure.is_formula:
        return float(measure.weighted(state.tensor_for(measure))[0])
    if isinstance(measure, Renyi):
        return _renyi_bound(state, measure.alpha)
    if type(measure) in _OWN_BOUNDS:
        return _OWN_BOUNDS[type(measure)](state, measure)
    if measure.bipartite and measure.splits:
        # The bounds are convex, so their sum over blocks is never below their value on the whole.
        return sum(block.weight * _block_bound(block, measure) for block in state.blocks)
    return 0.0


def _party_bounds(state: State, measure: Measure) -> list[float]:
    """The bound between each party and the rest."""
    parties = range(len(state.dims) if len(state.dims) <= _MOST_PARTIES else 0)
    bipartite = MEASURES[measure.across_cut]
    return [_lower_bound(State(state.factor, state.dims, [i]), bipartite) for i in parties]


def _coherence_bound(state: State, measure: Measure) -> float:
    blocks = state.blocks_for(measure)
    return sum(block.weight * _block_coherence(block.tensor, measure) for block in blocks)


def _block_coherence(factor: np.ndarray, measure: Measure) -> float:
    if measure.entropic:
        # The relative entropy of coherence is convex, and equals the measure on pure states.
        return float(entr((abs(factor) ** 2).sum(axis=0)).sum()) - _entropy(factor)
    # 1 − the roof is the best chance to tell the columns of √ρ apart. The pretty good measurement
    # has at least the square of that chance (Barnum and Knill).
    _, singular, basis = np.linalg.svd(factor, full_matrices=False)
    return 1 - float(np.linalg.norm(singular @ abs(basis) ** 2))


_OWN_BOUNDS: dict[type, Callable[[State, Measure], float]] = {
    Assistance: lambda state, _: _lower_bound(state, MEASURES["formation"]),
    # The roof of a mean is at least the mean of the roofs.
    MeyerWallach: lambda state, measure: sum(_party_bounds(state, measure)) / len(state.dims),
    # A fully product state is a product across every cut.
    MultipartiteGeometric: lambda state, measure: max(_party_bounds(state, measure), default=0.0),
    Coherence: _coherence_bound,
    GeometricCoherence: _coherence_bound,
}


def _renyi_bound(state: State, alpha: float) -> float:
    """The bound for the next of the orders 1, 2 and ∞, since the entropy falls with the order."""
    if alpha <= 1:
        return _lower_bound(state, MEASURES["formation"])
    # Orders ∞ and 2 are convex, increasing functions of the geometric measure and of the tangle.
    deficit = _lower_bound(state, MEASURES["geometric"])
    if alpha <= 2:
        deficit = max(deficit, _lower_bound(state, MEASURES["tangle"]) / 2)
    return -math.log1p(-deficit)


def _block_bound(block: StateBlock, measure: Measure) -> float:
    tensor = block.tensor
    smaller_side = min(tensor.shape[1:])
    if smaller_side == 1:
        return 0.0
    if len(tensor) == 1:
        return float(measure.weighted(tensor)[0])
    bound = _coherent_information(block) if type(measure) is Formation else 0.0
    if is_small(tensor):
        # Chen, Albeverio and Fei: of all states with this norm, the isotropic has the lowest roof.
        fidelity = (_trace_norm(block) - _ROUNDING) / smaller_side
        bound = max(bound, isotropic_roof(fidelity, smaller_side, measure) or 0.0)
    return bound


def _distance(block: StateBlock) -> float:
    tensor = block.tensor
    side = min(tensor.shape[1:])
    if side == 1:
        return 0.0
    if len(tensor) == 1:
        # The two largest Schmidt terms give a witness of norm 1/2 and value −first·second.
        first, second = np.linalg.svd(tensor[0], compute_uv=False)[:2]
        return float(2 * first * second)
    if is_small(tensor):
        # Both maps keep the Frobenius norm of ρ − σ, and the trace norm is no smaller than that.
        # The part of σ in this block may also have another weight.
        excess = (_trace_norm(block) - 1) / (side + 1)
        return max(float(np.linalg.norm(_negative_part(block))), excess)
    entropy, formation = _coherent_information(block), MEASURES["formation"]
    trials = np.geomspace(1, 1e-12, 100)
    return next((trial for trial in trials if noise_ceiling(formation, side, trial) < entropy), 0.0)


def _cached(function: Callable[[StateBlock], Part]) -> Callable[[StateBlock], Part]:
    """Cache a function for each block, since a solve's bound and verdict both need it."""
    known: WeakKeyDictionary[StateBlock, Part] = WeakKeyDictionary()

    def remembered(block: StateBlock) -> Part:
        if block not in known:
            known[block] = function(block)
        return known[block]

    return remembered


@_cached
def _trace_norm(block: StateBlock) -> float:
    """The larger of the norms of the partial transpose and the realignment: 1 if separable."""
    realigned = np.linalg.svd(realignment(block.tensor), compute_uv=False).sum()
    return max(1 + 2 * _negativity(block), float(realigned))


def _negativity(block: StateBlock) -> float:
    tensor = block.tensor
    if min(tensor.shape[1:]) == 1:
        return 0.0
    if len(tensor) == 1:
        return float(MEASURES["negativity"].weighted(tensor)[0])
    if not is_small(tensor):
        return math.nan
    return float(_negative_part(block).sum())


@_cached
def _negative_part(block: StateBlock) -> np.ndarray:
    """The sizes of the partial transpose's negative eigenvalues."""
    return np.maximum(-np.linalg.eigvalsh(partial_transpose(block.tensor)), 0)


@_cached
def _coherent_information(block: StateBlock) -> float:
    return max(_side_entropies(block.tensor)) - _entropy(block.tensor)


def _side_entropies(tensor: np.ndarray) -> tuple[float, float]:
    return _entropy(np.moveaxis(tensor, 1, 0)), _entropy(np.moveaxis(tensor, 2, 0))


def _entropy(tensor: np.ndarray) -> float:
    """The entropy of the first index, with the others traced out."""
    singular = np.linalg.svd(tensor.reshape(len(tensor), -1).T, compute_uv=False)
    return float(entr(singular**2).sum())
