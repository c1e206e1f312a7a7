"""Lines such as 'rho = np.array([...])/2' or '|ψ> = (|00> + |11>)/√2', among titles."""

import re
from typing import Any

import numpy as np

from ...density import Reading, StateError, quoted
from ...density.arrays import dense_array
from ..candidates import choose_state
from . import dirac
from .arithmetic import ARRAY, calculate
from .cells import rejoined
from .skipped_lines import UNNAMED, check_skipped, skipped_notes
from .terms import BRA, KET, Terms, Unreadable

_MARK = re.compile(rf"{ARRAY}(\d+){ARRAY}")
_KET_OR_BRA = re.compile(f"{KET}|{BRA}")
_WORD = re.compile(r"(?!sqrt|exp|cos|sin)(?<![^\W\d])[^\W\d]{3}", re.IGNORECASE)
_NEXT_ASSIGNMENT = re.compile(
    rf"\d{ARRAY}(?:, *| +)(?:and )?(?=[^\W\d][\w ()\\]{{0,30}}= *{ARRAY})"
)
_EQUATION_NUMBER = re.compile(rf"(?<=[{ARRAY}>|),.\d]) \([A-Z]?\d{{1,3}}[a-z]?\)$")


def read_statements(
    outline: str, arrays: list[np.ndarray], dims: Any, variable: str | None
) -> Reading:
    """The state that the lines give. `outline` has a mark in place of each of the arrays."""
    holds_state = _MARK if arrays else _KET_OR_BRA
    named: dict[str, Reading] = {}
    aliases: dict[str, Reading | None] = {}
    skipped: list[str] = []
    for line in _statements(_with_rows_stacked(outline, arrays)):
        name, expression = re.fullmatch(r"(?:(.*)[=:])?(.*)", line).groups("")  # type: ignore[union-attr]
        name = name.strip(" ,:=") or "".join(skipped[-1:])
        if not holds_state.search(expression) or _is_title(expression, arrays):
            skipped.append(_MARK.sub("[…]", line))
            check_skipped(skipped[-1], aliases)
        elif name in named or _MARK.search(name):
            raise StateError("The text holds more than one state. Keep one alone.")
        else:
            named[name] = _value(expression, arrays, dims)
            words = re.findall(r"\w+", name) if "=" in line else []
            aliases |= dict.fromkeys(words[:1] + words[-1:] or UNNAMED, named[name])
    reading = choose_state(named, variable)
    reading.notes += skipped_notes(skipped, reading)
    return reading


def _with_rows_stacked(outline: str, arrays: list[np.ndarray]) -> str:
    """Join rows that each have their own brackets, with none around them all, into one array."""

    def stack(found: re.Match[str]) -> str:
        rows = [arrays[int(index)] for index in _MARK.findall(found[0])]
        if any(row.ndim != 1 for row in rows):
            raise StateError("The text holds more than one matrix. Keep one alone.")
        arrays.append(dense_array(rows))
        return f"{ARRAY}{len(arrays) - 1}{ARRAY}"

    outline = re.sub(r"(?m)^\[ *\]$", "", outline)
    return re.sub(rf"{_MARK.pattern}(?:[\s,;]*+{_MARK.pattern})+", stack, outline)


def _statements(outline: str) -> list[str]:
    """The lines, joined where a bracket or a sign shows that one goes on."""
    groups: list[list[str]] = []
    outline = _NEXT_ASSIGNMENT.sub("\\g<0>\n", outline)
    for raw in rejoined(re.split(r"\n|;(?![^|<>\n]{0,200}>)", outline), " "):
        line = " ".join(raw.split()).lstrip(", ")
        if not line.strip("-=_*`\"' "):
            continue
        if groups and (
            groups[-1][-1][-1] in "+*/=⊗" or line[0] in "+-*/=⊗" or _dangles(groups[-1])
        ):
            groups[-1].append(line)
        else:
            groups.append([line])
    lines = (_EQUATION_NUMBER.sub("", " ".join(group)).rstrip(",. ") for group in groups)
    return [line for line in lines if line]


def _dangles(group: list[str]) -> bool:
    return group[-1].endswith("-") and not _WORD.search(group[-1])


def _is_title(expression: str, arrays: list[np.ndarray]) -> bool:
    """Whether this is a title that mentions a ket, such as 'The state |Φ+> with noise'."""
    without_kets = _KET_OR_BRA.sub("", expression)
    return not arrays and bool(_WORD.search(without_kets)) and not re.search(r"[-+(]", without_kets)


def _value(expression: str, arrays: list[np.ndarray], dims: Any) -> Reading:
    try:
        dirac.check_kets(expression)
        value = _calculated(re.sub(r", ?(?:complex|float)\)", ")", expression), arrays)
        if isinstance(value, Terms):
            return dirac.reading_of(value, dims)
    except Unreadable as reason:
        raise StateError(
            f"The expression {quoted(_MARK.sub('[…]', expression))} {reason}. States look like "
            "[1, 0, 0, 1]/sqrt(2) or (|00> + i|11>)/sqrt(2)."
        ) from None
    return Reading(np.asarray(value))


def _calculated(expression: str, arrays: list[np.ndarray]) -> Any:
    try:
        return calculate(expression, arrays)
    except Unreadable:
        # I is the imaginary unit wherever that makes sense, and else may be the identity.
        if arrays or not re.search(BRA, expression):
            raise
        return calculate(re.sub(r"(?<![A-Za-z])I(?![A-Za-z])", "Id", expression))
