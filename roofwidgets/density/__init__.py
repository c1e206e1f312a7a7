"""`State`, the checked density matrix, and how an object in memory becomes one."""

from .errors import StateError, StateWarning
from .objects import as_state, state_and_measure, state_of
from .options import ReadOptions
from .state import State

__all__ = [
    "ReadOptions",
    "State",
    "StateError",
    "StateWarning",
    "as_state",
    "state_and_measure",
    "state_of",
]
