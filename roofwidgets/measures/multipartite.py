"""Measures of entanglement among several parties, which need no cut."""

import math

import numpy as np

from .base import TINY, Measure, in_batches, probabilities_of
from .cusped import CuspedMeasure
from .hessians import real_form
from .products import Products, products_of
from .schmidt import Tangle

# With signs, entry abc of a member pairs with the entry of the opposite bits.
_PARITY = np.array([[1.0, -1.0], [-1.0, 1.0]])
_LARGEST_SEARCHED = 2**14
_MOST_REMEMBERED = 256


class MultipartiteMeasure(Measure):
    """Is unchanged by a unitary on any one party."""

    quantity = "entanglement"
    lesson_remark = "A fully product state has E = 0."
    symbol = "E"
    phase_order = 0


class ThreeTangle(MultipartiteMeasure, CuspedMeasure):
    """4|Det ψ|, with Det Cayley's hyperdeterminant (Coffman, Kundu and Wootters)."""

    name = "three-tangle"
    latex_formula = r"4\,|\operatorname{Det} \psi_i|"
    label = "three-tangle"

    def check(self, dims: tuple[int, ...]) -> None:
        if dims != (2, 2, 2):
            raise ValueError(
                f"The {self.label} is defined for three qubits, but dims are {list(dims)}. "
                + _cure(dims, qubits=3)
            )

    def squared(self, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        norms = np.sqrt(probabilities_of(members) + TINY)
        kets = members.T / norms
        determinant, derivative = _hyperdeterminant(kets.T)
        squares = 16 * abs(determinant) ** 2
        return squares, ((16 * determinant * derivative.T.conj() - 4 * squares * kets) / norms).T

    def cusps(self, starts: np.ndarray, ways: np.ndarray) -> np.ndarray:
        """The roots of Det, which is a quartic in z. Five values of it give its coefficients."""
        nodes = np.exp(2j * np.pi * np.arange(5) / 5)
        members = starts[:, None] + nodes[:, None, None, None] * ways[:, None]
        values = _hyperdeterminant(members.reshape(-1, 2, 2, 2))[0].reshape(-1, 5)
        coefficients = np.fft.fft(values)
        companions = np.tile(np.eye(4, k=-1, dtype=complex), (len(starts), 1, 1))
        companions[:, :, 3] = -coefficients[:, :4] / (coefficients[:, 4:] + TINY**0.25)
        return np.linalg.eigvals(companions)


class RootThreeTangle(ThreeTangle):
    """√(4|Det ψ|). Unlike the three-tangle, it scales as a probability under local filters."""

    name = "root-three-tangle"
    latex_formula = r"\sqrt{4\,|\operatorname{Det} \psi_i|}"
    label = "root three-tangle"
    has_verdict = False
    power = 0.5


class MultipartiteGeometric(MultipartiteMeasure):
    """1 − the largest squared overlap with a fully product state.

    The overlap is itself a search, from many starts. One that misses can only raise the value.
    """

    name = "multipartite-geometric"
    latex_formula = r"1 - \max_{a, b, \ldots} |\langle a, b, \ldots|\psi_i\rangle|^2"
    label = "multipartite geometric entanglement"
    is_formula = False
    across_cut = "geometric"
    has_verdict = False

    def ket_cost(self, dims: tuple[int, ...]) -> float:
        return 200 * len(dims) * (math.prod(dims) + 100)

    def check(self, dims: tuple[int, ...]) -> None:
        if math.prod(dims) > _LARGEST_SEARCHED:
            raise ValueError(
                f"The {self.label} is searched for in up to {_LARGEST_SEARCHED} dimensions, but "
                f"this state has {math.prod(dims)}. Keep fewer subsystems with keep=."
            )

    def for_search(self) -> Measure:
        return _Following()

    def weighted(self, members: np.ndarray) -> np.ndarray:
        return self.gradient(members, 0.0)[0]

    def gradient(self, members: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        rows = members.reshape(len(members), -1)
        nearest = self._nearest(products_of(members.shape[1:]), _unit_rows(members))[1]
        rest = rows - nearest * np.einsum("ij,ij->i", nearest.conj(), rows)[:, None]
        return probabilities_of(rest), rest.reshape(members.shape)

    def hessian(self, members: np.ndarray, directions: np.ndarray, smoothing: float) -> np.ndarray:
        products, kets = products_of(members.shape[1:]), _unit_rows(members)
        directions = directions.reshape(len(directions), -1)
        bending = products.bending(kets, self._nearest(products, kets)[0], directions)
        return real_form(2 * directions @ directions.conj().T) - bending

    def _nearest(self, products: Products, kets: np.ndarray) -> tuple[np.ndarray, ...]:
        """Each ket's nearest product, as its parties' vectors and as a ket."""
        return in_batches(products.nearest, kets, kets.shape[1] * 8)


class _Following(MultipartiteGeometric):
    """In a search the members move little, so each starts from the best of the latest products."""

    _latest: tuple[np.ndarray, ...] = ()

    def _nearest(self, products: Products, kets: np.ndarray) -> tuple[np.ndarray, ...]:
        known = self._latest or (products.probes, products.kets(products.probes))
        vectors = products.climbed(kets, known[0][abs(kets.conj() @ known[1].T).argmax(axis=1)])
        found = vectors, products.kets(vectors)
        room = max(_MOST_REMEMBERED, 2 * len(kets))
        self._latest = tuple(np.concatenate(pair)[:room] for pair in zip(found, known, strict=True))
        return found


class MeyerWallach(MultipartiteMeasure):
    """The mean over the qubits of the tangle between each one and the rest."""

    name = "meyer-wallach"
    label = "Meyer-Wallach entanglement"
    across_cut = "tangle"

    def check(self, dims: tuple[int, ...]) -> None:
        if set(dims) != {2}:
            raise ValueError(
                f"The Meyer-Wallach measure is defined for qubits, but dims are {list(dims)}. "
                + _cure(dims, qubits=math.prod(dims).bit_length() - 1)
            )

    def weighted(self, members: np.ndarray) -> np.ndarray:
        return self.gradient(members, 0.0)[0]

    def gradient(self, members: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        qubits = members.ndim - 1
        values, gradient = np.zeros(len(members)), np.zeros_like(members)
        for axis in range(1, members.ndim):
            moved = np.moveaxis(members, axis, 1)
            value, slope = Tangle().gradient(moved.reshape(len(members), 2, -1), smoothing)
            values += value
            gradient += np.moveaxis(slope.reshape(moved.shape), 1, axis)
        return values / qubits, gradient / qubits


def _hyperdeterminant(members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Det and its derivative: the discriminant of det(x·M₀ + y·M₁) for the two slices M."""
    cofactors = members[:, :, ::-1, ::-1] * _PARITY
    form = np.einsum("iabc,idbc->iad", members, cofactors)
    determinant = form[:, 0, 1] ** 2 - form[:, 0, 0] * form[:, 1, 1]
    adjugate = form[:, ::-1, ::-1] * _PARITY
    return determinant, -2 * np.einsum("iad,idbc->iabc", adjugate, cofactors)


def _unit_rows(members: np.ndarray) -> np.ndarray:
    return members.reshape(len(members), -1) / np.sqrt(probabilities_of(members) + TINY)[:, None]


def _cure(dims: tuple[int, ...], qubits: int) -> str:
    if math.prod(dims) == 2**qubits:
        return f"Give dims={[2] * qubits}, or choose another measure."
    return "Choose another measure or another state."
