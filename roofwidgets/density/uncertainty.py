"""How far a state may be from the one that was meant, in the trace norm, and why.

Each estimate is a pair of a distance and its source, and the largest counts.
"""

import math
from collections.abc import Sequence

import numpy as np

from .errors import counted
from .reading import Reading
from .repairs import MOST_MENDED, UNNOTICED
from .rounding import before_normalising, digits_of, rounding_errors, sample_of

Uncertainty = tuple[float, str]
EXACT: Uncertainty = (0.0, "")
# A defect shows the error in a few directions only, so the whole is taken to be this much larger.
_PER_NEGATIVE_WEIGHT, _PER_DEFECT = 8, 20
# A short calculation in single precision loses a few of its last bits.
_SINGLE = 8 * float(np.finfo(np.float32).eps)

# What qutip's integrators can leave at their default tolerances.
_USUAL_INTEGRATOR = 3e-4
_LARGEST_ENTRIES = 256


def uncertainty_of(
    entries: np.ndarray,
    negative_weight: float,
    reading: Reading,
    dims: Sequence[int],
    rows: np.ndarray | None = None,
) -> Uncertainty:
    """The uncertainty of a ket or matrix whose negative eigenvalues had this total size.

    `rows` gives the places of its rows in a larger, sparse matrix.
    """
    is_ket = entries.ndim == 1
    with np.errstate(all="ignore"):
        size = float(np.linalg.norm(entries) if is_ket else entries.trace().real)
        if not 1e-100 < size < 1e100:
            return EXACT
        skew = 0.0 if is_ket else float(np.linalg.norm(entries - entries.conj().T)) / size
        # A scale that is far from 1 was meant.
        offset = abs(size - 1) if abs(size - 1) < MOST_MENDED else 0.0
        is_valid = max(abs(size - 1), skew, negative_weight) <= 10 * UNNOTICED
        is_made = _is_made_by_hand(entries, size, is_valid, dims, rows)
        rounding = EXACT if is_made else _of_digits(entries, reading, size)
        estimates = [rounding]
        if reading.is_simulated and not is_made:
            estimates.append(_of_integrator(_off_product(entries, dims, rows), reading))
        estimates.append((reading.integrator_error, "the integrator's error"))
    for defect, weight, what in (
        (negative_weight, _PER_NEGATIVE_WEIGHT, "negative eigenvalues"),
        (skew, _PER_DEFECT, "Hermiticity"),
        (0.0 if is_made else offset, _PER_DEFECT, "norm" if is_ket else "trace"),
    ):
        if defect > max(rounding[0] / 2, 10 * UNNOTICED):
            estimates.append((weight * defect, f"the repair of its {what}"))
    distance, source = max(estimates)
    return (min(distance, 2.0), source) if distance else EXACT


def _of_digits(entries: np.ndarray, reading: Reading, size: float) -> Uncertainty:
    entries = before_normalising(entries)
    sample = sample_of(entries)
    rounded = EXACT
    is_single = bool((sample.astype(np.float32) == sample).all())
    if digits := digits_of(sample, 1e-7 if is_single else 1e-15):
        decimals = max(digits[0], reading.decimals)
        errors = rounding_errors(entries, reading.decimals)
        is_fixed = errors.max() < 2 * errors.min()
        kept = counted(decimals, "decimal") if is_fixed else f"{digits[1]} figures"
        # In a large state that is mostly zeros, those are not what rounding has left.
        errors[entries == 0] *= min(1, 4 * math.sqrt(np.count_nonzero(entries) / entries.size))
        rounded = _distance(errors, size), f"the rounding of its entries to {kept}"
        printed = sample.astype(np.float32).astype(str).astype(float)
        is_single |= bool((abs(printed - sample) < 0.6 * 10.0**-decimals).all())
    elif reading.figures:
        errors = abs(entries) * 5 * 10.0**-reading.figures
        rounded = (
            _distance(errors, size),
            f"the rounding of its numbers to {reading.figures} figures",
        )
    if is_single:
        return max(rounded, (_distance(abs(entries) * _SINGLE, size), "its single precision"))
    return rounded


