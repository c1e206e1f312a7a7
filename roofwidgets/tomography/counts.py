"""`Counts`: the data of a tomography, as rows with an effect each."""

import itertools
import math
from collections.abc import Mapping
from copy import copy
from functools import lru_cache, reduce
from numbers import Integral
from typing import Any

import numpy as np

from ..density import ReadOptions, State, StateError, listed, quoted, state_of
from .letters import (
    PAULIS,
    Alphabet,
    check_size,
    complete_bases,
    projector,
)
from .rows import (
    BITS_NOTE,
    LARGEST,
    SMALLEST,
    Row,
    checked_numbers,
    common_dims,
    pauli_row,
    rows_of_bases,
)


class Counts:
    """The counts of a tomography, for `estimate`. `read_counts` makes one from a file.

    Parameters
    ----------
    counts
        Each setting with its count, as ``{"HH": 480, ...}``. Or each basis with its outcomes, as
        ``{"ZX": {"01": 12, ...}, ...}``, where an outcome that is left out never came.
    kets
        The ket of each letter, for other conventions and for qudits. The letters H, V, D, A, R and
        L need none. Names of several letters are set apart by spaces in a setting.
    times
        How long each setting was counted, by setting.
    background
        The accidental counts to expect: one number for all the settings, or one for each.

    Attributes
    ----------
    dims, labels, values
        The dimension of each subsystem, and each row's name and number.
    has_statistics
        False for rates and probabilities, which do not say how many events there were.
    notes
        Each convention that was taken.

    Raises
    ------
    StateError
        If a count is negative or missing, or the settings do not determine the state.

    Examples
    --------
    >>> Counts({"H": 52, "V": 48, "D": 97, "R": 55})
    <Counts of dims 2: 252 events in 4 rows>
    """

    def __init__(
        self,
        counts: Mapping[Any, Any],
        *,
        kets: Mapping[Any, Any] | None = None,
        times: Mapping[Any, float] | float | None = None,
        background: Mapping[Any, float] | float | None = None,
    ) -> None:
        if not isinstance(counts, Mapping):
            raise StateError(
                'Counts takes a dictionary, such as {"HH": 480, ...} or {"ZX": {"01": 12, ...}, '
                "...}. For a file, use read_counts."
            )
        check_size([], len(counts))
        alphabet = Alphabet(kets)
        if any(isinstance(outcomes, Mapping) for outcomes in counts.values()):
            if times is not None or background is not None:
                raise StateError("times= and background= go with settings such as HV, not bases.")
            bases = ((f"The basis {quoted(name)}", name, each) for name, each in counts.items())
            self._take(rows_of_bases(bases, alphabet), [BITS_NOTE], by_basis=True)
            return
        rows = []
        for setting, count in counts.items():
            where = f"The setting {quoted(setting)}"
            operators = alphabet.of_setting(setting, where)
            time, accidentals = _entry(times, setting, 1.0), _entry(background, setting, 0.0)
            rows.append(Row(where, str(setting), operators, count, time, accidentals))
        self._take(rows, [alphabet.note])

    @classmethod
    def from_pauli_values(
        cls, values: Mapping[str, float], errors: Mapping[str, float] | float | None = None
    ) -> "Counts":
        """Expectation values, as ``{"XZ": 0.71, ...}``, with their standard errors."""
        check_size([], len(values))
        rows = [
            pauli_row(f"The observable {quoted(name)}", name, value, _entry(errors, name, None))
            for name, value in values.items()
        ]
        return cls.from_rows(rows, [], is_pauli=True)

    @classmethod
    def simulate(cls, state: Any, shots: int, *, seed: int = 0) -> "Counts":
        """Draw `shots` outcomes from a state in each product of local bases.

        A qubit has the bases Z, X and Y, so two qubits are measured 9 × `shots` times.

        >>> Counts.simulate([1, 0, 0, 0], 100)
        <Counts of dims 2 × 2: 900 events in 36 rows>
        """
        check_shots(shots)
        source = state if isinstance(state, State) else state_of(state, ReadOptions())
        check_size(source.dims, 0)
        counts = copy(_every_basis(source.dims))
        chances = np.einsum("ia,nij,ja->n", source.factor.conj(), counts.effects, source.factor)
        chances = chances.real.clip(0).reshape(-1, len(source.factor))
        chances /= chances.sum(axis=1, keepdims=True)
        counts.values = np.random.default_rng(seed).multinomial(shots, chances).ravel() * 1.0
        counts.times = np.full(len(counts.values), float(shots))
        return counts

    def with_bits_reversed(self) -> "Counts":
        """The same, with the last bit of each outcome going with the first letter of its basis."""
        if not self.has_bits:
            raise ValueError("Only counts of qubits that are given by basis have an order of bits.")
        other = copy(self)
        axes = range(len(self.dims), 0, -1)
        other.values = self.values.reshape(-1, *self.dims).transpose(0, *axes).ravel()
        other.notes = (*self.notes, "Then reversed the bits of each outcome.")
        return other

    def with_r_and_l_swapped(self, side: int) -> "Counts":
        """The same, with the other sign of R, or of Y, on this subsystem alone."""
        if side not in range(len(self.dims)):
            raise ValueError(f"side={side!r:.60} is no subsystem from 0 to {len(self.dims) - 1}.")
        other = copy(self)
        tensor = self.effects.reshape(-1, *self.dims, *self.dims)
        other.effects = tensor.swapaxes(1 + side, 1 + len(self.dims) + side).reshape(
            self.effects.shape
        )
        other.notes = (*self.notes, f"Then swapped R and L on subsystem {side}.")
        return other

    @property
    def has_bits(self) -> bool:
        """Whether the outcomes are strings of bits, which could run either way."""
        return self.by_basis and set(self.dims) == {2} and len(self.dims) > 1

    def __repr__(self) -> str:
        return f"<Counts of dims {' × '.join(map(str, self.dims))}: {self.size}>"

    @property
    def size(self) -> str:
        """How much data there is, in words."""
        if self.errors is not None:
            return f"{len(self.values)} Pauli values"
        events = f"{self.values.sum():.0f} events in " if self.has_statistics else ""
        return f"{events}{len(self.values)} rows"

    @classmethod
    def from_rows(cls, rows: list[Row], notes: list[str], **kind: bool) -> "Counts":
        """Counts from the rows that a reader has made. `kind` has the flags of `_take`."""
        counts = cls.__new__(cls)
        counts._take(rows, notes, **kind)
        return counts

    def _take(
        self,
        rows: list[Row],
        notes: list[str],
        by_basis: bool = False,
        is_pauli: bool = False,
        are_rates: bool = False,
    ) -> None:
        """Check the rows and hold them. With `by_basis`, each basis has a run of all outcomes."""
        self.dims = common_dims(rows)
        if is_pauli:
            rows = [row for row in rows if set(row.label) != {"I"}]
        self.labels = tuple(row.label for row in rows)
        self.values = checked_numbers(rows, "value", *((-2, 2) if is_pauli else (0, LARGEST)))
        self.times = checked_numbers(rows, "time", SMALLEST, LARGEST)
        self.background = checked_numbers(rows, "background", 0, LARGEST)
        self.by_basis = by_basis
        self.errors: np.ndarray | None = None
        if is_pauli:
            self.has_statistics = any(row.error is not None for row in rows)
            self.errors = np.full(len(rows), 0.01)
            notes = [*notes, "Took the first letter of each observable for the first subsystem."]
            if self.has_statistics:
                self.errors = checked_numbers(rows, "error", 1e-7, 10)
                notes.append("Took the errors to be Gaussian, and independent of each other.")
        else:
            self.has_statistics = not are_rates and bool(np.all(self.values % 1 == 0))
            if self.values.sum() <= self.background.sum() + SMALLEST:
                raise StateError("There are no counts above the background. Count for longer.")
        if by_basis:
            # A scale for each basis is the same as one scale, with each basis's total as its time.
            totals = self.values.reshape(-1, math.prod(self.dims)).sum(axis=1)
            self.times = totals.repeat(math.prod(self.dims))
        self.effects = np.array([reduce(np.kron, row.operators) for row in rows], dtype=complex)
        self.notes = tuple(notes)
        _check_complete(self)


