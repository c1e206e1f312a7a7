"""What each part of the method adds: evolution, the check, the preconditioner, QR against SVD."""

from statistics import geometric_mean, median

import numpy as np

import roofwidgets as rw

from .common import benchmark_states, head, row, timed

SEEDS = 8
VARIANTS = {
    "Default: 2 generations": rw.Settings(),
    "No evolution, one random start": rw.Settings(method="bfgs", starts=1),
    "32 generations": rw.Settings(generations=32),
    "SVD in place of QR": rw.Settings(projection="svd"),
    "No reductions": rw.Settings(reduce=False),
    "No reductions, no preconditioner": rw.Settings(reduce=False, precondition=False),
    "No check, so k = r": rw.Settings(check=False),
    "`Settings.paper()`": rw.Settings.paper(),
}


def _parts() -> None:
    states = list(benchmark_states().values())
    # The variants take turns, so that a change in the machine's speed falls on all alike.
    table = np.array(
        [
            [timed(rw.eof, *state, settings=settings, seed=seed) for settings in VARIANTS.values()]
            for state in states
            for seed in range(SEEDS)
        ]
    ).reshape(len(states), SEEDS, len(VARIANTS), 2)
    runs = dict(zip(VARIANTS, np.moveaxis(table, 2, 0), strict=True))
    best = np.min([run[:, :, 0].min(axis=1) for run in runs.values()], axis=0)[:, None]
    times = {name: geometric_mean(run[:, :, 1].ravel()) for name, run in runs.items()}
    head("Variant", "Time against the default", "Solves within 1e-9", "Largest error")
    for name, run in runs.items():
        errors = run[:, :, 0] - best
        ratio = times[name] / next(iter(times.values()))
        row(
            name, f"{ratio:.2f}", f"{np.sum(errors < 1e-9)} of {errors.size}", f"{errors.max():.0e}"
        )


def _projections() -> None:
    rho = rw.states.decohered_bell(1 / 3, 1 / 3)
    exact = rw.references.wootters(rho)
    head("Evolution alone, 128 generations: median error of 80 seeds", "QR", "SVD")
    for weight in (0.1, 0.5, 2):
        cells = []
        for projection in ("qr", "svd"):
            settings = rw.Settings.paper(
                method="de", generations=128, weight=weight, projection=projection
            )
            errors = (abs(rw.eof(rho, settings=settings, seed=seed) - exact) for seed in range(80))
            cells.append(f"{median(errors):.0e}")
        row(f"F = {weight}", *cells)


if __name__ == "__main__":
    _parts()
    _projections()
