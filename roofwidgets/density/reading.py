"""`Reading`: unchecked numbers, with all that their source says about them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .errors import StateError

BRA_NOTE = "The state was given as a bra: took its ket."
QISKIT_NOTE = "Qiskit counts subsystems from the right: its subsystem 0 is the last one here."
CHANNEL_REFUSAL = "This is a channel or a gate. Apply it to a state, and pass that."
SORTED_NOTE = "Sorted the entries by their labels, into the usual product order."


@dataclass
class Reading:
    """Numbers of any shape that are not yet checked."""

    entries: Any
    dims: Any = None
    notes: list[str] = field(default_factory=list)
    # The array's own name or heading, and the rest of the text around it.
    name: str = ""
    words: str = ""
    # The decimals that every number of a text shows, if all show as many.
    decimals: int = 0
    # The most significant figures among the decimals of a text, if they look rounded.
    figures: int = 0
    # Labels have put the entries in the usual product order.
    is_labelled: bool = False
    # Headings say what the columns are, so they are not real and imaginary parts by chance.
    is_headed: bool = False
    # The numbers are an object in memory, which its owner has chosen to pass as a state.
    is_object: bool = False
    # They lie on a hidden sheet.
    is_hidden: bool = False
    # They come straight from qutip, whose integrators leave noise.
    is_simulated: bool = False
    # How far the integrator that made the state may have strayed, in the trace norm.
    integrator_error: float = 0.0
    # What to warn of, or to refuse with, if these numbers are the ones that are taken.
    doubts: list[str] = field(default_factory=list)
    refusal: StateError | None = None


def unreadable(refusal: StateError, count: int = 0) -> Reading:
    """A stand-in for `count` numbers that cannot be read, but may be the state."""
    return Reading(np.broadcast_to(np.nan, (count,)), refusal=refusal)


def from_parts(real: Any, imaginary: Any) -> Any:
    """Real and imaginary parts that were stored apart, as one array."""
    if [n for n in real.shape if n != 1] != [n for n in imaginary.shape if n != 1]:
        raise StateError(
            f"The real part has shape {real.shape}, but the imaginary part {imaginary.shape}. "
            "Give both in full."
        )
    has_i = bool(abs(imaginary.imag).sum() > 0)
    if abs(real.imag).sum() > 0 or (has_i and abs(imaginary.real).sum() > 0):
        raise StateError("A real or imaginary part has complex entries. Give it as real numbers.")
    with np.errstate(all="ignore"):
        return real + (1 if has_i else 1j) * imaginary.reshape(real.shape)


def joined_parts(real: Reading, imaginary: Reading) -> Reading:
    """The readings of a real and an imaginary part as one. They must be in the same order."""
    if refusal := real.refusal or imaginary.refusal:
        return unreadable(refusal, real.entries.size)
    notes = list(dict.fromkeys(real.notes + imaginary.notes))
    if SORTED_NOTE in notes and real.is_labelled != imaginary.is_labelled:
        raise StateError(
            "Only one of the real and imaginary parts has labels, and they are not in the usual "
            "order. Label both."
        )
    if real.dims and imaginary.dims and real.dims != imaginary.dims:
        raise StateError("The real and the imaginary part give different dims. Correct one.")
    return replace(
        real,
        entries=from_parts(real.entries, imaginary.entries),
        dims=real.dims or imaginary.dims,
        notes=notes,
        name="",
        decimals=min(real.decimals, imaginary.decimals),
        is_labelled=real.is_labelled or imaginary.is_labelled,
        doubts=list(dict.fromkeys(real.doubts + imaginary.doubts)),
    )
