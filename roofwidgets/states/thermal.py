"""States in thermal equilibrium."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import connected_components

from ..density import StateError
from ..density.qobj import load_qutip
from . import parameters as checks

if TYPE_CHECKING:
    from qutip import Qobj

# Both are relative to the largest energy.
_DEGENERATE = 1e-13
_NOT_HERMITIAN = 1e-10


def gibbs(
    hamiltonian: Qobj | ArrayLike, temperature: float, dims: Sequence[int] | None = None
) -> Qobj:
    """The Gibbs state exp(−H/T)/Z, with Boltzmann's constant set to 1.

    Parameters
    ----------
    hamiltonian
        A Hermitian Qobj or matrix.
    temperature
        Zero gives the equal mixture of all ground states, and ``math.inf`` that of all states.
    dims
        The dimension of each subsystem. By default those of the Hamiltonian.

    Examples
    --------
    >>> gibbs([[0, 0, 0], [0, 0, 0], [0, 0, 1]], temperature=0).diag().tolist()
    [0.5, 0.5, 0.0]
    """
    if not (isinstance(temperature, float) and temperature == math.inf):
        temperature = checks.real("temperature", temperature, low=0)
    operator = _as_operator(hamiltonian, dims)
    energies, vectors = _diagonalise(_hermitian_matrix(operator))
    excitation = energies - energies.min()
    excited = excitation > _DEGENERATE * abs(energies).max()
    weights = np.ones(len(energies))
    with np.errstate(divide="ignore", over="ignore"):
        weights[excited] = np.exp(-excitation[excited] / abs(temperature))
    matrix = (vectors * (weights / weights.sum())) @ vectors.conj().T
    return load_qutip().Qobj(matrix, dims=operator.dims)


def block_gibbs(spin: float, omega: float, temperature: float, alpha: float = 1) -> Qobj:
    """The Gibbs state of a qubit and an environment whose Hamiltonian is 2K + 1 two-qubit blocks.

    Block m = −K, …, K uses the environment's levels 2(m + K) and 2(m + K) + 1, so the dimensions
    are 2 × 2(2K + 1).

    Parameters
    ----------
    spin
        K, a multiple of 1/2.
    omega
        The splitting Ω, which acts as a magnetic field.
    temperature
        As in `gibbs`.
    alpha
        The scale of all energies.

    Examples
    --------
    >>> block_gibbs(spin=1, omega=1, temperature=0.5).dims
    [[2, 6], [2, 6]]
    """
    spin = checks.real("spin", spin, low=0)
    if spin % 0.5:
        raise StateError(f"spin must be a multiple of 1/2, but is {spin}.")
    omega, alpha = checks.real("omega", omega), checks.real("alpha", alpha)
    levels = 2 * round(2 * spin + 1)
    checks.fits_in_memory(2 * levels, "Choose a smaller spin.")

    hamiltonian = np.zeros((2 * levels, 2 * levels))
    for level in range(0, levels, 2):
        m = level / 2 - spin
        first, last = m + omega / 2, -(m + 1 + omega / 2)
        middle = (first + last) / 2
        block = np.diag([first, middle, middle, last])
        block[0, 3] = block[3, 0] = math.sqrt(spin * (spin + 1) - m * (m + 1))
        places = [level, level + 1, levels + level, levels + level + 1]
        hamiltonian[np.ix_(places, places)] = alpha * block
    return gibbs(hamiltonian, temperature, dims=[2, levels])


def _as_operator(hamiltonian: Qobj | ArrayLike, dims: Sequence[int] | None) -> Qobj:
    qutip = load_qutip()
    try:
        operator = qutip.Qobj(hamiltonian, copy=None)
    except (TypeError, ValueError) as error:
        raise StateError("hamiltonian must be a Qobj or a square matrix of numbers.") from error
    rows, columns = operator.shape
    if not operator.isoper or rows != columns:
        raise StateError(
            f"hamiltonian must be a square operator, but is a {rows}×{columns} {operator.type}."
        )
    checks.fits_in_memory(rows, "Truncate the Hamiltonian.")
    if dims is None:
        return operator
    sizes = [checks.whole("Each entry of dims", size, 1) for size in np.atleast_1d(dims)]
    if math.prod(sizes) != rows:
        raise StateError(f"dims must multiply to the Hamiltonian's side {rows}, but is {sizes}.")
    return qutip.Qobj(operator.data, dims=[sizes, sizes])


def _hermitian_matrix(operator: Qobj) -> np.ndarray:
    matrix = operator.full()
    if not np.isfinite(matrix).all():
        raise StateError("hamiltonian must be finite, but holds NaN or infinity.")
    defect = abs(matrix - matrix.conj().T).max()
    if defect > _NOT_HERMITIAN * abs(matrix).max():
        raise StateError(
            f"hamiltonian must be Hermitian, but differs from its adjoint by {defect:.3g}. "
            "Add the conjugate of each coupling."
        )
    return matrix


def _diagonalise(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Diagonalise each uncoupled sector alone, so that the zeros between sectors stay exact."""
    count, labels = connected_components(matrix != 0, directed=False)
    energies, vectors = np.empty(len(matrix)), np.zeros_like(matrix)
    for label in range(count):
        places = np.flatnonzero(labels == label)
        sector = np.ix_(places, places)
        energies[places], vectors[sector] = np.linalg.eigh(matrix[sector])
    return energies, vectors
