"""The matrix that couples the multipliers of the constraint in a Newton step.

A multiplier M pushes member i by uᵢM, and the member gives way by Kᵢ, the inverse of its own
curvature. So the matrix is that of Σᵢ (uᵢM) Kᵢ (uᵢM)ᵀ: a sum of Kronecker products, which takes
k·r⁴ operations to build.
"""

from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from .constraint import Constraint

_SMALLEST_GROUP = 8


class _Group(NamedTuple):
    """Columns of the mixer, and the places among them of the entries of Z that are multipliers."""

    columns: np.ndarray
    left: np.ndarray
    right: np.ndarray


def twist_of(constraint: Constraint) -> complex:
    """c, such that M = cZ + c̄Zᵀ runs over the multipliers as Z runs over real matrices."""
    return 1 + 0j if constraint.real else 1 + 1j


def coupling_of(
    constraint: Constraint, mixer: np.ndarray, inverses: np.ndarray, pulse: Callable[[], None]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows and columns of Z's free entries, and the upper half of the matrix between them."""
    members, rank = mixer.shape
    twist, groups = twist_of(constraint), list(_groups(constraint))
    # Zⱼₗ pushes column l by c·uⱼ and column j by c̄·uₗ.
    ahead, behind = (
        (factor * mixer.T).copy().view(float).reshape(rank, members, 2)
        for factor in (twist, twist.conjugate())
    )
    blocks = inverses.reshape(members, rank, 2, rank, 2).transpose(1, 3, 0, 2, 4)

    def between(first: _Group, second: _Group) -> np.ndarray:
        piece = blocks[np.ix_(first.columns, second.columns)].reshape(-1, 4 * members)

        def summed(left: np.ndarray, right: np.ndarray) -> np.ndarray:
            """Σᵢ leftⱼ Kₗₙ rightₘ, with the indices in the order j, m, l, n."""
            pulse()
            outer = left[first.columns, None, :, :, None] * right[second.columns, :, None, :]
            return (outer.reshape(len(piece), -1) @ piece.T).reshape(outer.shape[:2] * 2)

        if constraint.real:
            terms = summed(ahead, ahead)
            terms = terms[first.left, :, first.right] + terms[first.right, :, first.left]
            return terms[:, second.left, second.right] + terms[:, second.right, second.left]
        terms = summed(ahead, ahead).transpose(0, 2, 1, 3).copy()
        terms += summed(behind, behind).transpose(2, 0, 3, 1)
        mixed = summed(ahead, behind)
        terms += mixed.transpose(0, 2, 3, 1)
        mirrored = mixed.transpose(1, 0, 3, 2) if first is second else summed(behind, ahead)
        terms += mirrored.transpose(2, 0, 1, 3)
        if terms.size == len(first.left) * len(second.left):
            return terms.reshape(len(first.left), -1)
        return terms[first.left, first.right][:, second.left, second.right]

    ends = np.cumsum([0, *(len(group.left) for group in groups)])
    coupling = np.zeros((ends[-1], ends[-1]))
    for x, y in combinations_with_replacement(range(len(groups)), 2):
        coupling[ends[x] : ends[x + 1], ends[y] : ends[y + 1]] = between(groups[x], groups[y])
    rows = np.concatenate([group.columns[group.left] for group in groups])
    columns = np.concatenate([group.columns[group.right] for group in groups])
    return rows, columns, coupling


def _groups(constraint: Constraint) -> Iterator[_Group]:
    """The sectors. Small ones are taken together, which saves calls."""
    free = np.triu(constraint.mask) if constraint.real else constraint.mask
    gathered = [constraint.sectors[0]]
    for sector in constraint.sectors[1:]:
        if len(gathered[-1]) + len(sector) <= _SMALLEST_GROUP:
            gathered[-1] = np.concatenate([gathered[-1], sector])
        else:
            gathered.append(sector)
    for columns in gathered:
        yield _Group(columns, *np.nonzero(free[columns][:, columns]))
