"""Several states in a row: the result of one of qutip's solvers, or a list."""

import copy
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from .errors import StateError, warn
from .qobj import INTEGRATOR_ERROR, is_qobj
from .state import State

NO_STATES = (
    "There are no states here. A qutip solver keeps none when it is given e_ops: run it without "
    'them, or with options={"store_states": True}.'
)
# Tolerances hold for one step, and the errors of the steps add up.
_ERROR_PER_TOLERANCE = 300


def is_run(candidate: object) -> bool:
    """Whether this is the result of one of qutip's solvers."""
    return hasattr(candidate, "states") and hasattr(candidate, "times")


def is_series(candidate: object) -> bool:
    """Whether this lists states. Numbers that can be read as one ket or matrix do not."""
    if is_run(candidate) or isinstance(candidate, Iterator):
        return True
    if not isinstance(candidate, list | tuple | np.ndarray) or getattr(candidate, "ndim", 1) == 0:
        return False
    if len(candidate) == 0 or _is_state(candidate[0]) or _is_trajectory(candidate[0]):
        return True
    with suppress(ValueError):
        shape = np.shape(candidate[0])
        if len(shape) == 1:
            is_kets = isinstance(candidate, list | tuple) and isinstance(candidate[0], np.ndarray)
            return is_kets and len(candidate) not in (1, shape[0]) and shape[0] > 1
        return len(shape) == 2 and max(shape) >= 4 and min(shape) in (1, max(shape))
    return False


def states_of(series: Any) -> list[Any]:
    """The state at each step. Trajectories that were kept apart are averaged."""
    states = _averaged(series)
    if not is_run(series):
        return states
    options = getattr(series, "options", None) or {}
    tolerance = max(options.get("rtol", 1e-6), options.get("atol", 1e-8))
    # The first state is the one that the solver was given.
    for step in range(len(series.times) == len(states), len(states)):
        if is_qobj(states[step]):
            states[step] = copy.copy(states[step])
            setattr(states[step], INTEGRATOR_ERROR, _ERROR_PER_TOLERANCE * tolerance)
    return states


def _averaged(series: Any) -> list[Any]:
    listed = series.states if is_run(series) else series
    states = [] if listed is None else list(listed)
    if not states and is_run(series):
        raise StateError(NO_STATES)
    if not (states and _is_trajectory(states[0])):
        return states
    # The solver's own average knows the weights of its trajectories.
    if average := getattr(series, "average_states", None):
        return list(average)
    if not is_run(series):
        warn(
            f"These {len(states)} lists of states were taken for trajectories, and averaged. "
            'For a map, give its axes: sweep(states, {"a": a_values, "b": b_values}). For '
            "trajectories, pass the solver's result itself, or its average_states."
        )
    return [
        sum(each.proj() if each.isket else each for each in step) / len(step)
        for step in zip(*states, strict=True)
    ]


def _is_state(candidate: object) -> bool:
    return is_qobj(candidate) or isinstance(candidate, State)


def _is_trajectory(candidate: object) -> bool:
    return isinstance(candidate, list) and any(map(is_qobj, candidate[:1]))
