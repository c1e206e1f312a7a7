"""Preconditioners for BFGS: approximate inverse Hessians on the changes that keep a mixer one.

J is a sum over rows, so the Hessian of its Lagrangian has one 2r × 2r block for each member. Only
the constraint ties the blocks together, through its multipliers. Inverting that removes the slow
tail that small eigenvalues and nearly equivalent members cause.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import blas, lapack

from ..measures.hessians import real_form
from . import tuning
from .coupling import coupling_of, twist_of
from .landscape import Landscape

#: From a force on the mixer to the step that it causes along the constraint, and to the
#: multipliers M of the part U·M that the constraint takes up.
Curvature = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_BATCH_ENTRIES = 2**16


def affords_members(landscape: Landscape, members: int, quick: bool) -> bool:
    """Whether `from_members` is worth its cost. If not, `from_spectrum` is."""
    most = tuning.MOST_CONSTRAINTS_IF_QUICK if quick else tuning.MOST_CONSTRAINTS
    fits = members * (2 * landscape.rank) ** 2 <= tuning.MOST_ENTRIES
    return fits and landscape.constraint.count <= most


def from_members(landscape: Landscape, mixer: np.ndarray) -> Curvature:
    """From each member's own curvature, which gives a damped Newton step."""
    constraint = landscape.constraint
    lagrange, _, damping = _stationarity(landscape, mixer)
    inverses = landscape.hessians(mixer)
    inverses -= 2 * real_form(lagrange)
    _invert_damped(inverses, damping, landscape.pulse)
    rows, columns, coupling = coupling_of(constraint, mixer, inverses, landscape.pulse)
    cholesky = _factored(coupling)
    twist, adjoint = twist_of(constraint), mixer.conj().T

    def step(force: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        free = (inverses @ force.view(float)[:, :, None])[:, :, 0].view(complex)
        # How far the free step leaves the constraint, and the multipliers that bring it back.
        overlap = adjoint @ free
        drift = (twist.conjugate() * overlap + twist * overlap.T).real[rows, columns]
        real = np.zeros(overlap.shape)
        real[rows, columns] = _solved(cholesky, drift)
        multipliers = twist * real + twist.conjugate() * real.T
        back = inverses @ (mixer @ multipliers).view(float)[:, :, None]
        return free - back[:, :, 0].view(complex), multipliers

    return step


def from_eigenvalues(landscape: Landscape, mixer: np.ndarray) -> Curvature:
    """From what all members share, at next to no cost.

    Each block is taken to be diagonal, with the size that λ and Λ give it.
    """
    lagrange, _, damping = _stationarity(landscape, mixer)
    return _Diagonal(landscape, mixer, lagrange, damping).step


def from_spectrum(landscape: Landscape, mixer: np.ndarray) -> Curvature:
    """The same, but flat along each member itself, at a cost that suits any rank.

    J is linear in a member's weight. Woodbury's identity adds those k directions.
    """
    lagrange, values, damping = _stationarity(landscape, mixer)
    diagonal = _Diagonal(landscape, mixer, lagrange, damping)
    slack = values - np.einsum("ij,ij->i", mixer @ lagrange, mixer.conj()).real
    own = 2 * abs(slack) + damping * (abs(mixer) ** 2).sum(axis=1) + 1e-100
    cholesky = _factored(_between_members(landscape, mixer, diagonal.harmonic, own))
    pulls = mixer * diagonal.stiffness

    def step(force: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        along = np.einsum("ij,ij->i", pulls.view(float), diagonal.step(force)[0].view(float))
        return diagonal.step(force + _solved(cholesky, along)[:, None] * pulls)

    return step


class _Diagonal:
    """A Hessian with one stiffness for each column of the mixer."""

    def __init__(
        self,
        landscape: Landscape,
        mixer: np.ndarray,
        lagrange: np.ndarray,
        damping: float,
    ) -> None:
        levels = lagrange.diagonal().real
        bends = (tuning.TYPICAL_BEND + abs(levels.sum())) * landscape.eigenvalues - levels
        self.stiffness = 2 * abs(bends) + tuning.DIAGONAL_DAMPING * damping
        self._softness = 1 / self.stiffness
        self.harmonic = landscape.constraint.mask / (self._softness[:, None] + self._softness)
        self._mixer, self._adjoint, self._is_real = mixer, mixer.conj().T, landscape.constraint.real

    def step(self, force: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        overlap = self._adjoint @ force
        overlap = (overlap.real if self._is_real else overlap) * self._softness
        multipliers = (overlap + overlap.T.conj()) * self.harmonic
        return (force - self._mixer @ multipliers) * self._softness, multipliers


def _between_members(
    landscape: Landscape, mixer: np.ndarray, harmonic: np.ndarray, diagonal: np.ndarray
) -> np.ndarray:
    """The upper half of the matrix by which the constraint ties the members' weights together."""
    rows, columns = np.nonzero(np.tril(harmonic))
    sizes = np.sqrt(harmonic[rows, columns] * np.where(rows == columns, 2, 4))
    coupling, batch = np.diag(diagonal).T, max(1, _BATCH_ENTRIES // len(mixer))
    for some in (slice(first, first + batch) for first in range(0, len(rows), batch)):
        landscape.pulse()
        terms = mixer[:, rows[some]].conj() * mixer[:, columns[some]] * sizes[some]
        parts = terms.real if landscape.constraint.real else np.hstack([terms.real, terms.imag])
        coupling = blas.dsyrk(1.0, parts, 1.0, coupling, lower=True, overwrite_c=True)
    return coupling.T


def _stationarity(landscape: Landscape, mixer: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """Λ, each member's f, and a damping that keeps steps short along flat directions."""
    values, gradient = landscape.gradient(mixer)
    lagrange = landscape.constraint.multiplier(mixer, gradient)
    residual = float(np.linalg.norm(gradient - 2 * mixer @ lagrange))
    return lagrange, values, tuning.DAMPING * residual + 1e-13


def _invert_damped(blocks: np.ndarray, damping: float, pulse: Callable[[], None]) -> None:
    """Invert each block in place, after a shift that makes it safely positive."""
    identity = np.eye(blocks.shape[1])
    for block in blocks:
        pulse()
        shift = damping / 2
        while lapack.dpotrf((block + shift * identity).T, clean=False, overwrite_a=True)[1]:
            shift *= 4
        root = lapack.dpotrf((block + 2 * shift * identity).T, overwrite_a=True)[0]
        root = lapack.dtrtri(root, overwrite_c=True)[0]
        np.matmul(root, root.T, out=block)


def _factored(upper: np.ndarray) -> np.ndarray:
    """The lower Cholesky factor of a matrix that is positive but for rounding."""
    upper = np.ascontiguousarray(upper)
    margin = 1e-13
    while True:
        upper[np.diag_indices(len(upper))] *= 1 + margin
        cholesky, failed = lapack.dpotrf(upper.T, lower=True, clean=False)
        if not failed or margin > 1:
            return cholesky
        margin *= 100


def _solved(cholesky: np.ndarray, vector: np.ndarray) -> np.ndarray:
    return blas.dtrsv(cholesky, blas.dtrsv(cholesky, vector, lower=True), lower=True, trans=1)
