"""This checkout beside the last release: drafts of curves, model states and textbook states."""

from statistics import geometric_mean, median

import numpy as np

from . import model_curves, rivals, workloads
from .common import benchmark_states, head, row, side_a_first
from .rivals import Rival

SEEDS = 3
TEXTBOOK_SEEDS = 10


def _curves(ours: Rival, release: Rival) -> None:
    head("Curve", "Points", "Our draft, s", "The release's sweep, s", "Ratio", "Largest error")
    ratios = []
    for name, (build, part) in model_curves.CURVES.items():
        states = build()
        stack = np.array([rho.full() for rho in states])
        drafts = [ours(stack, states[0].dims[0], sweep={"part": part, "draft": True})]
        converged, old = release(stack, states[0].dims[0], sweep={"part": part})
        drafts.append(ours(stack, states[0].dims[0], sweep={"part": part, "draft": True}))
        new = median(draft[1] for draft in drafts)
        error = np.max(np.subtract(drafts[0][0], converged))
        ratios.append(old / new)
        row(name, len(states), f"{new:.2f}", f"{old:.1f}", f"{old / new:.0f}×", f"{error:.0e}")
    print(f"\nGeometric mean {geometric_mean(ratios):.1f}×, least {min(ratios):.1f}×.")


def _workloads(ours: Rival, release: Rival) -> None:
    head("State", "Ours, s", "Gap", "Release, s", "Gap", "Ratio", "Our highest less its lowest")
    ratios = []
    for name, (build, part) in workloads.WORKLOADS.items():
        rho, dims, _ = side_a_first(build, part)
        runs = [[solver(rho, dims, seed=s)[:3] for solver in (ours, release)] for s in range(SEEDS)]
        values, seconds, gaps = np.array(runs).T
        times = [geometric_mean(each) for each in seconds]
        cells = (f"{time:.2f} | {gap.max():.0e}" for time, gap in zip(times, gaps, strict=True))
        ratios.append(times[1] / times[0])
        excess = values[0].max() - values[1].min()
        row(name.replace("|", "\\|"), *cells, f"{ratios[-1]:.2f}×", f"{excess:.0e}")
    print(f"\nGeometric mean {geometric_mean(ratios):.2f}×, least {min(ratios):.2f}×.")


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


def main() -> None:
    with rivals.roofwidgets(released=False) as ours, rivals.roofwidgets(released=True) as release:
        for compare in (_curves, _workloads, _textbook):
            compare(ours, release)


if __name__ == "__main__":
    main()
