"""Tells the layout of some counts, and hands them to that layout's reader."""

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

from ...density import StateError
from ...tomography.counts import Counts
from ...tomography.letters import MAX_ROWS, PLAIN_LAYOUT, Alphabet, check_size
from ..formats import text_or_cells
from ..text.delimiters import split_table
from ..text.json_documents import load_json
from ..text.spelling import plain_characters
from . import kwiat, qiskit
from .tables import read_table

# Qiskit's data may list every shot. A table has only its rows.
MAX_BYTES = 2**25
_MAX_TABLE_CHARACTERS = 2**21
_MOST_TITLES = 200
_MOST_FIELDS_IN_A_ROW = 10
# A whole cell such as 1 528 can only be one number, unlike 1,528 and 1.528.
_SPACED_THOUSANDS = re.compile(r"""(?m)(?<=[;,\t"])\d{1,3}(?:[ ']\d{3}){1,4}(?=[;,\t"]|$)""")


def counts_of(
    content: bytes | str,
    name: str = "",
    kets: Mapping[Any, Any] | None = None,
    window: float | None = None,
    variable: str | None = None,
) -> Counts:
    """The counts in a text, or in the content of a file. The options are those of `read_counts`."""
    if window is not None and not (isinstance(window, Real) and 0 <= window < 1):
        raise StateError("window= is the coincidence window in seconds, such as 5e-9.")
    _check_length(content, MAX_BYTES)
    found = content if isinstance(content, str) else text_or_cells(content, name, variable)
    if isinstance(found, str):
        if re.match(r"[\s\ufeff]*+(?:\[\s*+)?\{", found):
            check_size([], found.count(":") // _MOST_FIELDS_IN_A_ROW)
            return _read_document(_document(found.lstrip("\ufeff")), kets, window)
        _check_length(found, _MAX_TABLE_CHARACTERS)
        text = plain_characters(found)
        check_size([], max(map(text.count, "\n[")) - _MOST_TITLES)
        if kwiat.is_script(text):
            return kwiat.read_script(text, window)
        found = split_table(_SPACED_THOUSANDS.sub(lambda cell: re.sub(r"\D", "", cell[0]), text))
    check_size([], sum(map(any, found)) - _MOST_TITLES)
    if (matrix := kwiat.matrix_in(found)) is not None:
        return kwiat.read_matrix(matrix, window)
    _refuse_window(window)
    return read_table(found, Alphabet(kets))


def _check_length(content: bytes | str, limit: int) -> None:
    if len(content) > limit:
        raise StateError(
            f"The input is above the limit of {limit >> 20} MiB for such counts. Save at most "
            f"{MAX_ROWS} rows, without the outcome of each shot."
        )


def _refuse_window(window: float | None) -> None:
    if window is not None:
        raise StateError(
            "window= goes with the singles of the Kwiat group's layouts. In a table, give the "
            "accidental counts in a column headed background."
        )


def _document(text: str) -> Any:
    """JSON, or a dictionary as Python prints it."""
    if '"' not in text:
        text = re.sub(r"np\.\w{3,8}\(([^()]{0,40})\)", r"\1", text)
        text = re.sub(r"\bNone\b", "null", text).replace("'", '"')
    try:
        return load_json(text, _object)
    except RecursionError:
        raise StateError(f"The JSON is nested too deeply to be counts. {PLAIN_LAYOUT}") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        raise StateError("A JSON object has the same key twice. Add up the two, or keep one.")
    return fields


def _read_document(document: Any, kets: Any, window: float | None) -> Counts:
    if isinstance(document, dict) and isinstance(document.get("data"), list):
        return kwiat.read_json(document, kets, window)
    _refuse_window(window)
    if isinstance(document, list):
        return qiskit.read_data(document)
    return Counts(document, kets=kets)
