"""Counts in a table whose rows are labelled: by setting, by basis or by Pauli observable."""

import itertools
import math
import re
from typing import Any

from ...density import StateError, listed, place, quoted
from ...tomography.counts import Counts
from ...tomography.letters import PAULIS, PLAIN_LAYOUT, Alphabet, check_size, names_in
from ...tomography.rows import BITS_NOTE, Row, pauli_row, rows_of_bases
from ..text.cells import check_digit_groups, number_in_table

_RATE = r"rate|hz|cps|/ ?s|per s|prob|freq|avg|average|mean|norm|fraction|percent|%"
# What a column holds, by its heading. The first that fits is taken.
_ROLES = {
    "spare": r"single|stamp|window|index|unnamed",
    "error": r"err|std|sigma|uncert",
    "background": r"background|accid|dark|\bbg\b|\bacc\b",
    "coincidences": r"coinc|\bcc\b",
    "shots": r"shots|total",
    "value": rf"count(?!ing)|clicks|events|value|expect|^n$|{_RATE}",
    "time": r"time|duration|seconds|exposure|^t\b",
    "outcome": r"outcome|bits|result",
}
_SUMMARY = r"tot|sum|mean|average|gesamt"
_LONGEST_LABEL = 80
_MOST_COLUMNS = 300


def read_table(grid: list[list[str]], alphabet: Alphabet) -> Counts:
    """Rows and columns in messages are the grid's own."""
    table = _Table(grid, alphabet)
    headings = [table.header[column] for column in table.columns]
    if len(headings) > 1 and all(map(table.is_label, headings)):
        entries = [
            (line, column, table.label(line, table.header[column]))
            for line in table.body
            for column in table.columns
        ]
        return table.counts(entries, {})
    outcomes = {c: bits for c in table.columns if (bits := _bits(table.header[c], table.sides))}
    if table.is_pauli and len(outcomes) == 2**table.sides:
        bases = [
            (
                f"Row {line + 1}",
                table.label(line),
                {bits: table.number(line, column) for column, bits in outcomes.items()},
            )
            for line in table.body
        ]
        table.skip([column for column in table.columns if column not in outcomes])
        return table.counts_by_basis(bases)
    roles = table.roles()
    column = roles.pop("value")
    table.are_rates = re.search(_RATE, table.header[column].lower()) is not None
    if "outcome" in roles and table.is_pauli:
        return table.counts_by_basis(_grouped(table, roles["outcome"], column))
    return table.counts([(line, column, table.label(line)) for line in table.body], roles)


def _bits(cell: str, sides: int) -> str:
    """A spreadsheet drops the zeros in front of an outcome."""
    bits = "".join(names_in(cell[:_LONGEST_LABEL]))
    return bits.zfill(sides) if re.fullmatch("[01]+", bits) and len(bits) <= sides else ""


def _grouped(table: "_Table", outcome: int, column: int) -> list[tuple[str, str, Any]]:
    """The rows of basis, outcome and count, as the outcomes of each basis."""
    bases: dict[str, dict[str, float]] = {}
    for line, cells in table.body.items():
        bits, count = _bits(cells[outcome], table.sides), table.number(line, column)
        if not bits or count is None or count < 0:
            raise StateError(
                f"Row {line + 1} needs an outcome of {table.sides} bits, and a count that is not "
                "negative. Mend it."
            )
        outcomes = bases.setdefault(table.label(line), {})
        outcomes[bits] = outcomes.get(bits, 0) + count
    return [(f"The basis {quoted(name)}", name, outcomes) for name, outcomes in bases.items()]


