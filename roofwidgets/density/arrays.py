"""Arrays and nested lists become finite complex numbers, within the limits."""

import os
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import issparse

from . import limits
from .errors import StateError, place
from .qobj import is_qobj


def dense_array(source: Any) -> np.ndarray:
    """The source as a complex array of any shape."""
    if isinstance(source, str | bytes | os.PathLike):
        raise StateError(
            "This is text or a path, not a state. Use parse_state(text) or read_state(path)."
        )
    if issparse(source):
        limits.check_shape(source.shape)
        source = source.toarray()
    if isinstance(source, list | tuple):
        _check_lists(source)
    elif not hasattr(source, "__array__"):
        raise StateError(
            f"An object of type {type(source).__name__} is not a state, and neither are counts or "
            "probabilities. Give a qutip Qobj, an array or nested lists."
        )
    elif isinstance(getattr(source, "shape", None), tuple):
        limits.check_shape(source.shape)
    if isinstance(source, np.ma.MaskedArray) and source.mask.any():
        raise StateError("The array has masked entries. Fill them in first.")
    return _as_complex(source)


def occupied_block(matrix: Any) -> tuple[np.ndarray, np.ndarray]:
    """A square sparse matrix without its rows and columns of zeros, and where the rest lie."""
    limits.check_shape(matrix.shape[:1])
    if matrix.count_nonzero() > limits.MAX_DENSE_SIDE**2:
        limits.check_shape(matrix.shape)
    rows = np.union1d(*matrix.nonzero())
    if len(rows) > limits.MAX_DENSE_SIDE:
        limits.check_shape(matrix.shape)
    if not len(rows):
        raise StateError("The matrix is zero. A density matrix has trace 1.")
    block = _as_complex(matrix.tocsr()[rows][:, rows].toarray())
    _check_finite(block, rows)
    return block, rows


def _check_lists(source: Any) -> None:
    shape, inner = [], source
    while isinstance(inner, list | tuple) and inner:
        shape.append(len(inner))
        inner = inner[0]
        limits.check_depth(len(shape))
    if is_qobj(inner):
        raise StateError(
            "This is a list of Qobjs, not one state. Pick one, pass the list to sweep, or mix "
            "kets with State.from_ensemble."
        )
    shape += getattr(inner, "shape", ())
    limits.check_shape(shape)
    if len(shape) > 1:
        lengths = [
            len(row) if isinstance(row, list | tuple) or np.ndim(row) else 1 for row in source
        ]
        check_row_lengths(lengths, range(len(source)))


def check_row_lengths(lengths: Sequence[int], rows: Sequence[int]) -> None:
    """Name the first row whose length is not the usual one."""
    usual = Counter(lengths).most_common(1)[0][0]
    for length, row in zip(lengths, rows, strict=True):
        if length != usual:
            raise StateError(
                f"Row {row + 1} has length {length}, but row {rows[lengths.index(usual)] + 1} has "
                f"length {usual}. Give every row in full, with its zeros."
            )


def _as_complex(source: Any) -> np.ndarray:
    try:
        array = np.asarray(source)
    except (TypeError, ValueError, RuntimeError) as error:
        raise StateError(
            "The input does not form an array. Give a ket as a list of numbers, or a matrix as "
            "rows of one length."
        ) from error
    limits.check_shape(array.shape)
    if array.dtype.kind in "biufc":
        with np.errstate(all="ignore"):
            return array.astype(complex, copy=False)
    if array.dtype.kind != "O":
        raise StateError(
            f"The entries are of type {array.dtype.name}, not numbers. For text, use parse_state."
        )
    entries = np.empty(array.shape, dtype=complex)
    for index, entry in np.ndenumerate(array):
        try:
            entries[index] = complex(entry)
        except (TypeError, ValueError, OverflowError) as error:
            raise StateError(
                f"The {type(entry).__name__} at {_place(index)} cannot be read as a number. "
                "Give every entry a numerical value."
            ) from error
    return entries


def dense_entries(source: Any) -> np.ndarray:
    """The source as a ket with one axis, or as a square matrix."""
    entries = dense_array(source).squeeze()
    _check_finite(np.atleast_1d(entries))
    if entries.size == 0:
        raise StateError("The input is empty. Give a ket or a density matrix.")
    if entries.ndim == 0:
        raise StateError("The input is a single number. Give a ket or a density matrix.")
    if entries.ndim > 2:
        raise StateError(
            f"The array has shape {entries.shape}. Pick one state from it, or reshape "
            f"it to a ket or a square matrix and pass dims.{reshaping_advice(entries.shape)}"
        )
    if entries.ndim == 2 and len(entries) != entries.shape[1]:
        raise StateError(
            f"The matrix has {len(entries)} rows and {entries.shape[1]} columns. A density "
            "matrix is square, and a ket is one row or column; write each complex number as "
            "one entry, such as 0.5+0.1j, or head the two parts 'Real' and 'Imaginary'."
        )
    return entries


def reshaping_advice(shape: tuple[int, ...]) -> str:
    """The advice for a shape with a pair of axes for each subsystem, which a reshape would mix."""
    if len(shape) < 4 or shape[::2] != shape[1::2]:
        return ""
    order = (*range(0, len(shape), 2), *range(1, len(shape), 2))
    return f" If its axes are i₁, j₁, i₂, j₂, as in Strawberry Fields, transpose{order} it first."


def _check_finite(entries: np.ndarray, rows: np.ndarray | None = None) -> None:
    finite = np.isfinite(entries)
    if not finite.all():
        index = tuple(np.argwhere(~finite)[0])
        kind = "NaN" if np.isnan(entries[index]) else "infinite"
        where = _place(index if rows is None else tuple(rows[list(index)]))
        raise StateError(
            f"The entry at {where} is {kind}. Check the calculation or the export that made it."
        )


def _place(index: tuple[int, ...]) -> str:
    return place(*index) if len(index) == 2 else f"position {(index or (0,))[0] + 1}"
