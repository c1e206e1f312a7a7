"""A block of a state as the search sees it: with its constraint, and the way to lift its answer."""

from dataclasses import dataclass

import numpy as np

from ..blocks import StateBlock
from .constraint import Constraint, plain_constraint


@dataclass(frozen=True, eq=False)
class Block:
    """A problem that can be solved alone, and the way back from its answer to the whole state's.

    `tensor` is its factor, of trace one, and `constraint` says what its mixers are. Under a
    `symmetry`, which is in words, a member stands for one copy with each row of `phases`, and for
    their conjugates if the constraint is real. `lift` takes those to rows of a mixer of the whole.
    """

    weight: float
    tensor: np.ndarray
    lift: np.ndarray
    constraint: Constraint
    phases: np.ndarray
    symmetry: str = ""

    @property
    def copies(self) -> int:
        """How many members of the whole ensemble each row of a mixer makes."""
        return len(self.phases) * (1 + self.constraint.real)

    def size(self, mixer: np.ndarray) -> int:
        """The number of rows that `lifted` gives."""
        return len(mixer) * self.copies + len(self.tensor) - mixer.shape[1]

    def lifted(self, mixer: np.ndarray) -> np.ndarray:
        """Rows of the whole state's mixer. Columns that `mixer` lacks come as eigenvectors."""
        head = mixer.shape[1]
        rows = mixer[:, None] * self.phases[:, :head]
        if self.constraint.real:
            rows = np.concatenate([rows, rows.conj()], axis=1)
        rows = rows.reshape(-1, head) @ self.lift[:head] / np.sqrt(self.copies)
        return np.concatenate([rows, self.lift[head:]])


def plain_block(block: StateBlock) -> Block:
    """A block with no symmetry."""
    rank = len(block.tensor)
    return Block(block.weight, block.tensor, block.lift, plain_constraint(rank), np.ones((1, rank)))
