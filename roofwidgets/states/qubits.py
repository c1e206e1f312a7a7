"""States of qubits."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ..density import State, StateError
from ..density.errors import warn
from ..density.qobj import load_qutip
from . import parameters as checks

if TYPE_CHECKING:
    from qutip import Qobj

_TWO_QUBITS = [[2, 2], [2, 2]]
_BELL_LABELS = {"Φ⁺": "00", "Φ⁻": "01", "Ψ⁺": "10", "Ψ⁻": "11"}


def bell_mixture(weights: Iterable[float]) -> Qobj:
    """A mixture of the four Bell states. It is entangled when one weight exceeds 1/2.

    Parameters
    ----------
    weights
        The weights of Φ⁺, Φ⁻, Ψ⁺ and Ψ⁻. A sum other than 1 is divided out, with a `StateWarning`.

    Examples
    --------
    >>> bell_mixture([0, 0, 0.5, 0.5]).diag().round(3).tolist()
    [0.0, 0.5, 0.5, 0.0]
    """
    given = list(weights) if isinstance(weights, Iterable) else [weights]
    if len(given) != len(_BELL_LABELS):
        raise StateError(f"weights must be four numbers, for Φ⁺, Φ⁻, Ψ⁺ and Ψ⁻, but is {given}.")
    shares = {
        label: checks.real(f"The weight of {name}", weight, low=0)
        for (name, label), weight in zip(_BELL_LABELS.items(), given, strict=True)
    }
    total = sum(shares.values())
    if total == 0:
        raise StateError("All four weights are zero. Make at least one positive.")
    if abs(total - 1) > checks.ROUNDING:
        warn(f"The weights add up to {total:.12g}, so they were divided by that.")
    bell_state = load_qutip().bell_state
    return sum(share / total * bell_state(label).proj() for label, share in shares.items())


def decohered_bell(b: float, x: complex) -> Qobj:
    """A Bell-like state of |01⟩ and |10⟩ that has lost some coherence. Its concurrence is 2|x|.

    Parameters
    ----------
    b
        The population of |01⟩, from 0 to 1.
    x
        The coherence ⟨01|ρ|10⟩, with |x|² ≤ b(1 − b).

    Examples
    --------
    >>> round(decohered_bell(b=0.5, x=0.3).purity(), 3)
    0.68
    """
    b = checks.real("b", b, 0, 1)
    x = checks.coherence(x, b)
    matrix = [[0, 0, 0, 0], [0, b, x, 0], [0, x.conjugate(), 1 - b, 0], [0, 0, 0, 0]]
    return load_qutip().Qobj(matrix, dims=_TWO_QUBITS)


def dephased_qubits(c: float, t: float, omega: float = 1) -> Qobj:
    """Two dephased copies of |+⟩ after their state |11⟩ has gained the phase −ωt.

    The concurrence is max(0, c|sin(ωt/2)| − (1 − c²)/2), which dies and is reborn.

    Parameters
    ----------
    c
        The coherence left in each qubit, from 0 to 1.
    t
        The time.
    omega
        The coupling ω in H = ω|11⟩⟨11|.

    Examples
    --------
    >>> round(dephased_qubits(c=1, t=2.5).purity(), 9)
    1.0
    """
    c = checks.real("c", c, 0, 1)
    phase = checks.real("omega", omega) * checks.real("t", t)
    qutip = load_qutip()
    qubit = qutip.Qobj([[1, c], [c, 1]]) / 2
    # Not qdiags, which in qutip 5.1 takes a complex diagonal to be Hermitian.
    evolution = qutip.Qobj(np.diag([1, 1, 1, cmath.exp(-1j * phase)]), dims=_TWO_QUBITS)
    return evolution @ qutip.tensor(qubit, qubit) @ evolution.dag()


def ghz_w(p: float) -> Qobj:
    """The mixture p·GHZ + (1 − p)·W of three qubits. Its three-tangle is zero up to p = 0.627.

    Examples
    --------
    >>> ghz_w(0.9).dims
    [[2, 2, 2], [2, 2, 2]]
    """
    p = checks.real("p", p, 0, 1)
    qutip = load_qutip()
    return p * qutip.ghz_state(3).proj() + (1 - p) * qutip.w_state(3).proj()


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
    n = checks.whole("n", n, 1, 20)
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
