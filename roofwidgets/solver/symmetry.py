"""Local symmetries of a state, found from its matrix, as one more exact reduction.

In a suitable basis of each side, a conserved charge or a parity only multiplies basis states by
phases, and shows as zeros in ρ. So the search is for that basis, and then for those phases.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from ..blocks import density_matrix
from ..measures import Measure
from .constraint import Constraint
from .lattice import kinds, separating_phases, symmetry_group
from .projections import project
from .reductions import Block

# Entries of ρ up to the first size may be an integrator's noise. The second is rounding.
_MOST_NOISE = 1e-8
_ROUNDING = 2e-14
_NOISES = np.geomspace(_ROUNDING, _MOST_NOISE, 6)
_RANK_CUTOFF = 1e-15
# Below this weight, a direction's amplitude is rounding too.
_SPAN_CUTOFF = 1e-30
# A symmetry counts only if it tells apart basis states with at least this population.
_POPULATED = 1e-6
# Below this rank the plain search is as quick, and gives a smaller ensemble.
_LEAST_RANK = 6
_MOST_ROWS_FOR_EACH_RANK = 16
_TIE = 1e-4
_TIE_BREAKERS = 6
_NAMES = {0: ("conserved charge", "conserved charges"), 2: ("parity", "parities")}


class _Pattern(NamedTuple):
    """A state in the basis that shows its symmetry, with a row of `labels` for each basis state."""

    tensor: np.ndarray
    labels: np.ndarray
    orders: np.ndarray
    real: bool


class Span(NamedTuple):
    """A block under its symmetry, with a space that holds the block's range and has that symmetry.

    The rows of `tensor` span the space, and the first of them are `block.tensor`. The original
    factor is `coordinates` times them, in other local bases. The symmetry multiplies the basis
    state (a, b) by a phase for each of `labels[a, b]`, whose cycles have these `orders`.
    """

    block: Block
    tensor: np.ndarray
    coordinates: np.ndarray
    labels: np.ndarray
    orders: np.ndarray

    def restricted(self, form: np.ndarray) -> np.ndarray:
        """A quadratic form in the rows of the space, as one in the rows of the original block."""
        return self.coordinates @ form @ self.coordinates.conj().T


def reduce_by_symmetry(block: Block, measure: Measure, quick: bool = False) -> Block:
    """The block under the symmetry that leaves the fewest constraints, or as it is.

    Only what leaves the measure unchanged counts, and only a bipartite one may change its basis.
    If `quick`, the first symmetry that shows will do, and all that may be noise is taken for it.
    """
    if len(block.tensor) < _LEAST_RANK or measure.phase_order is None:
        return block
    return symmetric_span(block, measure.bipartite, measure.phase_order, quick).block


def plain_span(block: Block) -> Span:
    """The block's own range, with no symmetry."""
    labels = np.zeros((*block.tensor.shape[1:], 0), dtype=int)
    return Span(block, block.tensor, np.eye(len(block.tensor)), labels, np.zeros(0, dtype=int))


def symmetric_span(
    block: Block, any_basis: bool = True, phase_order: int = 0, quick: bool = False
) -> Span:
    """`reduce_by_symmetry` at any rank, with all that a proof needs to know of the symmetry."""
    best, least = plain_span(block), 1.0
    if block.tensor[0].size > min(2048, _MOST_ROWS_FOR_EACH_RANK * len(block.tensor)):
        return best
    views = _in_likely_bases(block.tensor) if any_basis else [block.tensor]
    noises = _NOISES[-1:] if quick else _NOISES
    for pattern in filter(None, (_pattern(view, phase_order, noises) for view in views)):
        found = _by_sectors(block, pattern)
        # Noise can change the rank, so shares of r² are compared. A charge does more than its
        # share: it also spares the search a flat direction in each member.
        share = found.block.constraint.breadth / len(found.block.tensor)
        cost = share / (1 + np.sum(pattern.orders == 0))
        if cost < 0.95 * least:
            best, least = found, cost
            if quick:
                break
    return best


