"""States from real models beside the last release and numqi, each with a minute at most."""

import warnings
from collections.abc import Callable
from statistics import geometric_mean, median
from typing import Any

import numpy as np

import roofwidgets as rw

from . import rivals, workloads
from .common import benchmark_states, head, row, timed
from .rivals import Rival

SEEDS = 3
TEXTBOOK_SEEDS = 20


def _matrix(build: Callable[[], Any], part: list[int]) -> tuple[np.ndarray, list[int], int]:
    """The state with side A first, as numqi takes it, its two sides and its rank."""
    with warnings.catch_warnings(action="ignore"):
        rho = build()
    state = rw.as_state(rho, part=part)
    order = [*part, *(index for index in range(len(state.dims)) if index not in part)]
    return rho.permute(order).full(), list(state.sides), state.rank


def _gap(answer: list) -> str:
    gap = "none" if answer[2] is None else f"{answer[2]:.0e}"
    return gap if answer[3] == "converged" else f"{gap} ({answer[3]})"


def _worst(answers: list[list]) -> list:
    return max(answers, key=lambda answer: (answer[3] != "converged", answer[2]))


def _workloads(ours: Rival, release: Rival, peer: Rival) -> None:
    head("State", "Rank", "Ours, s", "Gap", "Release, s", "Above ours", "Gap", "numqi, s", "Above")
    ratios, excesses = [], []
    for name, model in workloads.WORKLOADS.items():
        rho, dims, rank = _matrix(*model)
        answers = [ours(rho, dims, seed=seed) for seed in range(SEEDS)]
        value, seconds = max(one[0] for one in answers), median(one[1] for one in answers)
        old = release(rho, dims, seed=0)
        other = peer(rho, dims, seed=0, rank=rank, terms=2 * len(rho), starts=3)
        ratios.append([old[1] / seconds, other[1] / seconds])
        excesses.append(value - other[0])
        theirs = (f"{answer[1]:.1f} | {answer[0] - value:.0e}" for answer in (old, other))
        cells = f"{seconds:.2f}", _gap(_worst(answers)), next(theirs), _gap(old), next(theirs)
        row(name.replace("|", "\\|"), rank, *cells)
    print()
    for label, column in zip(("the release", "numqi"), np.transpose(ratios), strict=True):
        mean = geometric_mean(column)
        print(f"Against {label}: geometric mean {mean:.1f}×, least {min(column):.1f}×.")
    print(f"Our highest value is at most {max(excesses):.0e} above numqi's.")


def _textbook(ours: Rival, release: Rival) -> None:
    head("Textbook state", "Ours, ms", "Release, ms", "Our time over the release's")
    ratios = []
    for name, (rho, dims) in benchmark_states().items():
        runs = [
            [[solver(rho, dims, seed=seed)[1] for solver in (ours, release)] for _ in range(3)]
            for seed in range(TEXTBOOK_SEEDS)
        ]
        new, old = np.min(runs, axis=1).mean(axis=0)
        ratios.append(new / old)
        row(name, f"{1e3 * new:.1f}", f"{1e3 * old:.1f}", f"{new / old:.2f}")
    print(f"\nGeometric mean {geometric_mean(ratios):.2f}, most {max(ratios):.2f}.")


def _larger(ours: Rival) -> None:
    head("State", "Rank", "Seconds", "Gap", "Two seeds differ by", "Reduced by")
    for name, model in workloads.LARGER.items():
        rho, dims, rank = _matrix(*model)
        first, second = answers = [ours(rho, dims, seed=seed) for seed in range(2)]
        cells = f"{(first[1] + second[1]) / 2:.1f}", _gap(_worst(answers))
        difference = f"{abs(first[0] - second[0]):.0e}"
        row(name.replace("|", "\\|"), rank, *cells, difference, first[4].removeprefix("by "))


def _neighbours() -> None:
    warm_cavity = workloads.q.thermal_dm(10, 0.3)
    curves = {
        "Jaynes-Cummings, t = 5 to 7": lambda x: workloads.jaynes_cummings(
            10, 0.3, 5 + 2 * x, warm_cavity
        ),
        "driven cavity, drive 0.4 to 0.6": lambda x: workloads.driven_cavity(12, 0.4 + 0.2 * x),
        "Heisenberg 1\\|3, T = 1.5 to 2.5": lambda x: workloads.xxz_chain(4, 1, 1.5 + x),
    }
    head("48 points", "Each from scratch, s", "As a sweep, s", "Largest difference")
    for name, build in curves.items():
        states = [build(x) for x in np.linspace(0, 1, 48)]
        apart, cold = timed(list, map(rw.eof, states))
        curve, warm = timed(rw.sweep, states, n_jobs=1, progress=False)
        row(name, f"{cold:.1f}", f"{warm:.1f}", f"{abs(curve.values - apart).max():.0e}")


def main() -> None:
    with rivals.roofwidgets(released=False) as ours, rivals.roofwidgets(released=True) as release:
        _textbook(ours, release)
        with rivals.numqi() as peer:
            _workloads(ours, release, peer)
        _larger(ours)
    _neighbours()


if __name__ == "__main__":
    main()
