"""Chains on a Dask cluster.

They go to its client directly, because joblib's Dask backend cannot cancel or limit its tasks, and
does not survive a restart.
"""

import pickle
import queue
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import closing, suppress
from typing import Any

from distributed import KilledWorker, get_worker

from ...results.samples import SweepPoint
from ..chains import Chain
from ..problem import SweepProblem
from .tasks import UndeliverableError, make_task, read_answer

_POLL_SECONDS = 0.02
# One restart may cancel a chain more than once, while the scheduler and the client catch up.
_MOST_CANCELLATIONS = 5
_SECONDS_BEFORE_RESENDING = 0.1
_LOST = "The connection to the cluster was lost. Connect again, and repeat the sweep."


class ClusterLostError(Exception):
    """The cluster has closed, or goes on cancelling its tasks."""


def solve_on_cluster(
    problem: SweepProblem,
    waiting: dict[int, Chain],
    receive: Callable[[list[SweepPoint]], None],
    cancelled: Callable[[], bool],
    n_jobs: int,
    backend: Any,
) -> None:
    """Hand the points of each waiting chain to `receive`, with at most `n_jobs` chains at once."""

    def attempt(chains: Iterable[Chain], limit: int) -> None:
        with closing(_outcomes(problem, chains, cancelled, limit, backend)) as outcomes:
            for chain, outcome in outcomes:
                if not isinstance(outcome, KilledWorker):
                    receive(outcome)
                elif limit == 1:
                    receive(problem.failures(chain.indices, outcome))

    try:
        # In a sweep that is itself a task, this frees the worker's thread.
        with backend.retrieval_context():
            attempt(waiting.values(), n_jobs)
            # Dask blames all the tasks of a worker that keeps dying. Alone, only one is to blame.
            attempt(waiting.values(), 1)
    except ClusterLostError as error:
        for chain in list(waiting.values()):
            receive(problem.failures(chain.indices, error))


def _outcomes(
    problem: SweepProblem,
    chains: Iterable[Chain],
    cancelled: Callable[[], bool],
    n_jobs: int,
    backend: Any,
) -> Generator[tuple[Chain, Any], None, None]:
    """Yield each chain with its points, or with the error of the workers that it killed."""
    client, unsent = backend.client, deque(chains)
    running: dict[Any, Chain] = {}
    finished: queue.SimpleQueue = queue.SimpleQueue()
    cancellations: Counter[tuple[int, ...]] = Counter()

    def send() -> None:
        limit = _limit(client, n_jobs)
        while unsent and len(running) < limit:
            task = make_task(problem, unsent[0], _task_is_cancelled)
            key = f"roofwidgets-{uuid.uuid4().hex}"
            future = client.submit(pickle.loads, task, key=key, **backend.submit_kwargs)
            running[future] = unsent.popleft()
            future.add_done_callback(finished.put)

    has_room = True
    try:
        while (unsent or running) and not cancelled():
            _check(client)
            try:
                if has_room:
                    send()
                future = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                has_room = False
                continue
            except (OSError, RuntimeError, CancelledError) as error:
                raise ClusterLostError(_LOST) from error
            has_room = True
            chain = running.pop(future)
            try:
                outcome: Any = read_answer(future.result())
            except KilledWorker as error:
                outcome = error
            except CancelledError as error:
                cancellations[chain.indices] += 1
                if cancellations[chain.indices] > _MOST_CANCELLATIONS:
                    raise ClusterLostError("The cluster keeps cancelling its tasks.") from error
                unsent.appendleft(chain)
                time.sleep(_SECONDS_BEFORE_RESENDING)
                continue
            except Exception as error:
                _check(client)
                raise UndeliverableError(error) from error
            finally:
                future.release()
            yield chain, outcome
    finally:
        if running and client.status == "running":
            with suppress(OSError):
                client.cancel(list(running))


def _check(client: Any) -> None:
    if client.status != "running":
        raise ClusterLostError(_LOST)


def _limit(client: Any, n_jobs: int) -> int:
    """How many chains may be out at once. The cluster's size can change while they run."""
    if n_jobs > 0:
        return n_jobs
    threads = sum(client.nthreads().values())
    # A backlog keeps every worker busy, and lets an adaptive cluster grow.
    return max(2 * threads if n_jobs == -1 else threads + 1 + n_jobs, 1)


def _task_is_cancelled() -> bool:
    """Whether the running task was cancelled. Dask cannot interrupt it, so it has to look."""
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"
