"""One entry of a matrix: where it ends, and which number it is."""

import itertools
import re

from ...density import StateError, limits, place, quoted
from .arithmetic import NUMBER, calculate
from .terms import Unreadable

_REAL = re.compile(rf"\(?[-+]?{NUMBER}")
_IMAGINARY = re.compile(rf"[-+]{{1,2}}{NUMBER}\*?(?:[ijI]|im)\)?")
_BOTH_PARTS = re.compile(rf"{_REAL.pattern}{_IMAGINARY.pattern}")
_DETACHED_UNIT = re.compile(rf"(?<=[\d.)])([-+]{NUMBER}) (?=(?:[ijI]|im)\b)")
_SIGN_LABELS = {"".join(signs) for n in (2, 3, 4) for signs in itertools.product("+-", repeat=n)}
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,.])\d{3}")
_MONTH = "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
# Cells that the calculator would take, or refuse for a reason that does not help.
_TRAPS = {
    "is a date, which a spreadsheet may have made of a fraction; type it as a decimal": (
        rf"\d+([-/.])\d+\1\d+(?:[ T][\d:.]+)?|\d+[-. ]{{1,2}}{_MONTH}|{_MONTH}[- ]\d+"
    ),
    "may be a negative number in accounting style; use a minus sign, or drop the brackets": (
        rf"\( *{NUMBER} *\)"
    ),
    "may be two entries, or a complex number without its i": (rf"[-+]?{NUMBER} *[-+] *{NUMBER}"),
    "is a missing value, like NaN": r"(?i:n/?a|none|null|missing|indeterminate)|#+|#[A-Z/0]+[!?]?",
}
_TRAP_PATTERNS = {reason: re.compile(pattern) for reason, pattern in _TRAPS.items()}


def is_damaged_number(cell: str) -> bool:
    """Whether a cell stands where a number was meant, though it cannot be taken as one."""
    return any(pattern.fullmatch(cell) for pattern in _TRAP_PATTERNS.values())


def number_or_none(cell: str) -> complex | None:
    try:
        return _number(cell)
    except Unreadable:
        return None


def number_in_table(cell: str) -> complex | None:
    """The number in a cell that may have a decimal comma, if it holds one."""
    return number_or_none(with_decimal_point(cell))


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


def number_at(cell: str, row: int, column: int) -> complex:
    """The number in a cell, or an error that gives its place."""
    if not cell:
        raise StateError(f"The entry at {place(row, column)} is empty. Write 0 for a zero.")
    try:
        return _number(cell)
    except Unreadable as reason:
        raise StateError(
            f"The entry at {place(row, column)}, {quoted(cell)}, {reason}. "
            "Entries look like 0.25, 1/3, 0.1-0.2i or 1/sqrt(2)."
        ) from None


def _number(cell: str) -> complex:
    if "_" not in cell and (cell[-1:] != ")" or cell[-2:] == "j)"):
        try:
            return complex(cell[:-1] + "j" if cell[-1:] == "i" else cell)
        except ValueError:
            pass
    for reason, pattern in _TRAP_PATTERNS.items():
        if pattern.fullmatch(cell):
            raise Unreadable(reason)
    value = calculate(cell)
    if not isinstance(value, complex):
        raise Unreadable("is not a number")
    return value


def unquoted(cell: str) -> str:
    """A cell without padding, quotes, a label's colon, or a spreadsheet's marks for text."""
    return cell.strip().removeprefix("=").removesuffix(":").strip("\"'").strip()


def rejoined(pieces: list[str], separator: str) -> list[str]:
    """Undo the cuts that fell inside parentheses."""
    cells: list[str] = []
    start = depth = 0
    for index, piece in enumerate(pieces):
        depth += piece.count("(") - piece.count(")")
        if depth <= 0:
            cells.append(separator.join(pieces[start : index + 1]))
            start, depth = index + 1, 0
    return cells + pieces[start:]


def split_on_spaces(lines: list[str]) -> list[list[str]]:
    """Cut lines into cells, keeping '0.5 + 0.1i' and NumPy's padded '0.  -0.1j' whole."""
    rows, count = [], 0
    for line in lines:
        rows.append(_words(line))
        count += len(rows[-1])
        limits.check_cells(count)
    loose = [_loose_imaginary_parts(row) for row in rows]
    if not any(loose):
        return rows
    joined = [_joined(row, columns) for row, columns in zip(rows, loose, strict=True)]
    signs = {row[column][0] for row, columns in zip(rows, loose, strict=True) for column in columns}
    # NumPy gives every entry both parts, and never pads the longest; in [1 -1i] there are two.
    entries = [cell for row in joined if any(map(_BOTH_PARTS.fullmatch, row)) for cell in row]
    is_padding = "+" in signs or len(entries) > sum(map(len, loose))
    if is_padding and all(map(_BOTH_PARTS.fullmatch, entries)):
        return joined
    for index, (row, columns) in enumerate(zip(rows, loose, strict=True)):
        for column in columns:
            if row[column][0] == "+" and row[0][0] not in "+-":
                pair = quoted(" ".join(row[column - 1 : column + 1]))
                raise StateError(
                    f"At {place(index, column - 1)}, {pair} may be one entry or two. Close the "
                    "gap, or put commas between the entries."
                )
    return rows


def _words(line: str) -> list[str]:
    words = line.split(maxsplit=limits.MAX_CELLS)
    if len(words) < 2:
        return words
    # The signs of a label such as +- are not those of the number beside it.
    line = " ".join(f"|{word}>" if word in _SIGN_LABELS else word for word in words)
    for sign in "*/^+-√":
        if f"{sign} " in line:
            line = line.replace(f" {sign} " if sign != "√" else "√ ", sign).replace(
                f"{sign} ", sign
            )
    for sign in "*/^%":
        line = line.replace(f" {sign}", sign)
    if re.search(" [ijI]", line):
        line = _DETACHED_UNIT.sub(r"\1", line)
    words = line.split(maxsplit=limits.MAX_CELLS)
    return rejoined(words, " ") if "(" in line else words


def _loose_imaginary_parts(row: list[str]) -> list[int]:
    return [
        column
        for column in range(1, len(row))
        if row[column][0] in "+-"
        and _IMAGINARY.fullmatch(row[column])
        and _REAL.fullmatch(row[column - 1])
    ]


def _joined(row: list[str], loose: list[int]) -> list[str]:
    cells = list(row)
    for column in loose:
        cells[column - 1], cells[column] = cells[column - 1] + cells[column], ""
    return [cell for cell in cells if cell]