def _in_likely_bases(tensor: np.ndarray) -> Iterator[np.ndarray]:
    """The state as given, and in local bases that it picks out itself, however it was rotated."""
    yield tensor
    turned, tied = _in_own_basis(tensor, tensor)
    yield turned
    if tied:
        # Ties come from symmetries that do not commute. Tilting ρ keeps some that do.
        for operator in _strongest_correlations(tensor):
            yield _in_own_basis(tensor, tensor + 0.5 * operator @ tensor)[0]


def _in_own_basis(tensor: np.ndarray, guide: np.ndarray) -> tuple[np.ndarray, bool]:
    """`tensor` in the eigenbases of the guide's tr_B ρ² and tr_A ρ², and whether they have ties.

    Both commute with every local symmetry. Squaring keeps noise in ρ from being magnified.
    """
    rows = guide.reshape(len(guide), -1)
    # With XX† = ρ and X†X = R†R, the matrix XR† is a factor of ρ².
    squared = (np.conj(np.linalg.qr(rows.T, mode="r")) @ rows).reshape(guide.shape)
    bases, tied = [], False
    for side in (squared.swapaxes(1, 2), squared):
        _, sizes, basis = np.linalg.svd(side.reshape(-1, side.shape[2]), full_matrices=False)
        bases.append(basis.conj())
        tied |= bool(((sizes[1:] > (1 - _TIE) * sizes[:-1]) & (sizes[1:] > _MOST_NOISE)).any())
    return bases[0] @ tensor @ bases[1].T, tied


def _strongest_correlations(tensor: np.ndarray) -> Iterator[np.ndarray]:
    """Hermitian operators on side A from ρ's operator Schmidt decomposition, one for each weight.

    Each goes over into itself under a good part of the symmetries.
    """
    _, dim_a, dim_b = tensor.shape
    rho = density_matrix(tensor).reshape(dim_a, dim_b, dim_a, dim_b)
    # Re + Im maps the Hermitian matrices of one side onto the real ones.
    realigned = (1 - 1j) * rho + (1 + 1j) * rho.transpose(2, 1, 0, 3)
    realigned = (realigned.real + realigned.imag).transpose(0, 2, 1, 3).reshape(dim_a**2, -1)
    operators, weights, _ = np.linalg.svd(realigned, full_matrices=False)
    groups = np.r_[0, np.cumsum(weights[1:] < (1 - _TIE) * weights[:-1])]
    mixed = operators * np.random.default_rng(0).normal(size=len(weights))
    for group in range(min(_TIE_BREAKERS, groups[weights > _MOST_NOISE][-1] + 1)):
        real = mixed[:, groups == group].sum(axis=1).reshape(dim_a, dim_a)
        operator = (1 + 1j) * real + (1 - 1j) * real.T
        yield operator / np.linalg.norm(operator, 2)


def _pattern(tensor: np.ndarray, phase_order: int, noises: np.ndarray) -> _Pattern | None:
    """The phases that leave ρ as it is in this basis, and those that make it real."""
    dims = tensor.shape[1:]
    rho = density_matrix(tensor)
    sizes = abs(rho)
    if (sizes > _MOST_NOISE).all(axis=0).any() and not _could_be_real(rho):
        return None
    # Each entry ties the phases of two levels on each axis. The strongest ones that join all the
    # basis states, a spanning tree, imply the relations of the others.
    first, second = _strongest_links(sizes)
    links = rho[first, second]
    digits = np.unravel_index(np.arange(len(rho)), dims)
    levels = np.hstack([np.eye(dim, dtype=int)[at] for dim, at in zip(dims, digits, strict=True)])
    # Phases that must be roots of unity have relations of their own, with no angle.
    roots = phase_order * np.eye(sum(dims), dtype=int)[: sum(dims) * bool(phase_order)]
    populated = sizes.diagonal() > _POPULATED

    @cache
    def group(count: int) -> tuple[np.ndarray, ...]:
        relations = np.r_[levels[first[:count]] - levels[second[:count]], roots]
        angles = np.r_[np.angle(links[:count]), np.zeros(len(roots))]
        return symmetry_group(levels, relations, angles, populated)

    # Entries of the tail are small too. So count no more as noise than the symmetry needs.
    counts = [int(np.sum(abs(links) > noise)) for noise in noises]
    most = kinds(group(counts[-1])[0][populated])
    labels, orders, angles = next(g for g in map(group, counts) if kinds(g[0][populated]) == most)
    phases = np.ones(len(rho)) if phase_order else np.exp(-1j * angles)
    real = bool((abs((phases[:, None] * rho * phases.conj()).imag) <= _MOST_NOISE).all())
    if not real and most == 1:
        return None
    return _Pattern(tensor * phases.reshape(dims), labels, orders, real)


