"""The head of each side: a smaller problem, whose planes lie below the whole one too.

Measuring whether a side is in its most populated levels is a local operation, so it cannot raise
the average entropy. The other outcomes are never negative, and are left out.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..solver.symmetry import Span
from .layout import Sectors, classes

# Directions with a smaller amplitude are left out, which moves the member of a unit row no further.
_LEAST_AMPLITUDE = 1e-10
#: What that and the changes of basis can take from p·S, whose slope is below 8 up to 32 levels.
LOSS = 10 * _LEAST_AMPLITUDE
_SIZES = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32)
# The side that carries the matrices Y, times the rank, is the side of one dense matrix.
_MOST_OVERLAPS = 2000


class Head(NamedTuple):
    """So many levels of each side.

    Each block of M has its `corners`, and `bodies` more rows for each node.
    """

    sides: tuple[int, int]
    corners: np.ndarray
    bodies: np.ndarray


class Heads:
    """A block with the levels of each side in the order of their populations."""

    def __init__(self, span: Span) -> None:
        tensor = span.tensor if span.tensor.imag.any() else span.tensor.real
        self.is_real, self._orders = np.isrealobj(tensor), span.orders
        tensor, second = self._sorted(tensor, span.labels[0] - span.labels[0, 0])
        tensor, first = self._sorted(tensor.swapaxes(1, 2), span.labels[:, 0])
        self._tensor, self._levels = tensor.swapaxes(1, 2), (first, second)

    def __iter__(self) -> Iterator[Head]:
        """The heads worth a try. Past the rank, a longer second side costs nothing."""
        rank, *sides = self._tensor.shape
        firsts, seconds = ([size for size in _SIZES if size < side] + [side] for side in sides)
        for sizes in ((first, second) for first in firsts for second in seconds):
            is_longest = max(sizes) == sides[int(sizes[1] >= sizes[0])]
            overlaps = min(sizes) * min(rank, sizes[0] * sizes[1])
            is_small = min(sizes) <= _SIZES[-1] and overlaps <= _MOST_OVERLAPS
            if is_small and (is_longest or sizes[0] * sizes[1] <= 2 * rank):
                yield self._head(sizes)

    def schmidt(self, head: Head, mixer: np.ndarray) -> np.ndarray:
        """The Schmidt weights, times the probability, of what each member leaves in the head."""
        tensor, _ = self._cut(head.sides)
        members = np.tensordot(mixer, tensor[: mixer.shape[1]], 1)
        return np.linalg.eigvalsh(members @ members.conj().swapaxes(1, 2)).clip(0)

    def sectors(self, head: Head) -> tuple[Sectors, np.ndarray]:
        """A factor of the head with independent rows, and the span's rows in terms of those."""
        tensor, labels = self._cut(head.sides)
        flat = labels.reshape(tensor[0].size, len(self._orders))
        rows, sector_of = tensor.reshape(len(tensor), -1), classes(flat, self._orders)
        factors, coordinates, row_labels = [], [], []
        for inside in (sector_of == sector for sector in range(sector_of.max() + 1)):
            left, singular, right = np.linalg.svd(rows[:, inside], full_matrices=False)
            kept = singular > _LEAST_AMPLITUDE
            factors.append(np.zeros((kept.sum(), len(flat)), tensor.dtype))
            factors[-1][:, inside] = singular[kept, None] * right[kept]
            coordinates.append(left[:, kept])
            row_labels.append(flat[inside][:1].repeat(kept.sum(), axis=0))
        factor = np.concatenate(factors).reshape(-1, *tensor.shape[1:])
        sectors = Sectors(factor, labels[:, 0], np.concatenate(row_labels), self._orders)
        return sectors, np.hstack(coordinates)

    def _cut(self, sides: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        """The head's tensor and the labels of its basis states, with the shorter side first."""
        tensor = self._tensor[:, : sides[0], : sides[1]]
        labels = self._levels[0][: sides[0], None] + self._levels[1][: sides[1]]
        if sides[0] > sides[1]:
            return tensor.swapaxes(1, 2), labels.swapaxes(0, 1)
        return tensor, labels

    def _head(self, sides: tuple[int, int]) -> Head:
        tensor, labels = self._cut(sides)
        flat = labels.reshape(tensor[0].size, len(self._orders))
        sector_of, sizes = classes(flat, self._orders), abs(tensor).reshape(len(tensor), -1)
        homes = sector_of[sizes.argmax(axis=1)[sizes.max(axis=1) > _LEAST_AMPLITUDE / 100]]
        _, first, room = np.unique(sector_of, return_index=True, return_counts=True)
        ranks = np.minimum(room, np.bincount(homes, minlength=len(room)))
        steps = (labels[:, None, 0] - labels[:, 0]).reshape(len(labels) ** 2, len(self._orders))
        both = (steps[:, None] + flat[first]).reshape(len(steps) * len(first), len(self._orders))
        block_of = classes(both, self._orders)
        bodies = np.bincount(block_of, np.tile(ranks, len(steps)))
        return Head(sides, np.bincount(block_of[: len(ranks)], ranks, len(bodies)), bodies)

    def _sorted(self, tensor: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The last side in the eigenbasis of its reduced state, which keeps the symmetry."""
        rows, kinds = tensor.reshape(-1, tensor.shape[2]).copy(), classes(labels, self._orders)
        for inside in (kinds == kind for kind in range(kinds.max() + 1)):
            part = rows[:, inside]
            rows[:, inside] = part @ np.linalg.eigh(part.conj().T @ part)[1]
        order = np.argsort(-np.linalg.norm(rows, axis=0), kind="stable")
        return rows[:, order].reshape(tensor.shape), labels[order]
