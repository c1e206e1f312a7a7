"""From a sum of labelled kets to a vector or a matrix."""

import itertools
import math
import re
from typing import Any

import scipy.sparse

from ...density import StateError, limits, listed
from ...density.dimensions import ASSUMED_DIMS, plain_dims
from ...density.interpret.labels import ALPHABETS
from ...density.reading import BRA_NOTE, Reading
from ...density.repairs import MOST_MENDED
from .cells import number_or_none
from .terms import BRA, IDENTITY, KET, Labels, Terms, Unreadable, check_terms

_HALF = math.sqrt(0.5)
_PLUS, _MINUS = {0: _HALF, 1: _HALF}, {0: _HALF, 1: -_HALF}
_SAMPLE = 20_000

# The amplitude of each level in the state that a label names.
Meanings = dict[str, dict[int, float]]


def is_dirac(text: str) -> bool:
    """Whether the kets in a text are terms of a sum, and not the labels or title of a table."""
    sample = text[:_SAMPLE]
    if not re.search(f"{KET}|{BRA}", sample):
        return False
    numbers = 0
    for line in sample.split("\n"):
        rest = re.sub(rf"^[\s\"|]{{0,9}}?(?:{KET}|{BRA})", "", line)
        cells = [cell for cell in re.split(r"[\s,;:=\"]+", rest) if cell]
        if not re.search("[<>]", rest):
            numbers += sum(number_or_none(cell) is not None for cell in cells[:4])
    return numbers < 4


def check_kets(expression: str) -> None:
    """Refuse kets whose labels are numbers, and would be read as a subsystem for each character."""
    widths: dict[int, list[int]] = {}
    for product in re.findall(rf"(?:{KET}[ ⊗]*+)++", expression):
        labels = re.findall(r"\|([^|>]*)>", product)
        signed = r"(?:[-+]\d+)+" if len(labels) > 1 else r"(?:[-+]\d+){2,}"
        if any(re.fullmatch(signed, label) for label in labels):
            raise Unreadable("has a signed number as a label: count the levels from 0, as in |0,2>")
        lengths = [*map(len, labels)]
        is_numeric = len(labels) > 1 and all(map(str.isdecimal, labels))
        if is_numeric and widths.setdefault(len(labels), lengths) != lengths:
            raise Unreadable("may have levels of several digits: write |10,0> for |10>|0>")


def reading_of(terms: Terms, given_dims: Any) -> Reading:
    """The entries that the terms spell out, in the given dims if they have one for each label."""
    kets, bras = terms.shape
    if kets and bras and kets != bras:
        raise StateError("The kets and the bras have different subsystems. Label both alike.")
    noise = terms.weights.pop(IDENTITY, 0)
    if not terms.weights:
        raise Unreadable("has no kets")
    used = [labels for key in terms.weights for labels in key if labels]
    meanings = [_meanings(set(labels)) for labels in zip(*used, strict=True)]
    dims = [max(2, 1 + max(map(max, site.values()))) for site in meanings]
    notes = [] if kets else [BRA_NOTE]
    given = plain_dims(given_dims)
    given = (math.prod(given),) if given and len(dims) == 1 else given
    if len(given) == len(dims):
        if any(needed > dim for needed, dim in zip(dims, given, strict=True)):
            raise StateError(f"The labels need dims of at least {dims}, but dims is {list(given)}.")
        dims = list(given)
    elif max(dims) > 2 and len(dims) > 1:
        notes.append(f"{ASSUMED_DIMS}: took dims {dims}, the smallest that hold the labels.")
    size = math.prod(dims)
    limits.check_shape([size])
    values: list[complex] = []
    rows, columns = [], []
    for (ket, bra), weight in terms.weights.items():
        check_terms(len(values) + _count(ket, meanings) * _count(bra, meanings))
        pairs = itertools.product(_expand(ket, meanings, dims), _expand(bra, meanings, dims))
        for (row, left), (column, right) in pairs:
            rows.append(row)
            columns.append(column)
            values.append(weight * left * right)
    shape = (size if kets else 1, size if bras else 1)
    matrix = scipy.sparse.coo_matrix((values, (rows, columns)), shape=shape, dtype=complex)
    if noise:
        limits.check_shape(shape)
        matrix = matrix + noise * scipy.sparse.identity(size)
        # The labels need not reach every level that the identity covers.
        if not given and not abs(matrix.diagonal().sum() - 1) < MOST_MENDED:
            raise StateError(
                f"With the identity on dims {dims}, the trace is not 1. Give dims, to say how "
                "many levels the identity covers."
            )
    return Reading(matrix if kets else matrix.conj(), dims, notes, is_labelled=True)


def _meanings(labels: set[str]) -> Meanings:
    known: Meanings = {"+": _PLUS, "-": _MINUS}
    plain = labels - set(known)
    if all(label.isdecimal() and len(label) < 9 for label in plain):
        return known | {label: {int(label): 1.0} for label in plain}
    if plain <= set("HVDA"):
        return known | {"H": {0: 1.0}, "V": {1: 1.0}, "D": _PLUS, "A": _MINUS}
    for first, second in map(tuple, ALPHABETS):
        # Beside any other label, R and L would need a convention of phase.
        if (labels if first == "R" else plain) <= {first, second}:
            return known | {first: {0: 1.0}, second: {1: 1.0}}
    raise StateError(
        f"One subsystem has the labels {listed(sorted(labels))}, which form no known basis. Use "
        "digits, as in |01> or |10,3>, or one of H V D A, + -, ↑ ↓, u d, g e and R L."
    )


def _count(labels: Labels, meanings: list[Meanings]) -> int:
    return math.prod(len(site[label]) for label, site in zip(labels, meanings, strict=False))


def _expand(labels: Labels, meanings: list[Meanings], dims: list[int]) -> list[tuple[int, float]]:
    """The index and amplitude of each basis state in a product of labels."""
    expansion = [(0, 1.0)]
    for label, site, dim in zip(labels, meanings, dims, strict=False):
        expansion = [
            (index * dim + level, amplitude * share)
            for index, amplitude in expansion
            for level, share in site[label].items()
        ]
    return expansion
