"""The one door through which every state comes in."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..measures import Measure, resolve
from . import dimensions, foreign, limits, repairs
from .arrays import dense_array, dense_entries, is_sparse, occupied_block
from .cutoff import CUTOFF_NOTE, cutoff_notes
from .errors import warn
from .layouts import one_state
from .other_data import check_is_state
from .qobj import is_qobj, unpack_qobj
from .reading import BRA_NOTE, Reading
from .screening import screen
from .series import INTEGRATOR_ERROR
from .state import State
from .uncertainty import estimate

# A larger matrix is traced before it is diagonalised, so only what is kept of it is checked.
_LARGEST_CHECKED_WHOLE = 256
# Up to so many entries are kept with a state, to judge their uncertainty when it is asked for.
_MOST_KEPT_ENTRIES = 2**12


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
    repairs.check_repair(repair)
    if isinstance(obj, State):
        if keep is not None:
            return _cut_anew(obj, dims, None).traced(keep, part)
        return obj if dims is None and part is None else _cut_anew(obj, dims, part)
    if is_qobj(obj):
        reading = Reading(*unpack_qobj(obj), is_simulated=True)
        reading.integrator_error = getattr(obj, INTEGRATOR_ERROR, 0.0)
        if obj.isbra:
            reading.notes.append(BRA_NOTE)
        # A Qobj says what it is, so there is no layout to guess.
        return _state_of(reading, dims, part, keep, repair)
    reading = foreign.reading_of(obj)
    if not is_sparse(reading.entries):
        reading.entries = dense_array(reading.entries)
    reading.is_object = True
    return checked_state(reading, dims, part=part, keep=keep, repair=repair)


def state_for(measure: Any, obj: Any, dims: Any = None, **options: Any) -> tuple[State, Measure]:
    """`as_state` for what a `measure=` argument stands for, and that measure, which must fit."""
    resolved = resolve(measure)
    with dimensions.reading_for(resolved):
        state = as_state(obj, dims, **options)
    dimensions.check_measure(state.dims, resolved)
    return state, resolved


@limits.within_memory()
def checked_state(
    reading: Reading,
    dims: Any = None,
    *,
    part: Any = None,
    keep: Any = None,
    repair: str | None = None,
    index: int | None = None,
) -> State:
    """The state that a reading holds, once all that was said about it is heeded."""
    repairs.check_repair(repair)
    reading = replace(reading, notes=[*reading.notes], doubts=[*reading.doubts])
    reading = with_words_heeded(one_state(reading, dims, index))
    check_is_state(reading)
    return _state_of(reading, dims, part, keep, repair)


@limits.within_memory()
def _state_of(reading: Reading, dims: Any, part: Any, keep: Any, repair: str | None) -> State:
    source, notes, rows = reading.entries, reading.notes + reading.doubts, None
    if is_sparse(source) and source.ndim == 2 and source.shape[0] == source.shape[1]:
        (entries, rows), size = occupied_block(source), source.shape[0]
    else:
        entries = dense_entries(source)
        size = len(entries)
    dims = dimensions.choose_dims(size, dims, reading.dims, notes)
    is_dense = entries.ndim == 2 and rows is None
    whole, whole_dims = entries, dims
    if keep is None:
        side = dimensions.choose_part(dims, part, notes)
    elif is_dense and size > _LARGEST_CHECKED_WHOLE:
        notes += cutoff_notes(abs(entries.diagonal()), dims)
        kept, sizes, side = dimensions.choose_kept(dims, keep, part, notes)
        places = dimensions.split_rows(np.arange(size)[:, None], dims, kept)[0]
        entries, dims, keep = entries[places[:, None], places].sum(axis=2), sizes, None
    else:
        side = (0,)
    if entries.ndim == 1:
        factor, negative = repairs.factor_of_ket(entries, notes, reading.decimals), np.zeros(0)
    else:
        if is_dense:
            screen(entries, dims, side)
        tolerance = repairs.Tolerance(entries, reading.decimals, reading.is_simulated)
        factor, negative = repairs.factor_of_matrix(entries, repair, notes, tolerance, rows)
    if rows is not None:
        limits.check_factor(factor.shape[1], size)
        block, factor = factor, np.zeros((size, factor.shape[1]), dtype=complex)
        factor[rows] = block
    for doubt in reading.doubts:
        warn(doubt)
    noise = float(negative.max(initial=0))
    facts = replace(reading, entries=None, words=""), whole_dims, float(negative.sum()), rows
    if whole.size <= _MOST_KEPT_ENTRIES:
        state = State(factor, dims, side, notes, noise, partial(estimate, whole.copy(), *facts))
    else:
        state = State(factor, dims, side, notes, noise, *estimate(whole, *facts))
    return state if keep is None else state.traced(keep, part)


def with_words_heeded(reading: Reading) -> Reading:
    """The reading in the basis and with the dims that the text around it states."""
    if not reading.words.strip():
        return reading
    from .text.stated_basis import in_stated_basis

    return in_stated_basis(reading)


def _cut_anew(state: State, dims: Any, part: Any) -> State:
    notes: list[str] = []
    if dims is None:
        dims = state.dims
    else:
        dims = dimensions.choose_dims(state.sides[0] * state.sides[1], dims, state.dims, notes)
    same_dims = dims == state.dims
    part = dimensions.choose_part(dims, state.part if part is None and same_dims else part, notes)
    if same_dims and part == state.part:
        return state
    stale = (dimensions.TRIVIAL_CUT,) + (
        () if same_dims else (dimensions.ASSUMED_DIMS, CUTOFF_NOTE)
    )
    kept = [note for note in state.notes if not note.startswith(stale)]
    return State(state._columns, dims, part, kept + notes, *state._precision)
