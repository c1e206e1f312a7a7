"""Chains on joblib's workers: processes or threads of this machine, or any other backend's."""

import math
import multiprocessing
import os
import pickle
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from itertools import islice
from typing import Any

import joblib
from joblib.externals.loky import ProcessPoolExecutor
from joblib.parallel import LokyBackend, MultiprocessingBackend, ParallelBackendBase

from ...results.samples import SweepPoint
from ...solver.lifeline import ending_with_parent
from ..chains import Chain
from ..problem import SweepProblem
from .tasks import UndeliverableError, make_task, read_answer, shares_memory, solve_chain

_POLL_SECONDS = 0.02
_READER = "roofwidgets-sweep"
# Sweeps share one pool of workers, and cancelling a sweep ends that pool. So they take turns.
_pool = threading.RLock()
# joblib keeps idle workers for five minutes.
_SECONDS_KEPT_WARM = 240
_warm_until = -math.inf


def are_warm() -> bool:
    """Whether the workers of an earlier sweep should still be there."""
    return time.monotonic() < _warm_until


def solve_on_workers(
    problem: SweepProblem,
    waiting: dict[int, Chain],
    receive: Callable[[list[SweepPoint]], None],
    cancelled: Callable[[], bool],
    n_jobs: int,
    backend: Any,
) -> None:
    """Hand the points of each waiting chain to `receive`, which takes it off `waiting`."""
    global _warm_until
    over, may_be_stale = threading.Event(), False

    def call(chain: Chain) -> Any:
        if shares_memory(backend):
            # A thread cannot be killed, so it is told when to stop.
            return joblib.delayed(solve_chain)(problem, chain, over.is_set)
        return joblib.delayed(pickle.loads)(make_task(problem, chain))

    def arrive(answer: Any) -> None:
        receive(answer if shares_memory(backend) else read_answer(answer))

    def attempt(batch: Iterable[Chain]) -> BrokenExecutor | None:
        nonlocal may_be_stale
        try:
            _stream(_parallel(backend, n_jobs), map(call, list(batch)), arrive, cancelled)
        except BrokenExecutor as error:
            return error
        except UndeliverableError:
            # That has ended the workers. New ones get the sys.path and the folder of today.
            if not may_be_stale:
                raise
            may_be_stale = False
        return None

    with _turn(cancelled):
        may_be_stale = are_warm() and isinstance(backend, LokyBackend)
        _warm_until = -math.inf
        try:
            while waiting and not cancelled():
                if attempt(waiting.values()) and waiting:
                    # A worker died, perhaps for lack of memory. Only a lone chain can be blamed.
                    suspect = next(iter(waiting.values()))
                    if error := attempt([suspect]):
                        receive(problem.failures(suspect.indices, error))
        finally:
            over.set()
        if not cancelled() and isinstance(backend, LokyBackend):
            _warm_until = time.monotonic() + _SECONDS_KEPT_WARM


class _StreamingMultiprocessing(ParallelBackendBase):
    """Starts processes as joblib's "multiprocessing" backend does.

    That one's pool gives no result before the last, and waits for ever for a worker that died.
    """

    supports_retrieve_callback = True

    def effective_n_jobs(self, n_jobs: int) -> int:
        return MultiprocessingBackend(nesting_level=self.nesting_level).effective_n_jobs(n_jobs)

    def configure(
        self, n_jobs: int, parallel: Any, initializer: Any, initargs: tuple, **_: Any
    ) -> int:
        self.parallel, n_jobs = parallel, self.effective_n_jobs(n_jobs)
        context = multiprocessing.get_context(os.environ.get("JOBLIB_START_METHOD") or None)
        self._executor = ProcessPoolExecutor(
            n_jobs, context=context, initializer=initializer, initargs=initargs
        )
        return n_jobs

    def submit(self, func: Any, callback: Any = None) -> Any:
        future = self._executor.submit(func)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Any) -> Any:
        return future.result()

    def terminate(self) -> None:
        self._executor.shutdown(kill_workers=True)


def _parallel(backend: Any, n_jobs: int) -> joblib.Parallel:
    options = ending_with_parent(backend)
    if isinstance(backend, MultiprocessingBackend):
        backend = _StreamingMultiprocessing(nesting_level=backend.nesting_level)
    return_as = "generator_unordered" if backend.supports_return_generator else "list"
    return joblib.Parallel(
        n_jobs, backend, return_as=return_as, batch_size=1, max_nbytes=None, **options
    )


@contextmanager
def _turn(cancelled: Callable[[], bool]) -> Iterator[None]:
    held = False
    try:
        while not held and not cancelled():
            held = _pool.acquire(timeout=_POLL_SECONDS)
        yield
    finally:
        if held:
            _pool.release()


def _stream(
    parallel: joblib.Parallel,
    calls: Iterator[Any],
    receive: Callable[[Any], None],
    cancelled: Callable[[], bool],
) -> None:
    arrivals: queue.SimpleQueue = queue.SimpleQueue()

    # joblib blocks until a chain is done. Another thread does that waiting, so this one can cancel.
    def read(outputs: Iterable[Any]) -> None:
        try:
            for answer in outputs:
                arrivals.put(answer)
            arrivals.put(None)
        except BaseException as error:
            arrivals.put(error)

    reader = None
    try:
        # Leaving this block early stops the workers.
        with parallel:
            if not parallel.return_generator:
                _in_rounds(parallel, calls, receive, cancelled)
                return
            reader = threading.Thread(
                target=read, name=_READER, args=(parallel(calls),), daemon=True
            )
            reader.start()
            while not cancelled():
                try:
                    arrival = arrivals.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    continue
                if arrival is None:
                    return
                if isinstance(arrival, BaseException):
                    raise _explained(arrival)
                receive(arrival)
    finally:
        if reader is not None and reader.is_alive():
            reader.join()


def _in_rounds(
    parallel: joblib.Parallel,
    calls: Iterator[Any],
    receive: Callable[[Any], None],
    cancelled: Callable[[], bool],
) -> None:
    """For a backend that returns all its results at once: one chain for each worker at a time."""
    workers = joblib.effective_n_jobs(parallel.n_jobs)
    while not cancelled() and (batch := list(islice(calls, workers))):
        try:
            answers = parallel(batch)
        except Exception as error:
            raise _explained(error) from None
        for answer in answers:
            receive(answer)


def _explained(error: BaseException) -> BaseException:
    """A point's own error comes back as its result, so any other is a failure to run the chain."""
    if isinstance(error, BrokenExecutor | UndeliverableError) or not isinstance(error, Exception):
        return error
    return UndeliverableError(error)
