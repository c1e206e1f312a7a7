"""The factor of a ket or matrix. Each defect is mended and noted, or refused."""

import math
from functools import cached_property

import numpy as np

from .errors import StateError, place, warn
from .rounding import rounding_errors

# Defects, as a share of the trace: floating-point noise, a solver's noise, and few digits.
UNNOTICED = 1e-13
ALWAYS_MENDED = 1e-4
MOST_MENDED = 5e-3
# Numbers with one decimal or none were typed, so no entry is excused more than two decimals are.
_COARSEST = 5e-3
_MOST_ROUNDED = 0.05
# The variance of the vacuum is 1, 1/2 or 1/4, by convention.
_LEAST_VACUUM = 0.24
_AMPLITUDES = " If it holds the amplitudes of a ket, flatten it, and pass its shape as dims."


class Tolerance:
    """Decides whether a defect is small enough to be noise or rounding."""

    def __init__(self, entries: np.ndarray, decimals: int = 0, is_simulated: bool = False) -> None:
        self._entries = entries
        self._decimals = decimals
        self._is_simulated = is_simulated

    @cached_property
    def _errors(self) -> np.ndarray:
        most = _COARSEST * (math.sqrt(2) if self._entries.imag.any() else 1)
        return np.minimum(rounding_errors(self._entries, self._decimals), most)

    def is_integrator_noise(self, depth: float) -> bool:
        """Whether a negative eigenvalue of this size is an integrator's noise.

        Bare numbers may be measured, so they get less allowance, which grows with their dimension.
        """
        allowance = MOST_MENDED if self._is_simulated else ALWAYS_MENDED * len(self._entries) / 4
        return depth <= min(allowance, MOST_MENDED) and self._errors.max() < depth / 100

    def allows(self, defect: float, weights: np.ndarray) -> bool:
        """Whether errors in the entries, summed with these weights, can explain the defect."""
        if not ALWAYS_MENDED * (1 + 1e-9) < defect <= _MOST_ROUNDED:
            return defect < _MOST_ROUNDED
        return defect <= float((self._errors * weights).sum()) * (1 + 1e-9)


def factor_of_ket(ket: np.ndarray, notes: list[str], decimals: int = 0) -> np.ndarray:
    """The factor of a pure state."""
    return with_tidy_phases(normalised(ket, "The ket", notes, decimals)[:, None])


def normalised(ket: np.ndarray, name: str, notes: list[str], decimals: int = 0) -> np.ndarray:
    """A ket of length one, with a note if it had another."""
    parts = np.ascontiguousarray(ket).view(float)
    # Dividing by the largest entry first keeps the squares from overflowing.
    peak = max(float(parts.max()), -float(parts.min()))
    if peak == 0:
        raise StateError(f"{name} is zero. A state needs at least one amplitude that is not.")
    parts = parts / peak
    length = math.sqrt(parts @ parts)
    defect = abs(length * peak - 1)
    if defect > UNNOTICED * 10:
        small = Tolerance(ket, decimals).allows(defect, abs(ket))
        note_rescaling(f"{name} had norm", length * peak, small, notes)
    parts /= length
    return parts.view(complex)


def note_rescaling(
    subject: str, size: float, is_small: bool, notes: list[str], hint: str = ""
) -> None:
    offset = f"1 {'+' if size > 1 else '−'} {abs(size - 1):.1e}"
    notes.append(f"{subject} {offset if is_small else f'{size:.6g}'}, which was divided out.")
    if not is_small:
        notes[-1] += hint
        warn(notes[-1])


