"""The numbers of one ket or matrix are checked, mended and cut, and become a `State`."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import issparse

from ..blocks import may_split
from . import dimensions, limits, repairs
from .arrays import dense_entries, occupied_block
from .cutoff import cutoff_notes
from .errors import warn
from .options import ReadOptions
from .reading import Reading
from .state import State
from .uncertainty import uncertainty_of

# A larger matrix is traced before it is diagonalised, so only what is kept of it is checked.
_LARGEST_CHECKED_WHOLE = 256
# Up to so many entries are kept with a state, to judge their uncertainty when it is asked for.
_MOST_KEPT_ENTRIES = 2**12
_SAMPLE = 2 * limits.MAX_BLOCK_RANK


def checked_state(reading: Reading, options: ReadOptions) -> State:
    """The state of a reading that holds one ket or one square matrix."""
    source, notes, keep = reading.entries, reading.notes + reading.doubts, options.keep
    if issparse(source) and source.ndim == 2 and source.shape[0] == source.shape[1]:
        (entries, rows), size = occupied_block(source), source.shape[0]
    else:
        entries, rows = dense_entries(source), None
        size = len(entries)
    dims = dimensions.choose_dims(size, reading.dims, options, notes)
    judge = partial(
        uncertainty_of, reading=replace(reading, entries=None, words=""), dims=dims, rows=rows
    )
    whole, is_dense_matrix = entries, entries.ndim == 2 and rows is None

    if keep is None:
        side = dimensions.choose_part(dims, options.part, notes)
    elif is_dense_matrix and size > _LARGEST_CHECKED_WHOLE:
        notes += cutoff_notes(abs(entries.diagonal()), dims)
        kept, sizes, side = dimensions.choose_kept(dims, options, notes)
        places = dimensions.split_rows(np.arange(size)[:, None], dims, kept)[0]
        entries, dims, keep = entries[places[:, None], places].sum(axis=2), sizes, None
    else:
        side = (0,)

    if is_dense_matrix and options.will_solve:
        _refuse_high_rank(entries, dims, side, options)
    if entries.ndim == 1:
        factor, negative = repairs.factor_of_ket(entries, notes, reading.decimals), np.zeros(0)
    else:
        tolerance = repairs.Tolerance(entries, reading.decimals, reading.is_simulated)
        factor, negative = repairs.factor_of_matrix(entries, options.repair, notes, tolerance, rows)
    if rows is not None:
        limits.check_factor(factor.shape[1], size)
        block, factor = factor, np.zeros((size, factor.shape[1]), dtype=complex)
        factor[rows] = block
    for doubt in reading.doubts:
        warn(doubt)

    noise, weight = float(negative.max(initial=0)), float(negative.sum())
    if whole.size <= _MOST_KEPT_ENTRIES:
        state = State(factor, dims, side, notes, noise, partial(judge, whole.copy(), weight))
    else:
        state = State(factor, dims, side, notes, noise, *judge(whole, weight))
    return state if keep is None else state.traced(options)


def _refuse_high_rank(
    matrix: np.ndarray, dims: tuple[int, ...], part: tuple[int, ...], options: ReadOptions
) -> None:
    """Spare the diagonalisation of a matrix that is plainly one block above the limit."""
    measure = options.measure
    if len(matrix) <= _SAMPLE or (measure and measure.splits and not measure.bipartite):
        return
    with np.errstate(all="ignore"):
        rho = matrix / matrix.trace().real
        if not abs(rho - rho.conj().T).max() <= repairs.UNNOTICED:
            return
    # No part of a matrix has more eigenvalues above a level than the whole has.
    rows = np.argsort(-rho.diagonal().real)[:_SAMPLE]
    rank = int(np.sum(np.linalg.eigvalsh(rho[np.ix_(rows, rows)]) > 10 * repairs.UNNOTICED))
    # Mending a negative eigenvalue would lower the rank.
    if (
        rank <= limits.MAX_BLOCK_RANK
        or lapack.zpotrf(rho + repairs.UNNOTICED * np.eye(len(rho)))[1]
    ):
        return
    # ρ is a factor of ρ², which has the same blocks.
    if not may_split(State(rho / np.linalg.norm(rho), dims, part).tensor):
        raise limits.rank_refusal(f"{rank} or more")
