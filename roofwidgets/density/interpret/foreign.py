"""States and labelled arrays of other libraries, which are known by their attributes alone."""

import re
from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
from scipy.sparse import issparse

from .. import limits
from ..arrays import dense_array
from ..errors import StateError
from ..reading import BRA_NOTE, CHANNEL_REFUSAL, QISKIT_NOTE, Reading, from_parts
from . import names
from .elements import read_elements
from .labels import in_product_order, is_index, level_order, product_basis


def reading_of(obj: Any) -> Reading:
    """The numbers of any object, with the dims and the order of the basis that it knows."""
    reading = _unpacked(obj)
    entries = reading.entries if issparse(reading.entries) else dense_array(reading.entries)
    return replace(reading, entries=entries, is_object=True)


def _unpacked(obj: Any) -> Reading:
    dims = getattr(obj, "dims", None)
    kinds = {kind.__name__ for kind in type(obj).__mro__ if kind.__module__.startswith("qiskit.")}
    if "StabilizerState" in kinds:
        limits.check_shape([2**obj.num_qubits] * 2)
        # Its operator is the circuit that makes it from |0…0⟩. Its dims() are empty.
        return Reading(obj.to_operator().data[:, 0], [2] * obj.num_qubits, [QISKIT_NOTE])
    if kinds & {"SuperOp", "PTM", "Chi", "Clifford"}:
        raise StateError(CHANNEL_REFUSAL)
    if kinds & {"Statevector", "DensityMatrix", "Operator"}:
        own = obj.output_dims() if "Operator" in kinds else obj.dims()
        return Reading(obj.data, own[::-1], [QISKIT_NOTE])
    if type(obj).__module__.startswith("cirq.") and hasattr(obj, "state_vector_or_density_matrix"):
        return Reading(obj.state_vector_or_density_matrix(), obj.qid_shape)
    if type(obj).__module__.startswith("cirq.") and hasattr(obj, "qubit_map"):
        dims = [qubit.dimension for qubit in sorted(obj.qubit_map, key=obj.qubit_map.get)]
        for name in ("final_density_matrix", "final_state_vector"):
            if hasattr(obj, name):
                return Reading(getattr(obj, name), dims)
    if hasattr(obj, "to_numpy") and hasattr(obj, "axes"):
        return _labelled(obj, [*map(_labels, obj.axes)])
    if hasattr(obj, "coords") and hasattr(obj, "__array__") and isinstance(dims, tuple):
        if len(dims) == 2 and re.fullmatch(r"col(?:umn)?s?(?:_.*)?", str(dims[0])):
            obj, dims = obj.T, dims[::-1]
        reading = _labelled(obj, axes := [_coordinates(obj, axis) for axis in dims])
        if any(names.complex_part(label) for labels in axes for label in labels[:2]):
            raise StateError("An axis holds real and imaginary parts. Join them as real + 1j*imag.")
        if len(dims) == 2 and 1 < min(shape := reading.entries.shape) < max(shape):
            reading.dims = reading.dims or shape
        return reading
    if isinstance(dims, tuple | list) and hasattr(obj, "__array__"):
        # As in dynamiqs, where a row is a bra.
        if getattr(obj, "vectorized", False):
            raise StateError("This is a vectorised operator. Turn it back into a density matrix.")
        if np.shape(obj)[-2:-1] == (1,) and hasattr(obj, "isbra"):
            return Reading(dense_array(obj).conj(), dims, [BRA_NOTE])
        return Reading(obj, dims)
    return Reading(obj)


def _labels(axis: Iterable[Any]) -> list[str]:
    labels = [",".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in axis]
    # Other whole numbers are the places that the rows had in a larger table.
    is_places = all(isinstance(name, Integral) for name in axis) and not is_index(labels)
    return [] if is_places and len(labels) > 3 else labels


def _coordinates(array: Any, axis: str) -> list[str]:
    """The labels of an xarray's axis, which may have a coordinate for each subsystem."""
    along = {name: c.values.tolist() for name, c in array.coords.items() if c.dims == (axis,)}
    others = [*zip(*(along[name] for name in along if name != axis), strict=True)]
    options = [_labels(labels) for labels in (*along.values(), others)]
    return next(filter(product_basis, options), _labels(along.get(axis, others)))


def _labelled(table: Any, axes: list[list[str]]) -> Reading:
    """A pandas table or an xarray, whose labels may give its basis in another order."""
    entries = dense_array(table)
    name = getattr(table, "name", "") if entries.ndim == 1 else ""
    if entries.ndim > 1 and entries.shape[-1] == 1:
        name = "".join(axes[-1][:1])
    has_parts = any(map(names.complex_part, axes[-1][:2])) if axes else False
    if entries.ndim == 1 or (entries.ndim == 2 and (has_parts or min(entries.shape) not in (2, 3))):
        reading = Reading(entries.reshape(len(entries), -1), name=str(name or ""))
        index, header = [*axes, []][:2]
        if [part and part[0] for part in map(names.complex_part, header)] == ["re", "im"]:
            reading.entries, header = from_parts(entries[:, :1], entries[:, 1:]), []
        matrix = read_elements(reading, index, header, None)
        return matrix or in_product_order(reading, index, header)
    # Each axis is a subsystem.
    for axis, labels in enumerate(axes):
        if labels:
            order = sorted(range(len(labels)), key=lambda row: level_order(labels[row]))
            entries = entries.take((product_basis(labels) or (None, order))[1], axis)
    return Reading(entries)
