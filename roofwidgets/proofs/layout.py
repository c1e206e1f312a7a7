"""Where the entries of the matrix M = C + K lie: its blocks, and the entries that K may change."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .squares import conjugates


class Sectors(NamedTuple):
    """A factor whose rows each lie in one sector of a symmetry. With none, the labels are empty.

    The symmetry turns a level of the first side by a phase for each of its `levels`, and a row by
    one for each of its `rows`. Those with an entry in `orders` above zero are cycles.
    """

    tensor: np.ndarray
    levels: np.ndarray
    rows: np.ndarray
    orders: np.ndarray


def classes(labels: np.ndarray, orders: np.ndarray) -> np.ndarray:
    """One number for each row of labels, the same for those that a symmetry turns alike."""
    reduced = np.where(orders > 0, labels % np.maximum(orders, 1), labels)
    return np.unique(reduced, axis=0, return_inverse=True)[1].ravel()


class Layout:
    """The blocks of M for a rule of `count` nodes. Each lists its entries of 1 ⊗ c first.

    The search works with the entries z′ of z = `basis`·z′. The conjugate of z′ₐ is `signs[a]` times
    z′ at `mates[a]`, and that stays so if entries of one of the `kinds` are mixed by a real matrix.
    """

    def __init__(self, sectors: Sectors, count: int) -> None:
        self.rank, side = sectors.tensor.shape[:2]
        self.is_real = np.isrealobj(sectors.tensor)
        steps = (sectors.levels[:, None] - sectors.levels).reshape(side**2, len(sectors.orders))
        labels = np.concatenate([0 * steps[:1], *[steps] * count])
        self.size = len(labels) * self.rank
        both = (labels[:, None] + sectors.rows).reshape(self.size, len(sectors.orders))
        self._block_of = classes(both, sectors.orders)
        self.sizes = np.bincount(self._block_of)
        self.blocks = [np.flatnonzero(self._block_of == n) for n in range(len(self.sizes))]
        self.corners = [int(np.sum(block < self.rank)) for block in self.blocks]
        self._starts = np.append(0, np.cumsum(self.sizes**2))

        self.mates, kinds = conjugates(count, side), classes(labels, sectors.orders)
        self.basis = np.eye(len(labels), dtype=sectors.tensor.dtype)
        self.signs = np.ones(len(labels))
        # Where an entry and its conjugate are of one kind, their sum and difference replace them.
        first = np.flatnonzero((kinds == kinds[self.mates]) & (self.mates > np.arange(len(kinds))))
        second, turn = self.mates[first], 1 if self.is_real else 1j
        self.basis[first, first] = self.basis[second, first] = np.sqrt(0.5)
        self.basis[first, second] = turn * np.sqrt(0.5)
        self.basis[second, second] = -turn * np.sqrt(0.5)
        self.mates[first], self.mates[second] = first, second
        self.signs[second] = -1 if self.is_real else 1
        self.kinds = 2 * kinds + (self.signs < 0)

    def split(self, packed: np.ndarray) -> list[np.ndarray]:
        """Views of the blocks of a packed matrix."""
        parts = zip(np.split(packed, self._starts[1:-1]), self.sizes, strict=True)
        return [part.reshape(size, size, order="F") for part, size in parts]

    @staticmethod
    def pack(blocks: Iterable[np.ndarray]) -> np.ndarray:
        """The blocks one after another, by columns, as LAPACK wants them."""
        return np.concatenate([block.ravel(order="F") for block in blocks])

    def whole(self, blocks: list[np.ndarray]) -> sparse.coo_array:
        """The matrix that has these blocks."""
        return sparse.coo_array((self.pack(blocks), self._places()), (self.size, self.size))

    @cached_property
    def moves(self) -> sparse.csc_array:
        """A column for each real number in K: what it adds to the packed lower triangles."""
        rows, columns = self._places()
        here = np.flatnonzero(rows >= columns)
        (a, j), (b, k) = np.divmod(rows[here], self.rank), np.divmod(columns[here], self.rank)
        row, column = self.mates[b] * self.rank + j, self.mates[a] * self.rank + k
        within = np.empty(self.size, dtype=int)
        for block in self.blocks:
            within[block] = np.arange(len(block))
        block = self._block_of[row]
        there = (
            within[np.maximum(row, column)] + within[np.minimum(row, column)] * self.sizes[block]
        )
        there += self._starts[block]
        signs, is_first = -self.signs[a] * self.signs[b], here <= there
        if not self.is_real:
            here, there = np.r_[2 * here, 2 * here + 1], np.r_[2 * there, 2 * there + 1]
            signs = np.r_[signs, np.where(row < column, -signs, signs)]
            is_first = np.r_[is_first, is_first & (row != column)]
        kept = is_first & ((here != there) | (signs > 0))
        count = int(kept.sum())
        values, places = np.c_[np.ones(count), signs[kept]], np.c_[here[kept], there[kept]]
        return sparse.csc_array(
            (
                values.ravel(),
                places.ravel().astype(np.int32),
                np.arange(0, 2 * count + 1, 2, dtype=np.int32),
            ),
            (self._starts[-1] * (1 if self.is_real else 2), count),
        )

    def _places(self) -> tuple[np.ndarray, np.ndarray]:
        blocks = [block.astype(np.int32) for block in self.blocks]
        rows = np.concatenate([np.tile(block, len(block)) for block in blocks])
        return rows, np.concatenate([block.repeat(len(block)) for block in blocks])
