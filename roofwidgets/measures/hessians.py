"""Second derivatives of a function Φ of the spectrum s of σ = MM†, by the member M.

With g = ∂Φ/∂s, and in the eigenbasis of σ, a change dM gives (Daleckii and Krein)

    d²Φ = 2 Σ gₐ (dM dM†)ₐₐ + Σ Φₐᵦ dσₐₐ dσᵦᵦ + Σ (gₐ − gᵦ)/(sₐ − sᵦ) |dσₐᵦ|².
"""

from collections.abc import Callable

import numpy as np

from .base import TINY

_STEP = 1e-4


def spectral_hessians(
    members: np.ndarray, directions: np.ndarray, slopes_of: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """A real 2r × 2r matrix for each member. `slopes_of` gives g for columns of eigenvalues."""
    if members.shape[1] > members.shape[2]:
        members, directions = members.swapaxes(1, 2), directions.swapaxes(1, 2)
    count, rank, (side, other) = len(members), len(directions), members.shape[1:]
    left, singular, right = np.linalg.svd(members, full_matrices=False)
    left, singular, right = left[:, :, ::-1], singular[:, ::-1], right[:, ::-1]
    slopes, bends, quotients = _derivatives(singular.T**2, slopes_of)

    turned = left.conj().swapaxes(1, 2).reshape(-1, side) @ np.hstack(list(directions))
    turned = turned.reshape(count, side, rank, other).swapaxes(1, 2).copy()
    weighted = (turned * (2 * slopes[:, None, :, None])).reshape(count, rank, -1)
    hessians = real_form(weighted @ turned.reshape(count, rank, -1).conj().swapaxes(1, 2))

    # dσ is this plus its adjoint. A Hermitian matrix is held as its real plus its imaginary part.
    half = turned.reshape(count, -1, other) @ (right.conj().swapaxes(1, 2) * singular[:, None])
    half = half.reshape(count, rank, side, side)
    plus, minus = half.real + half.imag, half.real - half.imag
    changes = np.stack([plus + minus.swapaxes(2, 3), minus - plus.swapaxes(2, 3)], axis=2)
    changes = changes.reshape(count, 2 * rank, side**2)
    pulls = changes * quotients.reshape(count, 1, -1)
    pulls[:, :, :: side + 1] = changes[:, :, :: side + 1] @ bends
    hessians += pulls @ changes.swapaxes(1, 2)
    return hessians


def real_form(matrices: np.ndarray) -> np.ndarray:
    """The real matrix that does to a row's real and imaginary parts what a complex one does."""
    both = np.stack([matrices, 1j * matrices], axis=-2).view(float)
    return both.reshape(*matrices.shape[:-2], 2 * matrices.shape[-2], -1)


def _derivatives(
    spectra: np.ndarray, slopes_of: Callable[[np.ndarray], np.ndarray]
) -> tuple[np.ndarray, ...]:
    """g, Φₐᵦ and the difference quotients of g, with the members first."""
    side, count = spectra.shape
    spectra = spectra + 1e-24 * spectra.sum(axis=0) + TINY**0.5
    factors = 1 + _STEP * np.c_[np.eye(side), -np.eye(side), np.zeros(side)]
    moved = slopes_of((factors[:, :, None] * spectra[:, None]).reshape(side, -1))
    moved = moved.reshape(side, -1, count).transpose(2, 0, 1)
    spectra, slopes = spectra.T, moved[:, :, -1]
    bends = (moved[:, :, :side] - moved[:, :, side:-1]) / (2 * _STEP * spectra[:, None])
    # Of the two ways to take a mixed derivative, the step in the larger eigenvalue is precise.
    bends = np.triu(bends) + np.triu(bends, 1).swapaxes(1, 2)
    gaps = spectra[:, :, None] - spectra[:, None]
    tied = abs(gaps) <= _STEP * spectra[:, None]
    quotients = (slopes[:, :, None] - slopes[:, None]) / np.where(tied, 1, gaps)
    limits = bends.diagonal(0, 1, 2)[:, :, None] - bends
    return slopes, bends, np.where(tied, (limits + limits.swapaxes(1, 2)) / 2, quotients)
