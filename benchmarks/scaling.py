"""How time and memory grow with rank, dimension, blocks and points."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import roofwidgets as rw
from roofwidgets import states

from .common import head, row, timed

# High ranks are cut off, and the table shows the gap that is left.
LIMITED = rw.Settings(max_time=60)


def _measure(work: Callable[[], Any]) -> tuple[Any, float, str]:
    """The answer, the seconds, and the peak megabytes of a second, traced run."""
    answer, seconds = timed(work)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return answer, seconds, f"{peak / 1e6:.1f}"


def _solves(title: str, cases: dict[str, Any]) -> None:
    head(title, "Seconds", "MB", "Members", "Gap", "Ended")
    for name, state in cases.items():
        # A State remembers its reductions, so each run gets a new one.
        fresh = partial(_copy, state)
        result, seconds, memory = _measure(lambda fresh=fresh: rw.solve(fresh(), settings=LIMITED))
        gap = "not checked" if result.gap is None else f"{result.gap:.0e}"
        row(name, f"{seconds:.3f}", memory, len(result.ensemble), gap, result.stop_reason.value)


def _copy(state: Any) -> Any:
    return rw.State(state.factor, state.dims) if isinstance(state, rw.State) else state


def main() -> None:
    rw.eof(states.werner(0.5))
    ranks = {f"{d} × {d}, rank {d * d}": states.random([d, d]) for d in (2, 3, 4, 5, 6, 8, 11)}
    _solves("Rank", ranks)
    sides = {f"{d} × {d}, rank 4": states.random([d, d], 4) for d in (3, 6, 10, 20, 30)}
    large = {f"2 × 2^{n}, rank 2": states.qubit_environment(n, 0.6, 0.3) for n in (12, 16, 20)}
    _solves("Dimension", sides | large)
    # The temperature follows the spin, so that the share of entangled blocks stays about the same.
    gibbs = {f"{2 * k + 1} blocks": states.block_gibbs(k, 1, 0.5 * k) for k in (1, 15, 150)}
    _solves("Gibbs blocks", gibbs)

    head("Points of a two-qubit curve", "Seconds", "MB")
    for points in (96, 960):
        times = np.linspace(0, 4 * np.pi, points)
        work = partial(rw.sweep, partial(states.dephased_qubits, 0.7), times, progress=False)
        _, seconds, memory = _measure(work)
        row(points, f"{seconds:.2f}", memory)


if __name__ == "__main__":
    main()
