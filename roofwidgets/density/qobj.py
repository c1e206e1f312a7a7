"""Qobjs in and out. qutip is imported only when it is needed."""

import math
import sys
import warnings
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from . import limits
from .errors import StateError
from .reading import BRA_NOTE, Reading

# The attribute by which a copy of a Qobj tells, in a worker too, that an integrator made it.
INTEGRATOR_ERROR = "_roofwidgets_integrator_error"


def load_qutip() -> Any:
    """Import qutip without its warning about matplotlib, which nothing here uses."""
    if "qutip" not in sys.modules:
        # Not catch_warnings: that is not safe while another thread warns.
        warnings.filterwarnings("ignore", "matplotlib not found", UserWarning)
    import qutip

    return qutip


def is_qobj(candidate: object) -> bool:
    """Whether this is a Qobj. There can be none unless qutip is loaded already."""
    return "qutip" in sys.modules and isinstance(candidate, load_qutip().Qobj)


def as_ket(amplitudes: np.ndarray) -> Any:
    """A qutip ket with a subsystem for each axis."""
    qutip = load_qutip()
    column = qutip.data.Dense(amplitudes.reshape(-1, 1))
    return qutip.Qobj(column, dims=_ket_dimensions(amplitudes.shape), copy=False)


@lru_cache(maxsize=8)
def _ket_dimensions(dims: tuple[int, ...]) -> Any:
    """The dims of a ket, cached since qutip takes longer over them than most measures take."""
    return load_qutip().dimensions.Dimensions([list(dims), [1] * len(dims)])


def reading_of_qobj(qobj: Any) -> Reading:
    entries, dims = unpack_qobj(qobj)
    notes, error = [BRA_NOTE] if qobj.isbra else [], getattr(qobj, INTEGRATOR_ERROR, 0.0)
    return Reading(entries, dims, notes, is_simulated=True, integrator_error=error)


def unpack_qobj(qobj: Any) -> tuple[Any, list[int]]:
    """The numbers of a ket, bra or operator, dense or sparse as it has them, and its dims."""
    check_type(qobj.type)
    if qobj.isbra:
        qobj = qobj.dag()
    limits.check_shape(qobj.shape[:1])
    left, right = qobj.dims
    if qobj.shape[1] == qobj.shape[0] and left != right:
        raise StateError(
            f"The Qobj's rows have dims {left} but its columns {right}. A density matrix has the "
            "same on both: set its dims, or pass its full() matrix with dims."
        )
    if math.prod(left) != qobj.shape[0]:
        return _unrestricted(qobj, math.prod(left)), left
    storage = load_qutip().data
    if qobj.shape[0] > limits.MAX_DENSE_SIDE and isinstance(qobj.data, storage.CSR | storage.Dia):
        return qobj.data.as_scipy(), left
    limits.check_shape(qobj.shape)
    return qobj.full(), left


def _unrestricted(qobj: Any, size: int) -> Any:
    """A state with restricted excitations, from qutip's enr functions, in the product space."""
    limits.check_shape((size,))
    # qutip keeps the map of such a space only in this attribute.
    places = _places(qobj._dims[0])
    if qobj.isket:
        ket = np.zeros(size, dtype=complex)
        ket[places] = qobj.full().ravel()
        return ket
    limits.check_shape(qobj.shape)
    if qobj.shape[0] != qobj.shape[1]:
        raise StateError(f"The Qobj has shape {qobj.shape}. Give a ket or a square matrix.")
    entries = sparse.coo_array(qobj.full())
    return sparse.csr_array(
        (entries.data, (places[entries.row], places[entries.col])), (size, size)
    )


def _places(space: Any) -> np.ndarray:
    """Where each basis state of a qutip space lies in the product of its subsystems."""
    if hasattr(space, "state2idx"):
        levels = sorted(space.state2idx, key=space.state2idx.get)
        return np.asarray(np.ravel_multi_index(tuple(np.transpose(levels)), space.dims))
    places = np.arange(1 if hasattr(space, "spaces") else space.size)
    for inner in getattr(space, "spaces", ()):
        places = np.add.outer(places * math.prod(inner.as_list()), _places(inner)).ravel()
    return places


def check_type(kind: str) -> None:
    """Refuse the types of Qobj that hold no state."""
    if kind == "super":
        raise StateError(
            "This is a superoperator, not a state. Apply it to a state, or pass its Choi matrix "
            "as an array, qutip.to_choi(channel).full(), with dims."
        )
    if kind in ("operator-ket", "operator-bra"):
        raise StateError(
            "This is a vectorised operator, as superoperators act on. Turn it back into a "
            "density matrix with qutip.vector_to_operator."
        )
