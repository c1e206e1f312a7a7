"""Runs the searches of every block, with their restarts, and joins the answers."""

import math
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..measures import Measure
from . import tuning
from .accuracy import Accuracy
from .history import CUT_SHORT, Monitor, Stop, StopReason
from .landscape import Landscape
from .methods import DRAFT, METHODS, Method
from .projections import project
from .reductions import Block
from .resizing import prune
from .search import Outcome, Search, tightest
from .settings import Settings
from .symmetry import reduce_by_symmetry
from .threads import single_thread

_ROUNDING = 1e-14

Restart = Callable[[], tuple[Outcome | None, Monitor]]
#: Runs independent restarts elsewhere, and yields their answers in order.
Workers = Callable[[list[Restart]], Iterable[tuple[Outcome | None, Monitor]]]


class Found(NamedTuple):
    """The answer of the solver.

    `estimate` is a value, in the reported unit, that the roof is believed not to pass.
    `symmetries` are those that the search used, in words.
    """

    mixer: np.ndarray
    estimate: float | None
    stop_reason: StopReason
    symmetries: list[str]


@dataclass(frozen=True)
class Job:
    """What to minimise, how, and how well. It is the same for every block."""

    measure: Measure
    settings: Settings
    method: Method
    accuracy: Accuracy
    seed: int

    @classmethod
    def of(
        cls, measure: Measure, settings: Settings, scale: float, seed: int, draft: bool
    ) -> "Job":
        """The job of a solve whose values are reported in `scale` times the solver's unit."""
        method = DRAFT if draft else METHODS[settings.method]
        return cls(measure, settings, method, Accuracy.within(settings.tolerance, scale), seed)

    @property
    def checks(self) -> bool:
        """Whether the answer gets a gap."""
        return self.settings.check and self.method is not DRAFT

    @property
    def grows(self) -> bool:
        """Whether missing members are added, so that the gap can close."""
        return self.checks and self.method.grows and self.settings.k is None

    @property
    def unaided(self) -> bool:
        """Whether this is one of the lessons' variants, which show what they reach alone."""
        return self.method is not DRAFT and (self.method.unaided or not self.checks)

    def reduced(self, block: Block) -> Block:
        """The block under its symmetry, if that may be used."""
        # A fixed k counts the members of the whole ensemble, and a symmetry multiplies them.
        is_free = self.settings.reduce and self.settings.k is None
        if is_free and (self.checks or self.method is DRAFT):
            return reduce_by_symmetry(block, self.measure, quick=not self.checks)
        return block

    def search(self, block: Block, rng: np.random.Generator, monitor: Monitor) -> Search:
        landscape = _landscape(block, self.measure.for_search())
        return Search(landscape, self.settings, self.accuracy, rng, monitor, self.grows)


def minimise(
    blocks: list[Block],
    job: Job,
    monitor: Monitor,
    start: np.ndarray | None = None,
    workers: Workers | None = None,
) -> Found:
    """The best mixer of the whole state. `start` holds rows near those of a good mixer."""
    eigen = [_eigen_ensemble(block, job) for block in blocks]
    if len(blocks) > 1:
        # Blocks that wait their turn count with their eigen-ensembles.
        for index, block in enumerate(blocks):
            monitor.turn_to(index, block)
            monitor.offer(*eigen[index])
    if job.checks and monitor.deadline < math.inf:
        monitor.reserve = tuning.SHARE_FOR_CHECK * max(0.0, monitor.time_left)
    forms: dict[int, Block] = {}
    try:
        converged = _search_all(blocks, eigen, forms, job, monitor, start, workers)
        reason = StopReason.CONVERGED if converged else StopReason.ITERATIONS
    except Stop as stop:
        reason = stop.reason
    except KeyboardInterrupt:
        reason = StopReason.INTERRUPTED
    if reason in CUT_SHORT:
        # The latest check may have missed a member that the search then found by itself.
        monitor.estimates[monitor.estimates > monitor.values + tuning.REFUTING] = -np.inf
    if reason is StopReason.MAX_TIME and job.checks and job.settings.max_time:
        _check_at_last(job, monitor)

    for index, (block, (value, mixer)) in enumerate(zip(blocks, eigen, strict=True)):
        monitor.turn_to(index, block)
        best = monitor.values[index]
        if (best == np.inf or (not job.unaided and value < best)) and monitor.offer(value, mixer):
            monitor.log("eigen")
    if not monitor.steps:
        monitor.log("eigen")
    estimate = monitor.estimate(_floor(job.measure)) if job.checks else None
    symmetries = dict.fromkeys(form.symmetry for form in forms.values() if form.symmetry)
    return Found(lift(monitor.best), estimate, reason, list(symmetries))


