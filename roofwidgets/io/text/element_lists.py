"""The ways to write the place of a matrix element, each turned into a label such as rho_0_3."""

import re
import statistics

from ...density.interpret import names
from ...density.interpret.elements import FEWEST_ELEMENTS, STEM, is_element, is_level
from .cells import number_in_table

# As code assigns an element, and as SciPy, MATLAB and Julia list those of a sparse matrix.
_SUBSCRIPTS = re.compile(
    rf"(?m)^ *\"?(?:{STEM}_?)?[(\[{{] *(\d+) *(?:,|\]\[) *(\d+) *[)\]}}]"
    r"\"?[ \t]*[=:,;\t ] *(.+?);?$"
)
_PLACE_HEADINGS = re.compile(r"(?i)row\w*|i|m|bra"), re.compile(r"(?i)col\w*|j|n|ket")
_MOST_TITLES = 12


def with_elements_named(text: str) -> str:
    """Lines such as 'rho[0, 3] = 0.4' as rows of a table, if the text ends with such lines."""
    if not _SUBSCRIPTS.fullmatch(text.rstrip().rpartition("\n")[2]):
        return text
    found = [*_SUBSCRIPTS.finditer(text)]
    # Pairs in brackets all along a row are complex numbers.
    if len(found) < FEWEST_ELEMENTS or re.match(r"[(\[{][^,]*,", found[0][3]):
        return text
    return _SUBSCRIPTS.sub(lambda m: f"rho_{m[1]}_{m[2]}\t" + re.sub("[,;]", "\t", m[3]), text)


def ends_with_element(text: str) -> bool:
    """Whether the text ends with a row such as '|00><11|  0.4', and not with a sum of terms."""
    found = re.fullmatch(
        r" *([|<][^\s,;=]+)[\s,;=]+[-+(]?[\d.][^|I]*", text.rstrip().rpartition("\n")[2]
    )
    return found is not None and is_element(found[1])


def with_places_named(grid: list[list[str]]) -> list[list[str]]:
    """The grid with one label in place of a column of rows and one of columns, if it has those."""
    width = statistics.mode([sum(map(bool, row)) for row in grid[-40:] if any(row)][::-1] or [0])
    if not 2 < width < 7:
        return grid
    rows, header, places = [[*filter(None, row)] for row in grid], [], [-width, 1 - width]
    for row in rows[:_MOST_TITLES]:
        found = [n - len(row) for p in _PLACE_HEADINGS for n, c in enumerate(row) if p.fullmatch(c)]
        # pandas gives its own count of the rows no heading.
        if len(found) == 2 and width - len(row) in (0, 1):
            header, places = row, found
    pairs = {
        n: tuple(_level(row[at]) for at in places)
        for n, row in enumerate(rows)
        if len(row) == width and row is not header and re.search(r"\d", row[-2] + row[-1])
    }
    lefts, rights = ({pair[side] for pair in pairs.values()} for side in (0, 1))
    # Without headings, two columns are places only if they could be nothing else.
    is_listing = lefts == rights and len(lefts) < len(pairs) == len(set(pairs.values()))
    is_square = len(pairs) == width and not any(map(names.complex_part, rows[0]))
    if "" in lefts | rights or not (header or (is_listing and not is_square)):
        return grid
    others = [at for at in range(-len(header) or -width, 0) if at not in places]
    return [
        ["rho_{}_{}".format(*pairs[n]) if n in pairs else "", *(row[at] for at in others)]
        if len(row) == width or row is header
        else row
        for n, row in enumerate(rows)
    ]


def _level(cell: str) -> str:
    """The cell as the name of a row, or "". numpy.savetxt writes row 1 as 1.0e+00."""
    if is_level(cell):
        return cell
    number = number_in_table(cell)
    is_whole = number is not None and not number.imag and number.real.is_integer()
    return f"{number.real:.0f}" if number is not None and is_whole and number.real >= 0 else ""
