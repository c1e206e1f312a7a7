"""`rw.eof` with its defaults beside numqi, which NUMQI_PYTHON must be able to import."""

from statistics import geometric_mean

import numpy as np

import roofwidgets as rw

from .common import benchmark_states, head, row, timed
from .rivals import Rival, numqi

SEEDS = 5


def main() -> None:
    with numqi() as peer:
        compare(peer, benchmark_states())


def compare(peer: Rival, states: dict[str, tuple[np.ndarray, list[int]]]) -> None:
    _race(peer, *next(iter(states.values())), seed=0)
    head("State", "Ours, ms", "Error", "numqi, ms", "Error", "Ratio", "Lean, ms", "Error", "Ratio")
    ratios, excesses = [], []
    for name, (rho, dims) in states.items():
        values, seconds = np.array([_race(peer, rho, dims, seed) for seed in range(SEEDS)]).T
        reference = rw.references.recognise(rw.as_state(rho, dims))
        errors = abs(values - (reference.value if reference else values.min())).max(axis=1)
        times = np.median(seconds, axis=1)
        ours, full, lean = (f"{1e3 * t:.1f} | {e:.0e}" for t, e in zip(times, errors, strict=True))
        ratios.append(times[1:] / times[0])
        excesses.append(values[0].max() - values[1:].min())
        label = name if reference else f"{name} *"
        row(label, ours, full, f"{ratios[-1][0]:.1f}×", lean, f"{ratios[-1][1]:.1f}×")
    print("\n* No closed form: errors are taken from the lowest value that any run found.\n")
    for label, column in zip(("numqi", "lean numqi"), np.transpose(ratios), strict=True):
        mean = geometric_mean(column)
        print(f"Against {label}: geometric mean {mean:.1f}×, least {min(column):.1f}×.")
    print(f"Our highest value is at most {max(excesses):.0e} above numqi's lowest.")


def _race(peer: Rival, rho: np.ndarray, dims: list[int], seed: int) -> list:
    """The value and seconds of our solve, of numqi as its tests call it, and of a lean numqi."""
    rank = rw.as_state(rho, dims).rank
    return [
        timed(rw.eof, rho, dims, seed=seed),
        peer(rho, dims, seed=seed, rank=rank, terms=2 * len(rho), starts=3),
        peer(rho, dims, seed=seed, rank=rank, terms=2 * rank, starts=1),
    ]


if __name__ == "__main__":
    main()