def lift(mixers: Iterable[tuple[Block, np.ndarray]]) -> np.ndarray:
    """The mixer of the whole state, from one for each block."""
    rows = np.concatenate([block.lifted(mixer) for block, mixer in mixers])
    # Projecting removes the rounding that blocks of tiny weight leave, and keeps U†U = 1 exact.
    missing = max(0, rows.shape[1] - len(rows))
    return project(np.concatenate([rows, np.zeros((missing, rows.shape[1]))]))


def rows_in(block: Block, start: np.ndarray) -> np.ndarray:
    """The rows of `start` that lie in this block."""
    rows = start @ block.lift.conj().T
    lengths = np.linalg.norm(rows, axis=1)
    inside = lengths > 1e-3 * np.linalg.norm(start, axis=1) + 1e-30
    return rows[inside]


def _search_all(
    blocks: list[Block],
    eigen: list[tuple[float, np.ndarray]],
    forms: dict[int, Block],
    job: Job,
    monitor: Monitor,
    start: np.ndarray | None,
    workers: Workers | None,
) -> bool:
    """Search each block that needs it, and keep the form that it was searched in."""
    waiting = []
    for index, (block, (value, mixer)) in enumerate(zip(blocks, eigen, strict=True)):
        is_zero = value - _floor(job.measure) < job.accuracy.resolution / 10
        if len(block.tensor) == 1 or (is_zero and job.settings.reduce and not job.unaided):
            monitor.turn_to(index, block)
            monitor.estimates[index] = value
            monitor.record("eigen", value, mixer)
        else:
            waiting.append(index)
    converged = dict.fromkeys(waiting, False)
    ranks = {index: len(blocks[index].tensor) for index in waiting}
    for index, step in _schedule(job, ranks, is_limited=monitor.deadline < math.inf):
        block, rows = blocks[index], start
        if index in forms:
            form, mixer = monitor.best[index]
            rows = form.lifted(mixer)
        else:
            forms[index] = job.reduced(block)
        monitor.turn_to(index, forms[index])
        part = replace(step, accuracy=step.accuracy.for_block(block.weight, len(blocks)))
        monitor.estimates[index], converged[index] = _best_of_starts(part, monitor, rows, workers)
        if step is job and job.settings.k is None and job.method is not DRAFT:
            _drop_idle_members(job.measure, monitor, block)
    return all(converged.values())


def _schedule(job: Job, ranks: dict[int, int], is_limited: bool) -> list[tuple[int, Job]]:
    """The blocks in turn, each with a job. A time limit must not be used up by the first."""
    if len(ranks) < 2 or not is_limited or job.unaided or not job.grows:
        return [(index, job) for index in ranks]
    large = [index for index, rank in ranks.items() if rank > tuning.TINY_RANK]
    steps = [(index, replace(job, method=DRAFT)) for index in large]
    steps += [(index, job) for index in ranks if index not in large]
    if job.accuracy.required < tuning.FIRST_PASS_GAP:
        rough = replace(job, accuracy=job.accuracy.on_the_way(tuning.FIRST_PASS_GAP))
        steps += [(index, rough) for index in large if ranks[index] > tuning.EASY_RANK]
    return steps + [(index, job) for index in large]


