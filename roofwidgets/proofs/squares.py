"""The entropy as a sum of squares, and the check that a plane lies below it.

A proof in any dimension rests on this file and on `Rule.overshoot`. docs/method.md has the theorem.

A row c makes the member φ = Σⱼ cⱼTⱼ, which is a d × D matrix with the reduced state R. Each node s
of a rule gives the Hermitian matrix Y = (1 + s)R/(R + s). The vector z lists a 1 and then all the
entries of every Y, and the matrices here are forms in z ⊗ c.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import connected_components

from .covering import EPSILON
from .quadrature import Rule


class Certificate(NamedTuple):
    """The claim that c†Pc ≤ p·S(R) for every c, in nats, with the K and the rule that show it."""

    plane: np.ndarray
    free: sparse.coo_array
    rule: Rule


def holds(certificate: Certificate, tensor: np.ndarray) -> bool:
    """Whether C + K − P is positive with room for all rounding. That proves the claim."""
    plane, free, rule = certificate
    is_plane = plane.shape == (len(tensor),) * 2 and np.array_equal(plane, plane.conj().T)
    if not (is_plane and rule.overshoot() < np.inf):
        return False
    form = entropy_form(tensor, rule)
    # Whatever was handed in, this K is Hermitian and vanishes on every z ⊗ c, to the last bit.
    free = sparse.coo_array(free).tocsr()
    free = free + free.conj().T
    free = (free - _swapped(free, *tensor.shape[:2])) / 4
    corner = sparse.coo_array(plane)
    corner.resize(form.shape)
    matrix = sparse.csr_array(form + (free - corner))
    sizes = abs(matrix.diagonal()) + magnitudes(tensor, rule)
    matrix -= sparse.diags_array(margin(tensor, rule) * sizes)
    if not np.isfinite(matrix.data).all():
        return False
    # A symmetry shows as exact zeros, so the blocks are read off the matrix and not taken on trust.
    count, labels = connected_components(matrix != 0, directed=False)
    for block in (np.flatnonzero(labels == label) for label in range(count)):
        dense = matrix[block][:, block].toarray()
        factor, failed = lapack.get_lapack_funcs("potrf", [dense])(dense)
        if failed or not np.isfinite(factor).all():
            return False
    return True


def entropy_form(tensor: np.ndarray, rule: Rule) -> sparse.csr_array:
    """C, whose value on z ⊗ c is p·(tr g(R) − overshoot), and so at most p·S(R).

    For each node, tr R(1 − R)/(R + s) = tr R(1 − Y)²/s + tr (1 − R)Y²/(1 + s).
    """
    rank, side = tensor.shape[:2]
    overlaps = np.einsum("jax,kbx->ajbk", tensor.conj(), tensor)
    gram = np.einsum("ajak->jk", overlaps)
    # The forms of p·tr Y², p·tr RY² and p·tr RY.
    square = sparse.kron(sparse.eye_array(side**2), sparse.csr_array(gram), "csr")
    inner = sparse.csr_array(overlaps.reshape(side * rank, -1))
    weighted = sparse.kron(sparse.eye_array(side), inner, "csr")
    linear = sparse.csr_array(overlaps.transpose(2, 0, 1, 3).reshape(-1, rank))
    pairs = list(zip(rule.nodes, rule.weights, strict=True))
    corner = sparse.csr_array((sum(w / s for s, w in pairs) - rule.overshoot()) * gram)
    edge = sparse.vstack([-w / s * linear for s, w in pairs])
    body = sparse.block_diag([w / (1 + s) * (square + weighted / s) for s, w in pairs])
    return sparse.block_array([[corner, edge.conj().T], [edge, body]], format="csr")


def conjugates(count: int, side: int) -> np.ndarray:
    """For each entry of z, the one that is its complex conjugate, with `count` nodes."""
    entries = 1 + np.arange(count * side**2).reshape(count, side, side)
    return np.append(0, entries.swapaxes(1, 2))


def magnitudes(tensor: np.ndarray, rule: Rule) -> np.ndarray:
    """A vector v such that the terms of C's entry (a, b) sum to at most √(vₐv_b) in size."""
    heights = rule.weights / rule.nodes
    heights = np.append(heights.sum() + rule.overshoot(), heights.repeat(tensor.shape[1] ** 2))
    # The last term is far above all that an underflow can lose.
    return np.outer(heights, np.linalg.norm(tensor, axis=(1, 2)) ** 2).ravel() + 1e-200


def margin(tensor: np.ndarray, rule: Rule) -> float:
    """The share of the diagonal that covers the rounding of C and of Cholesky's factor."""
    size = len(tensor) * (1 + len(rule.nodes) * tensor.shape[1] ** 2)
    return 2 * EPSILON * size * (size + tensor[0].size + 16)


def _swapped(matrix: sparse.sparray, rank: int, side: int) -> sparse.coo_array:
    """The matrix in which the two factors z have changed places. On z ⊗ c it has the same value."""
    entries = sparse.coo_array(matrix)
    conjugate = conjugates((entries.shape[0] // rank - 1) // side**2, side).astype(np.int32)
    (a, j), (b, k) = np.divmod(entries.row, rank), np.divmod(entries.col, rank)
    places = conjugate[b] * rank + j, conjugate[a] * rank + k
    return sparse.coo_array((entries.data, places), entries.shape)
