"""Excel's .xlsx files. A formula is never computed: only the value saved with it is read."""

import io
import itertools
import re
import warnings
import zipfile
from contextlib import closing
from typing import Any

import numpy as np

from ...density import StateError, limits, listed, place, quoted
from ...density.interpret import names
from ...density.reading import Reading, unreadable
from ..candidates import choose_state
from ..text import read_text
from ..text.cells import number_in_table, unquoted
from ..text.spelling import plain_characters
from ..text.tables import read_table

_FEWEST_NUMBERS = 4
# The rows at either end of a sheet in which a title or a footnote is looked for.
_MARGIN = 30
# A program that cannot compute formulas saves 0 for each, and asks for this.
_TO_BE_CALCULATED = re.compile(rb"fullCalcOnLoad\s*=\s*[\"'](?:1|true)")
_CURE = "Open the file in a spreadsheet program, recalculate it and save it."

# The text of each cell, and the places of those of one kind.
Grid = list[list[str]]
Places = set[tuple[int, int]]


def read_xlsx(data: bytes, dims: Any, variable: str | None) -> Reading:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        is_stale = _TO_BE_CALCULATED.search(archive.read("xl/workbook.xml")) is not None
    written = _sheets(data, saved_values=False)
    has_formulas = any(formulas for _, formulas, _ in written.values())
    saved = _sheets(data, saved_values=True) if has_formulas else written
    sheets: dict[str, Any] = {}
    for name, (grid, texts, is_hidden) in saved.items():
        formulas = sorted(written[name][1])
        values = {grid[row][column] for row, column in formulas}
        missing = [at for at in formulas if not grid[at[0]][at[1]] and at not in texts]
        missing = formulas if is_stale and values <= {"", "0"} and "0" in values else missing
        # A formula without a value is harmless if the table does not need it.
        for row, column in missing:
            grid[row][column] = "NaN"
        every = (n for row in grid for cell in row if (n := number_in_table(cell)) is not None)
        numbers = [*itertools.islice(every, _FEWEST_NUMBERS)]
        count = len(numbers)
        try:
            if names.is_dims(name) and numbers:
                # pandas heads a column with 0.
                sheets[name] = np.trim_zeros(np.array(numbers)) if count < 4 else read_table(grid)
                continue
            sheets[name] = _read_sheet(grid, count, dims)
            if missing and np.isnan(abs(sheets[name].entries).sum()):
                raise StateError("An entry is missing.")
        except StateError as failure:
            count += sum(1 for _ in every)
            error = _without_value(*missing[0]) if missing else failure
            is_remark = count < _FEWEST_NUMBERS and not (missing or names.complex_part(name))
            if is_remark and len(saved) > 1 and name != variable:
                sheets[name] = " ".join(cell for row in grid[:_MARGIN] for cell in row if cell)
                continue
            where = f"In sheet {quoted(name)}: " if len(saved) > 1 else ""
            sheets[name] = unreadable(type(error)(f"{where}{error}"), count)
        sheets[name].is_hidden = is_hidden
        if is_stale and any(values) and not missing:
            sheets[name].doubts.append(f"The values of its formulas may be out of date. {_CURE}")
    return choose_state(sheets, variable)


def cells_of(data: bytes, sheet: str | None) -> Grid:
    """The cells of the sheet with this name, or of the only one that shows any numbers."""
    sheets = _sheets(data, saved_values=True)
    filled = [
        name
        for name, (grid, _, is_hidden) in sheets.items()
        if not is_hidden
        and sum(bool(number_in_table(c)) for row in grid for c in row) >= _FEWEST_NUMBERS
    ]
    if sheet is None and len(filled) <= 1:
        sheet = next(iter(filled or sheets))
    if sheet not in sheets:
        raise StateError(f"Choose one of the sheets {listed([*sheets])} with variable=.")
    return sheets[sheet][0]


def _without_value(row: int, column: int) -> StateError:
    return StateError(
        f"The formula at {place(row, column)} has no computed value, and formulas are not "
        f"computed here. {_CURE}"
    )


def _sheets(data: bytes, saved_values: bool) -> dict[str, tuple[Grid, Places, bool]]:
    """Each sheet's cells, its formulas (if saved, those that give text), and if it is hidden."""
    import openpyxl

    sheets = {}
    count = 0
    # Styles and extensions that openpyxl cannot keep are of no concern to a reader of numbers.
    warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
    workbook = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=saved_values, keep_links=False
    )
    kind = "str" if saved_values else "f"
    with closing(workbook):
        for sheet in workbook.worksheets:
            # The size that a sheet declares may be wrong, or vast.
            sheet.reset_dimensions()
            grid: Grid = []
            places: Places = set()
            for row in sheet.iter_rows():
                # A sheet has at most 2²⁰ rows; charging for each stops one that claims more.
                count += max(len(row), 8)
                limits.check_cells(count)
                places |= {(len(grid), n) for n, cell in enumerate(row) if cell.data_type == kind}
                grid.append([_as_text(cell.value) for cell in row])
            sheets[sheet.title] = grid, places, sheet.sheet_state != "visible"
    return sheets


def _as_text(value: object) -> str:
    if isinstance(value, float):
        # With an exponent, 1.234 cannot be taken for a number with a separator of thousands.
        return f"{value:.17e}" if value else "0"
    return "" if value is None else unquoted(plain_characters(str(value)))


def _read_sheet(grid: Grid, numbers: int, dims: Any) -> Reading:
    # Text that is pasted into a sheet lands in its first column, a line to a cell.
    if all(len(row) <= 1 for row in grid) and numbers < _FEWEST_NUMBERS:
        return read_text("\n".join(map("".join, grid)), dims)
    margins = grid if len(grid) <= 2 * _MARGIN else grid[:_MARGIN] + grid[-_MARGIN:]
    reading = read_table(grid, dims)
    reading.words = "\n".join(map(" ".join, margins))
    return reading
