"""MATLAB's .mat files, up to version 7.

SciPy's reader of version 5 and later trusts the type codes and sizes in a file, and a damaged one
can crash the interpreter. The few kinds of variable that can hold a state are read here.
"""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse

from ...density import StateError, limits, quoted
from ...density.reading import Reading, from_parts, unreadable
from ..candidates import choose_state

MAGIC = b"MATLAB 5.0 MAT-file"
_HEADER_BYTES = 128
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8"}
_TYPES |= {13: "u8", 16: "u1", 17: "u2", 18: "u4"}
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _NUMERIC, _OPAQUE = 1, 2, 3, 4, 5, range(6, 16), 17
_LOGICAL_FLAG, _COMPLEX_FLAG = 0x200, 0x800
# The room that a variable takes in memory, in entries, however small it is.
_CELLS_PER_VARIABLE = 32


def read_mat(data: bytes, variable: str | None) -> Reading:
    file = _File("<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">")
    tree = {}
    for kind, content in file.elements(memoryview(data)[_HEADER_BYTES:]):
        if kind == _COMPRESSED:
            kind, content = next(file.elements(file.unpacked(content)))
        if kind == _MATRIX:
            name, tree[name] = file.variable(content)
    # The variable without a name is MATLAB's own store of objects.
    tree.pop("", None)
    return choose_state(tree, variable)


def read_mat4(data: bytes, variable: str | None) -> Reading:
    """The state in a file of version 4, which has no header and no compression."""
    import scipy.io

    listing = scipy.io.whosmat(io.BytesIO(data))
    for _, shape, _ in listing:
        limits.check_shape(shape)
    loaded = scipy.io.loadmat(io.BytesIO(data))
    tree = {n: loaded[n].tolist() if kind == "char" else loaded[n] for n, _, kind in listing}
    return choose_state(tree, variable)


class _File:
    def __init__(self, byte_order: str) -> None:
        self.byte_order = byte_order
        self.unpacked_bytes = 0
        self.variables = 0

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        """The type and content of each tagged element."""
        position = 0
        while position + 8 <= len(data):
            kind, size = struct.unpack_from(self.byte_order + "II", data, position)
            # Up to four bytes share their eight with the tag.
            start, kind, size = (4, kind & 0xFFFF, kind >> 16) if kind >> 16 else (8, kind, size)
            end = position + start + size
            if end > len(data) or not kind:
                raise StateError("The MATLAB file is cut short or damaged. Save it again.")
            yield kind, data[position + start : end]
            position = end if kind == _COMPRESSED else end + -(start + size) % 8

    def unpacked(self, content: memoryview) -> memoryview:
        room = limits.MAX_FILE_BYTES - self.unpacked_bytes
        data = zlib.decompressobj().decompress(content, room + 1)
        self.unpacked_bytes += len(data)
        limits.check_bytes(self.unpacked_bytes, "What the file unpacks to")
        return memoryview(data)

    def numbers(self, elements: Iterator[tuple[int, memoryview]]) -> np.ndarray:
        kind, content = next(elements)
        return np.frombuffer(content, self.byte_order + _TYPES[kind])

    def variable(self, content: memoryview, depth: int = 0) -> tuple[str, Any]:
        """A variable's name and value: a dict for a struct, and a list for an array of cells."""
        self.variables += 1
        limits.check_cells(self.variables * _CELLS_PER_VARIABLE)
        limits.check_depth(depth)
        if not content:
            return "", None
        elements = self.elements(content)
        flags = int(self.numbers(elements)[0])
        kind = flags & 0xFF
        shape = [] if kind == _OPAQUE else self.numbers(elements).tolist()
        name = _name(next(elements)[1])
        members = (self.variable(inner, depth + 1)[1] for _, inner in elements)
        if kind == _CELL:
            return name, [*members]
        if kind in (_STRUCT, _OBJECT):
            if kind == _OBJECT:
                next(elements)
            width, text = int(self.numbers(elements)[0]), next(elements)[1]
            fields = [_name(text[at : at + width]) for at in range(0, len(text), width or 1)]
            records = zip(*[members] * len(fields), strict=True)
            return name, [dict(zip(fields, record, strict=True)) for record in records]
        if kind == _CHAR:
            return name, self.strings(elements, shape)
        if kind == _SPARSE or kind in _NUMERIC:
            return name, self.array(elements, flags, shape)
        what = quoted(name) if name else "A field"
        return name, unreadable(
            StateError(f"{what} is a MATLAB object. Save it as a plain matrix.")
        )

    def strings(self, elements: Iterator[tuple[int, memoryview]], shape: list[int]) -> Any:
        kind, content = next(elements, (_UTF8, memoryview(b"")))
        codes = np.frombuffer(content[: 2**16], self.byte_order + _TYPES[kind])
        text = bytes(codes).decode(errors="replace") if kind == _UTF8 else "".join(map(chr, codes))
        rows = [text[row :: shape[0]].strip() for row in range(min(shape[0], len(text)))]
        return rows[0] if len(rows) == 1 else rows

    def array(
        self, elements: Iterator[tuple[int, memoryview]], flags: int, shape: list[int]
    ) -> Any:
        is_sparse = flags & 0xFF == _SPARSE
        if is_sparse:
            limits.check_shape([max(shape)])
            rows, starts = self.numbers(elements), self.numbers(elements)
        if is_sparse and flags & _LOGICAL_FLAG:
            # MATLAB tags these values as doubles, but stores a byte for each. All are true.
            values = np.ones(len(rows), dtype=np.uint8)
        else:
            values = self.numbers(elements)
        if flags & _COMPLEX_FLAG:
            limits.check_cells(len(values))
            values = from_parts(values, self.numbers(elements))
        if not is_sparse:
            return values.reshape(shape, order="F")
        count = int(starts[-1])
        limits.check_cells(count)
        columns = np.searchsorted(starts, np.arange(count), side="right") - 1
        entries = (values[:count].astype(complex), (rows[:count].astype(int), columns))
        return scipy.sparse.coo_matrix(entries, shape=shape)


def _name(content: memoryview) -> str:
    return bytes(content).partition(b"\0")[0].decode("latin-1")
