"""What the work on curves and on maps shares. It can be left and taken up again."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...density import State
from ...results import Ensemble, Result
from ...results.samples import Samples, SweepPoint
from ...sweeps.chains import Chain
from ...sweeps.problem import SweepProblem
from ...sweeps.schedule import check_workers, solve_chains
from .plan import Plan

_SECONDS_OF_OLD_PICTURE = 0.2
# Each frame sends the whole figure, so a long sweep gets no more frames than a short one.
_FRAMES = 24
_SECONDS_BETWEEN_SLOW_FRAMES = 2.0
# Drafts are kept to start from while their states hold this many numbers: 2048 of rank 32.
_MOST_ENTRIES = 2**21


class Viewer(NamedTuple):
    """Whoever waits for the work: `cancelled` says when to stop, and `show` draws a frame."""

    cancelled: Callable[[], bool]
    show: Callable[[], object]


class PartialSweep:
    """A plan's points, as far as they are known: a `Samples` for each of its `problems`.

    It keeps a draft's ensemble until that point is refined, and otherwise only numbers.
    """

    samples: Sequence[Samples]

    def __init__(self, plan: Plan, n_jobs: int | None, refines: bool, **options: Any) -> None:
        check_workers(n_jobs)
        self.plan, self.n_jobs, self.options = plan, n_jobs, options
        #: Whether the work goes on after the drafts.
        self.refines = refines
        labelled = plan.problems(**options)
        self.labels = [label for label, _ in labelled]
        self.problems = [problem for _, problem in labelled]
        self.total = sum(map(len, self.problems))
        self.limited = plan.limited()
        #: What the bounds are to be proven to, once that has been asked for.
        self.width: float | None = None
        self._drafts: list[dict[int, Ensemble]] = [{} for _ in self.problems]
        self._room = _MOST_ENTRIES
        self._unshown, self._shown_at = 0, 0.0

    @property
    def finished(self) -> int:
        """How many points are solved in full, or have failed."""
        return sum(int(each.finished.sum()) for each in self.samples)

    @property
    def drafted(self) -> int:
        """How many points have a draft only."""
        return sum(int(each.drafts.sum()) for each in self.samples)

    @property
    def unproven(self) -> int:
        """How many points still wait for the proof that was asked for."""
        return 0

    def parts(self) -> list[Any]:
        """The objects that the work changes in place."""
        return [self, *self.samples]

    def sketch(self, viewer: Viewer) -> None:
        """Make the drafts that are missing."""
        raise NotImplementedError

    def advance(self, viewer: Viewer) -> None:
        """Do all that is missing."""
        raise NotImplementedError

    def solve_one(self, state: State, viewer: Viewer, draft: bool = False) -> Result | None:
        """Solve the chosen state. If that is slow, an older plan's picture is taken down."""
        patience = time.monotonic() + _SECONDS_OF_OLD_PICTURE

        def watch(_progress: object) -> bool:
            nonlocal patience
            if time.monotonic() > patience:
                patience = math.inf
                viewer.show()
            return viewer.cancelled()

        width = None if draft else self.width
        problem = SweepProblem({}, {}, self.options | {"draft": draft}, width)
        try:
            return problem.result(state, None, watch)
        except ValueError:
            return None  # The sweep's points fail in the same way, and they say why.

    def _solve(self, number: int, chains: Iterable[Chain], viewer: Viewer, draft: bool) -> None:
        """Solve some chains of one problem: as drafts, or in full from their drafts."""
        problem = self.problems[number].refining(self._drafts[number])
        if draft:
            problem = replace(problem, options={**problem.options, "draft": True}, width=None)

        def receive(point: SweepPoint) -> None:
            self._keep_draft(self._drafts[number], point)
            self._record(number, point, problem)
            self._unshown += 1
            overdue = time.monotonic() - self._shown_at > _SECONDS_BETWEEN_SLOW_FRAMES
            if overdue or self._unshown * _FRAMES >= self.total:
                self._unshown, self._shown_at = 0, time.monotonic()
                viewer.show()

        if (listed := list(chains)) and not viewer.cancelled():
            solve_chains(problem, listed, receive, viewer.cancelled, self.n_jobs)

    def _record(self, number: int, point: SweepPoint, problem: SweepProblem) -> None:
        self.samples[number].record(point)

    def _keep_draft(self, drafts: dict[int, Ensemble], point: SweepPoint) -> None:
        drafts.pop(point.index, None)
        if (result := point.result) and result.draft:
            self._room -= math.prod(result.state.dims) * result.state.rank
            if self._room > 0:
                drafts[point.index] = result.ensemble
