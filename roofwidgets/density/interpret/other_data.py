"""Numbers that are no state, or only a part of one, though they have its shape."""

import functools

import numpy as np

from ..errors import OtherDataError, StateError, quoted
from ..reading import Reading
from ..repairs import ALWAYS_MENDED
from . import names
from .layouts import is_like_state, is_normalised, is_square

_PAULIS = np.array([[1, 0, 0, 1], [0, 1, 1, 0], [0, -1j, 1j, 0], [1, 0, 0, -1]])
# Amplitudes that are typed without their norm stay below one of these.
_FEWEST_COUNTS, _FEWEST_AT_PEAK = 30, 10


def refusal(kind: str) -> StateError:
    """The error for numbers of this kind."""
    if kind == names.COVARIANCE:
        return OtherDataError(
            f"These numbers seem to be {kind}, which is not a density matrix. For a Gaussian "
            "state, give its density matrix in the Fock basis. If it is that already, give it "
            "trace 1."
        )
    if kind == names.PAULI_VALUES:
        cure = "Give all of them in a table, each beside its label, such as XZ"
    else:
        cure = "They have no phases: for a tomography, use read_counts or Counts"
    return OtherDataError(
        f"These numbers seem to be {kind}, not a state. {cure}. If they are the amplitudes of a "
        "ket, normalise them or name them psi."
    )


def check_is_state(reading: Reading) -> None:
    """Refuse numbers whose name, or whose values, show them to be something else."""
    if word := names.component(reading.name):
        if word not in ("re", "real"):
            raise StateError(
                f"The numbers are named {quoted(reading.name)}, which is only a part of a state. "
                "Give the complex entries, or pass the real part first and this with imaginary=."
            )
        reading.doubts.append(
            "Only a real part was given: took the imaginary part to be zero. If it is in another "
            "file, pass that with imaginary=."
        )
    if isinstance(reading.entries, np.ndarray) and (kind := kind_of(reading)):
        is_table = _is_table_of_counts(reading.entries.squeeze())
        if not reading.is_object or is_table or names.other_data(reading.name):
            raise refusal(kind)
        reading.doubts.append(f"The numbers were read as a ket, but may be {kind}.")


def kind_of(reading: Reading) -> str | None:
    """What the numbers are, such as counts, if that is likelier than a state."""
    array = reading.entries.squeeze()
    if array.size < 2 or array.dtype.kind not in "iufc" or array.imag.any():
        return None
    values, named = array.real, names.other_data(reading.name)
    with np.errstate(all="ignore"):
        total = values.sum(dtype=float) if values.min() >= 0 else -1.0
        adds_up = abs(total - 1) <= 0.02 or abs(total - 100) <= 1
        if (array.ndim == 1 or is_square(array)) and is_normalised(array):
            return named if array.ndim == 1 and adds_up else None
        said = reading.name if names.is_state(reading.name) else f"{reading.name} {reading.words}"
        if is_square(array) and names.is_covariance(said):
            return names.COVARIANCE
        if _is_table_of_counts(array):
            return f"{names.COUNTS} or {names.PROBABILITIES}" if values.max() < 1 else names.COUNTS
        is_matrix = is_square(array) and is_like_state(array)
        if is_matrix and names.hints_at_state(f"{reading.name} {reading.words}"):
            return None
        if named or names.is_ket(reading.name):
            return named
        spoken = None if names.is_state(reading.name) else names.other_data(reading.words)
        if spoken and (total > 0 or spoken == names.PAULI_VALUES):
            return spoken
        if is_matrix and values.diagonal().min() > -0.05:
            return None
        if _FEWEST_COUNTS <= total < 1e15 and values.max() >= _FEWEST_AT_PEAK:
            return f"{names.COUNTS} or {names.PROBABILITIES}" if adds_up else names.COUNTS
        # Two qubits have four outcomes for each setting.
        if adds_up or (values.max() < 1 < total and abs(4 * total / values.size - 1) < 0.002):
            return names.PROBABILITIES
        return names.PAULI_VALUES if _are_pauli_values(values.ravel()) else None


def _is_table_of_counts(array: np.ndarray) -> bool:
    """Whether a square table has a number for each pair of settings, and so is not symmetric."""
    if not is_square(array) or array.imag.any() or array.real.min() < 0:
        return False
    if is_normalised(array) or is_normalised(array.ravel()):
        return False
    values = array.real.astype(float)
    noise = ALWAYS_MENDED * values.trace() if (values % 1).any() else 0
    # One pair that differs is a typing error, and zeros may be a triangle that was left out.
    differs = (values - values.T > noise) & (values.T > 0)
    return int(differs.sum()) > 1


def from_pauli_values(values: np.ndarray) -> np.ndarray:
    """ρ = Σ ⟨P⟩ P / 2ⁿ, from values with an axis for each qubit, in the order I, X, Y, Z."""
    count, basis = values.ndim, _PAULIS.reshape(4, 2, 2) / 2
    tensor = functools.reduce(lambda t, _: np.tensordot(t, basis, (0, 0)), range(count), values)
    return tensor.transpose([*range(0, 2 * count, 2), *range(1, 2 * count, 2)]).reshape(
        2**count, -1
    )


def _are_pauli_values(values: np.ndarray) -> bool:
    """Whether these are the Pauli values of a state. Zeros and ones alone are likelier a ket."""
    values = np.r_[1, values] if len(values) % 2 else values
    count = {16: 2, 64: 3, 256: 4}.get(len(values))
    if not count or set(values) <= {0, 1} or not 0.999 < values[0] <= abs(values).max() < 1.001:
        return False
    return bool(np.linalg.eigvalsh(from_pauli_values(values.reshape([4] * count)))[0] > -0.1)
