"""What the solver needs to know of a measure."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from numbers import Real

import numpy as np

# Keeps an empty member from dividing by zero.
TINY = 1e-300
_BATCH_ENTRIES = 2**16


def checked_base(base: object) -> float:
    if not (isinstance(base, Real) and 1 < float(base) < math.inf):
        raise ValueError(
            f"base={base!r:.60} is not a number above 1. Use 2 for ebits or math.e for nats."
        )
    return float(base)


class MeasureError(ValueError):
    """A user's measure raised an exception, gave no real number, or has a wrong gradient."""


class Measure(ABC):
    """A pure-state measure m, applied to stacks of unnormalised members φ = √p ψ.

    Members have the shape (count, dA, dB) if the measure is bipartite, else (count, *shape(dims)).
    """

    name: str
    label: str
    #: What it measures, as a word and as a letter. Every summary, table and axis goes by these.
    quantity = "value"
    symbol = "m"
    #: For the lesson: m(ψᵢ) in LaTeX, with q for the Schmidt weights, and a sentence on its zeros.
    latex_formula = lesson_remark = ""
    #: For one qubit, the shape in the Bloch ball on which the roof is zero: "axis" or "octahedron".
    free_shape = ""
    #: A result says whether the state is entangled across its cut, if it has one.
    has_verdict = True
    #: Is the same however the system is divided, so a state needs no dims.
    whole = False
    #: Is an entropy: computed in nats, reported in the caller's base.
    entropic = False
    #: The largest average is wanted, not the smallest.
    maximise = False
    #: Depends on the Schmidt weights across the cut alone, so sides can be cut to their support.
    bipartite = False
    #: Measuring which block a ket is in cannot raise its average, so blocks can be solved apart.
    #: They lie in any basis of one side if it is bipartite, and in the given basis if not.
    splits = False
    #: Conjugation keeps it, and so do phases on the levels of each axis of a member: any phases
    #: for 0, and the roots of unity of this order otherwise. None claims no symmetry.
    phase_order: int | None = None
    #: Has a kink at zero, which the search must smooth.
    kinked = False
    #: It grows as this power of the distance from a kink.
    power = 1.0
    #: Has so many wells that the last check needs several times the usual starts.
    rugged = False
    #: Its value on a ket is a formula of ours, not the end of a search or a user's function.
    is_formula = True
    #: The name of the bipartite measure that it is on two parties, or on a system and its copy.
    across_cut = ""
    #: No pure state has a lower value.
    floor = 0.0
    #: The most members that it takes between two looks at the clock.
    batch = math.inf
    #: Is known to be concave in the Schmidt weights, for up to this many. A proof rests on that.
    concave_up_to: float = 0
    #: Is exactly the von Neumann entropy of one side, so that a sum of squares can prove its roof.
    is_side_entropy = False

    def __init_subclass__(cls) -> None:
        # Bounds, closed forms and proofs go by these, and a parent's need not hold for its child.
        defaults = {"name": "custom", "label": f"convex roof of {cls.__name__}", "concave_up_to": 0}
        defaults |= {"latex_formula": "", "is_side_entropy": False}
        for attribute in defaults.keys() - vars(cls).keys():
            setattr(cls, attribute, defaults[attribute])

    @property
    def needs_parties(self) -> bool:
        """Whether one system alone is no state for it."""
        return self.bipartite or self.quantity == "entanglement"

    @property
    def bit_name(self) -> str:
        """What the unit of base 2 is called."""
        return "ebits" if self.quantity == "entanglement" else "bits"

    @abstractmethod
    def weighted(self, members: np.ndarray) -> np.ndarray:
        """p·m(ψ) for each member, to full precision."""

    @abstractmethod
    def gradient(self, members: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        """p·m(ψ) and its derivative by the conjugate of φ, with any kink rounded by `smoothing`."""

    def quick(self, members: np.ndarray) -> np.ndarray:
        """`weighted`, where speed matters more than the last digits."""
        return self.weighted(members)

    def hessian(
        self, members: np.ndarray, directions: np.ndarray, smoothing: float
    ) -> np.ndarray | None:
        """The second derivative of p·m(ψ), along each direction and i times it in turn.

        With None, the solver takes differences of the gradient.
        """
        return None

    def ket_cost(self, dims: tuple[int, ...]) -> float | None:
        """About how many multiplications one ket takes. None if as many as its Schmidt weights."""
        return None

    def for_search(self) -> "Measure":
        """The measure for one search, which may learn from each call for the next."""
        return self

    def shape(self, dims: tuple[int, ...]) -> tuple[int, ...]:
        """The axes of a member, unless the measure is bipartite."""
        return dims

    def cusps(self, starts: np.ndarray, ways: np.ndarray) -> np.ndarray:
        """For each line of members, a row of numbers z at which start + z·way may be on a cusp."""
        return np.zeros((len(starts), 0), dtype=complex)

    def landmarks(self, shape: tuple[int, ...]) -> np.ndarray:
        """Kets in rows, one at the bottom of each of the measure's wells, if they are known."""
        return np.zeros((0, math.prod(shape)))

    def check(self, dims: tuple[int, ...]) -> None:  # noqa: B027
        """Raise a ValueError if the measure is not defined for these subsystems."""

    def scale(self, base: float) -> float:
        """The factor from the computed value to the reported one."""
        base = checked_base(base)
        return 1 / math.log(base) if self.entropic else 1.0

    def unit(self, base: float) -> str:
        """The unit of the reported value; empty for a pure number."""
        if not self.entropic:
            return ""
        return {2: self.bit_name, math.e: "nats"}.get(base, f"base-{base:g} units")

    def __repr__(self) -> str:
        return f"<measure: {self.label}>"

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self.name)


def probabilities_of(members: np.ndarray) -> np.ndarray:
    """p = ⟨φ|φ⟩ for each member."""
    parts = np.ascontiguousarray(members, dtype=complex).reshape(len(members), -1).view(float)
    return np.einsum("ij,ij->i", parts, parts)


def in_batches(
    function: Callable[[np.ndarray], tuple[np.ndarray, ...]], rows: np.ndarray, entries: int
) -> tuple[np.ndarray, ...]:
    """`function(rows)`, in little memory although it takes so many `entries` for each row."""
    size = max(1, _BATCH_ENTRIES // entries)
    if len(rows) <= size:
        return function(rows)
    answers = (function(rows[first : first + size]) for first in range(0, len(rows), size))
    return tuple(map(np.concatenate, zip(*answers, strict=True)))
