"""`read_state` and `parse_state`: a file or a text becomes a `State`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..density import ReadOptions, State, StateError, limits, quoted
from ..density.checks import checked_state
from ..density.interpret import names
from ..density.interpret.layouts import one_state
from ..density.interpret.other_data import check_is_state
from ..density.reading import Reading, joined_parts
from .formats import read_content
from .text.stated_basis import in_stated_basis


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
    return state_of_file(content_of(path), Path(path).name, options, imaginary)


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
    return state_of_reading(reading_of(text, "", options), options)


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
