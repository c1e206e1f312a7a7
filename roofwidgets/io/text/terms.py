"""Sums of kets, or of ket-bras, held by their labels."""

import math
import re

from ...density import limits, quoted

_LABEL = r"[^|<>\n]{1,200}"
_OWNER = r"(?:_(?:\(\w{1,30}\)|\w{1,30}))?"
KET = rf"\|{_LABEL}>{_OWNER}"
BRA = rf"<{_LABEL}\|{_OWNER}"

_HALF = math.sqrt(0.5)
_BELL_NAME = re.compile(r"(φ|ψ|phi|psi)[_^]?\(?([+-])\)?")
_BELL_PAIRS = {"φ": ("00", "11"), "phi": ("00", "11"), "ψ": ("01", "10"), "psi": ("01", "10")}

# One label for each subsystem.
Labels = tuple[str, ...]
# The term with neither a ket nor a bra.
IDENTITY: tuple[Labels, Labels] = ((), ())


class Unreadable(Exception):
    """Why a piece of text has no value, as the end of a sentence that starts with the piece."""


class Terms:
    """Σ c|ket⟩⟨bra|, where every ket, or every bra, may be missing.

    `shape` holds the subscript of each subsystem of the kets and of the bras, so that only terms
    on the same subsystems, in the same order, can be added.
    """

    def __init__(
        self, weights: dict[tuple[Labels, Labels], complex], shape: tuple[Labels, Labels]
    ) -> None:
        self.weights = weights
        self.shape = shape

    @classmethod
    def parse(cls, token: str) -> "Terms":
        """One ket or bra, such as |01>, <1,10|, |HV>_AB or |Φ+>."""
        label, subscript = re.split("[>|]", token[1:])
        label = label.strip()
        weights: dict[Labels, complex]
        if bell := _BELL_NAME.fullmatch(label.lower().replace(" ", "")):
            first, second = map(tuple, _BELL_PAIRS[bell[1]])
            weights = {first: _HALF, second: _HALF if bell[2] == "+" else -_HALF}
        else:
            labels = tuple(re.findall(r"[^\s,;]+", label))
            weights = {tuple(label) if len(labels) == 1 else labels: 1}
        count = len(next(iter(weights)))
        if not count:
            raise Unreadable(f"has no label in {quoted(token)}")
        subscript = subscript.strip("_()")
        owners = tuple(subscript) if len(subscript) == count else (subscript,) * count
        if token[0] == "|":
            return cls({(labels, ()): weight for labels, weight in weights.items()}, (owners, ()))
        return cls({((), labels): weight for labels, weight in weights.items()}, ((), owners))

    def scaled(self, factor: complex) -> "Terms":
        return Terms({key: factor * weight for key, weight in self.weights.items()}, self.shape)

    def extend(self, other: "Terms") -> "Terms":
        """Add in place, so that a long sum takes linear time."""
        for key, weight in other.weights.items():
            self.weights[key] = self.weights.get(key, 0) + weight
        check_terms(len(self.weights))
        return self

    def product(self, other: "Terms", is_tensor: bool) -> "Terms":
        """A tensor product or an outer product."""
        if IDENTITY in self.weights or IDENTITY in other.weights:
            raise Unreadable("has the identity in a product: write it out as |0><0| + |1><1|")
        if self.shape[1] and other.shape[0] and not is_tensor:
            raise Unreadable("has a bra before a ket: put a sign or ⊗ between the terms")
        check_terms(len(self.weights) * len(other.weights))
        shape = (self.shape[0] + other.shape[0], self.shape[1] + other.shape[1])
        if 2 ** max(map(len, shape)) > limits.MAX_KET_ENTRIES:
            raise Unreadable("has more subsystems than the limit of 22 qubits")
        weights = {
            (ket + other_ket, bra + other_bra): weight * other_weight
            for (ket, bra), weight in self.weights.items()
            for (other_ket, other_bra), other_weight in other.weights.items()
        }
        return Terms(weights, shape)


def check_terms(count: int) -> None:
    if count > limits.MAX_DIRAC_TERMS:
        raise Unreadable(f"has more terms than the limit of {limits.MAX_DIRAC_TERMS}")
