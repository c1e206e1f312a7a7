"""What an array that is no plain ket or matrix holds.

Every layout that fits its shape is tried. It is read if just one of them gives states.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..arrays import reshaping_advice
from ..dimensions import plain_dims
from ..errors import StackError, StateError, counted, quoted
from ..options import ReadOptions
from ..reading import Reading
from . import names

# How far a norm, a trace or a mirrored entry may be off in numbers with two decimals.
_SLACK = 0.02
_EXACTLY = 1e-9


class Layout(NamedTuple):
    """One way to read an array. `states` has a ket or a matrix at each place of its first axis."""

    description: str
    states: np.ndarray
    dims: tuple[int, ...] | None = None


def one_state(reading: Reading, options: ReadOptions) -> Reading:
    """The reading as one ket or matrix. Of a stack, the option `index` picks one."""
    dims, index = options.dims, options.index
    is_array = isinstance(reading.entries, np.ndarray)
    reading = _unflattened(reading, dims) if is_array else reading
    found = layouts_of(reading, reading.dims if dims is None else dims) if is_array else []
    if len(found) > 1:
        raise StateError(
            f"The array of shape {reading.entries.shape} may be {found[0].description}, or "
            f"{found[1].description}. Pass dims if they tell which, or else give one ket or square "
            f"matrix.{reshaping_advice(reading.entries.squeeze().shape)}"
        )
    count = len(found[0].states) if found else 1
    if index is None and count > 1:
        raise StackError(count)
    is_whole = isinstance(index, Integral) and not isinstance(index, bool)
    is_shaped = bool(found) or len(set(reading.entries.shape) - {1}) < 2
    if index is not None and is_shaped and not (is_whole and -count <= index < count):
        raise StateError(
            f"The input holds {counted(count, 'state')}, so index must be a whole number "
            f"from 0 to {count - 1}, but it is {quoted(index)}."
        )
    if not found:
        return reading
    description, states, own_dims = found[0]
    taken = f", and took index {(index or 0) % count}" if count > 1 else ""
    notes = [*reading.notes, f"Read the array as {description}{taken}."]
    return replace(reading, entries=states[index or 0], dims=reading.dims or own_dims, notes=notes)


def _unflattened(reading: Reading, dims: Any) -> Reading:
    """A list of a density matrix's elements as that matrix, unless it is as well a ket."""
    array, side = reading.entries.squeeze(), math.isqrt(reading.entries.size)
    if side < 4 or array.shape != (side**2,) or array.dtype.kind not in "fc":
        return reading
    matrix, own = array.reshape(side, side), plain_dims(reading.dims or side**2)
    if not (is_like_state(matrix) and is_normalised(matrix)):
        return reading
    is_told = side in (math.prod(own), math.prod(own if dims is None else plain_dims(dims)))
    if is_normalised(array) and not (is_told or names.is_matrix(f"{reading.name} {reading.words}")):
        return reading
    if reading.is_object:
        doubt = f"The numbers were read as a ket, but may be a {side} × {side} matrix in one row."
        return replace(reading, doubts=[*reading.doubts, doubt])
    if array.imag.any() and not reading.is_labelled:
        raise StateError(
            "The numbers are those of a density matrix, but may run along its rows or down its "
            f"columns. Reshape them to {side} × {side}."
        )
    half = own if math.prod(own) == side else own[: len(own) // 2]
    notes = [*reading.notes, "Read the list as the elements of a density matrix."]
    return replace(reading, entries=matrix, dims=half if len(half) > 1 else None, notes=notes)


def layouts_of(reading: Reading, dims: Any = None) -> list[Layout]:
    """The different states that the entries may be, unless they are a plain ket or matrix."""
    array = reading.entries.squeeze()
    if array.ndim < 2 or array.dtype.kind not in "iufc" or not array.size:
        return []
    if array.size > limits.MAX_CELLS:
        limits.check_shape(array.shape)
    dims = plain_dims(dims)
    with np.errstate(all="ignore"):
        if is_square(array) and is_normalised(array):
            return []
        found = [*_stacks(array)]
        if not (reading.is_object or reading.is_headed or array.imag.any()):
            for words, joined in _joined(array.real, dims):
                # A column of pairs, with an axis to spare, needs no norm to show what it is.
                if is_like_state(joined) or reading.entries.shape[1:] == (1, 2):
                    found.append(Layout(words, joined[None]))
                if array.ndim > 2:
                    found += [Layout(f"{a}, with {words}", b) for a, b, _ in _stacks(joined)]
        if not found or array.shape == dims:
            found += _tensors(array, dims)
        for is_better in (
            lambda states: states.shape[1] == math.prod(dims),
            lambda states: is_normalised(states[0]),
            lambda states: array.ndim > 3 and is_normalised(states[0], _EXACTLY),
        ):
            found = [each for each in found if is_better(each.states)] or found
    return [
        each
        for place, each in enumerate(found)
        if not any(np.array_equal(each.states, other.states) for other in found[:place])
    ]


def is_square(array: np.ndarray) -> bool:
    return array.ndim == 2 and len(array) == array.shape[1]


def is_normalised(array: np.ndarray, slack: float = _SLACK) -> bool:
    """Whether a ket has norm one, or a matrix trace one, by default to about two decimals."""
    with np.errstate(all="ignore"):
        size = array.trace() if is_square(array) else np.linalg.norm(array)
        return bool(abs(complex(size) - 1) <= slack * 1.001)


def is_like_state(array: np.ndarray) -> bool:
    """Whether this is a unit ket, or a Hermitian matrix whose trace is positive."""
    if len(array) < 4 or not (array.ndim == 1 or is_square(array)):
        return False
    return is_normalised(array) if array.ndim == 1 else bool(_are_hermitian(array[None])[0])


def _are_hermitian(stack: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        stack = stack.astype(np.result_type(stack, float), copy=False)
        traces = stack.trace(axis1=1, axis2=2).real
        return np.asarray(abs(stack - stack.conj().swapaxes(1, 2)).max((1, 2)) < _SLACK * traces)


def _stacks(array: np.ndarray) -> Iterator[Layout]:
    if array.ndim == 2 and not (is_square(array) and abs(array - array.conj().T).max() < _SLACK):
        for side, kets in (("row", array), ("column", array.T)):
            if kets.shape[1] > 3 and (abs(np.linalg.norm(kets, axis=1) - 1) <= _SLACK).all():
                yield Layout(f"a stack with a ket in each {side}", kets)
        if len(array) > array.shape[1] and len(array) % array.shape[1] == 0:
            yield from _stacks(array.reshape(-1, array.shape[1], array.shape[1]))
    elif array.ndim == 3:
        for side, stack in (("first", array), ("last", np.moveaxis(array, 2, 0))):
            # A run may have failed at some of its steps.
            if stack.shape[1] == stack.shape[2] > 3 and _are_hermitian(stack).mean() > 0.5:
                yield Layout(f"a stack of matrices along its {side} axis", stack)


def _joined(array: np.ndarray, dims: Sequence[int]) -> Iterator[tuple[str, np.ndarray]]:
    """Each way in which real numbers of this shape may be real and imaginary parts."""
    words = "real and imaginary parts"
    if array.shape[-1] == 2:
        yield f"{words} in pairs", array[..., 0] + 1j * array[..., 1]
    # Two rows may as well be the amplitudes of a qubit and a larger system.
    if len(array) == 2 and (array.ndim > 2 or math.prod(dims) == array.shape[1]):
        yield f"{words}, one after the other", array[0] + 1j * array[1]
    for side, axis in (("rows", 0), ("columns", 1)):
        if array.ndim == 2 and array.shape[axis] == 2 * array.shape[1 - axis]:
            first, second = np.split(array, 2, axis)
            yield f"{words} in two blocks of {side}", first + 1j * second
            even = np.arange(0, array.shape[axis], 2)
            joined = array.take(even, axis) + 1j * array.take(even + 1, axis)
            yield f"{words} in alternating {side}", joined


def _tensors(array: np.ndarray, dims: Sequence[int]) -> Iterator[Layout]:
    """The layouts with an axis for each subsystem, or two in a density matrix."""
    if is_square(array) and len(array) > 3 and _are_hermitian(array[None])[0]:
        return
    axes = [*range(array.ndim)]
    for words, order in (("i₁, i₂, j₁, j₂", axes), ("i₁, j₁, i₂, j₂", axes[::2] + axes[1::2])):
        tensor = array.transpose(order)
        half = tensor.shape[: array.ndim // 2]
        if array.ndim > 2 and tensor.shape == half * 2:
            matrix = tensor.reshape(math.prod(half), -1)
            if is_like_state(matrix) and is_normalised(matrix):
                yield Layout(f"a density matrix with axes in the order {words}", matrix[None], half)
    # A table of another shape is more likely a matrix that has lost a row.
    if (array.ndim > 2 or array.shape in (dims, (2, 2), (3, 3))) and is_normalised(array.ravel()):
        yield Layout("a ket with an axis for each subsystem", array.reshape(1, -1), array.shape)
