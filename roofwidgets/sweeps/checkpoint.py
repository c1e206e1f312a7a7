"""A sweep's finished points on disk: a line of JSON for the settings, then one for each point.

The file is only ever appended to, so a kill can damage no more than its last line.
"""

import base64
import json
import os
import zlib
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from filelock import FileLock, Timeout

from ..intake import State
from ..measures import is_built_in, resolve
from ..results import Ensemble, Result
from ..results.ensemble import entanglement_of
from ..results.result import pack
from ..results.storage import unpack
from ..results.writing import write_atomically
from ..solver.settings import Settings
from ..solver.threads import single_thread
from .problem import SweepProblem

_FORMAT = "roofwidgets-sweep"
_VERSION = 1
_LONGEST_HEADER = 2**16
_ROUNDING = 1e-12
# The default of earlier releases, which asked for the same accuracy as the present one.
_FORMER_TOLERANCE = 1e-12
# The lock of a sweep that was just killed lasts until its workers have gone too.
_SECONDS_FOR_LOCK = 0.5


class Checkpoint:
    """The checkpoint of one sweep. A ``with`` block locks it, and creates it if need be."""

    def __init__(self, path: str | os.PathLike, problem: SweepProblem) -> None:
        self.path = Path(path).expanduser().absolute()
        self.problem = problem
        self.measure = resolve(problem.option("measure"))
        if not self.path.parent.is_dir():
            raise FileNotFoundError(f"There is no folder {self.path.parent} for the checkpoint.")
        if self.path.exists() and not self.path.is_file():
            raise self._refusal("is not a file")
        #: Why there is no lock, as in a folder that cannot be written.
        self.lock_error: Exception | None = None
        # The system drops the lock when its process ends, so a file that is left means nothing.
        target = self.path.resolve()
        self._lock = FileLock(target.with_name(f".{target.name}.lock"), _SECONDS_FOR_LOCK)

    def __enter__(self) -> Self:
        try:
            self._lock.acquire()
        except Timeout:
            raise ValueError(
                f"The checkpoint {self.path} is in use by another sweep. Wait for that one to "
                "end, stop it, or give checkpoint= another file name."
            ) from None
        except (OSError, NotImplementedError) as error:
            self.lock_error = error
        try:
            if not self.path.exists() or self.path.stat().st_size == 0:
                header = {"format": _FORMAT, "version": _VERSION, "sweep": self._description()}
                write_atomically(self.path, _json(header))
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def load(self) -> dict[int, Result]:
        """The stored results, each checked against the state that the problem has there now."""
        results = {}
        with self.path.open("rb") as file, single_thread():
            self._check_header(file.readline(_LONGEST_HEADER))
            for record in filter(None, map(_read_record, file)):
                if result := self._restore(record):
                    results[record["index"]] = result
        return results

    def add(self, index: int, result: Result) -> None:
        state = result.state
        point = {
            "index": index,
            "dims": state.dims,
            "part": state.part,
            "sketch": _encode(_sketch(state)),
            "measured": _encode(self._measure_sketch(state)),
            "result": {name: _encode(array) for name, array in pack(result).items()},
        }
        # The line break comes first, to close a line that a kill has cut short.
        with open(self.path, "ab", opener=_open_existing) as file:
            file.write(b"\n" + _json({"crc32": zlib.crc32(_json(point)), "point": point}))

    def _description(self) -> dict[str, Any]:
        description = {
            "points": len(self.problem),
            "measure": self.measure.name,
            "alpha": getattr(self.measure, "alpha", None),
            "base": self.problem.option("base"),
            "seed": self.problem.option("seed"),
            **asdict(self.problem.option("settings") or Settings()),
        }
        return json.loads(_json(description))

    def _check_header(self, line: bytes) -> None:
        try:
            header = json.loads(line)
            ours, version = header["format"] == _FORMAT, header["version"]
        except (ValueError, KeyError, TypeError, RecursionError):
            ours = False
        if not ours:
            raise self._refusal("is not a sweep checkpoint")
        if version != _VERSION:
            raise ValueError(
                f"The checkpoint {self.path} has format version {version!r}, and this roofwidgets "
                f"reads version {_VERSION}. Upgrade roofwidgets, or choose another file name."
            )
        if not isinstance(header.get("sweep"), dict):
            raise self._refusal("has a damaged first line")
        # A setting that is newer than the file had its default then.
        stored = asdict(Settings()) | header["sweep"]
        wanted = self._description()
        if (stored["tolerance"], wanted["tolerance"]) == (_FORMER_TOLERANCE, Settings.tolerance):
            del wanted["tolerance"]
        if not is_built_in(self.measure):
            del wanted["measure"]  # Its values tell it from any other, whatever it is called.
        for name, value in wanted.items():
            if stored.get(name) != value:
                raise self._refusal(f"was written with {name}={stored.get(name)!r}, not {value!r}")

    def _restore(self, record: dict[str, Any]) -> Result | None:
        index = record["index"]
        if index not in self.problem.parameters:
            return None
        try:
            state = self.problem.state(index)
            if state.noise and not _close(record["sketch"], _sketch(state)):
                # The point may be from a release that left the upper half of the noise in.
                state = self.problem.state(index, repair=self.problem.option("repair") or "nearest")
        except Exception:
            return None  # The sweep will meet the same error, and report it with its parameter.
        then, now = record["sketch"], _sketch(state)
        same_cut = [record["dims"], record["part"]] == [list(state.dims), list(state.part)]
        if not same_cut or not _close(then @ then.conj().T, now @ now.conj().T):
            parameter = self.problem.parameters[index]
            raise self._refusal(f"was written for other states (see parameter {parameter})")
        # The same ρ may come with other eigenvectors, and the stored mixer refers to the old ones.
        if not _close(then, now):
            return None
        try:
            result = unpack(record["result"], state, self.measure)
        except (ValueError, KeyError, TypeError):
            return None
        if not self._has_this_measure(record["measured"], result):
            raise self._refusal("was written for another measure")
        return result

    def _has_this_measure(self, sketch: np.ndarray, result: Result) -> bool:
        if sketch.size or is_built_in(self.measure):
            return _close(sketch, self._measure_sketch(result.state), 1e-9)
        # A point with no sketch still holds what the measure gave for its members.
        ensemble = result.ensemble
        again = Ensemble(ensemble.state, ensemble.mixer, self.measure, ensemble.base)
        return abs(again.average - result.value) < 1e-9

    def _measure_sketch(self, state: State) -> np.ndarray:
        """A user's measure has no name to go by, so it is known by its values on four kets."""
        if is_built_in(self.measure):
            return np.zeros(0)
        rows = _probes(2 * state.rank).view(complex)
        return np.asarray(entanglement_of(state, rows, self.measure, 2))

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(
            f"{self.path} {reason}. It is left as it is: "
            "give checkpoint= another file name, or remove the file to start afresh."
        )


