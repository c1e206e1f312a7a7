"""One point of a checkpoint, as a line of JSON with a checksum."""

import base64
import json
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

# A whole line ends by closing its last array, the result, the point and itself.
_BEGINNING, _END = b'{"crc32":', b"}}}}"


@dataclass(frozen=True)
class Record:
    """What is stored of one point. docs/sweeps.md describes each field."""

    index: int
    dims: list[int]
    part: list[int]
    sketch: np.ndarray
    measured: np.ndarray
    result: dict[str, np.ndarray]


def to_line(record: Record) -> bytes:
    point = vars(record) | {
        "sketch": _encode(record.sketch),
        "measured": _encode(record.measured),
        "result": {name: _encode(array) for name, array in record.result.items()},
    }
    text = to_json(point)
    return _BEGINNING + b'%d,"point":%b}' % (zlib.crc32(text), text)


def from_line(line: bytes) -> Record | None:
    """The record on a line, or None if the line is damaged."""
    try:
        content = json.loads(line)
        point = content["point"]
        if content["crc32"] != zlib.crc32(to_json(point)):
            return None
        return Record(
            int(point["index"]),
            point["dims"],
            point["part"],
            _decode(point["sketch"]),
            _decode(point["measured"]),
            {name: _decode(entry) for name, entry in point["result"].items()},
        )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def is_cut_short(line: bytes) -> bool:
    """Whether a line is the beginning of a record with no end, which is what a kill leaves."""
    line = line.rstrip()
    return _BEGINNING.startswith(line[: len(_BEGINNING)]) and not line.endswith(_END)


def to_json(content: Any) -> bytes:
    return json.dumps(content, separators=(",", ":"), default=_plain).encode()


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"A checkpoint cannot record {value!r}. Use a plain number.")


def _encode(array: np.ndarray) -> dict[str, Any]:
    data = base64.b64encode(array.tobytes()).decode()
    return {"dtype": array.dtype.str, "shape": array.shape, "data": data}


def _decode(entry: dict[str, Any]) -> np.ndarray:
    data = base64.b64decode(entry["data"])
    return np.frombuffer(data, np.dtype(entry["dtype"])).reshape(entry["shape"]).copy()