def factor_of_matrix(
    matrix: np.ndarray,
    repair: str | None,
    notes: list[str],
    tolerance: Tolerance,
    rows: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The factor of a density matrix, and the sizes of the negative eigenvalues that were mended.

    `rows` gives the places of its rows in a larger, sparse matrix.
    """
    with np.errstate(all="ignore"):
        trace = float(matrix.trace().real)
        scaled = (np.ascontiguousarray(matrix).view(float) / trace).view(complex)
        if not (trace > 0 and math.isfinite(trace) and abs(scaled).max() < 1e12):
            raise StateError(
                f"The matrix has trace {trace:.3g}, which cannot be scaled to 1. Give a density "
                "matrix, not an observable; for a Hamiltonian, use states.gibbs."
            )
    _check_hermitian(matrix, scaled, trace, tolerance, notes, rows)
    weights, vectors = _spectrum((scaled + scaled.conj().T) / 2)
    negative = -weights[weights < -UNNOTICED]
    noise = float(negative.max(initial=0))
    if noise and repair is None and tolerance.is_integrator_noise(noise):
        # Such noise moves eigenvalues both ways, and upwards a little further.
        is_noise = weights <= min(2 * noise, weights[0] / 2)
        weights = np.where(is_noise, 0, _mended(weights, "nearest", []))
        notes.append(
            f"The lowest eigenvalue was negative, {-noise:.3g}, as from an integrator's noise: "
            "took the nearest state, without the eigenvalues up to twice that size."
        )
    elif noise:
        _check_positive(weights, vectors, trace, tolerance, repair)
        weights = _mended(weights, repair or "nearest", notes)
    if abs(trace - 1) > UNNOTICED * 10:
        small = tolerance.allows(abs(trace - 1), np.eye(len(matrix)))
        note_rescaling("The matrix had trace", trace, small, notes, _other_meaning(matrix, weights))
    # Noise that reaches so far below zero reaches as far above it.
    kept = weights > max(rank_cutoff(len(matrix)), -weights[-1])
    factor = vectors[:, kept] * np.sqrt(weights[kept] / weights[kept].sum())
    return with_tidy_phases(factor), negative


def rank_cutoff(side: int) -> float:
    """The size below which an eigenvalue of a matrix of trace one is rounding noise."""
    return 0.5e-15 * math.sqrt(side)


def with_tidy_phases(factor: np.ndarray) -> np.ndarray:
    """Turn each column, in place, so that its first sizeable entry is real and positive."""
    width = 2**20 // len(factor) + 1
    for start in range(0, factor.shape[1], width):
        columns = factor[:, start : start + width]
        sizes = abs(columns)
        first = (sizes > 0.01 * sizes.max(axis=0)).argmax(axis=0), np.arange(columns.shape[1])
        columns *= sizes[first] / columns[first]
        columns[first] = sizes[first]
    # A State need not copy what cannot be changed.
    factor.flags.writeable = False
    return factor


def _check_hermitian(
    matrix: np.ndarray,
    scaled: np.ndarray,
    trace: float,
    tolerance: Tolerance,
    notes: list[str],
    rows: np.ndarray | None,
) -> None:
    mismatch = abs(scaled - scaled.conj().T)
    defect = float(mismatch.max())
    if defect <= UNNOTICED:
        return
    row, column = divmod(int(mismatch.argmax()), len(matrix))
    pair = np.zeros(matrix.shape)
    pair[row, column] += 1 / trace
    pair[column, row] += 1 / trace
    if not tolerance.allows(defect, pair):
        i, j = (row, column) if rows is None else rows[[row, column]]
        mirror = f"{place(j, i)} is {_shown(matrix[column, row])}, not its conjugate"
        raise StateError(
            f"The matrix is not Hermitian: {place(i, j)} is {_shown(matrix[row, column])}, "
            f"{'which is not real' if i == j else 'but ' + mirror}. {_cure(matrix, defect)}"
        )
    notes.append(f"The matrix was off Hermitian by {defect:.1e}: took (ρ + ρ†)/2.")


def _cure(matrix: np.ndarray, defect: float) -> str:
    """The advice for a matrix that is not Hermitian. The mean with its adjoint cures only noise."""
    if _holds_amplitudes(matrix):
        return _AMPLITUDES.strip()
    if not (np.tril(matrix, -1).any() and np.triu(matrix, 1).any()):
        return "If only one triangle is given, fill in the other with its conjugates."
    if defect > _MOST_ROUNDED:
        return "Check for a typing error, or a missing conjugate."
    return "Check for a typing error; if it is noise, pass (ρ + ρ†)/2."


def _other_meaning(matrix: np.ndarray, weights: np.ndarray) -> str:
    """What else a Hermitian matrix may be, whose trace is not 1. `weights` add up to 1."""
    if _holds_amplitudes(matrix) and weights[0] < 1 - ALWAYS_MENDED:
        return _AMPLITUDES
    is_real = not matrix.imag.any() and np.triu(matrix, 1).any()
    if not is_real or len(weights) % 2 or weights[-1] <= 0:
        return ""
    # By the uncertainty relation, the geometric mean of the variances is at least the vacuum's.
    if np.exp(np.log(weights).mean()) * matrix.trace().real < _LEAST_VACUUM:
        return ""
    return (
        " If it is the covariance matrix of a Gaussian state, the value means nothing: give the "
        "density matrix in the Fock basis."
    )


def _holds_amplitudes(matrix: np.ndarray) -> bool:
    """Whether the entries have norm 1, and the trace is not 1."""
    with np.errstate(all="ignore"):
        return bool(abs(np.linalg.norm(matrix) - 1) < MOST_MENDED < abs(matrix.trace() - 1))


def _shown(entry: complex) -> str:
    return f"{entry if entry.imag else entry.real:.6g}"


def _spectrum(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Eigenvalues and vectors, largest first. Rows of zeros stay exactly zero."""
    if not matrix.imag.any():
        matrix = matrix.real
    used = matrix.any(axis=0)
    if used.all():
        weights, vectors = np.linalg.eigh(matrix)
    else:
        weights, inner = np.linalg.eigh(matrix[used][:, used])
        vectors = np.zeros((len(matrix), len(weights)), dtype=inner.dtype)
        vectors[used] = inner
    order = np.argsort(-weights, kind="stable")
    return weights[order], vectors[:, order]


def _check_positive(
    weights: np.ndarray, vectors: np.ndarray, trace: float, tolerance: Tolerance, repair: str | None
) -> None:
    # Errors E in the entries move an eigenvalue below zero by at most |v|ᵀ|E||v|.
    sizes = abs(vectors[:, -1])
    if repair is None and not tolerance.allows(-weights[-1], np.outer(sizes, sizes) / trace):
        raise StateError(
            f"The matrix has a negative eigenvalue, {weights[-1]:.3g}, too large to be rounding. "
            "Loose tolerances in an integrator can cause this: lower atol and rtol. So can the "
            'Bloch-Redfield equation, and tomography. Then choose repair="nearest" (the closest '
            'state in the Frobenius norm) or repair="clip" (drop the negative eigenvalues and '
            "rescale); their answers differ."
        )


def _mended(weights: np.ndarray, repair: str, notes: list[str]) -> np.ndarray:
    if repair == "clip":
        shift, action = 0.0, "set the negative ones to zero and rescaled (clip)"
    else:
        # The closest probabilities are all lowered by one shift, and cut off at zero.
        shifts = (weights.cumsum() - 1) / np.arange(1, len(weights) + 1)
        shift, action = shifts[weights > shifts][-1], "took the nearest state (Frobenius norm)"
    notes.append(f"The lowest eigenvalue was negative, {weights[-1]:.3g}: {action}.")
    return np.maximum(weights - shift, 0)
