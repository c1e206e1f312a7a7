""".npy and .npz files."""

import io
import math
import zipfile

import numpy as np
import scipy.sparse

from ...density import Reading, StateError, limits
from ..candidates import choose_state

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


def read_npz(data: bytes, archive: zipfile.ZipFile, variable: str | None) -> Reading:
    members = [name for name in archive.namelist() if name.endswith(".npy")]
    loaded = {name.removesuffix(".npy"): _array(archive.read(name)) for name in members}
    arrays = {name: array for name, array in loaded.items() if array is not None}
    # What is pickled may be the state or its dims, so the rest is read only on request.
    if len(arrays) < len(loaded) and variable not in arrays:
        raise StateError(_PICKLED)
    if {"header", "factor", "mixer"} <= set(arrays):
        raise StateError("This is a saved result. Its state is load_result(path).state.")
    if {"format", "shape", "data"} <= set(arrays) and set(arrays) & {"indices", "row"}:
        return Reading(_sparse(data, arrays["shape"]))
    tree = {
        name: array if array.dtype.kind in "biufc" else array.ravel()[:4096].astype(str).tolist()
        for name, array in arrays.items()
        if array.dtype.kind in "biufcUS"
    }
    return choose_state(tree, variable)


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


def _sparse(data: bytes, shape: np.ndarray) -> scipy.sparse.coo_matrix:
    """The matrix that scipy.sparse.save_npz wrote, with its indices checked."""
    limits.check_shape([shape.max()])
    matrix = scipy.sparse.load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return scipy.sparse.coo_matrix(matrix)
