"""Many equal spins in the Dicke basis of `qutip.piqs`, split into two groups.

A spin j is held here as its number of levels, 2j + 1, which is a whole number.
"""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.linalg import eigh_tridiagonal

from ..density import StateError
from ..density.arrays import dense_entries
from ..density.qobj import is_qobj, load_qutip, unpack_qobj
from . import parameters as checks

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from qutip import Qobj

_MOST_SPINS = 88
# Both are relative to the largest entry.
_NEGLIGIBLE = 1e-15
_STRAY_COHERENCE = 1e-6


def from_dicke(state: Qobj | ArrayLike, *, spins: int, side: int) -> Qobj:
    """A state of spins 1/2 in the Dicke basis, as a state of two groups of them.

    Each group is again in the Dicke basis. The entanglement between the groups is that of the
    same state on separate qubits.

    Parameters
    ----------
    state
        A density matrix or ket of `qutip.piqs`. Or one of dimension `spins` + 1, which has the
        largest total spin alone, as `qutip.jmat` and `qutip.spin_coherent` do.
    spins
        The number of spins, from 2 to 88.
    side
        How many of them are in the first group.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> triplet = from_dicke([0, 1, 0], spins=2, side=1)
    >>> triplet.dims, round(rw.eof(triplet), 9)
    ([[2, 2], [2, 2]], 1.0)
    """
    spins = checks.whole("spins", spins, 2, _MOST_SPINS)
    side = checks.whole("side", side, 1, spins - 1)
    blocks = _blocks(state, spins)
    rows_a, rows_b = _rows(side), _rows(spins - side)
    dims = [sum(rows_a), sum(rows_b)]
    # For each pair of the groups' spins, the total spins that they can add up to.
    totals = {
        (a, b): [total for total in blocks if abs(a - b) < total < a + b]
        for a, b in itertools.product(rows_a, rows_b)
    }
    totals = {pair: each for pair, each in totals.items() if each}
    checks.fits_in_memory(sum(a * b for a, b in totals), "Take fewer spins, or a smaller side.")

    pieces, places = [], []
    for (a, b), possible in totals.items():
        piece = np.zeros((a * b, a * b), dtype=complex)
        for total in possible:
            # The copies of a total spin are evenly mixed, and this share of them has the pair.
            share = _copies(side, a) * _copies(spins - side, b) / _copies(spins, total)
            coupling = _clebsch_gordan(a, b, total)
            piece += share * coupling @ blocks[total] @ coupling.T
        pieces.append(sparse.coo_matrix(piece))
        places.append(np.add.outer(rows_a[a] * dims[1], rows_b[b]).ravel())
    joint, place = sparse.block_diag(pieces, format="coo"), np.concatenate(places)
    entries = joint.data, (place[joint.row], place[joint.col])
    matrix = sparse.csr_matrix(entries, shape=(math.prod(dims),) * 2)
    return load_qutip().Qobj(matrix, dims=[dims, dims])


def _rows(spins: int) -> dict[int, np.ndarray]:
    """The rows that each total spin has in the Dicke basis, where j and m both descend."""
    sizes = range(spins + 1, 0, -2)
    ends = itertools.accumulate(sizes)
    return {size: np.arange(end - size, end) for size, end in zip(sizes, ends, strict=True)}


def _copies(spins: int, levels: int) -> int:
    """How often a total spin occurs among so many spins 1/2."""
    return math.comb(spins + 1, (spins + 1 - levels) // 2) * levels // (spins + 1)


def _blocks(state: Qobj | ArrayLike, spins: int) -> dict[int, np.ndarray]:
    """The block of each total spin that has weight."""
    source, dims = unpack_qobj(state) if is_qobj(state) else (state, [])
    if len(dims) > 1:
        raise StateError(
            f"The state has the subsystems {dims}, so it is not in the Dicke basis alone. Pass it "
            "to solve with part=, or trace out all but the spins with ptrace."
        )
    entries, rows = dense_entries(source), _rows(spins)
    if len(entries) == spins + 1:
        rows = {spins + 1: rows[spins + 1]}
    elif len(entries) != sum(rows):
        raise StateError(
            f"The Dicke basis of {spins} spins has dimension {sum(rows)}, or {spins + 1} for the "
            f"largest total spin alone, but the state has {len(entries)}. Check spins."
        )
    matrix = np.outer(entries, entries.conj()) if entries.ndim == 1 else entries
    peak = abs(matrix).max()
    if peak == 0:
        raise StateError("The state is zero. Give a ket or a density matrix.")
    total_spin = np.repeat([*rows], [*rows])
    if (abs(matrix[total_spin[:, None] != total_spin]) > _STRAY_COHERENCE * peak).any():
        raise StateError(
            "The state has coherences between total spins, which the Dicke basis cannot hold. "
            "If it is a state of separate qubits, pass it to solve with dims and part."
        )
    blocks = {size: matrix[np.ix_(own, own)] for size, own in rows.items()}
    return {size: block for size, block in blocks.items() if abs(block).max() > _NEGLIGIBLE * peak}


def _clebsch_gordan(a: int, b: int, total: int) -> np.ndarray:
    """The matrix whose columns are the kets |j, m⟩ of a total spin, in the product of two spins.

    As eigenvectors of J² they keep the digits that the usual sum of factorials loses.
    """
    rungs_a, rungs_b = (np.sqrt(np.arange(n + 1) * np.arange(n, -1, -1)) for n in (a, b))
    kets = np.zeros((a, b, total))
    skipped = (a + b - 1 - total) // 2
    for column in range(total):
        # The levels of both spins, counted from the top, whose m add up to this column's.
        lowered = skipped + column
        first = np.arange(max(0, lowered - b + 1), min(a - 1, lowered) + 1)
        second = lowered - first
        # J² is a constant plus twice J₁·J₂, which is tridiagonal on these levels.
        diagonal = ((a - 1) / 2 - first) * ((b - 1) / 2 - second)
        beside = rungs_a[first[1:]] * rungs_b[second[:-1]] / 2
        ket = eigh_tridiagonal(diagonal, beside)[1][:, -1 - skipped]
        # Each ket must be the one before it, lowered, and not minus that.
        above = kets[:, :, column - 1]
        down = (
            rungs_a[first] * above[first - 1, second] + rungs_b[second] * above[first, second - 1]
        )
        kets[first, second, column] = -ket if down @ ket < 0 else ket
    return kets.reshape(a * b, total)
