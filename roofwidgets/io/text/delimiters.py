"""Cut the text of a table into cells, whichever character parts them."""

import csv
import math
import re

from ...density import StateError, limits
from .cells import (
    number_in_table,
    rejoined,
    split_on_spaces,
    unquoted,
)

# In order of preference: a comma beside tabs or semicolons is a decimal comma.
_DELIMITERS = "\t;|, "
_SAMPLE_LINES = 24
_SAMPLE_LENGTH = 600
NAME = re.compile(r"(?im)^ *\|?(?:rho|psi|ρ|ψ|ket|state|ans)>? *[=:](?= *[-+(]?[\d.√])")
_TITLE = re.compile(r"[^\W\d]{5}|^ *[^\W\d]{3,} \d+$")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?")


def split_table(text: str) -> list[list[str]]:
    """One list of cells for each line."""
    lines = NAME.sub("", text).split("\n")
    if declared := re.fullmatch(r'"?sep=([^"])"?[,;\t]*', lines[0]):
        return _split(["", *lines[1:]], declared[1])
    # A spreadsheet quotes a whole line that it took for one cell.
    lines = [_without_outer_quotes(line) if line[:1] == '"' else line for line in lines]
    if "," in text and _is_column_with_decimal_commas(lines):
        return [[line.strip()] for line in lines]
    sample = [line[:_SAMPLE_LENGTH] for line in lines[:: len(lines) // _SAMPLE_LINES + 1]]
    # Titles say nothing about the delimiter.
    sample = [line for line in sample if not _TITLE.search(line)] or sample
    scores = {
        (rows, delimiter): _score(rows(sample), delimiter)
        for rows in (list, _cut_at_semicolons)[: 1 + (";" in text)]
        for delimiter in _DELIMITERS
        if delimiter == " " or (delimiter in text and not (delimiter == "|" and "><" in text))
    }
    rows, delimiter = next(key for key in scores if scores[key] >= 0.9 * max(scores.values()))
    return _split(rows(lines), delimiter)


def _cut_at_semicolons(lines: list[str]) -> list[str]:
    """The rows of a MATLAB matrix that has lost its brackets."""
    return [row for line in lines for row in line.rstrip("; ").split(";")]


def _without_outer_quotes(line: str) -> str:
    inner = line.strip()[1:-1]
    is_whole = line.count('"') == 2 and line.rstrip().endswith('"')
    return inner if is_whole and not _DECIMAL_COMMA.fullmatch(inner) else line


def _is_column_with_decimal_commas(lines: list[str]) -> bool:
    """Whether what looks like two columns of whole numbers is one, being ragged or of norm one."""
    norm, is_ragged = 0.0, False
    for line in filter(None, map(str.strip, lines)):
        value = number_in_table(line) if len(line) < 100 else None
        if value is not None:
            norm = math.hypot(norm, value.real, value.imag)
            is_ragged |= "," not in line
        elif not line[0].isalpha():
            return False
    return is_ragged or abs(norm - 1) < 2e-3


def _score(sample: list[str], delimiter: str) -> float:
    """The share of the digits that lie in numbers, once the lines are cut at this delimiter."""
    try:
        rows = _split(sample, delimiter)
    except StateError:
        return float(delimiter == " ")
    numbers = [c for row in rows for c in row if number_in_table(c) is not None]
    digits = sum(map(str.isdigit, "".join(sample)))
    return sum(map(str.isdigit, "".join(numbers))) / max(digits, 1)


def _split(lines: list[str], delimiter: str) -> list[list[str]]:
    if delimiter == " ":
        return [[unquoted(cell) for cell in row] for row in split_on_spaces(lines)]
    if delimiter == "|":
        lines = ["" if re.fullmatch(r"[-|:+= ]*", line) else line for line in lines]
    rows, count = [], 0
    for number, line in enumerate(lines):
        cells = _quoted_cells(line, delimiter, number) if '"' in line else line.split(delimiter)
        if delimiter == "," and "(" in line:
            cells = rejoined(cells, ",")
        rows.append([unquoted(cell) for cell in cells])
        count += len(cells)
        limits.check_cells(count)
    # Text that is lined up by hand has as many tabs as each gap needs.
    if delimiter == "\t" and len({len(row) for row in rows if any(row)}) > 1:
        filled = [[cell for cell in row if cell] for row in rows]
        if {len(row) for row in filled if row} == {sum(map(bool, filled))}:
            return filled
    return rows


def _quoted_cells(line: str, delimiter: str, number: int) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError) as error:
        raise StateError(f"Row {number + 1} cannot be cut into cells: {error}.") from None
