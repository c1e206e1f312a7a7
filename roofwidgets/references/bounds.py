"""Proven bounds on a roof, and tests for entanglement. None of them uses Wootters' formula."""

import math
from collections.abc import Callable, Sequence
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import entr

from ..intake import State, as_state
from ..measures import MEASURES, Measure, resolve
from ..measures.schmidt import Renyi
from ..solver.reductions import Block
from .matrices import is_small, partial_transpose, realignment
from .roofs import isotropic_roof

# Each bound gives this much away, so that rounding cannot carry it past the roof.
_ROUNDING = 1e-12
# Evidence of entanglement must also outweigh the rounding in the entries that were given.
_EVIDENCE = 1e-10
# The Meyer-Wallach bound reduces the whole state once for each qubit.
_MOST_QUBITS = 8


def lower_bound(
    state: object,
    dims: Sequence[int] | None = None,
    *,
    measure: object = "formation",
    base: float = 2,
) -> float:
    """A value that the roof is proven not to lie below. It is 0 where nothing better is known.

    Parameters
    ----------
    state, dims, measure, base
        As for `solve`. A function of your own gets 0, which assumes that it is never negative.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> round(lower_bound(rw.states.tiles()), 4)
    0.0117
    """
    checked, resolved = as_state(state, dims), resolve(measure)
    resolved.check(checked.dims)
    return resolved.scale(base) * max(0.0, _lower_bound(checked, resolved) - _ROUNDING)


def assistance_bound(state: object, dims: Sequence[int] | None = None, *, base: float = 2) -> float:
    """min(S(A), S(B)), which no ensemble's average entropy exceeds.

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
    total = sum(block.weight * _negativity(block.tensor) for block in blocks)
    return 0.0 if total < _ROUNDING else float(total)


def proven_entangled(state: object, dims: Sequence[int] | None = None) -> bool:
    """Whether the partial transpose, the realignment or the coherent information proves it.

    False proves nothing.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> proven_entangled(rw.states.horodecki(0.225))
    True
    """
    blocks = as_state(state, dims).blocks
    evidence = sum(block.weight * _evidence(block) for block in blocks)
    return bool(evidence > _EVIDENCE)


def _lower_bound(state: State, measure: Measure) -> float:
    if measure.bipartite and state.rank == 1:
        return float(measure.weighted(state.core)[0])
    if isinstance(measure, Renyi):
        return _renyi_bound(state, measure.alpha)
    if measure.name == "assistance":
        return _lower_bound(state, MEASURES["formation"])
    if measure.name == "meyer-wallach" and len(state.dims) <= _MOST_QUBITS:
        # The roof of a mean is at least the mean of the roofs.
        cuts = (State(state.factor, state.dims, [qubit]) for qubit in range(len(state.dims)))
        return sum(_lower_bound(cut, MEASURES["tangle"]) for cut in cuts) / len(state.dims)
    if measure.bipartite and measure.splits:
        # The bounds are convex, so their sum over blocks is never below their value on the whole.
        return sum(block.weight * _block_bound(block, measure) for block in state.blocks)
    return 0.0


def _renyi_bound(state: State, alpha: float) -> float:
    """Rényi entropies fall as the order rises, so the next of the orders 1, 2 and ∞ is a bound."""
    if alpha <= 1:
        return _lower_bound(state, MEASURES["formation"])
    # Orders ∞ and 2 are convex, increasing functions of the geometric measure and of the tangle.
    deficit = _lower_bound(state, MEASURES["geometric"])
    if alpha <= 2:
        deficit = max(deficit, _lower_bound(state, MEASURES["tangle"]) / 2)
    return -math.log1p(-deficit)


def _block_bound(block: Block, measure: Measure) -> float:
    tensor = block.tensor
    smaller_side = min(tensor.shape[1:])
    if smaller_side == 1:
        return 0.0
    if len(tensor) == 1:
        return float(measure.weighted(tensor)[0])
    bound = _coherent_information(block) if measure.name == "formation" else 0.0
    if is_small(tensor):
        # Chen, Albeverio and Fei: of all states with this norm, the isotropic has the lowest roof.
        fidelity = (_trace_norm(block) - _ROUNDING) / smaller_side
        bound = max(bound, isotropic_roof(fidelity, smaller_side, measure) or 0.0)
    return bound


def _evidence(block: Block) -> float:
    tensor = block.tensor
    if len(tensor) == 1 or min(tensor.shape[1:]) == 1:
        return 2 * _negativity(tensor)
    return max(0.0, _trace_norm(block) - 1 if is_small(tensor) else _coherent_information(block))


def _once_for_each(function: Callable[[Block], float]) -> Callable[[Block], float]:
    """The bound and the verdict of a solve share their dearest parts."""
    known: WeakKeyDictionary[Block, float] = WeakKeyDictionary()

    def remembered(block: Block) -> float:
        if block not in known:
            known[block] = function(block)
        return known[block]

    return remembered


@_once_for_each
def _trace_norm(block: Block) -> float:
    """The larger of the norms of the partial transpose and the realignment: 1 if separable."""
    realigned = np.linalg.svd(realignment(block.tensor), compute_uv=False).sum()
    return max(1 + 2 * _negativity(block.tensor), float(realigned))


def _negativity(tensor: np.ndarray) -> float:
    if min(tensor.shape[1:]) == 1:
        return 0.0
    if len(tensor) == 1:
        return float(MEASURES["negativity"].weighted(tensor)[0])
    if not is_small(tensor):
        return math.nan
    return float(np.maximum(-np.linalg.eigvalsh(partial_transpose(tensor)), 0).sum())


@_once_for_each
def _coherent_information(block: Block) -> float:
    return max(_side_entropies(block.tensor)) - _entropy(block.tensor)


def _side_entropies(tensor: np.ndarray) -> tuple[float, float]:
    return _entropy(np.moveaxis(tensor, 1, 0)), _entropy(np.moveaxis(tensor, 2, 0))


def _entropy(tensor: np.ndarray) -> float:
    """The entropy of the first index, with the others traced out."""
    singular = np.linalg.svd(tensor.reshape(len(tensor), -1).T, compute_uv=False)
    return float(entr(singular**2).sum())
