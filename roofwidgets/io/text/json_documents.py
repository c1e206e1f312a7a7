"""JSON objects: arrays by name, with complex numbers as pairs, as strings or in two parts."""

import json
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ...density import StateError, limits, quoted
from ...density.arrays import dense_array
from ...density.interpret import names, other_data
from ...density.interpret.elements import is_element
from ...density.interpret.labels import is_basis_label
from ...density.reading import Reading, unreadable
from ..candidates import choose_state
from .cells import is_damaged_number, number_at, number_or_none
from .tables import read_table

_COMMENTS = r"\s*+(?:(?://|#).*+\s*+)*+"
# A flat dict as Python prints it, such as Qiskit's counts.
_PAIR = r"(?:np\.str_\()?'([^']+)'\)?: ([^,{}\[\]]+)"
_PRINTED_DICT = re.compile(rf"\s*\{{(?:{_PAIR}(?:,\s*)?)++\}}\s*")


def is_json(text: str) -> bool:
    """Whether the text has JSON objects. Plain lists are read like any other brackets."""
    return (
        re.match(_COMMENTS + r"(?:\{\s*(?:[\"']|np\.str)|\[[^{]{0,1000}\{\s*\")", text) is not None
    )


def read_json(text: str, dims: Any, variable: str | None) -> Reading:
    body = re.sub(f"^{_COMMENTS}", lambda found: "\n" * found[0].count("\n"), text, count=1)
    if _PRINTED_DICT.fullmatch(body):
        pairs = re.findall(_PAIR, re.sub(r"np\.[cfi]\w+\(([^()]*)\)", r"\1", body))
        return read_table(_by_label(pairs), dims)
    try:
        document = load_json(body, _object)
    except RecursionError:
        limits.check_depth(math.inf)
    return choose_state(_with_arrays(document, "", None, dims, depth=0), variable)


def load_json(text: str, make_object: Callable[[list[tuple[str, Any]]], Any]) -> Any:
    """The document, with every number as a float. Damage is refused by its row and column."""
    try:
        return json.loads(text, object_pairs_hook=make_object, parse_int=float)
    except json.JSONDecodeError as error:
        raise StateError(
            f"The JSON is damaged at row {error.lineno}, column {error.colno}: {error.msg}. "
            "Write it with json.dump."
        ) from None


def _object(pairs: list[tuple[str, Any]]) -> Any:
    """A dict, or a complex number if it has just a real and an imaginary part."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise StateError("A JSON object has the same key twice. Keep one of them.")
    parts = {key.lower()[:2]: value for key, value in pairs if key != "__complex__"}
    keys = set(fields) - {"__complex__"}
    is_number = set(parts) == {"re", "im"} and len(keys) == 2 and all(map(names.complex_part, keys))
    if is_number and all(isinstance(value, float) for value in parts.values()):
        return complex(parts["re"], parts["im"])
    return fields


def _with_arrays(node: Any, key: str, shape: Any, dims: Any, depth: int) -> Any:
    """The node, with each list of numbers as an array and each table as a reading."""
    limits.check_depth(depth)
    try:
        if isinstance(node, list) and (names.complex_part(key) or _starts_with_number(node)):
            return _reshaped(dense_array(_numbers(node, 0, depth)), shape)
        if grid := _grid(node):
            return read_table(
                [[str(cell).removesuffix(".0") for cell in row] for row in grid], dims
            )
    except StateError as error:
        count = len(re.findall(r"\d\.\d", str(node))) if isinstance(node, list) else 0
        return unreadable(error, count)
    if isinstance(node, dict):
        shape = node.pop("shape", shape)
        return {
            key: _with_arrays(child, key, shape, dims, depth + 1) for key, child in node.items()
        }
    if isinstance(node, list):
        return [_with_arrays(child, "", shape, dims, depth + 1) for child in node]
    return node


def _starts_with_number(node: Any) -> bool:
    while isinstance(node, list) and node:
        if all(isinstance(label, str) and is_basis_label(label) for label in node):
            return False
        node = node[0]
    if isinstance(node, str):
        return is_damaged_number(node) or (
            number_or_none(node) is not None and not is_element(node)
        )
    return node is None or isinstance(node, float | complex)


def _numbers(node: list, row: int, depth: int) -> list:
    limits.check_depth(depth)
    return [
        item
        if isinstance(item, float | complex)
        else _numbers(item, index, depth + 1)
        if isinstance(item, list)
        else number_at(item if isinstance(item, str) else quoted(item)[1:-1], row, index)
        for index, item in enumerate(node)
    ]


def _reshaped(entries: np.ndarray, shape: Any) -> np.ndarray:
    """A flat list as a matrix, row by row, if a square shape stands beside it."""
    side = round(len(entries) ** 0.5)
    is_square = (
        shape == [side, side] and side**2 == len(entries) and entries.shape[1:] in ((), (2,))
    )
    return entries.reshape(side, side, *entries.shape[1:]) if is_square else entries


def _by_label(pairs: list[tuple[str, Any]]) -> list[list[Any]]:
    """Rows of a label and a number. Quantum computers return their counts in this form."""
    # Qiskit names an element by its column, and then its row.
    rows = [
        [re.sub(r"^(\d+)\|(\d+)$", r"rho_\2_\1", label), str(value).strip().removesuffix(".0")]
        for label, value in pairs
    ]
    values = [number_or_none(value) for _, value in rows]
    if None not in values and not any(is_element(label) for label, _ in rows):
        is_whole = all(value.isdecimal() for _, value in rows) and sum(map(bool, values)) > 1
        if kind := names.COUNTS if is_whole else other_data.kind_of(Reading(np.array(values))):
            raise other_data.refusal(kind)
    return rows


def _grid(node: Any) -> list[list[Any]] | None:
    """A table: numbers by their labels, a list of records, or any layout that pandas writes."""
    if isinstance(node, list) and len(node) > 3 and isinstance(node[0], dict):
        is_flat = all(isinstance(row, dict) and row.keys() == node[0].keys() for row in node)
        is_flat = is_flat and not any(isinstance(cell, list | dict) for cell in node[0].values())
        return [[*node[0]], *([row[key] for key in node[0]] for row in node)] if is_flat else None
    if not isinstance(node, dict) or not node:
        return None
    values = [*node.values()]
    is_flat = not any(isinstance(value, list | dict) for value in values)
    if is_flat and all(
        is_basis_label(key.partition("|")[0] or key) or is_element(key) for key in node
    ):
        return _by_label([*node.items()])
    if all(isinstance(value, list) for value in values):
        if [key[:3] for key in node][:2] == ["row", "col"] and len({*map(len, values)}) == 1:
            return [[*node], *map(list, zip(*values, strict=True))]
        if set(node) == {"columns", "index", "data"} and len(node["index"]) == len(node["data"]):
            rows = [row if isinstance(row, list) else [row] for row in node["data"]]
            return [
                ["", *node["columns"]],
                *([n, *row] for n, row in zip(node["index"], rows, strict=True)),
            ]
    if len(node) > 3 and all(
        isinstance(value, dict) and set(value) == set(node) for value in values
    ):
        return [["", *node], *([row, *(node[column][row] for column in node)] for row in node)]
    return None
