"""Families of states, built with qutip.

>>> import roofwidgets as rw
>>> rw.states.werner(0.5).dims
[[2, 2], [2, 2]]
"""

from .qubits import bell_mixture, decohered_bell, dephased_qubits, ghz_w, qubit_environment
from .qudits import horodecki, isotropic, random, tiles, werner
from .spins import from_dicke
from .thermal import block_gibbs, gibbs

__all__ = [
    "bell_mixture",
    "block_gibbs",
    "decohered_bell",
    "dephased_qubits",
    "from_dicke",
    "ghz_w",
    "gibbs",
    "horodecki",
    "isotropic",
    "qubit_environment",
    "random",
    "tiles",
    "werner",
]
