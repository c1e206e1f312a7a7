"""Tells a file's format from its content, and hands the file to that format's reader.

To add a format, write a module here that returns a `Reading`, and add a line to `_binary`. A reader
checks the sizes that a file declares before it trusts them.
"""

import codecs
import gzip
import io
import zipfile

from ...density import Reading, ReadOptions, StateError, limits, quoted
from ..text import read_text
from . import matlab_files, numpy_files, octave_files, workbooks

_HDF5 = b"\x89HDF\r\n"
_FORMATS = "Save the state as .npy, .npz, .mat, .json, .xlsx, CSV or plain text."
_TABLES = "Save the counts as CSV with the header setting,counts, or as .xlsx or JSON."
_LARGEST_WORKBOOK = 2**23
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


def read_content(content: bytes | str, name: str, options: ReadOptions) -> Reading:
    """The numbers in a text, or in the content of a file of any format."""
    limits.check_bytes(len(content), "The text" if isinstance(content, str) else "The file")
    found = content if isinstance(content, str) else _unpacked(content, name, options)
    if isinstance(found, Reading):
        return found
    if octave_files.is_octave(found):
        return octave_files.read_octave(found, options.variable)
    return read_text(found, options.dims, options.variable)


def text_or_cells(data: bytes, name: str, sheet: str | None) -> str | list[list[str]]:
    """The text of a file, or the cells of one sheet of a workbook."""
    if not data.startswith(b"PK\x03\x04"):
        try:
            return _decoded(data)
        except StateError:
            raise StateError(f"This binary file is not read for counts. {_TABLES}") from None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _LARGEST_WORKBOOK:
                raise StateError("The workbook is above the limit of 8 MiB for counts, unpacked.")
            _check_declared_sizes(archive)
        return workbooks.cells_of(data, sheet)
    except StateError:
        raise
    # The libraries behind this format raise all sorts of errors for a damaged file.
    except Exception as error:
        raise StateError(f"The file {quoted(name)} is no sound workbook. {_TABLES}") from error


def _unpacked(data: bytes, name: str, options: ReadOptions) -> Reading | str:
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_FILE_BYTES + 1)
            limits.check_bytes(len(data), "What the file unpacks to")
        return _binary(data, name.lower(), options) or _decoded(data)
    except StateError:
        raise
    # The libraries behind these formats raise all sorts of errors for a damaged file.
    except Exception as error:
        raise StateError(f"The file {quoted(name)} is damaged. {_FORMATS}") from error


def _binary(data: bytes, name: str, options: ReadOptions) -> Reading | None:
    for start, message in _REFUSALS.items():
        if data.startswith(start):  # type: ignore[arg-type]
            raise StateError(message)
    if data.startswith(numpy_files.MAGIC):
        return numpy_files.read_npy(data)
    if data.startswith(matlab_files.MAGIC):
        return matlab_files.read_mat(data, options.variable)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _archive(data, options)
    is_pickle = data[:1] == b"\x80" and data[1:2] in (b"\x02", b"\x03", b"\x04", b"\x05")
    if is_pickle or name.endswith((".qu", ".pkl", ".pickle")):
        raise StateError(_PICKLE)
    if name.endswith(".mat") and b"\0\0" in data[:4]:
        return matlab_files.read_mat4(data, options.variable)
    return None


def _archive(data: bytes, options: ReadOptions) -> Reading:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members, inside = archive.infolist(), archive.namelist()
        limits.check_bytes(sum(member.file_size for member in members), "What the file unpacks to")
        if "xl/workbook.xml" in inside:
            _check_declared_sizes(archive)
            return workbooks.read_xlsx(data, options.dims, options.variable)
        if any(name.endswith(".npy") for name in inside):
            _check_declared_sizes(archive)
            return numpy_files.read_npz(data, archive, options.variable)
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
