"""A qubit that dephases by leaving a record in many other qubits."""

import math

import numpy as np

from ..density import State
from ..density.qobj import load_qutip
from . import parameters as checks

_MOST_QUBITS = 20


def qubit_environment(n: int, d: float, t: float) -> State:
    """A qubit and n environment qubits, which turn at the rates ωₖ = 2π/k if the qubit is in |1⟩.

    The concurrence between the qubit and the rest is d·√(1 − Πₖ cos²(ωₖt)).

    Parameters
    ----------
    n
        The number of environment qubits, from 1 to 20. Each starts in |0⟩.
    d
        The qubit's coherence at t = 0, from 0 (fully mixed) to 1 (the state |+⟩).
    t
        The time.

    Returns
    -------
    State
        Of n + 1 qubits, with the first on side A. It is no Qobj because the matrix would take
        275 GB for n = 16.

    Examples
    --------
    >>> state = qubit_environment(n=16, d=0.8, t=0.3)
    >>> state.sides, state.rank
    ((2, 65536), 2)
    """
    n = checks.whole("n", n, 1, _MOST_QUBITS)
    d = checks.real("d", d, 0, 1)
    t = checks.real("t", t)
    qutip = load_qutip()
    angles = [2 * math.pi * t / k for k in range(1, n + 1)]
    record = qutip.tensor([qutip.Qobj([[math.cos(a)], [1j * math.sin(a)]]) for a in angles])

    # The evolution is unitary, so the eigenvectors stay (|0⟩|0…0⟩ ± |1⟩|record⟩)/√2.
    signs = np.array([1, -1] if d < 1 else [1])
    amplitudes = np.sqrt((1 + signs * d) / 4)
    factor = np.zeros((2, 2**n, len(signs)), dtype=complex)
    factor[0, 0] = amplitudes
    factor[1] = record.full() * (signs * amplitudes)
    return State(factor.reshape(-1, len(signs)), dims=[2] * (n + 1))
