"""Solve a sweep's chains: in this process while that is quick, and on workers once it is not."""

import math
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any

import joblib
from joblib.parallel import LokyBackend, get_active_backend

from ..results.samples import SweepPoint
from ..solver.threads import single_thread
from .chains import Chain
from .problem import SweepProblem
from .workers.tasks import UndeliverableError, check_sendable, shares_memory

# Starting worker processes takes a second or two, which a shorter problem would not win back.
_SECONDS_WORTH_STARTING = 2.5
_SECONDS_WORTH_SENDING = 0.5
_SECONDS_TO_JUDGE = 0.1


def check_workers(n_jobs: Any) -> None:
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of workers, or -1 for all, not {n_jobs!r}.")


def solve_chains(
    problem: SweepProblem,
    chains: Iterable[Chain],
    deliver: Callable[[SweepPoint], object],
    cancelled: Callable[[], bool],
    n_jobs: int | None = None,
) -> None:
    """Hand each point to `deliver` as it finishes, on this thread, and keep none of them."""
    pending = deque(chains)
    backend, configured = get_active_backend()
    wanted = n_jobs or configured or backend.default_n_jobs
    # Even a cluster of one thread is another machine.
    if wanted != 1 and (joblib.effective_n_jobs(wanted) > 1 or _is_dask(backend)):
        try:
            _share_out(problem, pending, deliver, cancelled, wanted, backend)
        except UndeliverableError as error:
            if not error.fails_here_too:
                _warn_of(error, backend)
    _solve_here(problem, pending, deliver, cancelled, _Pace(0, math.inf))


def _is_dask(backend: Any) -> bool:
    return hasattr(backend, "client") and hasattr(backend, "submit_kwargs")


def _share_out(
    problem: SweepProblem,
    pending: deque[Chain],
    deliver: Callable[[SweepPoint], object],
    cancelled: Callable[[], bool],
    n_jobs: int,
    backend: Any,
) -> None:
    """Solve `pending` with the help of workers. What they could not do stays in it."""
    from .workers.pool import are_warm, solve_on_workers

    if not shares_memory(backend):
        check_sendable(problem)
    # Any other backend was chosen by the caller, so even a small sweep goes there.
    if isinstance(backend, LokyBackend):
        worth = _SECONDS_WORTH_SENDING if are_warm() else _SECONDS_WORTH_STARTING
        pace = _Pace(sum(len(chain.indices) for chain in pending), worth)

        def should_leave() -> bool:
            return cancelled() or (len(pending) > 1 and pace.is_slow())

        _solve_here(problem, pending, deliver, should_leave, pace)
    if not pending or cancelled():
        return
    waiting = {chain.indices[0]: chain for chain in pending}

    def receive(points: list[SweepPoint]) -> None:
        del waiting[points[0].index]
        for point in points:
            deliver(point)

    try:
        if _is_dask(backend):
            from .workers.cluster import solve_on_cluster

            solve_on_cluster(problem, waiting, receive, cancelled, n_jobs, backend)
        else:
            solve_on_workers(problem, waiting, receive, cancelled, n_jobs, backend)
    finally:
        pending.clear()
        pending.extend(waiting.values())


def _warn_of(error: UndeliverableError, backend: Any) -> None:
    if isinstance(error.cause, ImportError | AttributeError):
        way = "client.upload_file" if _is_dask(backend) else "a folder on sys.path"
        fault = "the workers cannot import what it needs"
        cure = f"give them that module (by pip or {way}), or pass a list of states"
    else:
        fault, cure = "its function cannot be sent to workers", "pass a list of states"
    warnings.warn(
        f"The sweep runs in this process, because {fault} ({error}). To use workers, {cure}.",
        RuntimeWarning,
        stacklevel=5,
    )


class _Pace:
    """Judges from the points so far whether the rest will take over `worth` seconds."""

    def __init__(self, points: int, worth: float) -> None:
        self.left, self.done, self.worth = points, 0, worth
        self.restart()

    def restart(self) -> None:
        self.began = self.point_began = time.perf_counter()

    def count_point(self) -> None:
        self.left, self.done = self.left - 1, self.done + 1
        self.point_began = time.perf_counter()

    def is_slow(self) -> bool:
        now = time.perf_counter()
        timings = (now - self.began, self.done + 1), (now - self.point_began, 1)
        return any(
            seconds > _SECONDS_TO_JUDGE and seconds / points * self.left > self.worth
            for seconds, points in timings
        )


def _solve_here(
    problem: SweepProblem,
    pending: deque[Chain],
    deliver: Callable[[SweepPoint], object],
    should_leave: Callable[[], bool],
    pace: _Pace,
) -> None:
    """Work through `pending`. A point that is left half done stays in it, to be solved afresh."""
    left = False

    def watch(_progress: object = None) -> bool:
        nonlocal left
        left = left or should_leave()
        return left

    while pending and not watch():
        chain = pending[0]
        index = chain.indices[0]
        try:
            with single_thread():
                state = problem.state(index)
                if not pace.done:
                    pace.restart()  # The first state may have paid for importing qutip.
                point = problem.solve(index, state, chain.start, watch)
        except Exception as error:
            point = problem.failure(index, error)
        if left:
            return
        pending[0] = chain.after(point)
        if not pending[0].indices:
            pending.popleft()
        deliver(point)
        pace.count_point()
