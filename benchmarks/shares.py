"""The share of the entanglement of formation that `certify` proves, and what that costs.

``python -m benchmarks.shares [--seconds S] [--only WORD] [named] [models] [growth]`` prints those
tables, or all three. A proof ends early once it has 99.99% of the value. Limits and times are in
seconds of CPU, so other work on the machine changes them little.
"""

import argparse
import resource
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any
from unittest.mock import patch

import numpy as np

import roofwidgets as rw
from roofwidgets import states
from roofwidgets.proofs.certificate import prove

from .common import head, row
from .workloads import WORKLOADS, xxz_chain

ENOUGH = 0.9999
NAMED: dict[str, Callable[[], Any]] = {
    "Tiles": states.tiles,
    "3 × 3, rank 3": lambda: states.random([3, 3], 3),
    "3 × 3, rank 6": lambda: states.random([3, 3], 6),
    "3 × 3, rank 9": lambda: states.random([3, 3], 9),
    "3 × 5, rank 5": lambda: states.random([3, 5], 5),
    "4 × 4, rank 5": lambda: states.random([4, 4], 5),
    r"XXZ 2\|2, Δ = 0.5, T = 1": lambda: rw.as_state(xxz_chain(4, 0.5, 1), part=[0, 1]),
    **{f"Horodecki, a = {a}": lambda a=a: states.horodecki(a) for a in (0.1, 0.3, 0.5)},
}
#: Each side's dimension, and the rank.
GROWTH = [(3, 4), (4, 4), (6, 4), (8, 4), (12, 4), (4, 8), (4, 16), (6, 12)]
TITLES = "Rank", "Value", "After the solve", "To 90%, s", "To 99%, s", "Proven", "Seconds", "MB"


@patch("time.perf_counter", time.process_time)
def measured(result: rw.Result, seconds: float, enough: float) -> list[str]:
    """The cells of one proof, which must have a fresh process for its peak of memory."""
    started, reached = time.perf_counter(), {}

    def watch(lower: float, upper: float) -> None:
        for share in (0.9, 0.99):
            if lower >= share * upper:
                reached.setdefault(share, f"{time.perf_counter() - started:.1f}")

    proof = prove(result, (1 - enough) * result.value, seconds, watch)
    watch(proof.lower_bound, proof.value)
    return [
        f"{result.state.rank}",
        f"{proof.value:.6f}",
        percent(result),
        *(reached.get(share, "–") for share in (0.9, 0.99)),
        percent(proof),
        f"{time.perf_counter() - started:.1f}",
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f}",
    ]


def percent(result: rw.Result) -> str:
    """The proven share, rounded down."""
    return f"{np.floor(1e4 * result.lower_bound / result.value) / 100:.2f}%"


@patch("time.perf_counter", time.process_time)
def table(makers: dict[str, Callable[[], Any]], seconds: float, enough: float, only: str) -> None:
    head("State", *TITLES)
    for name, make in makers.items():
        if only in name:
            result = rw.solve(make())
            with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
                row(name, *pool.submit(measured, result, seconds, enough).result())


def main() -> None:
    models = {
        name.replace("|", r"\|"): lambda make=make, part=part: rw.as_state(make(), part=part)
        for name, (make, part) in WORKLOADS.items()
    }
    growth = {
        f"{side} × {side}, rank {rank}": lambda side=side, rank=rank: states.random(
            [side] * 2, rank
        )
        for side, rank in GROWTH
    }
    # The last table asks what one share costs, so it stops there.
    tables = {
        "named": (NAMED, 45, ENOUGH),
        "models": (models, 60, ENOUGH),
        "growth": (growth, 30, 0.9),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=", ".join(tables))
    parser.add_argument("--seconds", type=float, help="for each proof, in place of the table's own")
    parser.add_argument("--only", default="", help="only the states with this in their names")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(tables):
        parser.error(f"There is no table {min(unknown)}. Choose from {', '.join(tables)}.")
    for name in options.tables or tables:
        makers, seconds, enough = tables[name]
        table(makers, options.seconds or seconds, enough, options.only)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
