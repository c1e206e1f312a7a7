"""Wootters' formula, Phys. Rev. Lett. 80, 2245 (1998)."""

from collections.abc import Sequence

import numpy as np

from ..density import StateError, as_state
from ..measures import MEASURES
from .roofs import concurrence_roof

# σy ⊗ σy reverses a ket's four entries and gives them these signs.
_SPIN_FLIP_SIGNS = np.array([-1, 1, 1, -1])


def wootters(state: object, dims: Sequence[int] | None = None, *, base: float = 2) -> float:
    """The entanglement of formation of two qubits, h((1 + √(1 − C²))/2).

    It takes the states that `concurrence` takes. `base` is 2 for ebits, or ``math.e`` for nats.

    Examples
    --------
    >>> round(wootters([2 / 5**0.5, 0, 0, 1 / 5**0.5], dims=[2, 2]), 9)
    0.721928095
    """
    formation = MEASURES["formation"]
    value = concurrence_roof(concurrence(state, dims), formation)
    assert value is not None
    return value * formation.scale(base)


def concurrence(state: object, dims: Sequence[int] | None = None) -> float:
    """The concurrence C of two qubits.

    It takes what `as_state` takes. A larger system may use only two dimensions of each side.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> round(concurrence(rw.states.qubit_environment(n=16, d=0.8, t=0.25)), 9)
    0.8
    """
    core = as_state(state, dims).core
    _, dim_a, dim_b = core.shape
    if min(dim_a, dim_b) == 1:
        return 0.0
    if (dim_a, dim_b) != (2, 2):
        raise StateError(
            f"Wootters' formula is for two qubits, but this state fills {dim_a} × {dim_b} "
            "dimensions. Use solve for its value, or references.recognise for another formula."
        )
    return concurrence_of(core)


def concurrence_of(tensor: np.ndarray) -> float:
    """C from the singular values of Xᵀ(σy ⊗ σy)X. Roots of eigenvalues would lose eight digits."""
    rows = tensor.reshape(len(tensor), 4)
    singular = np.linalg.svd((rows[:, ::-1] * _SPIN_FLIP_SIGNS) @ rows.T, compute_uv=False)
    return min(max(0.0, float(singular[0] - singular[1:].sum())), 1.0)
