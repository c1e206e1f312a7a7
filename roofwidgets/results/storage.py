"""Reads a saved result: a NumPy .npz archive with a JSON header, and no pickle.

Version 2 added the witness, the state's uncertainty and the mark of a user's own measure, and
version 3 the mark of a draft. Each has a default, for the files that lack it.
"""

import io
import json
import math
import os
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from .. import measures
from ..density import State
from ..measures import BlackBox, Measure
from ..references import Reference
from ..solver.history import Step, StopReason
from ..solver.settings import Settings
from .ensemble import Ensemble, as_mixer
from .result import FORMAT, VERSION, Result


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a file that `Result.save` wrote.

    The value is worked out again from the stored ensemble, and must agree with the stored one.
    A user's own measure is not stored, but the values that it gave are.

    Raises
    ------
    ValueError
        If the file is damaged, is something else, or comes from a newer roofwidgets.
    """
    data = Path(path).expanduser().read_bytes()
    try:
        arrays = _read_arrays(data)
        header = _decode(arrays["header"])
        if header["format"] != FORMAT:
            raise ValueError("it has another format")
        if header["version"] <= VERSION:
            return _rebuild(header, arrays)
    # Damaged bytes can make zipfile, zlib, json and NumPy raise nearly anything.
    except Exception as error:
        raise ValueError(
            f"{os.fspath(path)} is damaged, or is not a saved result ({error}). Solve and save "
            "again; to open a file that holds a state, use read_state."
        ) from error
    raise ValueError(
        f"{os.fspath(path)} has format version {header['version']}, from a newer roofwidgets; "
        f"this one reads up to version {VERSION}. Upgrade roofwidgets to open it."
    )


def unpack(arrays: Mapping[str, np.ndarray], state: State, measure: Any) -> Result:
    """The inverse of `pack`."""
    header = _decode(arrays["header"])
    mixer, entanglements = as_mixer(arrays["mixer"], state.rank), arrays["entanglements"]
    if entanglements.shape != (len(mixer),):
        raise ValueError("its members and their entanglements differ in number")
    steps = zip(arrays["stages"].tolist(), arrays["steps"].tolist(), strict=True)
    return Result(
        ensemble=Ensemble(state, mixer, measures.resolve(measure), header["base"], entanglements),
        lower_bound=-math.inf if header["lower_bound"] is None else header["lower_bound"],
        reference=header["reference"] and Reference(**header["reference"]),
        history=tuple(
            Step(stage.decode(), value, spread, int(members), int(evaluations), seconds)
            for stage, (value, spread, members, evaluations, seconds) in steps
        ),
        stop_reason=StopReason(header["stop_reason"]),
        settings=Settings(**header["settings"]),
        **{key: header[key] for key in ("upper_bound", "gap", "verdict", "seconds", "reduction")},
        seed=header["seed"],
        doubt=header.get("doubt", ""),
        plane=arrays.get("plane"),
        draft=bool(header.get("draft")),
    )


def _read_arrays(data: bytes) -> dict[str, np.ndarray]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > 2**30:
            raise ValueError("it unpacks to more than any result takes")
        # Reading an entry to its end is what makes zipfile verify its checksum.
        return {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
            for name in archive.namelist()
        }


def _rebuild(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> Result:
    factor = arrays["factor"]
    if factor.shape != (math.prod(header["dims"]), header["rank"]):
        raise ValueError("its state does not fit its dims")
    precision = header.get("precision", ())
    state = State(factor, header["dims"], header["part"], header["notes"], *precision)
    measure = _measure(header)
    result = unpack(arrays, state, measure)
    errors = [result.value - header["value"], state.eigenvalues.sum() - 1]
    if not isinstance(measure, BlackBox):
        again = Ensemble(state, result.ensemble.mixer, measure, result.base)
        errors.append(again.average - result.value)
    if not np.abs(errors).max() < 1e-8:
        raise ValueError("its ensemble does not give its value")
    if result.plane is not None:
        mixer = result.ensemble.mixer
        heights = np.einsum("ij,jk,ik->i", mixer, result.plane, mixer.conj()).real
        room = result.ensemble.probabilities * result.ensemble.entanglements - heights
        if not (abs(heights.sum() - result.lower_bound) < 1e-8 and room.min() > -1e-8):
            raise ValueError("its witness does not give its lower bound")
    # A field of the wrong kind fails here, and not later in the user's hands.
    result.summary()
    return result


def _measure(header: dict[str, Any]) -> Measure:
    name = header["measure"]
    known = measures.MEASURES.get(name)
    if name == "renyi" and header["alpha"]:
        known = measures.renyi(header["alpha"])
    if known and not header.get("own_measure", known.label != header["label"]):
        return known
    measure = BlackBox(_not_stored)
    measure.name, measure.label = str(name), str(header["label"])
    measure.quantity = str(header.get("quantity", "entanglement"))
    measure.bipartite = bool(header.get("bipartite"))
    measure.entropic = bool(header["unit"])
    measure.maximise = header["lower_bound"] == header["value"] != header["upper_bound"]
    return measure


def _not_stored(ket: object) -> NoReturn:
    raise LookupError("a saved result does not hold your measure, so pass it as measure= again")


def _decode(header: np.ndarray) -> dict[str, Any]:
    return json.loads(header.tobytes())
