"""A Qobj, an array or another object in memory becomes a `State`."""

from collections.abc import Sequence
from typing import Any

from ..measures import Measure, resolve
from . import dimensions, limits
from .checks import checked_state
from .interpret import foreign
from .interpret.layouts import one_state
from .interpret.other_data import check_is_state
from .options import ReadOptions
from .qobj import is_qobj, reading_of_qobj
from .state import State


def as_state(
    obj: Any,
    dims: Sequence[int] | int | None = None,
    *,
    part: Sequence[int] | int | None = None,
    keep: Sequence[int] | None = None,
    repair: str | None = None,
) -> State:
    """Check a ket or a density matrix, and hold it as a `State`.

    Parameters
    ----------
    obj
        A qutip ket, bra or operator, an array (dense or sparse), nested lists or a `State`. Or a
        state of Qiskit, Cirq or dynamiqs, or a labelled array of pandas or xarray.
    dims
        The dimension of each subsystem. By default the state's own, or the only possible split.
        One whole number is the dimension of side A. ``[d]`` is one system, for a measure that
        needs no cut, unless d has just one split.
    part
        The subsystems on side A of the cut, counted from 0. By default the first, or the first
        that `keep` lists.
    keep
        The subsystems to keep, in any order. The others are traced out. `part` still counts among
        all of them.
    repair
        What to do with a negative eigenvalue that is too large to be rounding. ``"nearest"``
        takes the closest state in the Frobenius norm; ``"clip"`` drops the negative eigenvalues
        and rescales. By default such a matrix is refused.

    Returns
    -------
    State
        Its `notes` list all that was assumed or mended.

    Raises
    ------
    StateError
        If this is no state, or its subsystems are not known.

    Warns
    -----
    StateWarning
        If a trace or norm that is clearly not 1 was divided out, or if a state that says it is one
        system was split by a guess.

    Examples
    --------
    >>> as_state([0.6, 0, 0, 0, 0, 0.8], dims=[2, 3])
    <State of rank 1: 2 × 3, subsystems 0 | 1>
    """
    return state_of(obj, ReadOptions(dims, part, keep, repair))


@limits.within_memory()
def state_of(obj: Any, options: ReadOptions) -> State:
    """Check an object as `as_state` does, with the options as one object."""
    if isinstance(obj, State):
        return obj.with_cut(options)
    if is_qobj(obj):
        return checked_state(reading_of_qobj(obj), options)
    reading = one_state(foreign.reading_of(obj), options)
    check_is_state(reading)
    return checked_state(reading, options)


def state_and_measure(
    obj: Any, measure: Any, dims: Any = None, **options: Any
) -> tuple[State, Measure]:
    """Check a state and a `measure=` argument, and that the measure is defined for the state."""
    resolved = resolve(measure)
    state = state_of(obj, ReadOptions(dims, measure=resolved, **options))
    dimensions.check_measure(state.dims, resolved)
    return state, resolved
