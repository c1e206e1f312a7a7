"""What the benchmarks share: the states, timing, and tables."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import roofwidgets as rw
from roofwidgets import states
from roofwidgets.solver.projections import random_mixers


def benchmark_states() -> dict[str, tuple[np.ndarray, list[int]]]:
    """Thirteen kinds of state, each as a plain matrix with its two sides."""
    made = {
        "Decohered Bell, b = x = 1/3": states.decohered_bell(1 / 3, 1 / 3),
        "Dephased qubits, c = 0.7, t = 2.5": states.dephased_qubits(0.7, 2.5),
        "Qubit and 4 environment qubits": states.qubit_environment(4, 0.6, 0.3),
        "Block Gibbs, T = 0.5": states.block_gibbs(1, 1, 0.5),
        "Block Gibbs, T = 1, locally rotated": _rotated(states.block_gibbs(1, 1, 1)),
        "Isotropic, d = 3, F = 0.95": states.isotropic(0.95, 3),
        "Isotropic, d = 4, F = 0.9": states.isotropic(0.9, 4),
        "Werner, d = 3, p = 0.7": states.werner(0.7, 3),
        "Horodecki, a = 0.225": states.horodecki(0.225),
        "Tiles": states.tiles(),
        "Random 2 × 3, rank 6": states.random([2, 3], 6),
        "Random 3 × 3, rank 9": states.random([3, 3], 9),
        "Random 4 × 4, rank 6": states.random([4, 4], 6),
    }
    checked = {name: rw.as_state(state) for name, state in made.items()}
    return {name: (state.to_qobj().full(), list(state.sides)) for name, state in checked.items()}


def side_a_first(build: Callable[[], Any], part: list[int]) -> tuple[np.ndarray, list[int], int]:
    """The state with side A first, as numqi takes it, its two sides and its rank."""
    with warnings.catch_warnings(action="ignore"):
        rho = build()
    state = rw.as_state(rho, part=part)
    order = [*part, *(index for index in range(len(state.dims)) if index not in part)]
    return rho.permute(order).full(), list(state.sides), state.rank


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    """The answer of a call, and its seconds on the clock."""
    started = time.perf_counter()
    answer = function(*arguments, **options)
    return answer, time.perf_counter() - started


def head(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _rotated(rho: Any) -> rw.State:
    rng = np.random.default_rng(0)
    local = np.kron(*(random_mixers(rng, (side, side)) for side in rho.dims[0]))
    return rw.as_state(local @ rho.full() @ local.conj().T, rho.dims[0])
