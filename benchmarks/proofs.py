"""How long a proof takes, how narrow a minute makes it, and whether the gap covers the cusps."""

import statistics
import warnings

import numpy as np

import roofwidgets as rw
from roofwidgets import states

from . import linear_program
from .common import head, row, timed
from .workloads import WORKLOADS

SEEDS = range(5)
KINKED = ("concurrence", "negativity", "renyi-0.7", "three-tangle", "root-three-tangle")
RANK_TWO_STATES = 200


def horodecki_2x4(b: float) -> rw.State:
    """Entangled for 0 < b < 1, with a positive partial transpose."""
    rho = b * np.eye(8)
    rho[[0, 1, 2], [5, 6, 7]] = rho[[5, 6, 7], [0, 1, 2]] = b
    rho[4, 4] = rho[7, 7] = (1 + b) / 2
    rho[4, 7] = rho[7, 4] = np.sqrt(1 - b**2) / 2
    return rw.as_state(rho / rho.trace(), [2, 4])


def seconds_to_prove(result: rw.Result, width: float) -> float:
    proof, seconds = timed(rw.certify, result, width=width)
    return seconds if proof.value - proof.lower_bound <= width else np.inf


def small_states() -> None:
    head("Five states of each kind", "Width", "Median, s", "Slowest, s")
    for name, width, make in [
        ("2 × 2, rank 3", 1e-5, lambda seed: states.random([2, 2], 3, seed)),
        ("Horodecki's 2 × 4", 1e-6, lambda seed: horodecki_2x4(0.1 + 0.2 * seed)),
        ("5 × 2, rank 4", 1e-6, lambda seed: states.random([5, 2], 4, seed)),
        ("2 × 3, rank 6", 1e-3, lambda seed: states.random([2, 3], 6, seed)),
        *(
            (f"{d} × {d}, rank 2", 1e-6, lambda seed, d=d: states.random([d, d], 2, seed))
            for d in (2, 3, 4)
        ),
    ]:
        times = [seconds_to_prove(rw.solve(make(seed)), width) for seed in SEEDS]
        row(name, f"{width:.0e}", f"{statistics.median(times):.3f}", f"{max(times):.3f}")


def models() -> None:
    head("State", "Rank", "To 1e-3, s", "To 1e-4, s", "Width after a minute")
    for name, (make, part) in WORKLOADS.items():
        state = rw.as_state(make(), part=part)
        if min(state.sides) == 2:
            result = rw.solve(state)
            times = [f"{seconds_to_prove(result, width):.2f}" for width in (1e-3, 1e-4)]
            narrowest = rw.certify(result, width=1e-11, max_time=60)
            width = f"{narrowest.value - narrowest.lower_bound:.0e}"
            row(name, state.rank, *times, width)


def cusps() -> None:
    head("Measure", "States", "Largest value − program", "Largest value − gap − program")
    for name in KINKED:
        measure = rw.measures.renyi(0.7) if name == "renyi-0.7" else name
        above = []
        for seed in range(RANK_TWO_STATES):
            rho, dims = linear_program.random_state(seed, name)
            result = rw.solve(rho, dims, measure=measure)
            excess = result.value - linear_program.roof(rho, dims, name)
            above.append((excess, excess - result.gap))
        row(name, len(above), *(f"{worst:.0e}" for worst in np.max(above, axis=0)))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rw.certify(rw.solve(states.random([2, 2], 3)), width=1e-3)
    small_states()
    models()
    cusps()
