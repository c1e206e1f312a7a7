"""The factor of a mixture of kets, found without its density matrix."""

from typing import Any

import numpy as np

from . import limits, repairs
from .arrays import dense_entries
from .errors import StateError
from .qobj import is_qobj, unpack_qobj
from .reading import Reading
from .uncertainty import EXACT, Uncertainty, uncertainty_of

# The entries that are worked on at a time.
_SLAB = 2**20


def factor_of_ensemble(
    probabilities: Any, kets: Any, notes: list[str]
) -> tuple[np.ndarray, list[int] | None, Uncertainty]:
    """The factor of Σ pᵢ|ψᵢ⟩⟨ψᵢ|, the dims that the kets carry, and their uncertainty."""
    if is_qobj(kets) or not np.iterable(kets):
        raise StateError("kets must be a list, with one ket for each probability.")
    given, kets = kets, list(kets)
    weights = _checked_probabilities(probabilities, len(kets), notes)
    _check_rows_are_meant(given, weights)
    first, own_dims = _unpack_ket(kets[0], 0)
    limits.check_factor(len(kets), len(first))
    rows = np.zeros((len(kets), len(first)), dtype=complex)
    shares = [EXACT]
    for index, ket in enumerate(kets):
        entries, dims = _unpack_ket(ket, index) if index else (first, own_dims)
        if len(entries) != len(first) or (dims and own_dims and dims != own_dims):
            raise StateError(
                f"Ket {index} has dims {dims or [len(entries)]}, but an earlier one has "
                f"{own_dims or [len(first)]}. All kets must lie in one space."
            )
        own_dims = own_dims or dims
        if weights[index] > 0:
            unit = repairs.normalised(entries, f"Ket {index}", notes)
            np.multiply(unit, np.sqrt(weights[index]), out=rows[index])
            distance, source = uncertainty_of(
                entries, 0, Reading(entries), own_dims or [len(entries)]
            )
            shares.append((weights[index] * distance, source))
    return factor_of_rows(rows), own_dims, (sum(share for share, _ in shares), max(shares)[1])


def factor_of_rows(rows: np.ndarray) -> np.ndarray:
    """The factor of the mixture of these unnormalised kets, which it overwrites to save memory."""
    if len(rows) > rows.shape[1]:
        rows = np.asarray(np.linalg.qr(rows, mode="r"))
    slabs = np.array_split(rows, rows.size // _SLAB + 1, axis=1)
    # The Gram matrix has ρ's spectrum, and its eigenvectors mix the kets into ρ's own.
    spectrum, mixer = np.linalg.eigh(sum(slab.conj() @ slab.T for slab in slabs))
    order = np.argsort(-spectrum, kind="stable")
    kept = order[spectrum[order] > repairs.rank_cutoff(max(4, len(rows)))]
    for slab in slabs:
        slab[: len(kept)] = mixer[:, kept].T @ slab
    return repairs.with_tidy_phases(rows[: len(kept)].T)


def _check_rows_are_meant(kets: Any, weights: np.ndarray) -> None:
    """Refuse a square array whose columns may be the kets, as those of numpy.linalg.eigh are."""
    if not (isinstance(kets, np.ndarray) and kets.shape == (len(weights),) * 2):
        return
    square = dense_entries(kets)
    by_rows, by_columns = ((side * weights) @ side.conj().T for side in (square.T, square))
    if np.allclose(np.linalg.norm(square, axis=0), 1, atol=repairs.MOST_MENDED) and (
        abs(by_rows - by_columns).max() > repairs.UNNOTICED
    ):
        raise StateError(
            "kets is a square array, whose rows and columns make different states. Pass "
            "list(kets) for its rows, or list(kets.T) for its columns, as numpy.linalg.eigh needs."
        )


def _unpack_ket(ket: Any, index: int) -> tuple[np.ndarray, list[int] | None]:
    source, dims = unpack_qobj(ket) if is_qobj(ket) else (ket, None)
    entries = dense_entries(source)
    if entries.ndim != 1:
        raise StateError(f"Ket {index} is a matrix. An ensemble is made of kets only.")
    return entries, dims


def _checked_probabilities(probabilities: Any, count: int, notes: list[str]) -> np.ndarray:
    try:
        weights = np.array([float(weight) for weight in np.real_if_close(probabilities).tolist()])
    except (TypeError, ValueError, OverflowError) as error:
        raise StateError("probabilities must be a flat list of real numbers.") from error
    if len(weights) != count or count == 0:
        raise StateError(
            f"There are {count} kets and {len(weights)} probabilities. Give a list with one "
            "probability for each ket, and at least one."
        )
    total = float(weights.sum())
    if not (0 < total < np.inf and weights.min() >= -repairs.UNNOTICED * total):
        raise StateError(
            "probabilities must be finite, not negative and not all zero, but they run from "
            f"{weights.min():.3g} to {weights.max():.3g}."
        )
    if abs(total - 1) > repairs.UNNOTICED * 10:
        small = repairs.Tolerance(weights).allows(abs(total - 1), np.ones(count))
        repairs.note_rescaling("The probabilities had sum", total, small, notes)
    return weights / total