def _strongest_links(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The two ends of each link of the spanning tree, the strongest link first."""
    # SciPy would take several times as long to make this sparse matrix from the dense one.
    linked = np.triu(sizes > _ROUNDING, 1)
    starts = np.append(0, linked.sum(axis=1).cumsum()).astype(np.int32)
    graph = csr_array(
        (1 / sizes[linked], linked.nonzero()[1].astype(np.int32), starts), sizes.shape
    )
    tree = minimum_spanning_tree(graph, overwrite=True)
    order = np.argsort(tree.data)
    return np.arange(len(sizes)).repeat(np.diff(tree.indptr))[order], tree.indices[order]


def _could_be_real(rho: np.ndarray) -> bool:
    """False if no phases at all can make the matrix real, which shows at once for most states."""
    column = rho[:, rho.diagonal().real.argmax()]
    twist = column.conj()[:, None] * rho * column
    return bool(abs(twist.imag).max() <= _MOST_NOISE)


def _by_sectors(block: Block, pattern: _Pattern) -> Span:
    """The block as the average of its copies under the symmetry, with a factor for each sector."""
    rows = pattern.tensor.reshape(len(pattern.tensor), -1)
    labels, sector_of = np.unique(pattern.labels, axis=0, return_inverse=True)
    parts = np.concatenate([rows.real, rows.imag]) if pattern.real else rows
    factors, shares = [], []
    for sector in range(len(labels)):
        inside = sector_of.ravel() == sector
        left, singular, right = np.linalg.svd(parts[:, inside], full_matrices=False)
        shares.append(left[: len(rows)] + 1j * left[len(rows) :] if pattern.real else left)
        factors.append(np.zeros((len(singular), rows.shape[1]), dtype=complex))
        factors[-1][:, inside] = singular[:, None] * right
    factor = np.concatenate(factors)
    weights = np.linalg.norm(factor, axis=1) ** 2
    order = np.argsort(-weights, kind="stable")
    kept, spanning = (
        order[: max(len(rows), np.sum(weights > least))] for least in (_RANK_CUTOFF, _SPAN_CUTOFF)
    )
    sectors = np.repeat(np.arange(len(labels)), [len(each) for each in factors])[kept]
    present, sectors = np.unique(sectors, return_inverse=True)
    phases = separating_phases(labels[present], pattern.orders)
    sides = pattern.tensor.shape[1:]
    reduced = Block(
        block.weight,
        factor[kept].reshape(-1, *sides),
        # The nearest isometry: it takes the average's members to those of the state itself.
        project(factor[kept] @ rows.conj().T, "svd") @ block.lift,
        Constraint(sectors, pattern.real),
        phases[:, sectors],
        _in_words(pattern.orders, len(present), pattern.real),
    )
    return Span(
        reduced,
        factor[spanning].reshape(-1, *sides),
        np.hstack(shares)[:, spanning],
        pattern.labels.reshape(*sides, len(pattern.orders)),
        pattern.orders,
    )


def _in_words(orders: np.ndarray, sectors: int, real: bool) -> str:
    words = []
    for order, count in sorted(Counter(orders.tolist()).items()):
        one, several = _NAMES.get(order, (f"{order}-fold symmetry", f"{order}-fold symmetries"))
        words.append(f"one {one}" if count == 1 else f"{count} {several}")
    if words:
        words[-1] += f" ({sectors} sectors)"
    return " and ".join(words + ["a real ρ"] * real)
