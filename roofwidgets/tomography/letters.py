"""What the letters of a setting or of a basis stand for."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..density import StateError, quoted

MAX_DIMENSION = 16
MAX_ROWS = 10_000
PLAIN_LAYOUT = (
    "The plain layout has the header setting,counts and then a row such as HV,391 for each "
    "setting, with one of the letters H, V, D, A, R and L for each side."
)
KETS = {"H": (1, 0), "V": (0, 1), "D": (1, 1), "A": (1, -1), "R": (1, 1j), "L": (1, -1j)}
# The kets of the outcomes 0 and 1.
BASES = {"Z": "HV", "X": "DA", "Y": "RL"}
PAULIS = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}


def names_in(setting: Any) -> list[str]:
    """One name for each side: the letters of "HV" or "|HV>", or the words of "H V" or a tuple."""
    if isinstance(setting, tuple):
        return [str(name) for name in setting]
    words = re.findall(r"[^\s,;|<>()/⊗]+", str(setting))
    return list(words[0]) if len(words) == 1 else words


def check_size(dims: Sequence[int], rows: int) -> None:
    """Refuse data past the limits, before anything large is made of them."""
    if math.prod(dims[:MAX_DIMENSION]) > MAX_DIMENSION:
        raise StateError(
            f"The system is above the limit for counts, which is dimension {MAX_DIMENSION}, as of "
            "four qubits. Add up the counts over the subsystems that you do not need."
        )
    if rows > MAX_ROWS:
        raise StateError(
            f"There are more than {MAX_ROWS} rows of counts, which is the limit. Add up the rows "
            "that have the same setting."
        )


def projector(ket: Any, name: str) -> np.ndarray:
    """|ψ⟩⟨ψ| for a ket of any length. `name` is what an error calls it."""
    try:
        vector = np.array(ket.full() if hasattr(ket, "full") else ket, dtype=complex).squeeze()
    except (TypeError, ValueError, OverflowError):
        vector = np.zeros(0)
    if vector.ndim != 1 or len(vector) < 2 or not 1e-100 < abs(vector).max() < 1e100:
        raise StateError(f"{name} is no ket. Give two or more amplitudes, such as [1, 1j].")
    check_size([len(vector)], 0)
    return np.outer(vector, vector.conj()) / np.vdot(vector, vector).real


class Alphabet:
    """The projector of each letter: the usual six, and the user's own."""

    def __init__(self, kets: Mapping[Any, Any] | None = None) -> None:
        if not isinstance(kets, Mapping | None):
            raise StateError('kets= maps each letter to a ket, as in {"R": [1, -1j]}.')
        self._own = own = {
            str(name): projector(ket, f"The entry {quoted(name)} of the kets")
            for name, ket in (kets or {}).items()
        }
        self.projectors = {name: projector(ket, name) for name, ket in KETS.items()}
        for pair in BASES.values():
            # Whoever redefines R has redefined L too.
            for name, partner in itertools.permutations(pair):
                if name in own and len(own[name]) == 2:
                    self.projectors[partner] = np.eye(2) - own[name]
        if not own:
            self.projectors |= {name.lower(): self.projectors[name] for name in KETS}
        self.projectors |= own

    def of_setting(self, setting: Any, where: str) -> list[np.ndarray]:
        """The projector on each side."""
        names = [setting] if setting in self._own else names_in(setting)
        for name in names or [""]:
            if name not in self.projectors:
                raise StateError(
                    f"{where} has the letter {quoted(name)}, which stands for no known ket. Rename "
                    f"it, or give its ket with kets=. {PLAIN_LAYOUT}"
                )
        return [self.projectors[name] for name in names]

    def of_basis(self, basis: Any, where: str) -> dict[str, list[np.ndarray]]:
        """The projectors of each outcome of a basis such as "ZX", by its bits."""
        letters = [name.upper() for name in names_in(basis)]
        if not letters or not BASES.keys() >= set(letters):
            raise StateError(f"{where} is no basis. Give X, Y or Z for each qubit. {PLAIN_LAYOUT}")
        check_size([2] * len(letters), 0)
        return {
            "".join(bits): [
                self.projectors[BASES[letter][int(bit)]]
                for letter, bit in zip(letters, bits, strict=True)
            ]
            for bits in itertools.product("01", repeat=len(letters))
        }

    @property
    def note(self) -> str:
        if self._own:
            return "Took the first letter for the first subsystem, and the kets that were given."
        return (
            "Took the first letter for the first subsystem, with H = (1, 0), D = (1, 1)/√2 and "
            "R = (1, i)/√2."
        )


def complete_bases(dimension: int) -> dict[str, np.ndarray]:
    """Named bases, with their kets in rows, that together determine the state of one system."""
    if dimension == 2:
        return {name: np.array([KETS[each] for each in pair]) for name, pair in BASES.items()}
    if all(dimension % factor for factor in range(2, dimension)):
        # A prime dimension has these mutually unbiased bases.
        level = np.arange(dimension)
        phases = [np.outer(level, level) + twist * level**2 for twist in level]
        others = np.exp(2j * np.pi * np.array(phases) / dimension)
    else:
        normal = np.random.default_rng(0).normal(size=(dimension + 4, dimension, 2 * dimension))
        others = np.linalg.qr(normal.view(complex))[0]
    return {chr(ord("a") + n): basis for n, basis in enumerate([np.eye(dimension), *others])}
