"""Find, from the matrix alone, a closed form that holds for a state."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..blocks import density_matrix
from ..density import State, state_and_measure
from ..density.qobj import as_ket
from ..measures import MEASURES, BlackBox, Measure
from ..measures.coherence import Coherence, GeometricCoherence
from ..measures.magic import Magic
from ..measures.multipartite import (
    MeyerWallach,
    MultipartiteGeometric,
    RootThreeTangle,
    ThreeTangle,
)
from .matrices import is_small, partial_transpose
from .roofs import concurrence_roof, ghz_w_roof, isotropic_roof
from .two_qubits import concurrence_of

# A state that is further than this from a family does not get the family's formula.
_MATCH = 1e-13

_GHZ = np.array([1, 0, 0, 0, 0, 0, 0, 1]) / math.sqrt(2)
_W = np.array([0, 1, 1, 0, 1, 0, 0, 0]) / math.sqrt(3)


@dataclass(frozen=True)
class Reference:
    """An exact value, and the name of the formula that gives it."""

    name: str
    value: float


def recognise(
    state: object,
    dims: Sequence[int] | None = None,
    *,
    measure: object = "formation",
    base: float = 2,
) -> Reference | None:
    """The closed form for this state and measure, or None if there is none.

    The arguments are those of `solve`.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> reference = recognise(rw.states.block_gibbs(spin=1, omega=1, temperature=0.5))
    >>> reference.name, round(reference.value, 9)
    ('sum over blocks', 0.307841357)
    >>> print(recognise(rw.states.tiles()))
    None
    """
    checked, resolved = state_and_measure(state, measure, dims)
    scale = resolved.scale(base)
    found = _bipartite(checked, resolved) if resolved.bipartite else _without_cut(checked, resolved)
    return found and Reference(found.name, found.value * scale)


def _bipartite(state: State, measure: Measure) -> Reference | None:
    found = _one_piece(state.core, measure)
    if found or not measure.splits or len(state.blocks) == 1:
        return found
    return _over_blocks(state, measure, _one_piece)


def _over_blocks(
    state: State, measure: Measure, formula: Callable[[np.ndarray, Measure], Reference | None]
) -> Reference | None:
    total, blocks = 0.0, state.blocks_for(measure)
    for block in blocks:
        part = formula(block.tensor, measure)
        if part is None or len(blocks) == 1:
            return part
        total += block.weight * part.value
    return Reference("sum over blocks", total)


def _one_piece(tensor: np.ndarray, measure: Measure) -> Reference | None:
    rank, dim_a, dim_b = tensor.shape
    if rank == 1:
        return Reference("pure state", float(measure.weighted(tensor)[0]))
    if min(dim_a, dim_b) == 1:
        return Reference("product state", 0.0)
    if dim_a == dim_b == 2:
        return _named("Wootters' formula", concurrence_roof(concurrence_of(tensor), measure))
    # Of the mixed states in the two families below, the antisymmetric one has the lowest rank.
    if dim_a != dim_b or rank < dim_a * (dim_a - 1) / 2 or not is_small(tensor):
        return None
    if (fidelity := _entangled_eigenvalue(density_matrix(tensor))) is not None:
        return _named("isotropic formula", isotropic_roof(fidelity, dim_a, measure))
    # A Werner state's partial transpose has the isotropic form, and d times its odd eigenvalue is
    # the expectation of the swap.
    if (eigenvalue := _entangled_eigenvalue(partial_transpose(tensor))) is not None:
        return _named("Werner formula", concurrence_roof(-dim_a * eigenvalue, measure))
    return None


def _entangled_eigenvalue(matrix: np.ndarray) -> float | None:
    """The eigenvalue a of a matrix a·P + b·(1 − P), with P any maximally entangled projector.

    Allowing any such state recognises the families in every local basis.
    """
    eigenvalues, vectors = np.linalg.eigh(matrix)
    distances = abs(eigenvalues - eigenvalues[len(matrix) // 2])
    odd = distances.argmax()
    if np.delete(distances, odd).max() > _MATCH:
        return None
    d = math.isqrt(len(matrix))
    schmidt = np.linalg.svd(vectors[:, odd].reshape(d, d), compute_uv=False)
    return float(eigenvalues[odd]) if distances[odd] * np.ptp(schmidt) <= _MATCH else None


def _without_cut(state: State, measure: Measure) -> Reference | None:
    if isinstance(measure, BlackBox):
        measure = measure.with_kets(as_ket)
    if state.rank == 1 and (measure.is_formula or isinstance(measure, BlackBox)):
        return Reference("pure state", float(measure.weighted(state.tensor_for(measure))[0]))
    formula = _WITHOUT_CUT.get(type(measure))
    return formula(state, measure) if formula else None


def _of_two_parties(state: State, measure: Measure) -> Reference | None:
    return _bipartite(state, MEASURES[measure.across_cut]) if len(state.dims) == 2 else None


def _octahedron(state: State, _measure: Measure) -> Reference | None:
    if len(state.factor) != 2:
        return None
    (top, upper), (_, bottom) = density_matrix(state.factor.T)
    is_inside = 2 * (abs(upper.real) + abs(upper.imag)) + abs(top - bottom) <= 1 + _MATCH
    return Reference("stabiliser octahedron", 0.0) if is_inside else None


def _ghz_w(state: State, measure: Measure) -> Reference | None:
    matrix = density_matrix(state.factor.T)
    p = min(max(float((_GHZ @ matrix @ _GHZ).real), 0.0), 1.0)
    if abs(matrix - p * np.outer(_GHZ, _GHZ) - (1 - p) * np.outer(_W, _W)).max() > _MATCH:
        return None
    return Reference("GHZ/W formula", ghz_w_roof(p, root=measure.power < 1))


def _coherence(factor: np.ndarray, measure: Measure) -> Reference | None:
    """The roof of a pure state with white noise, if its populations are even, or of a qubit."""
    rank, levels = factor.shape
    if rank == 1:
        return Reference("pure state", float(measure.weighted(factor)[0]))
    if rank < levels:
        return None
    # Copying |j⟩ to |jj⟩ turns a measure of coherence into one of entanglement.
    matrix, copied = density_matrix(factor), MEASURES[measure.across_cut]
    if levels == 2:
        return _named("qubit formula", concurrence_roof(2 * abs(matrix[0, 1]), copied))
    fidelity, top = np.vdot(factor[0], factor[0]).real, factor[0] / np.linalg.norm(factor[0])
    noise = (1 - fidelity) / (levels - 1)
    rest = matrix - (fidelity - noise) * np.outer(top, top.conj()) - noise * np.eye(levels)
    if max(abs(rest).max(), np.ptp(matrix.diagonal().real)) > _MATCH:
        return None
    return _named("isotropic formula", isotropic_roof(fidelity, levels, copied))


def _named(name: str, value: float | None) -> Reference | None:
    return None if value is None else Reference(name, value)


_WITHOUT_CUT: dict[type, Callable[[State, Measure], Reference | None]] = {
    MultipartiteGeometric: _of_two_parties,
    MeyerWallach: _of_two_parties,
    Coherence: partial(_over_blocks, formula=_coherence),
    GeometricCoherence: partial(_over_blocks, formula=_coherence),
    Magic: _octahedron,
    ThreeTangle: _ghz_w,
    RootThreeTangle: _ghz_w,
}
