"""Cirq's printed result, which lists a factor for each group of qubits that never met the rest."""

import functools
import math
import re
from collections.abc import Callable

import numpy as np

from ...density import Reading, StateError, limits, listed
from ...density.arrays import dense_entries
from ...density.dimensions import reordered
from ...density.interpret.layouts import is_normalised

_FACTOR = re.compile(r"(?m)^(?:qubits: \((.*)\)|phase:) *\n(?:output vector|final density matrix):")
_QUBIT = re.compile(r"[\w.]+\([^()]*\)")


def is_cirq_result(text: str) -> bool:
    return "qubits: (" in text and _FACTOR.search(text) is not None


def read_cirq_result(text: str, read: Callable[[str, list[int]], Reading]) -> Reading:
    """The product of the factors, with the qubits in their sorted order, as Cirq has them."""
    pieces = _FACTOR.split(text)
    qubits: list[str] = []
    dims: list[int] = []
    factors = []
    for listing, body in zip(pieces[1::2], pieces[2::2], strict=True):
        if listing is None and not re.fullmatch(r"\s*(?:[^|]*\|>|\[+[^\[\]]*\]+)\s*", body):
            raise StateError("Something follows Cirq's result. Give one result alone.")
        if own := _QUBIT.findall(listing or ""):
            sizes = [int((re.findall(r"dimension=(\d{1,9})", name) or [2])[0]) for name in own]
            factors.append(dense_entries(read(body, sizes).entries))
            qubits, dims = qubits + own, dims + sizes
            if len(factors[-1]) != math.prod(sizes) or len(set(qubits)) < len(qubits):
                raise StateError("The entries do not fit Cirq's qubits. Give one result, in full.")
    if len({factor.ndim for factor in factors}) != 1:
        raise StateError("Cirq's result is not all there. Give one result, in full.")
    limits.check_shape([math.prod(dims)] * factors[0].ndim)
    keys = [
        re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.replace("Qid", "Qubit"))
        for name in qubits
    ]
    order = sorted(range(len(qubits)), key=keys.__getitem__)
    entries = reordered(functools.reduce(np.kron, factors), dims, order)
    if len(factors) > 1 and entries.ndim == 1 and is_normalised(entries):
        entries /= np.linalg.norm(entries)
    note = f"The subsystems are {listed([qubits[place] for place in order])}."
    # Cirq writes a sum of kets with three decimals, and an array in single precision.
    figures = 3 if re.search(r"\d\)?j?\|\d", text) else 7
    dims = [dims[place] for place in order]
    return Reading(
        entries, dims, [note], "psi", figures=figures if len(factors) > 1 else 0, is_labelled=True
    )