def _of_integrator(defects: np.ndarray, reading: Reading) -> Uncertainty:
    """The error of an integrator, to judge by how nearly the state is a product.

    It leaves parts that never met nearly a product, and a bare Qobj has no other sign of it.
    """
    most = 10 * reading.integrator_error or _USUAL_INTEGRATOR
    if not (defect := defects[(defects > 10 * UNNOTICED) & (defects < most)].max(initial=0)):
        return EXACT
    if reading.integrator_error:
        return _PER_DEFECT * defect, "the integrator's error"
    source = "what looks like an integrator's error (give an exact state as an array)"
    return max(_USUAL_INTEGRATOR, _PER_DEFECT * defect), source


def _off_product(entries: np.ndarray, dims: Sequence[int], rows: np.ndarray | None) -> np.ndarray:
    """For each cut, how far the largest entries are from a product's.

    A cut is left out if one of them is where the product has a zero, which no integrator moves.
    """
    sizes, count = abs(entries).ravel(), len(dims)
    places = np.argpartition(-sizes, min(_LARGEST_ENTRIES, len(sizes) - 1))[:_LARGEST_ENTRIES]
    places = np.r_[sizes.argmax(), places[sizes[places] > 0]]
    rows = np.arange(len(entries)) if rows is None else rows
    if count <= 8:
        cuts = np.arange(1, 2 ** (count - 1))[:, None] >> np.arange(count) & 1
    else:
        cuts = np.r_[np.eye(count, dtype=int), np.tri(count, dtype=int)]
    strides = math.prod(dims) // np.cumprod(dims)

    def crossed(sides: np.ndarray) -> np.ndarray:
        """The entries with each place's levels on one side, and the largest's on the other."""
        indices = rows[np.array(np.unravel_index(places, entries.shape))]
        offsets = indices[..., None] // strides % dims * strides
        wanted = indices[:, :1, None] + (offsets - offsets[:, :1]) @ sides.T
        found = np.searchsorted(rows, wanted).clip(max=len(rows) - 1)
        return entries[tuple(found)] * (rows[found] == wanted).all(axis=0)

    given = entries.ravel()[places, None]
    products = crossed(cuts) * crossed(1 - cuts) / given[0]
    return (abs(given - products).max(axis=0) / abs(given[0]))[products.all(axis=0)]


def _distance(errors: np.ndarray, size: float) -> float:
    """The trace norm that errors of these sizes can reach, once the scale is divided out."""
    length = float(np.linalg.norm(errors)) / size
    if errors.ndim == 1:
        return 2 * length
    # The nearest state is no further away in the Frobenius norm, and ‖A‖₁ ≤ √D ‖A‖₂.
    return math.sqrt(len(errors)) * (length + min(abs(size - 1), errors.trace()) / size)


def _is_made_by_hand(
    entries: np.ndarray, size: float, is_valid: bool, dims: Sequence[int], rows: np.ndarray | None
) -> bool:
    """Whether numbers with few digits are exact, because rounding would hardly have left them."""
    sample = sample_of(entries)
    if not (digits := digits_of(sample)):
        return False
    decimals, figures = digits
    if decimals <= 0 or (figures <= 2 and abs(size - 1) > 0.2):
        return True
    if is_valid and (decimals == 1 or not (sample * 64 % 1).any()):
        return True
    if not _has_joint_coherences_only(entries, dims, rows):
        return False
    if entries.ndim == 1:
        return is_valid or figures == 1
    is_calculated = decimals > 15 or (sample.round(decimals) != sample).any()
    populations = np.unique(sample_of(entries.diagonal()).round(14))
    return is_valid and (decimals <= 2 or len(populations) <= 2 or bool(is_calculated))


def _has_joint_coherences_only(
    entries: np.ndarray, dims: Sequence[int], rows: np.ndarray | None
) -> bool:
    """Whether each coherence changes several subsystems, as in a Bell state and in no product."""
    if entries.ndim == 1:
        places = np.flatnonzero(entries)[:64]
        pairs = places[np.array(np.triu_indices(len(places), 1))]
    else:
        pairs = np.array(np.nonzero(np.triu(entries, 1)))[:, :4096]
    levels = np.unravel_index(pairs if rows is None else rows[pairs], [d for d in dims if d > 1])
    return pairs.size > 0 and bool(np.min(sum(left != right for left, right in levels)) > 1)
