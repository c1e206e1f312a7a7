"""Spectra of the reduced states σ = MM† of a stack of members M, each a dA × dB matrix.

Spectra have one column for each member, with the smallest eigenvalue first.
"""

from collections.abc import Callable

import numpy as np

from .base import TINY

#: From spectra to the value of a function of each, and to its slope by each eigenvalue.
SpectralFunction = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_SIGNS = np.array([[-1.0], [1.0]])
_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def schmidt_weights(members: np.ndarray) -> np.ndarray:
    """The spectra by SVD, which keeps the relative precision that square roots need."""
    return np.linalg.svd(members, compute_uv=False).T[::-1] ** 2


def reduced_spectra(members: np.ndarray) -> np.ndarray:
    """The spectra, to an absolute precision of about 1e-16."""
    members = _smaller_side_first(members)
    if members.shape[1] != 2:
        return np.maximum(np.linalg.eigvalsh(members @ members.conj().swapaxes(1, 2)).T, 0)
    reduced = np.einsum("iab,icb->aci", members, members.conj())
    imbalance = (reduced[0, 0].real - reduced[1, 1].real) / 2
    radius = np.hypot(imbalance, abs(reduced[0, 1]))
    return np.maximum(reduced[1, 1].real + imbalance + _SIGNS * radius, 0)


def spectral_gradient(
    members: np.ndarray, function: SpectralFunction, precise: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The function of each member's spectrum, and its derivative g(σ)·M by the conjugate of M."""
    ordered = _smaller_side_first(members)
    if precise:
        basis, singular, _ = np.linalg.svd(ordered, full_matrices=False)
        basis, spectra = basis[:, :, ::-1], singular.T[::-1] ** 2
    else:
        spectra, basis = np.linalg.eigh(ordered @ ordered.conj().swapaxes(1, 2))
        spectra = np.maximum(spectra.T, 0)
    values, slopes = function(spectra)
    # In this order, a huge slope at a kink magnifies rounding along its own direction alone.
    gradient = (basis * slopes.T[:, None, :]) @ (basis.conj().swapaxes(1, 2) @ ordered)
    return values, gradient if ordered is members else gradient.swapaxes(1, 2)


class BlochForms:
    """The same for members Σⱼ uⱼTⱼ with a qubit on one side, straight from their rows u.

    The qubit's trace and Bloch vector are four quadratic forms in u. So no member is formed and no
    matrix diagonalised, however large the other side is.
    """

    def __init__(self, tensor: np.ndarray) -> None:
        tensor = _smaller_side_first(tensor)
        turned = (_PAULIS[:, None] @ tensor / 2).reshape(4, len(tensor), -1)
        self._forms = np.hstack(list(turned @ tensor.reshape(len(tensor), -1).conj().T))

    def gradient(
        self, rows: np.ndarray, function: SpectralFunction
    ) -> tuple[np.ndarray, np.ndarray]:
        """The function of each row's spectrum, and its derivative by the conjugate of the row."""
        pulled = (rows @ self._forms).view(float).reshape(len(rows), 4, -1)
        bloch = (pulled @ np.ascontiguousarray(rows).view(float)[:, :, None])[:, :, 0]
        radius = np.sqrt(np.add.reduce(np.square(bloch[:, 1:]), axis=1))
        values, (lower, upper) = function(np.maximum(bloch[:, 0] + _SIGNS * radius, 0))
        rates = bloch * ((upper - lower) / (radius + TINY))[:, None]
        rates[:, 0] = upper + lower
        return values, (rates[:, None] @ pulled)[:, 0].view(complex)


def _smaller_side_first(members: np.ndarray) -> np.ndarray:
    return members.swapaxes(1, 2) if members.shape[1] > members.shape[2] else members
