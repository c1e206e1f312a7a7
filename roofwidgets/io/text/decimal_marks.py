"""Decimal commas, and the separators of thousands that look like decimal marks."""

import re

from ...density.errors import StateError, place, quoted

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,.])\d{3}")


def with_decimal_point(cell: str) -> str:
    """A cell with a decimal comma as one with a point. A pair (re,im) is left alone."""
    if "," not in cell or (cell[-1] == ")" and cell.count(",") == 1 and cell[-2] not in "ij"):
        return cell
    return re.sub(r"(?<=\d),(?=\d)", ".", cell)


def check_digit_groups(rows: dict[int, list[str]], first_column: int) -> None:
    """Refuse a 1,234 or a 1.234 that the other cells do not show to be small."""
    cells = [cell for row in rows.values() for cell in row if cell.strip("+-0.,")]
    others = [cell for cell in cells if not _GROUPED.fullmatch(cell)]
    if len(others) in (0, len(cells)):
        return
    marks = {mark for mark in ".," if any(mark in cell for cell in others)}
    # Among small whole numbers, 1.414 is no count.
    if not marks and not any(re.fullmatch(r"[-+]?\d{2,}", cell) for cell in others):
        marks = {"."}
    for line, row in rows.items():
        for column, cell in enumerate(row, first_column):
            if (grouped := _GROUPED.fullmatch(cell)) and grouped[1] not in marks:
                raise StateError(
                    f"The entry at {place(line, column)}, {quoted(cell)}, may have a decimal mark "
                    "or a separator of thousands. Drop the separators, or add a trailing 0."
                )
