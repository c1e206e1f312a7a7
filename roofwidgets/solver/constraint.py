"""What makes a matrix a mixer: U†U = 1, or only the part of it that a symmetry leaves.

When each member stands for all its copies under a symmetry, the terms of U†U between different
sectors cancel by themselves, and so do the imaginary ones of a real state. The search knows a
symmetry through this class alone.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import lapack

from .projections import project

PullBack = Callable[[np.ndarray], np.ndarray]


class Constraint:
    """`labels` name the sector of each column. One complex sector is the plain U†U = 1."""

    def __init__(self, labels: np.ndarray, real: bool = False) -> None:
        self.labels = labels
        self.real = real
        self.rank = len(labels)
        sizes = np.bincount(labels)
        self.plain = not real and sizes.max() == self.rank
        #: The number of real equations.
        self.count = int(sizes @ (sizes + 1)) // 2 if real else int(sizes @ sizes)
        #: The fewest rows of a mixer. Real and imaginary parts count apart for a real state.
        self.fewest_members = int(sizes.max() + 1) // 2 if real else int(sizes.max())
        #: The equations for each column, which the number of members follows. It is r if plain.
        self.breadth = self.count / self.rank

    @cached_property
    def mask(self) -> np.ndarray:
        """One where two columns lie in the same sector, else zero."""
        return (self.labels[:, None] == self.labels).astype(float)

    @cached_property
    def sectors(self) -> list[np.ndarray]:
        """The columns of each sector."""
        return [np.flatnonzero(self.labels == label) for label in np.unique(self.labels)]

    def head(self, rank: int) -> "Constraint":
        """The constraint on the first columns alone."""
        return Constraint(self.labels[:rank], self.real)

    def overlap(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """What the symmetry leaves of first†·second."""
        return self.symmetric_part(first.conj().T @ second)

    def symmetric_part(self, matrix: np.ndarray) -> np.ndarray:
        """What the symmetry leaves of an r × r matrix."""
        return matrix if self.plain else (matrix.real if self.real else matrix) * self.mask

    def multiplier(self, mixer: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """Λ, the Lagrange multiplier. At a stationary mixer G = 2UΛ and tr Λ = J."""
        overlap = self.overlap(mixer, gradient)
        return (overlap + overlap.conj().T) / 4

    def project(self, matrices: np.ndarray, projection: str = "qr") -> np.ndarray:
        """The mixer of each matrix in a stack, however far from one it is."""
        if self.plain:
            return project(matrices, projection)
        parts = np.concatenate([matrices.real, matrices.imag], -2) if self.real else matrices.copy()
        for columns in self.sectors:
            parts[..., columns] = project(parts[..., columns], projection)
        members = matrices.shape[-2]
        return parts[..., :members, :] + 1j * parts[..., members:, :] if self.real else parts

    def project_with_pull_back(
        self, matrix: np.ndarray, projection: str
    ) -> tuple[np.ndarray, PullBack]:
        """The mixer of a matrix near one, and the map from a gradient by it to one by the matrix.

        Both factorisations come from the Gram matrix, which serves all the sectors in one call.
        """
        gram = self.overlap(matrix, matrix)
        return self._polar(matrix, gram) if projection == "svd" else self._qr(matrix, gram)

    def rays(self, rows: np.ndarray) -> np.ndarray:
        """A unit vector for each row, which is the same ray for all the copies of one member."""
        if not self.plain:
            rows = self._turned(rows, self._probes[0])
        if self.real:
            rows.imag *= np.copysign(1.0, rows.imag @ self._probes[1])[:, None]
        return rows / np.linalg.norm(rows, axis=1, keepdims=True)

    def towards(self, rows: np.ndarray, guides: np.ndarray) -> np.ndarray:
        """Each row, moved as near to its guide as it can be with the same part in U†U."""
        turned = self._turned(rows, guides)
        if not self.real:
            return turned
        other = self._turned(rows.conj(), guides)
        nearer = ((other - turned) * guides.conj()).real.sum(axis=1, keepdims=True) > 0
        return np.where(nearer, other, turned)

    def _turned(self, rows: np.ndarray, guides: np.ndarray) -> np.ndarray:
        shadows = (rows * guides.conj()) @ self.mask + 1e-300
        return rows * (abs(shadows) / shadows)

    @cached_property
    def _lower(self) -> np.ndarray:
        """The strict lower triangle, and half the diagonal."""
        return np.tri(self.rank, dtype=float if self.real else complex) - np.eye(self.rank) / 2

    @cached_property
    def _probes(self) -> np.ndarray:
        return np.random.default_rng(0).normal(size=(2, self.rank))

    def _qr(self, matrix: np.ndarray, gram: np.ndarray) -> tuple[np.ndarray, PullBack]:
        # LAPACK is called directly: at these sizes NumPy's checks cost more than the work.
        if self.real:
            inverse = lapack.dtrtri(lapack.dpotrf(gram)[0])[0]
        else:
            inverse = lapack.ztrtri(lapack.zpotrf(gram)[0])[0]
        mixer = matrix @ inverse

        def pull_back(gradient: np.ndarray) -> np.ndarray:
            overlap = self.overlap(mixer, gradient)
            turn = self._lower * (overlap - overlap.conj().T)
            return (gradient + mixer @ (turn - overlap)) @ inverse.conj().T

        return mixer, pull_back

    def _polar(self, matrix: np.ndarray, gram: np.ndarray) -> tuple[np.ndarray, PullBack]:
        squares, axes = np.linalg.eigh(gram)
        singular, back = np.sqrt(squares), axes.conj().T
        inverse = (axes / singular) @ back
        mixer = matrix @ inverse

        def pull_back(gradient: np.ndarray) -> np.ndarray:
            overlap = self.overlap(mixer, gradient)
            turn = back @ (overlap - overlap.conj().T) @ axes / (singular[:, None] + singular)
            return mixer @ (axes @ turn @ back) + (gradient - mixer @ overlap) @ inverse

        return mixer, pull_back


@lru_cache(maxsize=16)
def plain_constraint(rank: int) -> Constraint:
    """U†U = 1 in full."""
    return Constraint(np.zeros(rank, dtype=int))
