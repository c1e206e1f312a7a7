"""`State`, the checked density matrix, and how an object in memory becomes one."""

from .errors import StateError, StateWarning, listed, place, quoted
from .objects import as_state, state_and_measure, state_of
from .options import ReadOptions
from .reading import Reading
from .state import State

__all__ = [
    "ReadOptions",
    "Reading",
    "State",
    "StateError",
    "StateWarning",
    "as_state",
    "listed",
    "place",
    "quoted",
    "state_and_measure",
    "state_of",
]
