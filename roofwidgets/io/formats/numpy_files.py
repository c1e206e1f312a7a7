""".npy and .npz files."""

import io
import math
import zipfile

import numpy as np
import scipy.sparse

from ...density import limits
from ...density.errors import StateError
from ...density.reading import Reading
from ..candidates import choose

MAGIC = b"\x93NUMPY"
_PICKLED = (
    "The file holds Python objects as a pickle, which could run code and is never loaded. Save "
    "the numbers alone: numpy.save('state.npy', numpy.asarray(matrix, complex)), or "
    "numpy.save('state.npy', qobj.full())."
)


def read_npy(data: bytes) -> Reading:
    array = _array(data)
    if array is None:
        raise StateError(_PICKLED)
    return Reading(array)


def read_npz(archive: zipfile.ZipFile, variable: str | None) -> Reading:
    members = [name for name in archive.namelist() if name.endswith(".npy")]
    loaded = {name.removesuffix(".npy"): _array(archive.read(name)) for name in members}
    arrays = {name: array for name, array in loaded.items() if array is not None}
    # What is pickled may be the state or its dims, so the rest is read only on request.
    if len(arrays) < len(loaded) and variable not in arrays:
        raise StateError(_PICKLED)
    if {"header", "factor", "mixer"} <= set(arrays):
        raise StateError("This is a saved result. Its state is load_result(path).state.")
    if {"format", "shape", "data"} <= set(arrays) and set(arrays) & {"indices", "row", "offsets"}:
        return Reading(_sparse(arrays))
    tree = {
        name: array if array.dtype.kind in "biufc" else array.ravel()[:4096].astype(str).tolist()
        for name, array in arrays.items()
        if array.dtype.kind in "biufcUS"
    }
    return choose(tree, variable)


def _array(data: bytes) -> np.ndarray | None:
    """The array in a .npy file, or None if it is pickled."""
    stream = io.BytesIO(data)
    if np.lib.format.read_magic(stream)[0] == 1:
        shape, by_columns, dtype = np.lib.format.read_array_header_1_0(stream)
    else:
        shape, by_columns, dtype = np.lib.format.read_array_header_2_0(stream)
    if dtype.hasobject:
        return None
    count = math.prod(shape)
    if count * dtype.itemsize != len(data) - stream.tell():
        limits.check_shape(shape)
        raise StateError(
            "The file's length does not fit the array that it announces: it is cut short, or "
            "holds several arrays. Save the state again, alone."
        )
    flat = np.frombuffer(data, dtype, count, stream.tell())
    return flat.reshape(shape, order="F" if by_columns else "C")


def _sparse(arrays: dict[str, np.ndarray]) -> scipy.sparse.coo_matrix:
    """What scipy.sparse.save_npz wrote, with its indices checked."""
    shape, data, layout = tuple(arrays["shape"].tolist()), arrays["data"], arrays["format"].item()
    layout = layout.decode() if isinstance(layout, bytes) else layout
    limits.check_shape([max(shape)])
    if layout == "coo":
        return scipy.sparse.coo_matrix((data, (arrays["row"], arrays["col"])), shape=shape)
    if layout not in ("csr", "csc"):
        raise StateError("This sparse layout is not read. Save matrix.tocsr() in its place.")
    compressed = scipy.sparse.csr_matrix if layout == "csr" else scipy.sparse.csc_matrix
    matrix = compressed((data, arrays["indices"], arrays["indptr"]), shape=shape)
    matrix.check_format(full_check=True)
    return matrix.tocoo()
