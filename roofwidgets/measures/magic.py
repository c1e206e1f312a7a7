"""Magic: how far a state of qubits is from the stabiliser states."""

import math
from functools import lru_cache

import numpy as np
from scipy.linalg import hadamard

from .base import TINY, Measure, in_batches, probabilities_of

_MOST_QUBITS = 10
# Four qubits have 36720 stabiliser states, and five have millions.
_MOST_LISTED = 4


class Magic(Measure):
    """The linear stabiliser entropy 1 − Σ ⟨P⟩⁴/2ⁿ, with the sum over all Pauli strings P."""

    name = "magic"
    latex_formula = r"1 - 2^{-n} \sum_P \langle\psi_i|P|\psi_i\rangle^4"
    label = "magic"
    quantity = "magic"
    lesson_remark = (
        "The sum is over all Pauli strings P on the n qubits. A stabiliser state, such as |0⟩ or "
        "|+⟩, has M = 0."
    )
    free_shape = "octahedron"
    symbol = "M"
    has_verdict = False
    whole = True
    rugged = True
    # The phase gate permutes the Pauli strings, and no finer phase does.
    phase_order = 4

    def ket_cost(self, dims: tuple[int, ...]) -> float:
        return 40 * math.prod(dims) ** 2 + 1000

    def check(self, dims: tuple[int, ...]) -> None:
        size = math.prod(dims)
        if size.bit_count() != 1 or not 2 <= size <= 2**_MOST_QUBITS:
            raise ValueError(
                f"Magic is defined here for 1 to {_MOST_QUBITS} qubits, but dims are {list(dims)}. "
                "Keep only qubits with keep=, or choose another measure."
            )

    def shape(self, dims: tuple[int, ...]) -> tuple[int, ...]:
        return (2,) * (math.prod(dims).bit_length() - 1)

    def landmarks(self, shape: tuple[int, ...]) -> np.ndarray:
        if len(shape) > _MOST_LISTED:
            return super().landmarks(shape)
        return stabiliser_states(len(shape))

    def weighted(self, members: np.ndarray) -> np.ndarray:
        return np.maximum(self.gradient(members, 0.0)[0], 0.0)

    def gradient(self, members: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        rows = members.reshape(len(members), -1)
        probabilities = probabilities_of(rows)
        kets = rows / np.sqrt(probabilities + TINY)[:, None]
        purities, pulls = in_batches(_stabiliser_purity, kets, rows.shape[1] ** 2)
        gradient = (1 + 3 * purities[:, None]) * kets - 4 * pulls
        gradient *= np.sqrt(probabilities)[:, None]
        return probabilities * (1 - purities), gradient.reshape(members.shape)


@lru_cache(maxsize=_MOST_LISTED)
def stabiliser_states(qubits: int) -> np.ndarray:
    """All of them, in rows.

    With one more qubit, each is a ket beside |0⟩ or |1⟩, or else |0⟩ψ + |1⟩Pψ. There ψ is one of
    the others, and P is a power of i times a Pauli string.
    """
    if not qubits:
        return np.ones((1, 1), dtype=complex)
    kets = stabiliser_states(qubits - 1)
    size = kets.shape[1]
    flips, signs = _pauli_tables(size)
    moved = (kets[:, flips][:, :, None] * signs).reshape(len(kets), -1, size)
    # Strings that differ by a stabiliser of ψ give the same ray. The others give orthogonal ones.
    is_new = ~np.tril(abs(moved.conj() @ moved.swapaxes(1, 2)) > 0.5, -1).any(axis=2)
    first, second = kets.repeat(size, axis=0), moved[is_new]
    joined = [np.c_[first, 1j**power * second] / math.sqrt(2) for power in range(4)]
    return np.concatenate([np.c_[kets, 0 * kets], np.c_[0 * kets, kets], *joined])


def _stabiliser_purity(kets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Σ ⟨P⟩⁴/2ⁿ and Σ ⟨P⟩³Pψ/2ⁿ.

    Up to a phase, P flips the bits x and then gives the signs of one row of a Hadamard matrix.
    """
    size = kets.shape[1]
    flips, signs = _pauli_tables(size)
    flipped = kets[:, flips]
    products = flipped.conj() * kets[:, None]
    # Each expectation is real or imaginary, so the sum of both parts has it up to a sign.
    means = (products.real + products.imag).reshape(-1, size) @ signs
    weights = (means * means * means @ signs).reshape(products.shape) / size
    mirrored = weights[:, np.arange(size)[:, None], flips]
    pulls = (((1 + 1j) * weights + (1 - 1j) * mirrored) * flipped).sum(axis=1) / 2
    return np.einsum("ij,ij->i", kets.conj(), pulls).real, pulls


@lru_cache(maxsize=4)
def _pauli_tables(size: int) -> tuple[np.ndarray, np.ndarray]:
    return np.arange(size)[:, None] ^ np.arange(size), hadamard(size, dtype=float)