class _Table:
    """The labelled rows of a grid, by line, with the header above them."""

    def __init__(self, grid: list[list[str]], alphabet: Alphabet) -> None:
        self.alphabet, self.are_rates = alphabet, False
        self.notes: list[str] = []
        width = max(map(len, grid), default=0)
        rows = {
            line: cells + [""] * (width - len(cells))
            for line, cells in enumerate(grid if width <= _MOST_COLUMNS else [])
            if any(cells)
        }
        first = next((line for line, cells in rows.items() if self._is_data(cells)), None)
        if first is None:
            raise StateError(
                f"Found no rows with a known setting and its count. {PLAIN_LAYOUT} Other letters "
                "need kets=."
            )
        model = rows[first]
        self._labels = [column for column, cell in enumerate(model) if self.is_label(cell)]
        lines = [line for line, cells in rows.items() if self._is_like(cells, model)]
        lines = self._with_neighbours(rows, lines, model)
        inside = {line: cells for line, cells in rows.items() if lines[0] <= line <= lines[-1]}
        self.body = {line: cells for line, cells in inside.items() if cells[0][:1] != "#"}
        above = [cells for line, cells in rows.items() if line < lines[0]]
        self.columns = [
            column
            for column in range(width)
            if column not in self._labels and any(cells[column] for cells in self.body.values())
        ]
        self.header = self._aligned(above[-1]) if above else [""] * width
        if below := [str(line + 1) for line in rows if line > lines[-1]]:
            self.notes.append(f"Skipped what follows the table, from row {below[0]} on.")
        whole, *parts = (names_in(model[column]) for column in self._labels)
        if len(parts) > 1 and whole == [name for part in parts for name in part]:
            self._labels = self._labels[:1]
        names = names_in(self.label(first))
        self.sides = len(names)
        check_size([2] * self.sides, len(self.body))
        self.is_pauli = not alphabet.projectors.keys() >= set(names)

    def is_label(self, cell: str) -> bool:
        names = set(names_in(cell)) if len(cell) < _LONGEST_LABEL else set()
        known = self.alphabet.projectors.keys()
        is_pauli = {name.upper() for name in names} <= PAULIS.keys()
        return bool(names) and (cell in known or names <= known or is_pauli)

    def _is_data(self, cells: list[str]) -> bool:
        """Whether a row starts the table: it has labels and numbers, and is no header or title."""
        others = [cell for cell in cells if cell and not self.is_label(cell)]
        is_labelled = len(others) < sum(map(bool, cells)) and cells[0][:1] != "#"
        return (
            is_labelled and 2 * sum(_real(cell) is not None for cell in others) >= len(others) > 0
        )

    def _is_like(self, cells: list[str], model: list[str]) -> bool:
        """Whether a row is of the table, though it may lack its count or have a wrong letter."""
        labels = [cells[column] for column in self._labels]
        others = [cell for n, cell in enumerate(cells) if cell and n not in self._labels]
        if all(map(self.is_label, labels)):
            return self._is_data(cells) or not any(map(self.is_label, others))
        is_as_long = [*map(len, labels)] == [len(model[column]) for column in self._labels]
        return is_as_long and any(_real(cell) is not None for cell in others)

    def _with_neighbours(
        self, rows: dict[int, list[str]], lines: list[int], model: list[str]
    ) -> list[int]:
        """These lines, and any beside them whose setting is mistyped. It must not be dropped."""
        numbers = [column for column, cell in enumerate(model) if _real(cell) is not None]

        def is_row(line: int) -> bool:
            cells = rows.get(line)
            if not cells or cells[0][:1] == "#" or any(_real(cells[n]) is None for n in numbers):
                return False
            is_outcomes = len(numbers) > 1 and not any(cells[n].strip("01") for n in numbers)
            return not is_outcomes and not re.search(_SUMMARY, " ".join(cells).lower())

        above = itertools.takewhile(is_row, itertools.count(lines[0] - 1, -1))
        below = itertools.takewhile(is_row, itertools.count(lines[-1] + 1))
        return sorted([*above, *lines, *below])

    def _aligned(self, header: list[str]) -> list[str]:
        """The header without a comment's mark. Among spaces, an empty corner leaves no trace."""
        names = [cell.lstrip("# ") for cell in header]
        if header[0] == "#" and len([*filter(None, header)]) > len(self.columns + self._labels):
            return [*names[1:], ""]
        filled = [*filter(None, names)]
        if len(filled) == len(self.columns) > 1 and not names[self.columns[-1]]:
            by_column = dict(zip(self.columns, filled, strict=True))
            return [by_column.get(column, "") for column in range(len(names))]
        return names

    def label(self, line: int, last: str = "") -> str:
        cells = [*(self.body[line][column] for column in self._labels), *filter(None, [last])]
        known = self.alphabet.projectors
        names = [name for cell in cells for name in ([cell] if cell in known else names_in(cell))]
        return ("" if all(len(name) == 1 for name in names) else " ").join(names)

    def number(self, line: int, column: int | None, default: float | None = None) -> float | None:
        return default if column is None else _real(self.body[line][column])

    def skip(self, columns: list[int]) -> None:
        if columns:
            names = [self.header[column] or str(column + 1) for column in columns]
            self.notes.append(f"Skipped the columns {listed(names)}.")

    def roles(self) -> dict[str, int]:
        """The column of each role. That of "value" is always among them."""
        found: dict[str, list[int]] = {}
        for column in self.columns:
            heading = self.header[column].lower().replace("_", " ")
            role = next((name for name, words in _ROLES.items() if re.search(words, heading)), "")
            found.setdefault(role, []).append(column)
        only = self.columns if len(self.columns) == 1 else []
        found["value"] = found.get("coincidences") or found.get("value") or only
        wanted = ("error", "shots", "outcome") if self.is_pauli else ("time", "background")
        roles = {role: found[role] for role in ("value", *wanted) if role in found}
        if any(len(columns) != 1 for columns in roles.values()):
            raise StateError(
                f"It is not clear which of the {len(self.columns)} columns beside the settings "
                f"holds what. Drop any separators of thousands. {PLAIN_LAYOUT}"
            )
        taken = {role: columns[0] for role, columns in roles.items()}
        taken = {r: c for r, c in taken.items() if r == "value" or c != taken["value"]}
        self.skip([column for column in self.columns if column not in taken.values()])
        for role, words in (
            ("time", "how long each row was counted"),
            ("background", "accidentals"),
        ):
            if role in taken:
                self.notes.append(
                    f"Took the column {quoted(self.header[taken[role]])} for {words}."
                )
        return taken

    def counts(self, entries: list[tuple[int, int, str]], roles: dict[str, int]) -> Counts:
        """From the line, the column and the label of each number."""
        check_size([], len(entries))
        columns = sorted({column for _, column, _ in entries})
        is_grid = len(columns) > 1
        if not self.is_pauli:
            self._check_digit_groups(columns)
        rows = []
        for line, column, label in entries:
            where = f"The entry at {place(line, column)}" if is_grid else f"Row {line + 1}"
            value = self.number(line, column)
            if self.is_pauli:
                rows.append(pauli_row(where, label, value, self._error(line, value, roles)))
            else:
                operators = self.alphabet.of_setting(label, where)
                time = self.number(line, roles.get("time"), 1.0)
                background = self.number(line, roles.get("background"), 0.0)
                rows.append(Row(where, label, operators, value, time, background))
        notes = ["Took the rows for the first subsystem."] if is_grid else []
        notes += self.notes if self.is_pauli else [self.alphabet.note, *self.notes]
        return Counts.from_rows(rows, notes, is_pauli=self.is_pauli, are_rates=self.are_rates)

    def counts_by_basis(self, bases: list[tuple[str, str, Any]]) -> Counts:
        self._check_digit_groups(self.columns)
        rows, notes = rows_of_bases(bases, self.alphabet), [BITS_NOTE, *self.notes]
        # Whole percentages would pass for counts.
        are_rates = self.are_rates or re.search(_RATE, " ".join(self.header).lower()) is not None
        return Counts.from_rows(rows, notes, by_basis=True, are_rates=are_rates)

    def _check_digit_groups(self, columns: list[int]) -> None:
        span = slice(columns[0], columns[-1] + 1)
        check_digit_groups({line: cells[span] for line, cells in self.body.items()}, columns[0])

    def _error(self, line: int, value: float | None, roles: dict[str, int]) -> float | None:
        shots = self.number(line, roles.get("shots"))
        if "error" in roles or value is None or shots is None or not shots >= 1:
            return self.number(line, roles.get("error"))
        # Even a run with one outcome only leaves the doubt of about one event.
        return math.sqrt(max(1 - value * value, 4 / shots) / shots)


def _real(cell: str) -> float | None:
    number = number_in_table(cell) if 0 < len(cell) < _LONGEST_LABEL else None
    return None if number is None or number.imag else number.real
