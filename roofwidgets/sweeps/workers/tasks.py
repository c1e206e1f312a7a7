"""What a worker is sent, what it does with it, and what it sends back."""

import importlib.util
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import cloudpickle

from ...results.samples import SweepPoint
from ...solver.threads import single_thread
from ..chains import Chain
from ..problem import SweepProblem

Stopped = Callable[[], bool]


class UndeliverableError(Exception):
    """The sweep cannot be run on workers, for the reason in `cause`."""

    def __init__(self, cause: BaseException) -> None:
        super().__init__(f"{type(cause).__name__}: {cause}")
        self.cause = cause

    @property
    def fails_here_too(self) -> bool:
        """Whether the cause is a module that this process lacks as well."""
        if not isinstance(self.cause, ModuleNotFoundError) or not self.cause.name:
            return False
        try:
            return not (self.cause.name in sys.modules or importlib.util.find_spec(self.cause.name))
        except (ImportError, ValueError):
            return True


def shares_memory(backend: Any) -> bool:
    """Whether a joblib backend's workers are threads, which need nothing sent."""
    return getattr(backend, "supports_sharedmem", False)


def check_sendable(problem: SweepProblem) -> None:
    """Raise `UndeliverableError` if the problem cannot be pickled."""
    _dumps((callable(problem.states) and problem.states, problem.parameters, problem.options))


def make_task(problem: SweepProblem, chain: Chain, stopped: Stopped | None = None) -> bytes:
    """Bytes on which `pickle.loads` solves the chain, and returns an answer.

    So a module that a worker lacks, even roofwidgets, is an ordinary error inside the task.
    Outside it, the same error would take the worker down.
    """
    return _dumps(_Call(_solve_and_pickle, (_share(problem, chain), chain, stopped)))


def read_answer(answer: bytes) -> list[SweepPoint]:
    """The points that a task returned."""
    return pickle.loads(answer)


def solve_chain(problem: SweepProblem, chain: Chain, stopped: Stopped | None) -> list[SweepPoint]:
    """The chain's points. Once it is `stopped`, nobody reads them."""
    points = []
    watch = (lambda _progress: stopped()) if stopped else None
    with single_thread():
        for index in chain.indices:
            if stopped and stopped():
                break
            try:
                point = problem.solve(index, problem.state(index), chain.start, watch)
            except ImportError:
                raise  # The fault is the worker's, and every point would meet it.
            except Exception as error:
                point = problem.failure(index, error)
            points.append(point)
            chain = chain.after(point)
    return points


@dataclass(frozen=True)
class _Call:
    function: Callable[..., Any]
    arguments: tuple

    def __reduce__(self) -> tuple:
        return self.function, self.arguments


def _solve_and_pickle(problem: SweepProblem, chain: Chain, stopped: Stopped | None) -> bytes:
    return cloudpickle.dumps(solve_chain(problem, chain, stopped))


def _dumps(cargo: object) -> bytes:
    try:
        return cloudpickle.dumps(cargo)
    except Exception as error:
        raise UndeliverableError(error) from error


def _share(problem: SweepProblem, chain: Chain) -> SweepProblem:
    """The part of a problem that one chain needs."""
    share = problem.only(chain.indices)
    if callable(share.states):
        return share
    try:
        # A worker that is sent no Qobj is spared the import of qutip.
        with single_thread():
            return replace(share, states={index: share.state(index) for index in share.states})
    except Exception:
        return share  # The worker meets the same error, and reports it with its point.
