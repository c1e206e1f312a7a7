"""Arrays in brackets, as Python, NumPy, MATLAB, Julia and Mathematica write them."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...density import StateError, limits
from ...density.arrays import dense_array
from ...density.interpret.layouts import is_normalised
from .arithmetic import ARRAY, FUNCTION_NAMES
from .cells import number_at, number_or_none, rejoined, split_on_spaces, unquoted

_BRACKET = re.compile(r"[\[\]{}()]")
_FUNCTION = re.compile(rf"(?:\b|(?<=\d))(?:{FUNCTION_NAMES})$")
_JULIA_TYPE = re.compile(r"\b(?:(?:Complex|Float|Int)F?\d+|Any|\w{1,9}\{[\w{}]{1,30}\})(?=\[)")
_DIAGONAL = re.compile(r"diag\(((?:[^()\[{]|\([^(),]*\))++)\)")
_SUBSCRIPT = re.compile(r"\w\[\d+, ?\d+\]")
_SAMPLE = 400


def extract_arrays(text: str) -> tuple[str, list[np.ndarray]]:
    """The text with a numbered mark in place of each array, and the arrays."""
    text = _DIAGONAL.sub(r"diag([\1])", text.replace(ARRAY, "?"))
    if not re.search(r"[\[{]|\([^(),]{0,200},[^(),]{0,200},|\(\s*\(.{0,200},", text):
        return text, []
    text = _square_brackets(_JULIA_TYPE.sub("", text))
    arrays: list[np.ndarray] = []
    outline, position = [], 0
    for start, end in _outer_groups(text):
        group = text[start:end]
        is_subscript = _SUBSCRIPT.fullmatch(text, max(start - 1, 0), end)
        if not is_subscript and _holds_numbers(group, is_alone=text[start - 1 : start] in "\n"):
            outline += [text[position:start], f"{ARRAY}{len(arrays)}{ARRAY}"]
            arrays.append(_array(group, first_row=len(arrays)))
            position = end
    return "".join([*outline, text[position:]]), arrays


def _square_brackets(text: str) -> str:
    """Give lists and tuples square brackets, and the arguments of functions round ones."""
    pieces: list[str] = []
    # For each open bracket: where it is among the pieces, and its commas so far.
    stack: list[list[int]] = []
    position = 0
    for found in _BRACKET.finditer(text):
        between, bracket, position = text[position : found.start()], found[0], found.end()
        if stack:
            stack[-1][1] += between.count(",")
        pieces.append(between)
        if bracket in "[{(":
            is_call = bracket == "[" and _FUNCTION.search(between[-20:])
            follows_name = between[-1:].isalnum() and not between[-2:].strip().isdigit()
            stack.append([len(pieces), -len(text) if is_call or follows_name else 0])
            pieces.append("(" if bracket == "(" or is_call else "[")
            limits.check_depth(len(stack))
        elif stack:
            opening, commas = stack.pop()
            # A state has four entries or more; fewer are arguments or decimal commas.
            if commas >= 3 and bracket == ")":
                pieces[opening] = "[" if pieces[opening] == "(" else pieces[opening]
                bracket = "]"
            closes_call = pieces[opening] == "(" and bracket == "]"
            pieces.append(")" if bracket == ")" or closes_call else "]")
        else:
            pieces.append(bracket)
    return "".join([*pieces, text[position:]])


def _outer_groups(text: str) -> Iterator[tuple[int, int]]:
    depth = start = 0
    for found in re.finditer(r"[\[\]]", text):
        if found[0] == "[":
            start, depth = start if depth else found.start(), depth + 1
        elif depth:
            depth -= 1
            if not depth:
                yield start, found.end()
    if depth and _holds_numbers(text[start:], is_alone=False):
        row = text.count("\n", 0, start) + 1
        raise StateError(f"The bracket that opens in row {row} is not closed. Copy all of it.")


def _holds_numbers(group: str, is_alone: bool) -> bool:
    """Whether brackets hold an array, and not a part of a title or a sum of kets."""
    sample = group[:_SAMPLE]
    words = re.findall(r"[^\s,;\[\]()*/+\"'-]+", re.sub("(?i)sqrt|exp", "", sample))
    numbers = sum(word[0] in "0123456789.√" or number_or_none(word) is not None for word in words)
    if "|" in sample or not numbers or (len(words) == 1 and not is_alone):
        return False
    return 2 * numbers > len(words) or sample.count(",") + sample.count(";") > 1


def _array(group: str, first_row: int) -> np.ndarray:
    leaves: list[str] = []
    tree = _tree(group, leaves)
    if isinstance(tree, int):
        return _flat_group(leaves[0], first_row)
    rows = _numbers([leaf.strip("\n\t ;") for leaf in leaves if ";" not in leaf], first_row)
    if len(rows) < len(leaves):
        if len(leaves) > 1:
            raise StateError("The matrix is made of blocks. Give it as one list of rows.")
        return _flat_group(leaves[0], first_row)

    def filled(node: Any) -> Any:
        return rows[node] if isinstance(node, int) else [filled(child) for child in node]

    return dense_array(filled(tree))


def _tree(group: str, leaves: list[str]) -> Any:
    """Nested lists of indices into `leaves`, the texts of the innermost brackets."""
    stack: list[list[Any]] = [[]]
    position = 0
    for found in re.finditer(r"[\[\]]", group):
        between, position = group[position : found.start()], found.end()
        is_leaf = found[0] == "]" and not stack[-1]
        # A list of rows may wrap each of them, as in [array([...]), array([...])].
        if not is_leaf and re.sub(r"(?:np\.)?array\(", "", between).strip(" \t\n,;)"):
            raise StateError(
                f"Near row {len(leaves) + 1}, something stands between the rows. Give a plain "
                "list of rows, each in its own brackets."
            )
        if found[0] == "[":
            stack.append([])
        else:
            children = stack.pop()
            stack[-1].append(len(leaves) if is_leaf else children)
            if is_leaf:
                leaves.append(between)
    return stack[0][0]


def _flat_group(text: str, first_row: int) -> np.ndarray:
    """One pair of brackets: a ket, which may run over lines, or rows as MATLAB has them."""
    lines = [line for line in text.split(";" if ";" in text else "\n") if line.strip()]
    if ";" in text:
        rows = _numbers(lines, first_row)
        # Some rows may end with a semicolon, and others with the line.
        if len(set(map(len, rows))) > 1 and any("\n" in line.strip() for line in lines):
            return _flat_group(text.replace(";", "\n"), first_row)
        return dense_array(rows)
    if len(lines) < 2 or lines[0].rstrip()[-1] in ",+-*/" or lines[1].lstrip()[0] == ",":
        return dense_array(_numbers([text], first_row)[0])
    rows = _numbers(lines, first_row)
    ket = dense_array([entry for row in rows for entry in row])
    if len(rows) != max(map(len, rows)):
        return ket
    # NumPy may wrap a ket into a square. Then it has norm one, but not a trace of one.
    diagonal = sum(row[index] for index, row in enumerate(rows) if index < len(row))
    looks_wrapped = is_normalised(ket) and not is_normalised(np.array([diagonal.real]))
    return ket if looks_wrapped and "," not in text else dense_array(rows)


def _numbers(lines: list[str], first_row: int) -> list[list[complex]]:
    rows = [_split_on_commas(line) for line in lines]
    if all(len(row) < 2 for row in rows):
        rows = [
            [unquoted(cell) for cell in row]
            for row in split_on_spaces([line.rstrip(", \n") for line in lines])
        ]
    return [
        [number_at(cell, index, column) for column, cell in enumerate(row)]
        for index, row in enumerate(rows, first_row)
    ]


def _split_on_commas(line: str) -> list[str]:
    pieces = line.strip().removesuffix(",").split(",")
    return [unquoted(cell) for cell in (rejoined(pieces, ",") if "(" in line else pieces)]
