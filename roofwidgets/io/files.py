"""`read_state`, `parse_state` and `read_counts`: from a file or a text to a `State` or `Counts`."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..density import ReadOptions, State, StateError, limits, quoted
from ..density.checks import checked_state
from ..density.interpret import names
from ..density.interpret.layouts import one_state
from ..density.interpret.other_data import check_is_state
from ..density.reading import Reading, joined_parts
from ..tomography.counts import Counts
from .counts import counts_of
from .formats import read_content
from .text.stated_basis import in_stated_basis

# A large state must not be read twice.
_LARGEST_TRIED_AS_COUNTS = 2**18


def read_state(
    path: str | os.PathLike[str],
    dims: Sequence[int] | None = None,
    *,
    part: Sequence[int] | int | None = None,
    keep: Sequence[int] | None = None,
    repair: str | None = None,
    variable: str | None = None,
    imaginary: str | os.PathLike[str] | None = None,
    index: int | None = None,
) -> State:
    """Read a ket or a density matrix from a file.

    Parameters
    ----------
    path
        A .npy, .npz, .mat, .json or .xlsx file, a table, or any text that `parse_state` reads.
        Nothing in it is executed or unpickled.
    dims, part, keep, repair
        As in `as_state`.
    variable
        The array or sheet to read, if the file holds several.
    imaginary
        A second file with the imaginary part, if `path` holds only the real part.
    index
        The state to read from a stack of them, counted from 0.

    Raises
    ------
    StateError
        If the file cannot be opened, holds no state, or can be read in more than one way.
    """
    options = ReadOptions(dims, part, keep, repair, variable, index)
    data, name = content_of(path), Path(path).name
    return state_or_pointer(lambda: state_of_file(data, name, options, imaginary), data, name)


def parse_state(
    text: str,
    dims: Sequence[int] | None = None,
    *,
    part: Sequence[int] | int | None = None,
    keep: Sequence[int] | None = None,
    repair: str | None = None,
    variable: str | None = None,
    index: int | None = None,
) -> State:
    """Read a ket or a density matrix from text.

    Parameters
    ----------
    text
        A table, an array as NumPy, qutip, MATLAB, Mathematica, Julia or LaTeX writes it, JSON,
        or Dirac notation. Nothing in it is executed.
    dims, part, keep, repair, variable, index
        As in `read_state`, which also raises the same errors.

    Examples
    --------
    >>> parse_state("(|01> - |10>)/√2")
    <State of rank 1: 2 × 2, subsystems 0 | 1>
    >>> parse_state("[1 0 0 0; 0 1 0 0; 0 0 1 0; 0 0 0 1]/4", dims=[2, 2]).rank
    4
    """
    if not isinstance(text, str):
        raise StateError("parse_state takes text. For an object, use as_state.")
    options = ReadOptions(dims, part, keep, repair, variable, index)
    return state_or_pointer(lambda: state_of_reading(reading_of(text, "", options), options), text)


def read_counts(
    path: str | os.PathLike[str],
    *,
    kets: Mapping[Any, Any] | None = None,
    window: float | None = None,
    variable: str | None = None,
) -> Counts:
    """Read the counts of a tomography from a file, for `estimate`.

    Parameters
    ----------
    path
        A table or a workbook with labelled settings, a dictionary by basis as JSON, the Kwiat
        group's matrix or JSON, or the data of qiskit-experiments. Nothing in it is executed.
    kets
        As for `Counts`.
    window
        The coincidence window in seconds, from which the Kwiat group's singles give accidentals.
    variable
        The sheet to read, if a workbook has several.

    Raises
    ------
    StateError
        If the layout is none of these, a count is negative or missing, or the settings do not
        determine the state.
    """
    if not isinstance(path, str | os.PathLike):
        raise StateError("read_counts takes the path of a file. For a dictionary, use Counts.")
    return counts_of(content_of(path), Path(path).name, kets, window, variable)


def state_or_counts(
    read: Callable[[], State], content: bytes | str, name: str, variable: str | None
) -> State | Counts:
    """The counts in a file or a text, or else the state that `read` finds in it."""
    found = _counts_or_error(content, name, variable)
    # Pauli values with no errors are a state too.
    if isinstance(found, Counts) and (found.has_statistics or found.errors is None):
        return found
    try:
        return read()
    except StateError as error:
        if isinstance(found, Counts):
            return found
        if found and "read_counts" in str(error):
            raise StateError(f"{error} As counts, they cannot be read either. {found}") from None
        raise


def state_or_pointer(read: Callable[[], State], content: bytes | str, name: str = "") -> State:
    """The state that `read` finds, or an error that names `read_counts` if that would do."""
    try:
        return read()
    except StateError as error:
        found = None if "read_counts" in str(error) else _counts_or_error(content, name, None)
        if not isinstance(found, Counts):
            raise
        cause = "These numbers are counts, not a state." if found.errors is None else error
        raise StateError(
            f"{cause} For the most likely state, use rw.estimate(rw.read_counts(path))."
        ) from None


def _counts_or_error(
    content: bytes | str, name: str, variable: str | None
) -> Counts | StateError | None:
    # Qiskit's data may list every shot.
    if len(content) > _LARGEST_TRIED_AS_COUNTS and "m_idx" not in str(content[-1000:]):
        return None
    try:
        return counts_of(content, name, variable=variable)
    except StateError as error:
        return error


def content_of(path: str | os.PathLike[str]) -> bytes:
    """The bytes of a file that is within the limit."""
    if not isinstance(path, str | os.PathLike):
        raise StateError("read_state takes the path of a file. For an object, use as_state.")
    try:
        with Path(path).expanduser().open("rb") as file:
            limits.check_bytes(os.fstat(file.fileno()).st_size, "The file")
            return file.read(limits.MAX_FILE_BYTES + 1)
    except StateError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise StateError(
            f"Cannot open {os.fspath(path)[:300]!r}: {reason}. Check the path."
        ) from error


def state_of_file(
    data: bytes, name: str, options: ReadOptions, imaginary: str | os.PathLike[str] | None = None
) -> State:
    """The state in a file with this content and name."""
    reading = reading_of(data, name, options)
    if imaginary is not None:
        second, second_name = content_of(imaginary), Path(imaginary).name
        parts = reading, reading_of(second, second_name, options)
        said = [(names.component(part.name) or "")[:2] for part in parts]
        if said[0] not in ("", "re") or said[1] not in ("", "im") or second == data:
            raise StateError(
                f"{quoted(name)} and {quoted(second_name)} are not a real and an imaginary part. "
                "Pass the real part first, and the other with imaginary=."
            )
        reading = joined_parts(*map(in_stated_basis, parts))
    return state_of_reading(reading, options)


def reading_of(content: bytes | str, name: str, options: ReadOptions) -> Reading:
    """The numbers in a text or in the content of a file, before they are checked."""
    reading = read_content(content, name, options)
    # The name of a file may be all that says that the other part lies elsewhere.
    stem = name.partition(".")[0]
    if names.complex_part(stem) and names.component(stem) and not abs(reading.entries.imag).sum():
        reading.name = reading.name if names.component(reading.name) else stem
    if names.other_data(stem):
        reading.words += f"\n{stem}"
    return reading


@limits.within_memory()
def state_of_reading(reading: Reading, options: ReadOptions) -> State:
    """The state that a reading holds, in the basis that its text states. The reading is kept."""
    reading = replace(reading, notes=[*reading.notes], doubts=[*reading.doubts])
    reading = in_stated_basis(one_state(reading, options))
    check_is_state(reading)
    return checked_state(reading, options)
