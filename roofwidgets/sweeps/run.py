"""Runs a sweep, with its checkpoint, progress bar, callback and warnings."""

import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..progress import is_publishing, without_thread
from ..proofs.certificate import shortfall
from ..results import Result
from ..results.grid import Grid, describe
from ..results.samples import SweepPoint
from ..solver.history import StopReason
from .chains import chains
from .checkpoint import Checkpoint
from .problem import SweepProblem
from .schedule import check_workers, solve_chains

_FAILURES_SHOWN = 3
_SECONDS_BEFORE_BAR = 0.5


@dataclass(frozen=True)
class RunOptions:
    """The arguments of `sweep` that have no bearing on its values."""

    n_jobs: int | None = None
    progress: bool = True
    checkpoint: str | os.PathLike | None = None
    callback: Callable[[SweepPoint], bool | None] | None = None

    def __post_init__(self) -> None:
        check_workers(self.n_jobs)
        if self.callback is not None and not callable(self.callback):
            raise TypeError(
                f"callback must be a function of the finished point, not {self.callback!r}."
            )


def run(
    problem: SweepProblem, how: RunOptions, finished: Mapping[int, Result]
) -> dict[int, SweepPoint]:
    """The points of a problem by index. Those that are `finished` or stored are not solved."""
    store = None if how.checkpoint is None else Checkpoint(how.checkpoint, problem)
    is_draft, stopped = problem.option("draft"), False

    def deliver(point: SweepPoint) -> None:
        nonlocal stopped, store
        if point.index in known:
            return
        points[point.index] = point
        if store and point.result:
            try:
                store.add(point.index, point.result)
            except OSError as error:
                store = None
                _warn(f"The sweep goes on without its checkpoint, which cannot be written: {error}")
        bar.update()
        answer = how.callback(as_shown(point, problem.grid)) if how.callback else None
        stopped = stopped or answer is True or answer is np.True_

    with store or nullcontext():
        known = {**(store.load() if store else {}), **finished}
        if not is_draft:
            drafts = {index: known.pop(index).ensemble for index in [*known] if known[index].draft}
            problem = problem.refining({**drafts, **problem.drafts})
        points = {i: SweepPoint(i, problem.parameters[i], result) for i, result in known.items()}
        known = {index: each for index, each in known.items() if not _awaits_proof(problem, each)}
        if store and len(known) < len(problem):
            for warning in store.warnings:
                _warn(warning)
        missing = chains(problem.grid.shape, known, is_draft)
        bar = _progress_bar(len(problem), len(known), how.progress)
        with bar, suppress(KeyboardInterrupt):
            solve_chains(problem, missing, deliver, lambda: stopped, how.n_jobs)

    ordered = [points[index] for index in sorted(points)]
    notices = [_describe_failures(ordered, len(problem))]
    if problem.width and not stopped:
        notices.append(_describe_wide(ordered, len(problem), problem.width))
    if len(points) < len(problem) and not stopped:
        notices.append(f"The sweep was interrupted after {len(points)} of {len(problem)} points.")
    for notice in filter(None, notices):
        _warn(notice)
    return points


def as_shown(point: SweepPoint, grid: Grid) -> SweepPoint:
    """A point as the user gets it: on a map, its index is its place in the arrays."""
    return point if len(grid.shape) == 1 else replace(point, index=grid.position(point.index))


def _awaits_proof(problem: SweepProblem, stored: Result) -> bool:
    """Whether a stored point is to be proven. A proof that fell short would only do so again."""
    if not problem.lacks_proof(stored):
        return False
    return stored.plane is None or stored.stop_reason is StopReason.CONVERGED


def _describe_wide(points: list[SweepPoint], total: int, width: float) -> str:
    wide = [
        (point, result)
        for point in points
        if (result := point.result) and result.upper_bound - result.lower_bound > width
    ]
    if not wide:
        return ""
    point, result = wide[0]
    reason = shortfall(result, "settings=Settings(max_time=...)")
    return (
        f"The proven bounds of {len(wide)} of {total} points are more than {width:g} apart."
        f"\nAt {describe(point.parameter)}: {reason}"
    )


def _describe_failures(points: list[SweepPoint], total: int) -> str:
    failures = [point for point in points if point.result is None]
    if not failures:
        return ""
    lines = [f"{len(failures)} of {total} points failed, and their values are nan."]
    for point in failures[:_FAILURES_SHOWN]:
        lines.append(f"At {describe(point.parameter)}: {point.error}")
    if len(failures) > _FAILURES_SHOWN:
        lines.append("The sweep's `failures` lists them all.")
    return "\n".join(lines)


def _progress_bar(total: int, done: int, shown: bool) -> Any:
    from tqdm.auto import tqdm

    return without_thread(tqdm)(
        total=total,
        initial=done,
        unit="point",
        disable=not shown or is_publishing(),
        delay=_SECONDS_BEFORE_BAR,
        miniters=1,
        smoothing=0,
    )


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=4)
