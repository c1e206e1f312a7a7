"""The rows that every layout of counts becomes, and the checks that name a bad one."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..density import StateError, listed, quoted
from .letters import PAULIS, PLAIN_LAYOUT, Alphabet, check_size, names_in

BITS_NOTE = (
    "Took the letters and the bits to run the same way, with the first for the first subsystem, "
    "and 0 for the eigenvalue +1."
)
LARGEST = 1e13
SMALLEST = 1e-13


class Row(NamedTuple):
    """One number of the data, as it was given. `where` is what an error calls it."""

    where: str
    label: str
    #: The factor of its effect on each side.
    operators: Sequence[np.ndarray]
    value: Any
    time: Any = 1.0
    background: Any = 0.0
    #: The standard error of a Pauli value.
    error: Any = None


def rows_of_bases(bases: Iterable[tuple[str, Any, Any]], alphabet: Alphabet) -> list[Row]:
    """A row for every outcome, from each basis's place, name and counts by outcome."""
    rows: list[Row] = []
    for where, basis, outcomes in bases:
        operators = alphabet.of_basis(basis, where)
        if not isinstance(outcomes, Mapping):
            raise StateError(f'{where} has no outcomes. Give them as in {{"01": 12, ...}}.')
        given = {"".join(names_in(bits)): count for bits, count in outcomes.items()}
        if not given.keys() <= operators.keys() or len(given) < len(outcomes):
            raise StateError(
                f"{where} has the outcomes {listed([*outcomes])}. Give each once, with a 0 or a 1 "
                "for each letter."
            )
        for bits, each in operators.items():
            rows.append(
                Row(f"{where}, outcome {bits},", f"{basis} {bits}", each, given.get(bits, 0))
            )
        check_size([], len(rows))
    return rows


def pauli_row(where: str, observable: str, value: Any, error: Any) -> Row:
    letters = [name.upper() for name in names_in(observable)]
    if not letters or not PAULIS.keys() >= set(letters):
        raise StateError(f"{where} needs one of I, X, Y and Z for each qubit. {PLAIN_LAYOUT}")
    return Row(where, "".join(letters), [PAULIS[each] for each in letters], value, error=error)


def common_dims(rows: list[Row]) -> tuple[int, ...]:
    if not rows:
        raise StateError(f"There are no counts. {PLAIN_LAYOUT}")
    dims = tuple(map(len, rows[0].operators))
    check_size(dims, len(rows))
    for row in rows:
        if tuple(map(len, row.operators)) != dims:
            raise StateError(
                f"{row.where} is for other subsystems than {quoted(rows[0].label)} is. Give every "
                "row one letter for each side."
            )
    return dims


def checked_numbers(rows: list[Row], field: str, least: float, most: float) -> np.ndarray:
    name = "count" if field == "value" and least == 0 else field
    for row in rows:
        number = getattr(row, field)
        if not isinstance(number, Real) or isinstance(number, bool) or number != number:
            raise StateError(f"{row.where} has no number for its {name}. Give it, or drop the row.")
        if number < 0 <= least:
            raise StateError(
                f"{row.where} has a negative {name}. Give the numbers as they were measured, and "
                "any background apart from them."
            )
        if not least <= number <= most:  # type: ignore[operator]
            raise StateError(
                f"{row.where} has a {name} outside the range from {least:g} to {most:g}. Check it."
            )
    return np.array([getattr(row, field) for row in rows], dtype=float)
