"""Tables with one number of a matrix in each row, labelled as rho_0_3 or with Pauli letters."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from .. import limits
from ..dimensions import plain_dims
from ..errors import StateError, listed
from ..reading import Reading, from_parts
from . import names, other_data
from .labels import is_basis_label, product_basis
from .layouts import is_normalised

STEM = r"(?:(?i:rho|dm)|[ρrR])"
_INDEX = r"([^\W_]+|[↑↓]+)"
_ELEMENT = re.compile(
    rf"{STEM}[ _]?[(\[]?{_INDEX}(?:(?:[,;_ ]+|\]\[){_INDEX})?[)\]]?"
    rf"|<{_INDEX}\|{STEM}\|{_INDEX}>|\|{_INDEX}><{_INDEX}\|"
)
_PART = re.compile(r"(?i)^(?:real|imag|re|im)[ _]?\(?(.*?)\)?$|^(.*?)[ _.]?(?:real|imag|re|im)$")
_PAULI = re.compile(r"[IXYZ]{2,8}|[ixyz]{2,8}")
FEWEST_ELEMENTS = 3


def is_element(cell: str) -> bool:
    """Whether this labels an element of a matrix, or a Pauli expectation value."""
    return bool(_place(cell) or _pauli(cell))


def read_elements(table: Reading, index: list[str], header: list[str], dims: Any) -> Reading | None:
    """The matrix that a table with these labels lists, or None if it is another kind of table."""
    values = table.entries
    if sorted(map(str.upper, index)) == sorted(map(str.upper, header)) == [*"IXYZ"]:
        index, values = [a + b for a in index for b in header], values.reshape(-1, 1)
    elif len(values) == 1:
        index, values = header, values.T
    if len(index) < FEWEST_ELEMENTS or not is_element(index[len(index) // 2]):
        return None
    is_pauli = all(map(_pauli, index))
    if values.shape[1] == 2 and not (header or is_pauli):
        values = from_parts(values[:, :1], values[:, 1:])
    if values.shape[1] != 1 or not (is_pauli or all(map(_place, index))):
        raise StateError(
            f"It is not clear what the table of {listed(index)} holds. Give each element a label "
            "and one number, or two columns headed 'real' and 'imag'."
        )
    if is_pauli:
        return _from_pauli_values(table, [*map(_pauli, index)], values[:, 0])
    return _from_elements(table, index, values[:, 0], dims)


def _place(cell: str) -> tuple[str, ...] | None:
    if part := names.complex_part(cell) and _PART.fullmatch(cell):
        cell = part[1] or part[2] or ""
        cell += ")" * (cell.count("(") - cell.count(")"))
    found = _ELEMENT.fullmatch(cell.replace("{", "(").replace("}", ")"))
    labels = [*filter(None, found.groups())] if found else []
    if len(labels) == 1 and len(labels[0]) % 2 == 0:
        labels = [labels[0][: len(labels[0]) // 2], labels[0][len(labels[0]) // 2 :]]
    return tuple(labels) if len(labels) == 2 and all(map(is_level, labels)) else None


def is_level(label: str) -> bool:
    return (label.isdecimal() and len(label) < 23) or is_basis_label(label)


def _pauli(cell: str) -> str:
    letters = re.sub(r"(?i)sigma|σ|[<>⊗*_ ()]", "", cell)
    return letters.upper() if _PAULI.fullmatch(letters) else ""


def _from_pauli_values(table: Reading, labels: list[str], values: np.ndarray) -> Reading:
    count, kind = len(labels[0]), names.other_data(table.name) or names.PAULI_VALUES
    known = {"I" * count: 1} | dict(zip(labels, values, strict=True))
    is_complete = len(known) == 4**count and len(set(labels)) == len(labels)
    if not is_complete or {*map(len, labels)} != {count} or kind != names.PAULI_VALUES:
        raise other_data.refusal(kind)
    ordered = np.reshape([known[label] for label in sorted(known)], [4] * count)
    notes = [*table.notes, "Made the matrix from Pauli expectation values."]
    return Reading(other_data.from_pauli_values(ordered), [2] * count, notes, is_labelled=True)


def _from_elements(table: Reading, index: list[str], values: np.ndarray, dims: Any) -> Reading:
    keys = [(_place(label), (names.complex_part(label) or "  ")[0]) for label in index]
    if len(set(keys)) < len(keys):
        raise StateError("The table gives an element twice. Keep one state alone.")
    elements: dict[Any, complex] = {}
    for (place, part), value in zip(keys, values, strict=True):
        elements[place] = elements.get(place, 0) + value * (1j if part == "im" else 1)
    reading = replace(table, is_headed=False)
    labels = [*dict.fromkeys(label for pair in elements for label in pair)]
    places, side = _places(labels, dims, reading)
    limits.check_shape((side, side))
    reading.entries = matrix = np.zeros((side, side), dtype=complex)
    is_triangle = len({places[a] < places[b] for a, b in elements if a != b}) == 1
    for (row_label, column_label), value in elements.items():
        if is_triangle:
            matrix[places[column_label], places[row_label]] = value.conjugate()
        matrix[places[row_label], places[column_label]] = value
    if is_triangle:
        reading.notes.append("Only one triangle was listed: took the other as its conjugate.")
    if len(elements) < (side * (side + 1) // 2 if is_triangle else side**2):
        if all(a == b for a, b in elements):
            raise other_data.refusal(f"populations, which are {names.PROBABILITIES}")
        if not is_normalised(matrix):
            raise StateError("Elements are missing, and the trace is not 1. List all of them.")
        said = reading.doubts if dims is None and not reading.dims else reading.notes
        said.append(f"Took the matrix to have side {side}, and the unlisted elements to be 0.")
    return reading


def _places(labels: list[str], dims: Any, reading: Reading) -> tuple[dict[str, int], int]:
    """The row that each label names, and the side of the matrix."""
    if basis := product_basis(labels):
        reading.dims, reading.is_labelled = basis[0], True
        return {labels[row]: place for place, row in enumerate(basis[1])}, len(labels)
    numbers = [int(label) for label in labels if re.fullmatch(r"0|[1-9]\d*", label)]
    given = plain_dims(dims)
    first = min(numbers, default=2)
    side = math.prod(given) if len(given) > 1 else max(numbers, default=0) + 1 - first
    if len(numbers) < len(labels) or first > 1 or (first == 1 and max(numbers) != side):
        raise StateError(
            f"The labels {listed(labels)} do not show where each element lies. List the first and "
            "the last row too, with their zeros."
        )
    side = max(side, max(numbers) + 1 - first)
    return {label: int(label) - first for label in labels}, side
