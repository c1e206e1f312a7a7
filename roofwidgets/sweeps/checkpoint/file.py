"""The checkpoint's file: a line of JSON for the settings, then one for each point.

Points are only ever appended, so a kill can damage no more than the last line.
"""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

import numpy as np

from ...density import State
from ...measures import is_built_in, resolve
from ...results import Ensemble, Result
from ...results.ensemble import entanglement_of
from ...results.grid import describe
from ...results.result import pack
from ...results.storage import unpack
from ...results.writing import write_atomically
from ...solver.settings import Settings
from ...solver.threads import single_thread
from ..problem import SweepProblem
from . import sketch
from .lock import locked
from .records import Record, from_line, is_cut_short, to_json, to_line

_FORMAT = "roofwidgets-sweep"
_VERSION = 2
_LONGEST_HEADER = 2**16
_TRIAL_KETS = 4
# The default of earlier releases, which asked for the same accuracy as the present one.
_FORMER_TOLERANCE = 1e-12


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
        #: What the user should know if any point is left to solve.
        self.warnings: list[str] = []
        self._is_old = False

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            if error := stack.enter_context(locked(self.path)):
                self.warnings.append(
                    f"The checkpoint cannot be locked ({error}). Run one sweep on it."
                )
            if not self.path.exists() or self.path.stat().st_size == 0:
                write_atomically(self.path, self._header())
            self._lock = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.close()

    def load(self) -> dict[int, Result]:
        """The stored results, each checked against the state that the problem has there now."""
        results: dict[int, Result] = {}
        lost = set()
        with single_thread():
            for record in self._records():
                earlier = results.get(record.index)
                state = earlier.state if earlier else self._state_for(record)
                if state is None:
                    continue
                result = self._restore(record, state)
                if result is None:
                    lost.add(record.index)
                elif earlier is None or earlier.draft or not result.draft:
                    results[record.index] = result
                    lost.discard(record.index)
        if lost := {index for index in lost if index not in results or results[index].draft}:
            self.warnings.append(
                f"{len(lost)} of the points in {self.path} could not be restored, and are solved "
                f"again. The first is at {describe(self.problem.parameters[min(lost)])}."
            )
        return results

    def add(self, index: int, result: Result) -> None:
        """Append a point."""
        state = result.state
        measured = self._measured(_trial_rows(state.rank), state)
        dims, part = list(state.dims), list(state.part)
        line = to_line(Record(index, dims, part, sketch.sketch_of(state), measured, pack(result)))
        if self._is_old:
            # Its lines hold as they are, but an older release must not read those that follow.
            _, line_break, points = self.path.read_bytes().partition(b"\n")
            write_atomically(self.path, self._header() + line_break + points)
            self._is_old = False
        # The line break comes first, to close a line that a kill has cut short.
        with open(self.path, "ab", opener=_open_existing) as file:
            file.write(b"\n" + line)

    def _records(self) -> Iterator[Record]:
        damaged = 0
        with self.path.open("rb") as file:
            self._check_header(file.readline(_LONGEST_HEADER))
            for line in file:
                if record := from_line(line):
                    yield record
                elif not is_cut_short(line):
                    damaged += 1
        if damaged:
            self.warnings.append(
                f"{damaged} of the lines in {self.path} could not be read. A point that is stored "
                "on no other line is solved again."
            )

    def _header(self) -> bytes:
        description = {
            "points": len(self.problem),
            "shape": self.problem.grid.shape,
            "measure": self.measure.name,
            "alpha": getattr(self.measure, "alpha", None),
            "base": self.problem.option("base"),
            "seed": self.problem.option("seed"),
            **asdict(self.problem.option("settings") or Settings()),
        }
        return to_json({"format": _FORMAT, "version": _VERSION, "sweep": description})

    def _check_header(self, line: bytes) -> None:
        try:
            header = json.loads(line)
            ours, version = header["format"] == _FORMAT, header["version"]
        except (ValueError, KeyError, TypeError, RecursionError):
            ours = False
        if not ours:
            raise self._refusal("is not a sweep checkpoint")
        if version not in range(1, _VERSION + 1):
            raise ValueError(
                f"The checkpoint {self.path} has format version {version!r}, and this roofwidgets "
                f"reads up to version {_VERSION}. Upgrade roofwidgets, or choose another file name."
            )
        if not isinstance(header.get("sweep"), dict):
            raise self._refusal("has a damaged first line")
        self._is_old = version < _VERSION
        # A setting that is newer than the file had its default then, and version 1 held curves.
        stored = asdict(Settings()) | {"shape": [header["sweep"].get("points")]} | header["sweep"]
        wanted = json.loads(self._header())["sweep"]
        if (stored["tolerance"], wanted["tolerance"]) == (_FORMER_TOLERANCE, Settings.tolerance):
            del wanted["tolerance"]
        if not is_built_in(self.measure):
            del wanted["measure"]  # Its values tell it from any other, whatever it is called.
        for name, value in wanted.items():
            if stored.get(name) != value:
                raise self._refusal(f"was written with {name}={stored.get(name)!r}, not {value!r}")

    def _state_for(self, record: Record) -> State | None:
        """The state that the problem has at a record's point, or None if it cannot be built."""
        problem = self.problem
        try:
            state = problem.state(record.index)
            if state.noise and not sketch.is_of(record.sketch, state):
                # The point may be from a release that left the upper half of the noise in.
                state = problem.state(record.index, repair=problem.option("repair") or "nearest")
        except Exception:
            return None  # The sweep will meet the same error, and report it with its parameter.
        return state

    def _restore(self, record: Record, state: State) -> Result | None:
        """A record's result for this state. A record of another state or measure is refused."""
        same_cut = [record.dims, record.part] == [list(state.dims), list(state.part)]
        if not same_cut or not sketch.is_of(record.sketch, state):
            where = describe(self.problem.parameters[record.index])
            raise self._refusal(f"was written for other states (see parameter {where})")
        turn = sketch.find_turn(record.sketch, state)
        try:
            arrays: Any = record.result
            if turn:
                base = self.problem.option("base")
                arrays = sketch.turned_result(arrays, turn, state, self.measure, base)
            result = arrays and unpack(arrays, state, self.measure)
        except (ValueError, KeyError, TypeError, IndexError):
            return None
        if result and not self._has_this_measure(record, result, turn):
            raise self._refusal("was written for another measure")
        return result or None

    def _has_this_measure(self, record: Record, result: Result, turn: sketch.Turn | None) -> bool:
        state = result.state
        if is_built_in(self.measure):
            return not record.measured.size
        # The eigenvectors of the faintest eigenvalues are known to fewer digits.
        tolerance = 1e-6 if turn else 1e-9
        if record.measured.size and not (turn and len(turn.groups)):
            rows = _trial_rows(record.sketch.shape[1])
            rows = sketch.turned_rows(rows, turn.matrix, state) if turn else rows
            return sketch.close(record.measured, self._measured(rows, state), tolerance)
        # Any point still holds what the measure gave for its members.
        again = Ensemble(state, result.ensemble.mixer, self.measure, result.base)
        return abs(again.average - result.value) < tolerance

    def _measured(self, rows: np.ndarray, state: State) -> np.ndarray:
        """The values of a user's measure on some kets. They stand in for its name."""
        if is_built_in(self.measure):
            return np.zeros(0)
        return np.asarray(entanglement_of(state, rows, self.measure, 2))

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(
            f"{self.path} {reason}. It is left as it is: "
            "give checkpoint= another file name, or remove the file to start afresh."
        )


def _trial_rows(rank: int) -> np.ndarray:
    """The rows of a mixer that make the kets on which a user's measure is tried."""
    return sketch.probes(_TRIAL_KETS, 2 * rank).view(complex)


def _open_existing(path: str, flags: int) -> int:
    """Open a file only if it is there. A new one would lack its first line."""
    return os.open(path, flags & ~os.O_CREAT)
