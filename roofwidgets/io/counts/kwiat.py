"""The layouts of the Kwiat group's Quantum-Tomography: its matrix, its script and its JSON."""

import itertools
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...density import StateError, quoted
from ...tomography.counts import Counts
from ...tomography.letters import PLAIN_LAYOUT, Alphabet, check_size, projector
from ...tomography.rows import Row
from ..text.brackets import extract_arrays
from ..text.cells import number_at, number_or_none

# A row holds a time, the singles, the coincidences and two amplitudes for each qubit. Its length
# tells the qubits, and the detectors on each side.
_SHAPES = {
    1 + qubits * detectors + detectors**qubits + 2 * qubits: (qubits, detectors)
    for qubits in (2, 3, 4)
    for detectors in (1, 2)
}
_STATEMENT = re.compile(r"(?m)^ *(?:conf(?:\[.|\.))?(\w{1,40})(?:.\])? *=")
_NANOSECOND = 1e-9


def is_script(text: str) -> bool:
    return re.search(r"(?m)^ *tomo_input *=|\A\s*+\[", text) is not None


def read_script(text: str, window: float | None) -> Counts:
    """`tomo_input = [...]` with the lines that configure it, or that matrix in brackets alone."""
    start, *pieces = _STATEMENT.split(text)
    said = {"tomo_input": start} | dict(zip(map(str.lower, pieces[::2]), pieces[1::2], strict=True))

    def numbers(name: str, default: float) -> np.ndarray:
        if name not in said:
            return np.array([default])
        if arrays := extract_arrays(said[name])[1]:
            return arrays[0]
        if (number := number_or_none(said[name].strip().split("\n")[0].strip("; "))) is None:
            raise StateError(f"{quoted(name)} holds no numbers. {PLAIN_LAYOUT}")
        return np.array([number])

    def is_off(name: str) -> bool:
        return re.match(r"(?i)\W*(?:no|0|false)", said.get(name, "")) is not None

    windows: Any = window
    if window is None and not is_off("doaccidentalcorrection"):
        windows = numbers("window", 0).real * _NANOSECOND
    intensity = 1.0 if is_off("dodriftcorrection") else numbers("intensity", 1).real
    efficiency, notes = numbers("efficiency", 1).real, _crosstalk_notes(numbers("crosstalk", 1))
    return read_matrix(numbers("tomo_input", 0), windows, intensity, efficiency, notes)


def matrix_in(grid: list[list[str]]) -> np.ndarray | None:
    """The numbers of a table that is laid out as this matrix is, under any titles."""
    rows = [(line, cells) for line, cells in enumerate(grid) if any(cells)]
    rows = [*itertools.dropwhile(lambda row: number_or_none(row[1][0]) is None, rows)]
    if not rows or len(rows[0][1]) not in _SHAPES or None in map(number_or_none, rows[0][1]):
        return None
    for line, cells in rows:
        if len(cells) != len(rows[0][1]):
            raise StateError(f"Row {line + 1} is not as long as the first. {PLAIN_LAYOUT}")
    return np.array(
        [[number_at(cell, line, n) for n, cell in enumerate(cells)] for line, cells in rows]
    )


