"""The stated limits, and the checks that apply them before anything large is allocated."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from .errors import StateError

MAX_DENSE_SIDE = 2048
MAX_KET_ENTRIES = 2**22
MAX_BLOCK_RANK = 256
# Rank times dimension: 512 MiB of complex numbers.
MAX_FACTOR_ENTRIES = 2**25
# Both a file's own size and what it unpacks to.
MAX_FILE_BYTES = 2**28
MAX_NESTING = 32
MAX_DIRAC_TERMS = 2**18
# The entries of the largest state, as real and imaginary parts and with labels.
MAX_CELLS = 3 * MAX_KET_ENTRIES


def check_shape(shape: Sequence[int]) -> None:
    """Refuse a dense array that is too large to be read as a ket or a density matrix."""
    long_axes = [length for length in shape if length != 1]
    if len(long_axes) == 1 and long_axes[0] > MAX_KET_ENTRIES:
        raise StateError(
            f"The state has dimension {long_axes[0]}, above the limit of {MAX_KET_ENTRIES} "
            "(22 qubits). Trace out or truncate a subsystem first."
        )
    if math.prod(shape) > MAX_DENSE_SIDE**2:
        raise StateError(
            f"The matrix is {' × '.join(map(str, shape))}, above the limit of {MAX_DENSE_SIDE} on "
            "a side. Trace out or truncate a subsystem, or give a state of low rank by its kets "
            "with State.from_ensemble."
        )


def check_factor(rank: int, dimension: int) -> None:
    """Refuse a set of kets that is too large to be held."""
    if rank * dimension > MAX_FACTOR_ENTRIES or min(rank, dimension) > MAX_DENSE_SIDE:
        raise StateError(
            f"{rank} kets of dimension {dimension} are above the limit of {MAX_FACTOR_ENTRIES} "
            f"entries and rank {MAX_DENSE_SIDE}. Use fewer kets, or truncate a subsystem."
        )


def check_bytes(size: int, what: str) -> None:
    """Refuse a file, or a part of one, that is too large to be read."""
    if size > MAX_FILE_BYTES:
        raise StateError(
            f"{what} is above the limit of {MAX_FILE_BYTES >> 20} MiB. Save the state alone, "
            "with numpy.save."
        )


def check_cells(count: int) -> None:
    """Refuse a text or a sheet with more cells than the largest state needs."""
    if count > MAX_CELLS:
        raise StateError(
            f"The input has more entries than the limits allow: a side of {MAX_DENSE_SIDE} for a "
            f"matrix, {MAX_KET_ENTRIES} for a ket. Trace out or truncate a subsystem first."
        )


@contextmanager
def within_memory() -> Iterator[None]:
    """Turn a MemoryError into a StateError that names the cure."""
    try:
        yield
    except MemoryError as error:
        raise StateError(
            "This state is too large for the memory that is free. Delete your own copy of its "
            "kets once you have the State, use fewer kets, or trace out subsystems with keep=."
        ) from error


def check_depth(depth: float) -> None:
    """Refuse brackets or lists that are nested too deeply."""
    if depth > MAX_NESTING:
        raise StateError(
            f"The input is nested deeper than the limit of {MAX_NESTING} levels. "
            "Give a ket as a list of numbers, or a matrix as a list of rows."
        )


def rank_refusal(rank: object) -> StateError:
    """The error for a block above the limit."""
    return StateError(
        f"After any reduction the state has a block of rank {rank}, above the limit of "
        f"{MAX_BLOCK_RANK}. Truncate a subsystem, or drop the smallest eigenvalues."
    )
