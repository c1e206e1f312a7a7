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


def from_spectrum(landscape: Landscape, mixer: np.ndarray) -> Curvature:
    """From what all members share, at a cost that suits any rank.

    Each block is taken to be diagonal, with the size that λ and Λ give it, except along the member
    itself: J is linear in a member's weight. Woodbury's identity adds those k directions.
    """
    constraint = landscape.constraint
    lagrange, values, damping = _stationarity(landscape, mixer)
    levels = lagrange.diagonal().real
    stiffness = 2 * abs((1 + abs(levels.sum())) * landscape.eigenvalues - levels) + damping
    harmonic = 1 / (1 / stiffness[:, None] + 1 / stiffness)

    def shared_step(force: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        overlap = constraint.overlap(mixer, force / stiffness)
        multipliers = (overlap + overlap.conj().T) * harmonic
        return (force - mixer @ multipliers) / stiffness, multipliers

    slack = values - np.einsum("ij,ij->i", mixer @ lagrange, mixer.conj()).real
    coupling = np.diag(2 * abs(slack) + damping * (abs(mixer) ** 2).sum(axis=1) + 1e-100).T
    for column in range(landscape.rank):
        landscape.pulse()
        partners = np.flatnonzero(constraint.mask[column, : column + 1])
        terms = mixer[:, column, None].conj() * mixer[:, partners]
        terms *= np.sqrt(harmonic[column, partners] * np.where(partners == column, 2, 4))
        parts = terms.real if constraint.real else np.c_[terms.real, terms.imag]
        coupling = blas.dsyrk(1.0, parts, 1.0, coupling, lower=True, overwrite_c=True)
    cholesky = _factored(coupling.T)
    pulls = mixer * stiffness

    def step(force: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        along = np.einsum("ij,ij->i", pulls.conj(), shared_step(force)[0]).real
        return shared_step(force + _solved(cholesky, along)[:, None] * pulls)

    return step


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