@np.errstate(all="ignore")
def read_matrix(
    matrix: np.ndarray,
    windows: Any,
    intensity: Any = 1.0,
    efficiency: Any = 1.0,
    notes: Sequence[str] = (),
) -> Counts:
    unknown = StateError(f"These numbers do not say what was measured. {PLAIN_LAYOUT}")
    if matrix.ndim != 2 or matrix.shape[1] not in _SHAPES:
        raise unknown
    qubits, detectors = _SHAPES[matrix.shape[1]]
    outcomes = list(np.ndindex((detectors,) * qubits))
    check_size([], len(matrix) * len(outcomes))
    amplitudes = matrix[:, -2 * qubits :].reshape(-1, qubits, 2)
    if matrix[:, : -2 * qubits].imag.any() or not abs(amplitudes).max() < 1.01:
        raise unknown
    windows = np.ravel(0.0 if windows is None else windows)
    if detectors == 1:
        # Files list four of each whatever the number of detectors.
        windows, efficiency = windows[:1], 1.0
    windows = _spread(windows, len(outcomes), "Window")
    efficiency = _spread(efficiency, len(outcomes), "Efficiency")
    intensity = _spread(intensity, len(matrix), "intensity")
    rows = []
    for line, (numbers, kets) in enumerate(zip(matrix.real, amplitudes, strict=True)):
        where, time = f"Row {line + 1}", numbers[0]
        singles = numbers[1 : 1 + qubits * detectors].reshape(qubits, detectors)
        plus = [projector(ket, f"A pair of amplitudes in row {line + 1}") for ket in kets]
        for index, signs in enumerate(outcomes):
            operators = [np.eye(2) - p if sign else p for p, sign in zip(plus, signs, strict=True)]
            label = where if detectors == 1 else f"{where} {''.join('+-'[n] for n in signs)}"
            count, weight = numbers[1 + singles.size + index], intensity[line] * efficiency[index]
            background = _accidentals(singles[range(qubits), signs], windows[index], time)
            rows.append(Row(where, label, operators, count, time * weight, background))
    layout = (
        "Took each row for a time, singles, coincidences and amplitudes, as Kwiat's group does."
    )
    return Counts.from_rows(rows, [layout, _background_note(rows), *notes])


@np.errstate(all="ignore")
def read_json(document: dict[str, Any], kets: Any, window: float | None) -> Counts:
    named = document.get("measurement_states", {})
    if not isinstance(named, dict) or not all(isinstance(ket, list) for ket in named.values()):
        raise StateError("measurement_states must give a list of amplitudes for each name.")
    own = {
        name: [number_or_none(each) if isinstance(each, str) else each for each in ket]
        for name, ket in named.items()
    }
    alphabet = Alphabet(own if kets is None else kets)
    check_size([], len(document["data"]))
    rows = []
    for number, entry in enumerate(document["data"], 1):
        where = f"Row {number} of the data"
        match entry:
            case {"basis": list(names), "counts": [*counts, coincidences]}:
                operators = alphabet.of_setting(tuple(map(str, names)), where)
            case _:
                raise StateError(f"{where} needs the lists basis and counts. {PLAIN_LAYOUT}")
        try:
            time, used = entry.get("integration_time", 1.0), entry.get("detectors_used")
            weight = entry.get("relative_intensity", 1.0)
            weight *= _of_detectors(document.get("relative_efficiency", 1.0), used)
            width = _of_detectors(document.get("coincidence_window", 0.0), used) * _NANOSECOND
            singles = counts[: len(names)] if len(counts) >= len(names) else [0.0]
            background = _accidentals(singles, width if window is None else window, time)
            time *= weight
        except (TypeError, ValueError, LookupError, OverflowError):
            raise StateError(
                f"{where} has no number for its time, its singles, or the window or efficiency "
                "of its detectors_used. Give it."
            ) from None
        rows.append(Row(where, "".join(map(str, names)), operators, coincidences, time, background))
    notes = [alphabet.note, _background_note(rows), *_crosstalk_notes(document.get("crosstalk", 1))]
    return Counts.from_rows(rows, notes)


def _of_detectors(table: Any, used: Any) -> float:
    """One number for all the detectors, or the entry of those that were used."""
    array = np.array(table, dtype=float)
    return float(array.flat[0] if np.ptp(array) == 0 else array[tuple(map(int, used))])


def _spread(numbers: Any, count: int, name: str) -> np.ndarray:
    if np.size(numbers) not in (1, count):
        raise StateError(f"{name} has {np.size(numbers)} numbers. Give {count}, or one for all.")
    return np.broadcast_to(np.ravel(numbers), count)


def _accidentals(singles: Any, window: float, time: float) -> float:
    """The coincidences that independent singles give by chance."""
    if not window:
        return 0.0
    return float(math.prod(singles) * np.divide(window, time) ** (len(singles) - 1))


def _background_note(rows: list[Row]) -> str:
    if any(row.background for row in rows):
        return "Allowed for accidental coincidences, from the singles and the window."
    return "Allowed for no accidental coincidences. They need the singles, and window= in seconds."


def _crosstalk_notes(crosstalk: Any) -> list[str]:
    is_ideal = all(float(each) in (0, 1) for each in re.findall(r"\d+\.?\d*", str(crosstalk)))
    return [] if is_ideal else ["Did not apply the crosstalk that the file gives."]
