import itertools
from functools import reduce

import numpy as np
import pytest

KETS = {"H": (1, 0), "V": (0, 1), "D": (1, 1), "A": (1, -1), "R": (1, 1j), "L": (1, -1j)}
BASES = {"Z": "HV", "X": "DA", "Y": "RL"}


class Source:
    """A complex state with no symmetry, and its counts with no noise but their rounding."""

    kets = KETS

    def __init__(self, rho):
        self.rho, self.qubits = rho, len(rho).bit_length() - 1

    def chance(self, setting, kets=KETS):
        ket = reduce(np.kron, [kets[letter] for letter in setting])
        return (ket.conj() @ self.rho @ ket).real / np.vdot(ket, ket).real

    def counts(self, letters="HVDARL", kets=KETS, pairs=1e5):
        sides = round(np.log(len(self.rho)) / np.log(len(kets[letters[0]])))
        settings = map("".join, itertools.product(letters, repeat=sides))
        return {each: round(pairs * self.chance(each, kets)) for each in settings}

    def by_basis(self, shots=1e5):
        return {
            "".join(basis): {
                "".join(map(str, bits)): round(
                    shots * self.chance([BASES[b][bit] for b, bit in zip(basis, bits, strict=True)])
                )
                for bits in np.ndindex((2,) * self.qubits)
            }
            for basis in itertools.product(BASES, repeat=self.qubits)
        }

    def pauli_values(self):
        paulis = {
            "I": np.eye(2),
            "X": [[0, 1], [1, 0]],
            "Y": [[0, -1j], [1j, 0]],
            "Z": [[1, 0], [0, -1]],
        }
        return {
            a + b: np.trace(np.kron(paulis[a], paulis[b]) @ self.rho).real
            for a, b in itertools.product(paulis, repeat=2)
        }


@pytest.fixture(scope="session")
def source_of(random_matrix):
    def make(size):
        return Source(0.9 * random_matrix(size, 1, seed=3) + 0.1 * random_matrix(size, size))

    return make


@pytest.fixture(scope="session")
def source(source_of):
    return source_of(4)
