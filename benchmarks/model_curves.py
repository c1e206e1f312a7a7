"""Curves as qutip users draw them."""

from collections.abc import Callable

import numpy as np
import qutip as q

import roofwidgets as rw

from . import workloads as w


def _along(build: Callable[[float], q.Qobj], *span: float) -> Callable[[], list[q.Qobj]]:
    return lambda: [build(x) for x in np.linspace(*span)]


def _warm_cavity() -> list[q.Qobj]:
    return w.jaynes_cummings_run(10, 0.3, np.linspace(0, 12, 60), q.thermal_dm(10, 0.3)).states


def _ultrastrong() -> list[q.Qobj]:
    """The ground state of the Rabi model, once its cavity starts to leak."""
    a, s = w.cavity_and_atom(15)
    hamiltonian = 2 * np.pi * (a.dag() * a + s.dag() * s + (a + a.dag()) * (s + s.dag()))
    ground, times = hamiltonian.groundstate()[1], np.linspace(0, 15, 25)
    return q.mesolve(hamiltonian, ground, times, [0.5 * a], options=w.TIGHT).states


def _chain(field: float, spins: int, spin: float, temperature: float) -> q.Qobj:
    """Each time that the field turns one more spin over, the ground state changes."""
    dims = [int(2 * spin + 1)] * spins
    bond = sum(j & j for j in q.jmat(spin))
    bonds = sum(q.expand_operator(bond, dims, [i, i + 1]) for i in range(spins - 1))
    along = sum(q.expand_operator(q.jmat(spin, "z"), dims, i) for i in range(spins))
    return w.gibbs(bonds + field * along, temperature)


def _cold_cavity(coupling: float) -> q.Qobj:
    """The ground state takes up an excitation at a coupling of 1, and another at 1 + √2."""
    a, s = w.cavity_and_atom(8)
    return w.gibbs(a.dag() * a + s.dag() * s + coupling * (a.dag() * s + a * s.dag()), 0.1)


def _warm_exchange() -> list[q.Qobj]:
    """Two warm qubits swap an excitation. They are separable for a while, and then suddenly not."""
    first, second = (w.on_site(q.destroy(2), site, 2) for site in (0, 1))
    start = q.qdiags([0.75, 0.25], 0) & q.qdiags([0.25, 0.75], 0)
    swap = first.dag() * second + first * second.dag()
    return q.mesolve(swap, start, np.linspace(0, 1.5, 24), [0.1 * first], options=w.TIGHT).states


def _noisy_qutrits(share: float) -> q.Qobj:
    return share * rw.states.random([3, 3], 2) + (1 - share) * rw.states.random([3, 3], 9, 1)


#: Each name gives a function that builds the states, and the subsystems on side A.
CURVES = {
    "Jaynes-Cummings in time": (_warm_cavity, [0]),
    "driven cavity by drive": (_along(lambda x: w.driven_cavity(12, x), 0.05, 0.7, 30), [0]),
    "Rabi by coupling": (_along(lambda x: w.dicke(16, 0.5, x, 0.4), 0, 1.5, 40), [0]),
    "Heisenberg by temperature": (_along(lambda x: w.xxz_chain(4, 1, x), 0.2, 5, 40), [0, 1]),
    "register by noise": (_along(lambda x: w.noisy_register(4, x), 0.002, 0.1, 20), [0, 1]),
    "ultrastrong in time": (_ultrastrong, [0]),
}

#: Curves that cross a sudden birth or a change of ground state, where a neighbour misleads.
CROSSINGS = {
    "two qubits, sudden birth": (_warm_exchange, [0]),
    "three spins, cooling": (
        _along(lambda x: _chain(0.3, 3, 0.5, x), 1.3, 0.1, 16),
        [0],
    ),
    "cold cavity by coupling": (_along(_cold_cavity, 0.5, 2.8, 24), [0]),
    "four spins by field": (
        _along(lambda x: _chain(x, 4, 0.5, 0.1), 0, 2.2, 24),
        [0, 1],
    ),
    "spin-1 pair by field": (_along(lambda x: _chain(x, 2, 1, 0.2), 0, 3, 24), [0]),
    "isotropic qutrits": (_along(rw.states.isotropic, 0.2, 1, 24), [0]),
    "random qutrits": (_along(_noisy_qutrits, 0, 1, 16), [0]),
}
