"""Read a state from text, as programs print it and as people type it. Nothing is executed."""

import re

from ...density import Reading, StateError, limits
from ...density.interpret import names
from ...density.rounding import MOST_FIGURES
from . import brackets, delimiters, dirac, element_lists, printouts, spelling, statements, tables
from .cirq_results import is_cirq_result, read_cirq_result
from .json_documents import is_json, read_json

__all__ = ["read_text"]

_SAMPLE = 100_000


def read_text(text: str, dims: object = None, variable: str | None = None) -> Reading:
    """The numbers in a text. Dirac notation needs `dims` to place its labels."""
    limits.check_cells(max(map(text.count, ",;\t\n\r[({")))
    text = spelling.plain_characters(text)
    try:
        reading = _numbers(text, dims, variable)
    except StateError as error:
        kind = names.other_data(text[:_SAMPLE])
        if kind is None or kind in str(error):
            raise
        cure = " For those of a tomography, use read_counts." if kind == names.COUNTS else ""
        raise StateError(f"{error} The text speaks of {kind}, not of a state.{cure}") from None
    reading.words += "\n" + printouts.start_and_end(text)
    return reading


def _numbers(text: str, dims: object, variable: str | None) -> Reading:
    if is_json(text):
        return read_json(text, dims, variable)
    if is_cirq_result(text):
        return read_cirq_result(text, read_text)
    printout = printouts.strip_printout(text)
    if not printout.body.strip(" \t\n,;"):
        raise StateError("The input is empty. Give a ket or a density matrix.")
    dims = printout.dims if dims is None else dims
    body = element_lists.with_elements_named(printout.body)
    outline, arrays = brackets.extract_arrays(body)
    if arrays or (dirac.is_dirac(outline) and not element_lists.ends_with_element(body)):
        reading = statements.read_statements(outline, arrays, dims, variable)
    else:
        reading = tables.read_table(delimiters.split_table(body), dims, variable, body.split("\n"))
        if named := delimiters.NAME.search(body[:_SAMPLE]):
            reading.name = named[0]
    reading.decimals = _fixed_decimals(body[:_SAMPLE])
    reading.figures = _figures(body[:_SAMPLE])
    return printout.applied_to(reading)


def _figures(sample: str) -> int:
    """The most significant figures among a text's decimals if they look rounded, or else 0."""
    numbers = [number for number in re.findall(r"\d*\.\d+", sample) if float(number) * 64 % 1]
    most = max((len(number.replace(".", "").strip("0")) for number in numbers), default=0)
    return most if 3 <= most <= MOST_FIGURES else 0


def _fixed_decimals(sample: str) -> int:
    if re.search(r"[\d.][eE][-+]?\d|[*/^%]", sample):
        return 0
    counts = set(map(len, re.findall(r"(?<=\.)\d+", sample)))
    return counts.pop() if len(counts) == 1 else 0
