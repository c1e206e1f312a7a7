"""The support and the blocks of a state, which make its problem smaller without changing it.

A state is a tensor T, of shape (r, dA, dB) if it has a cut, with ρ = Σⱼ |Tⱼ⟩⟨Tⱼ|.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.sparse.csgraph import connected_components

# Amplitudes and entries of ρ below these are rounding noise.
_NOISE_AMPLITUDE = 1e-13
_NOISE_COUPLING = 2e-14
# An eigenvector of weight w carries noise of about 1e-16/√w, so tiny supports cannot be resolved.
_NOISE_WEIGHT = 1e-24
# Eigenvalues of a block below these are left out: by a search, and by a proof. That is no local
# operation, so a proof may lose only what its allowance for rounding covers.
_RANK_CUTOFF = 1e-17
PROOF_CUTOFF = 1e-27
_LARGEST_DENSE_SIDE = 2048


@dataclass(frozen=True, eq=False)
class StateBlock:
    """A part of a state, whose factor has trace one. `lift` takes its mixers to the whole's."""

    weight: float
    tensor: np.ndarray
    lift: np.ndarray


def whole_block(tensor: np.ndarray) -> StateBlock:
    """A whole state as one block."""
    return StateBlock(1.0, tensor, np.eye(len(tensor), dtype=complex))


def density_matrix(tensor: np.ndarray) -> np.ndarray:
    """ρ."""
    rows = tensor.reshape(len(tensor), -1)
    return rows.T @ rows.conj()


def cut_to_support(tensor: np.ndarray) -> np.ndarray:
    """Restrict each side to the support of its reduced state.

    Unused basis states are dropped. A side changes its basis only if that makes it smaller still.
    """
    side_b_cut = _cut_last_side(tensor)
    return np.ascontiguousarray(_cut_last_side(side_b_cut.swapaxes(1, 2)).swapaxes(1, 2))


def split_into_blocks(tensor: np.ndarray, cutoff: float = _RANK_CUTOFF) -> list[StateBlock]:
    """Split a state that is cut to its support into parts on orthogonal subspaces of one side."""
    finished, pending = [], [whole_block(tensor)]
    while pending:
        block = pending.pop()
        parts = _split_once(block.tensor, cutoff)
        if not parts:
            finished.append(block)
        pending += [
            StateBlock(block.weight * part.weight, part.tensor, part.lift @ block.lift)
            for part in parts
        ]
    return finished[::-1]


def split_by_levels(tensor: np.ndarray) -> list[StateBlock]:
    """Split a state into parts on the sets of basis states that ρ does not couple.

    Each part has one axis, which holds its own basis states alone.
    """
    rows = tensor.reshape(len(tensor), -1)
    rows = rows[:, (abs(rows) ** 2).sum(axis=0) > _NOISE_AMPLITUDE**2]
    is_large = len(rows) == 1 or rows.shape[1] > _LARGEST_DENSE_SIDE
    pieces = [] if is_large else _pieces(rows[:, None])
    return [block for piece in pieces if (block := _block_of(piece[:, 0]))] or [whole_block(rows)]


def may_split(tensor: np.ndarray) -> bool:
    """Whether `split_into_blocks` would find more than one block, without working them out."""
    return any(_pieces(view) for view in _telling_views(tensor))


def _cut_last_side(tensor: np.ndarray) -> np.ndarray:
    rows = tensor.reshape(-1, tensor.shape[2])
    used = (rows.real**2 + rows.imag**2).sum(axis=0) > _NOISE_AMPLITUDE**2
    if not used.all():
        rows = rows[:, used]
    if len(rows) > rows.shape[1] > 32 and _has_full_support(rows):
        return rows.reshape(*tensor.shape[:2], -1)
    short = rows
    if rows.shape[1] > len(rows):
        # The triangular factor has the rows' Gram matrix, and is small however long they are.
        short = np.asarray(np.linalg.qr(rows.T, mode="r")).T
    left, singular, _ = np.linalg.svd(short, full_matrices=False)
    support = int((singular**2 > _NOISE_WEIGHT).sum())
    if support < rows.shape[1]:
        rows = left[:, :support] * singular[:support]
    return rows.reshape(*tensor.shape[:2], -1)


def _has_full_support(rows: np.ndarray) -> bool:
    """Whether every weight is clear of zero, which spares a large side its SVD."""
    return not lapack.zpotrf(rows.conj().T @ rows - 1e-12 * np.eye(rows.shape[1]))[1]


def _split_once(tensor: np.ndarray, cutoff: float) -> list[StateBlock]:
    for view in _telling_views(tensor):
        if parts := [block for piece in _pieces(view) if (block := _block_of(piece, cutoff))]:
            return parts
    return []


def _telling_views(tensor: np.ndarray) -> Iterator[np.ndarray]:
    """The state with either side last, as given and in the basis that shows hidden blocks."""
    rank, dim_a, dim_b = tensor.shape
    if rank > 1 and min(dim_a, dim_b) > 1 and dim_a * dim_b <= _LARGEST_DENSE_SIDE:
        for view in (tensor, tensor.swapaxes(1, 2)):
            # A side with two states could only split into products, which need no search.
            if view.shape[2] > 2:
                yield view
                yield _in_revealing_basis(view)


def _in_revealing_basis(tensor: np.ndarray) -> np.ndarray:
    """Turn side B so that blocks show, whichever basis they were hidden in.

    For any Hermitian W on side A, tr_A(Wρ) is block diagonal, so its eigenvectors lie within the
    blocks unless two eigenvalues meet. A generic W keeps them apart.
    """
    _, dim_a, dim_b = tensor.shape
    draw = np.random.default_rng(0).normal(size=(2, dim_a, dim_a))
    probe = draw[0] + 1j * draw[1]
    weighted = ((probe + probe.conj().T) @ tensor).reshape(-1, dim_b)
    return tensor @ np.linalg.eigh(tensor.reshape(-1, dim_b).conj().T @ weighted)[1]


def _is_joined(tensor: np.ndarray) -> bool:
    """Whether ρ couples the most populated level of side B to every other."""
    level = (abs(tensor) ** 2).sum(axis=(0, 1)).argmax()
    couplings = tensor[:, :, level].conj().T @ tensor.reshape(len(tensor), -1)
    return bool((abs(couplings).reshape(-1, tensor.shape[2]) > _NOISE_COUPLING).any(axis=0).all())


def _pieces(tensor: np.ndarray) -> list[np.ndarray]:
    """The parts on the sets of levels of side B that ρ does not couple, if there are several."""
    if _is_joined(tensor):
        return []
    _, dim_a, dim_b = tensor.shape
    coupled = abs(density_matrix(tensor)) > _NOISE_COUPLING
    linked = coupled.reshape(dim_a, dim_b, dim_a, dim_b).any(axis=(0, 2))
    count, labels = connected_components(linked, directed=False)
    return [tensor[:, :, labels == label] for label in range(count)] if count > 1 else []


def _block_of(piece: np.ndarray, cutoff: float = _RANK_CUTOFF) -> StateBlock | None:
    left, singular, right = np.linalg.svd(piece.reshape(len(piece), -1), full_matrices=False)
    kept = singular**2 > cutoff
    if not kept.any():
        return None
    weight = float((singular[kept] ** 2).sum())
    factor = right[kept] * (singular[kept, None] / np.sqrt(weight))
    tensor = factor if piece.ndim == 2 else cut_to_support(factor.reshape(-1, *piece.shape[1:]))
    return StateBlock(weight, tensor, left[:, kept].conj().T)