def _open_existing(path: str, flags: int) -> int:
    """If the file was removed meanwhile, a new one would lack its first line."""
    return os.open(path, flags & ~os.O_CREAT)


@lru_cache(maxsize=2)
def _probes(length: int) -> np.ndarray:
    # NumPy promises never to change the numbers that RandomState draws.
    return np.random.RandomState(0).standard_normal((4, length))


def _sketch(state: State) -> np.ndarray:
    """WX for a fixed random W. Unlike a hash, it survives a change in the last digits."""
    factor = state.factor
    return _probes(len(factor)) @ factor


def _close(first: np.ndarray, second: np.ndarray, tolerance: float = _ROUNDING) -> bool:
    return first.shape == second.shape and np.allclose(first, second, rtol=0, atol=tolerance)


def _json(content: Any) -> bytes:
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


def _read_record(line: bytes) -> dict[str, Any] | None:
    """A point with its arrays decoded, or None if the line is damaged."""
    try:
        record = json.loads(line)
        point = record["point"]
        if record["crc32"] != zlib.crc32(_json(point)):
            return None
        return {
            "index": int(point["index"]),
            "dims": point["dims"],
            "part": point["part"],
            "sketch": _decode(point["sketch"]),
            "measured": _decode(point["measured"]),
            "result": {name: _decode(entry) for name, entry in point["result"].items()},
        }
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
