"""The labels of a table's rows and columns, which may say that its basis is in another order."""

import math
import re

from ..errors import StateError, listed, quoted
from ..reading import SORTED_NOTE, Reading
from . import names, other_data

# Two-level bases, each in the order 0, 1.
ALPHABETS = ("HV", "hv", "↑↓", "ud", "ge", "RL")
LEVEL_NAMES = "0123456789" + "".join(ALPHABETS) + "DA+-"
# Levels in words, each set in the order 0, 1, ...
_WORD = (
    "(?i:zero|one|two|three|up|down|dn|ground|excited|horizontal|vertical|early|late|short|long"
    "|right|left|plus|minus)"
)
_WORDS = _WORD[4:-1].split("|")
_LEVEL = rf"(?:{_WORD}|[{re.escape(LEVEL_NAMES)}])"
_BASIS_LABEL = re.compile(rf"[|<(]?(?:{_LEVEL}(?:[, _⊗]{{0,3}}{_LEVEL}){{1,21}}+)[>|)]?")
# The ways to cut a label into levels: at its gaps, between words and numbers, or at each sign.
_CUTS = (
    r"[^\s,;⊗|<>()\[\]'\"]+",
    r"[A-Z]?[^\W\d_A-Z]+|[^\s,;_⊗|<>()\[\]'\"\d-]|\d+",
    rf"{_WORD}|[^\s,;_⊗|<>()\[\]'\"]",
)
_ENTANGLED = re.compile(r"(?i)[|<]?(?:(?:φ|ψ|phi|psi|t)[ _^(]{0,2}[-+0]|singlet|triplet|bell)")
_FEWEST = 4

# The dims that labels spell, if they do, and the order that sorts them.
Basis = tuple[list[int] | None, list[int]]


def is_basis_label(cell: str) -> bool:
    return _BASIS_LABEL.fullmatch(cell) is not None


def is_index(cells: list[str]) -> bool:
    """Whether cells that look like numbers count rows, or spell out a product basis."""
    if len(cells) < _FEWEST or not all(cell.isdecimal() and len(cell) < 23 for cell in cells):
        return False
    return _numbering(cells) is not None or product_basis(cells) is not None


def basis_order(labels: list[str]) -> Basis | None:
    """The basis that the labels spell or number; None for mere names."""
    if 2 * sum(bool(_ENTANGLED.match(label)) for label in labels) > len(labels):
        raise StateError(
            f"The labels {listed(labels)} name entangled basis states. Give the state in a "
            "product basis, such as 00, 01, 10, 11."
        )
    # No photon has H, D and R among its levels: they are the settings of a measurement.
    if {"HH", "HV"} <= set(labels) and {"DD", "RR"} & set(labels) and len(labels) > _FEWEST:
        raise other_data.refusal(f"{names.COUNTS} or {names.PROBABILITIES}")
    basis = product_basis(labels) or _numbering(labels)
    if basis is None and len(labels) > 1 and all(map(is_basis_label, labels)):
        raise StateError(
            f"The labels {listed(labels)} are not each state of a product basis, once. Give "
            "every row and column, with its zeros."
        )
    return basis


def in_product_order(reading: Reading, index: list[str], header: list[str]) -> Reading:
    """The reading, sorted by the labels of its rows and of its columns."""
    bases = [basis_order(labels) if len(labels) > 1 else None for labels in (index, header)]
    if sorted(index) == sorted(header) and len(set(index)) == len(index) > 1:
        # One basis serves both, even if its names do not say which comes first.
        own, order = bases[0] or (None, [*range(len(index))])
        places = {label: place for place, label in enumerate(header)}
        bases[1] = own, [places[index[row]] for row in order]
    elif reading.entries.shape[0] == reading.entries.shape[1]:
        # A mere count of one side says nothing against a basis on the other.
        told = [b if b and (b[0] or b[1] != sorted(b[1])) else None for b in bases]
        bases = [told[0] or told[1] or bases[0], told[1] or told[0] or bases[1]]
    is_moved = False
    for axis, basis in enumerate(bases):
        if basis is not None:
            reading.dims = basis[0] or reading.dims
            is_moved |= basis[1] != sorted(basis[1])
            reading.entries = reading.entries.take(basis[1], axis)
    reading.is_labelled = is_moved or any(basis and basis[0] for basis in bases)
    if is_moved:
        reading.notes.append(SORTED_NOTE)
    if len(index) > 1 and bases[0] is None:
        # Letters in the order of the alphabet are a count too.
        is_count = all(len(label) == 1 for label in index) and index == sorted(index)
        said = reading.notes if is_count else reading.doubts
        said.append(f"Took {listed(index)} as names of rows in the usual product order.")
    elif header and not any(bases):
        reading.notes.append(f"Skipped the text {quoted(' '.join(header))}.")
    return reading


def product_basis(labels: list[str]) -> Basis | None:
    """The basis that the labels spell, or None unless they are a whole product basis."""
    bare = [label.strip("|<> ") for label in labels]
    longest = max((len(label) for label in bare if label.isdecimal()), default=0)
    # A spreadsheet drops the leading zeros of 00 and 01.
    bare = [label.zfill(longest) if label.isdecimal() else label for label in bare]
    for cut in _CUTS if len(set(bare)) == len(bare) >= _FEWEST else ():
        words = [[_level(name) for name in re.findall(cut, label)] for label in bare]
        if len(set(map(len, words))) != 1 or len(set(map(tuple, words))) != len(words):
            continue
        sites = [sorted(dict.fromkeys(site), key=level_order) for site in zip(*words, strict=True)]
        dims = [len(site) for site in sites if len(site) > 1]
        # 00 to 99 count a hundred rows as well as they label 10 × 10.
        if len(dims) > 1 and math.prod(dims) == len(labels) and (10 not in dims or cut == _CUTS[0]):
            levels = [{name: level for level, name in enumerate(site)} for site in sites]
            keys = [[level[name] for level, name in zip(levels, w, strict=True)] for w in words]
            return dims, sorted(range(len(labels)), key=keys.__getitem__)
    return None


def level_order(name: str) -> float:
    """Where a level comes among those of its subsystem. Unknown ones tie."""
    if name.isdecimal():
        return float(name)
    return _WORDS.index(name) if name in _WORDS else LEVEL_NAMES.find(name)


def _level(name: str) -> str:
    return name.lower() if name.lower() in _WORDS else name


def _numbering(labels: list[str]) -> Basis | None:
    """The order of labels such as 'row 2', if they hold each number from 0 or from 1 once."""
    found = [re.fullmatch(r"(\D*)(\d{1,9})(\D*)", label) for label in labels]
    numbers = [int(each[2]) for each in found if each]
    if len({each and (each[1], each[3]) for each in found}) != 1 or not numbers:
        return None
    if min(numbers) > 1 or not len(set(numbers)) == len(numbers) == max(numbers) - min(numbers) + 1:
        return None
    return None, sorted(range(len(numbers)), key=numbers.__getitem__)