def _best_of_starts(
    job: Job, monitor: Monitor, start: np.ndarray | None, workers: Workers | None
) -> Outcome:
    def stream(index: int) -> np.random.Generator:
        return np.random.default_rng([job.seed, monitor.index, index])

    block, method = monitor.block, job.method
    rows = None if start is None else rows_in(block, start)
    rows = rows if rows is not None and len(rows) else None
    first = job.search(block, stream(0), monitor)
    outcomes = [method.run(first, rows)]
    starts = job.settings.starts or method.starts
    # A search that ran out of iterations would only run out again.
    is_stuck = outcomes[0].converged and first.is_stuck(outcomes[0])
    # A given start can be a saddle, which a search that adds no members never leaves.
    if is_stuck and (first.grows or rows is not None) and job.settings.starts is None:
        starts += tuning.RESTARTS
    streams = [stream(index) for index in range(1, starts)]
    if workers and len(streams) > 1:
        restarts: list[Restart] = [
            partial(_search_apart, block, job, rng, monitor.time_left) for rng in streams
        ]
        for outcome, record in workers(restarts):
            monitor.evaluations += record.evaluations
            if record.steps:
                monitor.record(record.steps[-1].stage, record.values[0], record.best[0][1])
            if outcome is None:
                raise Stop(StopReason.MAX_TIME)
            outcomes.append(outcome)
    else:
        outcomes += [method.run(job.search(block, rng, monitor)) for rng in streams]
    return tightest(outcomes, first.best + job.accuracy.resolution)


def _search_apart(
    block: Block, job: Job, rng: np.random.Generator, seconds: float
) -> tuple[Outcome | None, Monitor]:
    monitor = Monitor([block], deadline=time.perf_counter() + seconds)
    try:
        with single_thread():
            return job.method.run(job.search(block, rng, monitor)), monitor
    except Stop:
        return None, monitor


def _drop_idle_members(measure: Measure, monitor: Monitor, plain: Block) -> None:
    """Prune the present block's best mixer. `plain` is that block without its symmetry."""
    block, mixer = monitor.best[monitor.index]
    if mixer.shape[1] < len(block.tensor) or len(mixer) <= block.constraint.fewest_members:
        return
    mixer = prune(_landscape(block, measure), mixer, _ROUNDING)
    forms = [(block, mixer)]
    if block is not plain and block.size(mixer) <= tuning.MOST_COPIES_TO_JOIN:
        # A member that has the symmetry itself is the same ket in all its copies.
        copies = block.lifted(mixer) @ plain.lift.conj().T
        forms.append((plain, prune(_landscape(plain, measure), copies, _ROUNDING)))
    for form, pruned in forms:
        kept, former = monitor.best[monitor.index]
        if form.size(pruned) < kept.size(former):
            monitor.turn_to(monitor.index, form)
            monitor.offer(float(_landscape(form, measure).averages(pruned)), pruned, 2 * _ROUNDING)


def _check_at_last(job: Job, monitor: Monitor) -> None:
    """Spend the reserve on the blocks that have had no check, the heaviest first."""
    monitor.reserve = 0.0
    with suppress(Stop, KeyboardInterrupt):
        for index in np.argsort(-abs(monitor.scales), kind="stable"):
            block, mixer = monitor.best[index]
            if len(mixer) and np.isnan(monitor.estimates[index]):
                search = job.search(block, np.random.default_rng(job.seed), monitor)
                monitor.estimates[index] = search.last_check(mixer)
    if not np.isnan(monitor.estimates).all():
        # Nothing is known of the other blocks but their floor.
        monitor.estimates[np.isnan(monitor.estimates)] = -np.inf


def _eigen_ensemble(block: Block, job: Job) -> tuple[float, np.ndarray]:
    mixer = np.eye(job.settings.k or len(block.tensor), len(block.tensor), dtype=complex)
    return float(_landscape(block, job.measure).averages(mixer)), mixer


def _floor(measure: Measure) -> float:
    return -math.inf if measure.maximise else measure.floor


def _landscape(block: Block, measure: Measure) -> Landscape:
    return Landscape(block.tensor, measure, block.constraint)
