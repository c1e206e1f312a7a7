"""States from files and from pasted text. A file's kind is told by its content, not its name."""

import codecs
import gzip
import io
import os
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import limits, names
from .errors import StateError, quoted
from .objects import checked_state, with_words_heeded
from .reading import Reading, joined_parts
from .state import State

_HDF5 = b"\x89HDF\r\n"
_FORMATS = "Save the state as .npy, .npz, .mat, .json, .xlsx, CSV or plain text."
_REFUSALS = {
    b"MATLAB 7.3": "This is a MATLAB v7.3 file, which is not read. In MATLAB, run "
    "save('state.mat', 'rho', '-v7').",
    _HDF5: "This is an HDF5 file, which is not read. In MATLAB or Octave, run "
    "save('state.mat', 'rho', '-v7'); in Python, numpy.save('state.npy', rho).",
    b"Octave-1-": "This is Octave's binary format. In Octave, run save('-v7', 'state.mat', 'rho').",
    b"\xd0\xcf\x11\xe0": "This is an old or password-protected Office file. Save the sheet as "
    ".xlsx without a password, or as CSV.",
    (
        b"%PDF",
        b"\x89PNG",
        b"\xff\xd8\xff",
        b"{\\rtf",
    ): f"This is a document or a picture. {_FORMATS}",
}
_PICKLE = (
    "This is a pickle, as qutip's .qu files are. It could run code, so it is never loaded. If you "
    "trust it, run rho = qutip.qload('name'), and export that with "
    "numpy.savez('state.npz', rho=rho.full(), dims=rho.dims[0])."
)
# UTF-32's marks go first, since one of them starts with one of UTF-16's.
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}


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
    data = _content(path)
    checks: dict[str, Any] = {"part": part, "keep": keep, "repair": repair, "index": index}
    return read_bytes(data, Path(path).name, dims, variable=variable, imaginary=imaginary, **checks)


def _content(path: str | os.PathLike[str]) -> bytes:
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
    dims, part, keep, repair
        As in `as_state`.
    variable
        The array to read, if the text names several.
    index
        The state to read from a stack of them, counted from 0.

    Raises
    ------
    StateError
        If the text holds no state, or can be read in more than one way.

    Examples
    --------
    >>> parse_state("(|01> - |10>)/√2")
    <State of rank 1: 2 × 2, subsystems 0 | 1>
    >>> parse_state("[1 0 0 0; 0 1 0 0; 0 0 1 0; 0 0 0 1]/4", dims=[2, 2]).rank
    4
    """
    if not isinstance(text, str):
        raise StateError("parse_state takes text. For an object, use as_state.")
    reading = reading_of(text, "", dims, variable)
    return checked_state(reading, dims, part=part, keep=keep, repair=repair, index=index)


def read_bytes(
    data: bytes | memoryview,
    name: str,
    dims: Sequence[int] | None = None,
    *,
    variable: str | None = None,
    imaginary: str | os.PathLike[str] | None = None,
    **checks: Any,
) -> State:
    """`read_state` for the content of a file, such as an upload."""
    reading = reading_of(bytes(data), name, dims, variable)
    if imaginary is not None:
        second, second_name = _content(imaginary), Path(imaginary).name
        parts = reading, reading_of(second, second_name, dims, variable)
        said = [(names.component(part.name) or "")[:2] for part in parts]
        if said[0] not in ("", "re") or said[1] not in ("", "im") or second == data:
            raise StateError(
                f"{quoted(name)} and {quoted(second_name)} are not a real and an imaginary part. "
                "Pass the real part first, and the other with imaginary=."
            )
        reading = joined_parts(*map(with_words_heeded, parts))
    return checked_state(reading, dims, **checks)


def reading_of(content: bytes | str, name: str, dims: Any, variable: str | None) -> Reading:
    """The numbers in a text or in the content of a file, before they are checked."""
    from .formats import octave_files
    from .text import read_text

    limits.check_bytes(len(content), "The text" if isinstance(content, str) else "The file")
    found = content if isinstance(content, str) else _unpacked(content, name, dims, variable)
    if isinstance(found, Reading):
        reading = found
    elif octave_files.is_octave(found):
        reading = octave_files.read_octave(found, variable)
    else:
        reading = read_text(found, dims, variable)
    # The name of a file may be all that says that the other part lies elsewhere.
    stem = name.partition(".")[0]
    if names.complex_part(stem) and names.component(stem) and not abs(reading.entries.imag).sum():
        reading.name = reading.name if names.component(reading.name) else stem
    reading.words += f"\n{stem}" * bool(names.other_data(stem))
    return reading


def _unpacked(data: bytes, name: str, dims: Any, variable: str | None) -> Reading | str:
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_FILE_BYTES + 1)
            limits.check_bytes(len(data), "What the file unpacks to")
        return _binary(data, name.lower(), dims, variable) or _decoded(data)
    except StateError:
        raise
    # The libraries behind these formats raise all sorts of errors for a damaged file.
    except Exception as error:
        raise StateError(f"The file {quoted(name)} is damaged. {_FORMATS}") from error


def _binary(data: bytes, name: str, dims: Any, variable: str | None) -> Reading | None:
    from .formats import matlab_files, numpy_files

    for start, message in _REFUSALS.items():
        if data.startswith(start):  # type: ignore[arg-type]
            raise StateError(message)
    if data.startswith(numpy_files.MAGIC):
        return numpy_files.read_npy(data)
    if data.startswith(matlab_files.MAGIC):
        return matlab_files.read_mat(data, variable)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _archive(data, dims, variable)
    is_pickle = data[:1] == b"\x80" and data[1:2] in (b"\x02", b"\x03", b"\x04", b"\x05")
    if is_pickle or name.endswith((".qu", ".pkl", ".pickle")):
        raise StateError(_PICKLE)
    if name.endswith(".mat") and b"\0\0" in data[:4]:
        return matlab_files.read_mat4(data, variable)
    return None


def _archive(data: bytes, dims: Any, variable: str | None) -> Reading:
    from .formats import numpy_files, workbooks

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members, inside = archive.infolist(), archive.namelist()
        limits.check_bytes(sum(member.file_size for member in members), "What the file unpacks to")
        if "xl/workbook.xml" in inside:
            _check_declared_sizes(archive)
            return workbooks.read_xlsx(data, dims, variable)
        if any(name.endswith(".npy") for name in inside):
            _check_declared_sizes(archive)
            return numpy_files.read_npz(archive, variable)
    if any(name.endswith(".pkl") for name in inside):
        raise StateError(_PICKLE)
    raise StateError(f"This archive is neither .npz nor .xlsx. {_FORMATS}")


def _check_declared_sizes(archive: zipfile.ZipFile) -> None:
    """Unpack each member in small steps, to find one that is larger than it declares."""
    for member in archive.infolist():
        # zipfile unpacks other methods in one step, whatever their size.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise StateError(f"The archive is packed by an unusual method. {_FORMATS}")
        declared, size = member.file_size, 0
        member.file_size += 1
        with archive.open(member) as stream:
            while step := stream.read(2**20):
                size += len(step)
        if size != declared:
            raise zipfile.BadZipFile(member.filename)
        member.file_size = declared


def _decoded(data: bytes) -> str:
    encoding = next((name for marks, name in _MARKS.items() if data.startswith(marks)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and 4 * head.rstrip(b"\0").count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Code pages differ in their letters, which only titles have, and agree on numbers.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text.rstrip("\0"):
        raise StateError(f"This is a binary file of a kind that is not read. {_FORMATS}")
    return text
