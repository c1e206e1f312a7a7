"""Find the state in a grid of cells, among titles, labels and empty rows and columns."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...density import StateError, limits, listed, place, quoted
from ...density.arrays import check_row_lengths
from ...density.interpret import other_data
from ...density.interpret.elements import is_element, read_elements
from ...density.interpret.labels import in_product_order, is_basis_label, is_index, product_basis
from ...density.interpret.names import complex_part, component, is_ket, is_state, spare_columns
from ...density.reading import SORTED_NOTE, Reading, from_parts, joined_parts
from ..candidates import choose_state
from .cells import (
    check_digit_groups,
    is_damaged_number,
    number_at,
    number_in_table,
    number_or_none,
    with_decimal_point,
)
from .element_lists import with_places_named
from .skipped_lines import UNNAMED, check_skipped, skipped_notes

_WORD = re.compile(r"^[\W_]*[^\W\d_]|[^\W\d_]{3}|^[|<].*[>|]$|^[↑↓+-]{2,}$")
# A number of photons beside a level of another kind, as in 0H or 1↑.
_MIXED_LABEL = re.compile(r"\(?\d{1,3}[ ,_]{0,2}(?:[^\W\d]{1,2}|[↑↓+-])\d{0,3}\)?")
# Alone, these are a heading and Pauli labels, not powers of the imaginary unit.
_NO_NUMBERS = {"", "im", "II", "III", "IIII"}
_SCALE = re.compile(r"10\^\(?[-+]?\d+|\d[eE][-+]?\d+|[x*/] ?10+\b|%")


@dataclass(slots=True)
class _Row:
    """A line that is not empty, with the number in each cell that holds one."""

    line: int
    cells: list[str]
    values: list[complex | None]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def numbers(self) -> int:
        return len(self.values) - self.values.count(None)

    @property
    def words(self) -> int:
        pairs = zip(self.cells, self.values, strict=True)
        return sum(value is None and _is_word(cell) for cell, value in pairs)


def read_table(
    grid: list[list[str]], dims: Any = None, variable: str | None = None, lines: Sequence[str] = ()
) -> Reading:
    """The ket or matrix in a grid. Rows and columns in messages are the grid's own.

    `lines` holds the text of each row before it was cut into cells.
    """

    def uncut(row: _Row) -> str:
        return lines[row.line].strip() if len(lines) == len(grid) else _text(row)

    rows = [_row(line, cells) for line, cells in enumerate(with_places_named(grid)) if any(cells)]
    usual = _usual_length(rows)
    sections: list[tuple[list[_Row], list[_Row]]] = []
    titles: list[_Row] = []
    for is_title, group in itertools.groupby(rows, lambda row: _is_title(row, usual)):
        if is_title:
            titles = list(group)
        else:
            sections.append((titles, list(group)))
            titles = []
    if not sections:
        raise StateError(
            f"No numbers were found{' in ' + quoted(_text(rows[0])) if rows else ''}. Give rows of "
            "numbers, a list such as [1, 0, 0, 1], or kets such as |00> + |11>."
        )
    headings = [uncut(above[-1]) if above else "" for above, _ in sections]
    if len(sections) == 1:
        reading = _read_section(*sections[0], dims)
        if component(headings[0]) or not reading.name:
            reading.name = headings[0]
    else:
        reading = _read_several(sections, headings, variable)
    assigned = re.findall(r"(\w+) ?=$", "\n".join(headings), re.MULTILINE)
    known: dict[str, Reading | None] = dict.fromkeys([*assigned, *UNNAMED], reading)
    for line in map(uncut, titles):
        if known.keys() & re.findall(r"\w+", line):
            check_skipped(line, known)
    reading.notes += skipped_notes([*map(_text, titles)], reading)
    return reading


def _row(line: int, cells: list[str]) -> _Row:
    while not cells[-1]:
        cells.pop()
    values = [None if c in _NO_NUMBERS else number_in_table(c) for c in cells]
    return _Row(line, cells, values)


def _text(row: _Row) -> str:
    return " ".join(row.filled)


def _is_word(cell: str) -> bool:
    has_letters = _WORD.search(cell) or _MIXED_LABEL.fullmatch(cell)
    if not has_letters or re.search(r"(?i)sqrt|√", cell) or is_damaged_number(cell):
        return False
    return cell in _NO_NUMBERS or number_or_none(cell) is None


def _usual_length(rows: list[_Row]) -> int:
    plain = [row for row in rows if row.numbers >= max(1, row.words)]
    # Among as many titles as rows of numbers, go by the latter.
    votes = Counter[int]()
    for row in plain:
        votes[len(row.filled)] += 1 if row.words else 2
    return max(votes, key=lambda length: (votes[length], length), default=0)


def _is_title(row: _Row, usual: int) -> bool:
    if None not in row.values:
        return False
    filled, numbers, words = row.filled, row.numbers, row.words
    if not numbers:
        return words > 0 or len(filled) != usual > 0
    if is_basis_label(filled[0]) and words <= 1:
        return False
    if is_element(filled[0]) and len(filled) >= usual:
        return False
    if _is_word(filled[0]):
        return len(filled) != usual or (words > 1 and words >= numbers)
    return words >= numbers and len(filled) != usual


def _read_several(
    sections: list[tuple[list[_Row], list[_Row]]], headings: list[str], variable: str | None
) -> Reading:
    """Tables that are headed as real and imaginary parts, or each with a name of its own."""
    kinds = [
        [part[0] for row in titles if (part := complex_part(_text(row)))][-1:]
        for titles, _ in sections
    ]
    if sorted(kinds) != [["im"], ["re"]]:
        is_alike = len({len(rows) for _, rows in sections}) == 1 and len(sections[0][1]) > 3
        is_named = all(heading.endswith("=") or (heading and is_alike) for heading in headings)
        if not is_named or len(set(headings)) < len(headings):
            between = sections[1][0][0]
            raise StateError(
                f"Row {between.line + 1}, {quoted(_text(between))}, stands between rows of "
                "numbers. Keep one state alone, or head two tables 'Real' and 'Imaginary'."
            )
        # MATLAB shows each page of a stack under its number.
        keys = [re.sub(r"\(:,:,(\d+)\)", r"[\1]", name.strip(" =:,;")) for name in headings]
        tables = [_read_section(above[:-1], rows) for above, rows in sections]
        return choose_state(dict(zip(keys, tables, strict=True)), variable)
    real, imaginary = (_read_section(*sections[kinds.index([kind])]) for kind in ("re", "im"))
    scales = [_SCALE.findall(" ".join(map(_text, titles[-1:]))) for titles, _ in sections]
    if scales[0] != scales[1]:
        raise StateError(
            "The headings give the real and the imaginary table different scale factors. "
            "Multiply them into the entries."
        )
    reading = joined_parts(real, imaginary)
    sorting = [SORTED_NOTE] if SORTED_NOTE in reading.notes else []
    reading.notes = ["Joined a real and an imaginary table.", *sorting]
    return reading


def _read_section(titles: list[_Row], rows: list[_Row], dims: Any = None) -> Reading:
    columns = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})
    notes, on_the_right = [], []
    while len(rows) > 1 and len(columns) > 1 and _is_remark(rows, columns[-1]):
        column = columns.pop()
        remarks = ["".join(row.cells[column : column + 1]) for row in rows]
        if (
            all(map(is_basis_label, remarks))
            or all(map(is_element, remarks))
            or product_basis(remarks)
        ):
            on_the_right = remarks
        else:
            notes.append(f"Skipped the text in column {column + 1}.")
    header, index, rows = _take_labels(rows, columns)
    columns, index = (columns[1:], index) if index else (columns, on_the_right)
    beside = ["".join(row.cells[columns[0] :][:1]) for row in rows] if index and columns else []
    # pandas puts its count of the rows before their labels.
    if len(columns) > 1 and beside and is_index(index) and _are_labels(beside):
        columns, index = columns[1:], beside
    heading = titles[-1].filled if titles else []
    if sum(map(is_basis_label, heading)) == len(columns):
        heading = [*filter(is_basis_label, heading)]
    if not header and len(columns) > 1 and len(heading) - len(columns) in (0, int(bool(index))):
        header, titles = heading[-len(columns) :], titles[:-1]
    if len(rows) == 1:
        # In one row, nothing tells an empty column from a zero that was left out.
        columns = list(range(columns[0], columns[-1] + 1)) if columns else []
    entries = _entries(rows, columns)
    notes += skipped_notes([*map(_text, titles)], Reading(entries))
    if entries.shape[1] == 1 and rows[-1].line - rows[0].line >= len(rows):
        notes.append("Skipped the empty rows between the entries: they were not taken as zeros.")
    if header and len(header) != entries.shape[1]:
        raise StateError(
            f"There are {len(header)} column labels, but row {rows[0].line + 1} has length "
            f"{entries.shape[1]}. Give every row in full, with its zeros."
        )
    if 0 < len(spare := spare_columns(header)) < len(header):
        notes.append(f"Skipped the columns {listed(spare)}.")
        entries = entries[:, [name not in spare for name in header]]
        header = [name for name in header if name not in spare]
    for names in (header, heading, *(title.filled for title in titles)):
        if (joined := _joined_columns(entries, names)) is not None:
            entries, header = joined, []
            break
    own = heading[-1:] if len(heading) == 1 + bool(index) else heading
    if len(parts := [*filter(component, heading)]) == 2 and not entries.imag.any():
        own = parts[:1]  # The column of the other part is empty.
    name = " ".join(own if not header and joined is None and entries.shape[1] == 1 else header)
    # A title of two words is no pair of headings.
    is_title = len(header) == 2 and is_state(header[1]) and not is_ket(header[0])
    reading = Reading(entries, None, notes, name, is_headed=bool(header) and not is_title)
    if matrix := read_elements(reading, index, header, dims):
        return matrix
    try:
        return in_product_order(reading, index, header)
    except StateError:
        # Measured numbers seldom have each label of a basis, and that is not what is wrong.
        if kind := other_data.kind_of(reading):
            raise other_data.refusal(kind) from None
        raise


def _is_remark(rows: list[_Row], column: int) -> bool:
    return all(_is_word(cell) for row in rows for cell in row.cells[column : column + 1] if cell)


def _take_labels(rows: list[_Row], columns: list[int]) -> tuple[list[str], list[str], list[_Row]]:
    """The column labels that look like numbers, the row labels, and the rows of the state."""
    top, left = rows[0].filled, [row.cells[columns[0] :][0] for row in rows]
    is_square = len(rows) == len(columns) == rows[0].numbers
    if len(columns) == 1:
        # pandas heads a column with 0, and writes a zero as 0.0 or 0j.
        has_name = left[0] == "0" and "0" not in left[1:] and ("0.0" in left or "0j" in left)
        return [], [], rows[has_name:]
    if is_square:
        return [], [], rows
    width = len(columns) - 1
    # pandas counts the columns, and leaves the corner empty.
    is_counted = top == [*map(str, range(width))] and len(rows[-1].filled) > width
    if is_counted and (_are_labels(left[1:]) or left[1:3] == ["0", "1"]):
        return top if len(rows) - 1 == width > 1 else [], left[1:], rows[1:]
    is_headed = len(top) - width in (0, 1) and is_index(top[-width:])
    if is_headed and len(rows) - 1 in (1, width) and _are_labels(left[1:]):
        return top[-width:], left[1:], rows[1:]
    if is_index(top) and len(rows) - 1 in (1, len(columns)):
        return top, [], rows[1:]
    return [], left if _are_labels(left) else [], rows


def _are_labels(cells: list[str]) -> bool:
    is_bits = all(re.fullmatch("[01]{2,}", cell) for cell in cells) and min(cells)[0] == "0"
    return is_bits or is_index(cells) or 2 * sum(map(_is_word, cells)) > len(cells)


def _entries(rows: list[_Row], columns: list[int]) -> np.ndarray:
    limits.check_cells(len(rows) * len(columns))
    lengths = [min(len(row.cells), columns[-1] + 1) - columns[0] for row in rows]
    check_row_lengths(lengths, [row.line for row in rows])
    # A row of labels that was taken off may have been the longest.
    columns = [column for column in columns if column < columns[0] + lengths[0]]
    values = [[row.values[column] for column in columns] for row in rows]
    for row, numbers in zip(rows, values, strict=True):
        if None in numbers:
            column = columns[numbers.index(None)]
            number_at(with_decimal_point(row.cells[column]), row.line, column)
    check_digit_groups(
        {row.line: row.cells[columns[0] : columns[-1] + 1] for row in rows}, columns[0]
    )
    entries = np.array(values, dtype=complex)
    for row, column in np.argwhere(~np.isfinite(entries))[:1]:
        raise StateError(
            f"The entry at {place(rows[row].line, columns[column])} is NaN or infinite. "
            "Check the calculation or the export that made it."
        )
    return entries


def _joined_columns(entries: np.ndarray, names: list[str]) -> np.ndarray | None:
    """Columns headed as real and imaginary parts, one by one or half by half, as complex ones."""
    kinds = [part[0] for name in names if (part := complex_part(name))]
    width = entries.shape[1]
    if len(kinds) == 2 and width in (2, 2 * len(entries)):
        kinds = [kinds[0]] * (width // 2) + [kinds[1]] * (width // 2)
    if len(kinds) != width or 2 * kinds.count("re") != width:
        return None
    is_real = np.array(kinds) == "re"
    return from_parts(entries[:, is_real], entries[:, ~is_real])