@lru_cache(maxsize=2)
def _every_basis(dims: tuple[int, ...]) -> Counts:
    """The rows of a simulation. Its repeats share their effects, which can take megabytes."""
    sides = [
        {name: [projector(ket, name) for ket in kets] for name, kets in bases.items()}
        for bases in map(complete_bases, dims)
    ]
    rows = []
    for names in itertools.product(*sides):
        for levels in np.ndindex(dims):
            label = f"{''.join(names)} {''.join(f'{level:x}' for level in levels)}"
            operators = [s[n][level] for s, n, level in zip(sides, names, levels, strict=True)]
            rows.append(Row(label, label, operators, 1))
    return Counts.from_rows(rows, [], by_basis=True)


def check_shots(shots: Any) -> None:
    if not isinstance(shots, Integral) or not 1 <= int(shots) <= LARGEST:
        raise ValueError(f"shots={shots!r:.60}: shots must be a whole number from 1 to 10¹³.")


def _entry(given: Any, setting: Any, default: float | None) -> Any:
    if isinstance(given, Mapping):
        return given.get(setting)
    return default if given is None else given


def _check_complete(counts: Counts) -> None:
    """Refuse effects that do not span all operators, and say what they leave open."""
    size = math.prod(counts.dims)
    measured = counts.effects[counts.times > 0].reshape(-1, size**2)
    if counts.errors is not None:
        measured = np.vstack([measured, np.eye(size).ravel()])
    weights, directions = np.linalg.eigh(measured.T @ measured.conj())
    # Amplitudes that are typed to four digits must not pass for a new direction.
    unseen = directions[:, weights < 1e-7 * weights[-1]]
    if not unseen.size:
        return
    cure = "Measure each side in more bases, and in all their combinations."
    if set(counts.dims) == {2}:
        missing = [
            "".join(letters)
            for letters in itertools.product(PAULIS, repeat=len(counts.dims))
            if abs(reduce(np.kron, map(PAULIS.__getitem__, letters)).ravel().conj() @ unseen).max()
            > 1e-3
        ]
        cure = (
            f"They leave the Pauli values {listed(missing)} open. Add settings that measure those: "
            "H and V for Z, D or A for X, and R or L for Y."
        )
    raise StateError(
        f"The settings do not determine the state: they fix {size**2 - unseen.shape[1]} of the "
        f"{size**2} numbers that it takes. {cure}"
    )
