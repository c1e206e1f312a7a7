"""The text that Octave's `save` writes by default."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse

from ...density import StateError, limits, quoted
from ...density.reading import Reading, unreadable
from ..candidates import choose_state
from ..text.spelling import plain_characters

_VARIABLE = re.compile(r"(?m)^[#%] name: (\S+)\s*\n[#%] type: (?:global )?(.*\S)")
_KEYWORD = re.compile(r"(?m)^[#%] (rows|columns|ndims|nnz|length): *(\d+)[ \t]*$")


def is_octave(text: str) -> bool:
    """Whether Octave wrote this. A table's own header may give a name and a type too."""
    head = plain_characters(text[:2000]).lstrip()
    is_signed = "Created by Octave" in head or _KEYWORD.search(head) is not None
    return head[:1] in "#%" and is_signed and _VARIABLE.search(head) is not None


def read_octave(text: str, variable: str | None) -> Reading:
    pieces = _VARIABLE.split(plain_characters(text).lstrip())
    blocks = zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True)
    try:
        tree = {name: _value(name, kind, body, blocks, 0) for name, kind, body in blocks}
    except (ValueError, LookupError, StopIteration, OverflowError) as error:
        if isinstance(error, StateError):
            raise
        raise StateError("The Octave file is cut short or damaged. Save it again.") from error
    reading = choose_state(tree, variable)
    reading.words += "\n" + pieces[0]
    return reading


def _value(name: str, kind: str, body: str, later: Iterator[tuple[str, ...]], depth: int) -> Any:
    """One variable. The members of a struct or a cell array follow it as variables do."""
    limits.check_depth(depth)
    sizes = {key: int(size) for key, size in _KEYWORD.findall(body)}
    lines = [line for line in body.split("\n") if line.strip() and line[0] not in "#%"]
    if "string" in kind:
        return lines[0] if len(lines) == 1 else lines
    shape = [sizes.get("rows", 1), sizes.get("columns", 1)]
    if "ndims" in sizes:
        shape = [*map(int, lines.pop(0).split())]
    if kind == "cell" or "struct" in kind:
        blocks = (next(later, ()) for _ in range(sizes.get("length", math.prod(shape))))
        members = [(key, _value(key, k, b, later, depth + 1)) for key, k, b in blocks]
        return [value for _, value in members] if kind == "cell" else dict(members)
    if not re.search("matrix|scalar|bool", kind) or "permutation" in kind:
        return unreadable(StateError(f"{quoted(name)} is an Octave {kind}. Save it as a matrix."))
    limits.check_shape([max(shape)])
    words = " ".join(lines).replace("NA", "NaN").split()
    limits.check_cells(len(words))
    values = np.array([complex(*map(float, word.strip("()").split(",")[:2])) for word in words])
    if "sparse" in kind:
        rows, columns, values = values.reshape(sizes["nnz"], 3).T
        places = rows.real.astype(int) - 1, columns.real.astype(int) - 1
        return scipy.sparse.coo_matrix((values, places), shape=shape)
    if "diagonal" in kind:
        return scipy.sparse.diags(values, shape=shape, format="coo")
    return values.reshape(shape, order="F" if "ndims" in sizes else "C")
