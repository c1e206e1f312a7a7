"""The runs that a solver panel has made on one state."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ... import references
from ...density import State
from ...figures.search import Goal, Track
from ...measures import Measure
from ...results import Ensemble, Progress, Result
from ...roof import solve
from ...solver.history import Step, StopReason
from ...solver.settings import Settings
from ...teaching.population import Population

# The mixers that one run keeps for scrubbing: about 4 MB of them, but never very few.
_KEPT_ENTRIES = 2**18
_FEWEST_FRAMES, _MOST_FRAMES = 16, 2048


class Run:
    """One solve, with enough of its steps to scrub through."""

    def __init__(self, settings: Settings, seed: int, rank: int) -> None:
        self.settings, self.seed = settings, seed
        self.result: Result | None = None
        self.population: Population | None = None
        self._rank = rank
        self._frames: list[tuple[int, Progress]] = []
        self._latest: tuple[int, Progress] | None = None
        self._stride = 1

    @property
    def history(self) -> tuple[Step, ...]:
        if self.result:
            return self.result.history
        return self._latest[1].history if self._latest else ()

    @property
    def track(self) -> Track:
        gap = self.result.gap if self.result else None
        return Track(self.settings, self.seed, self.history, gap)

    def note(self, progress: Progress) -> None:
        """Keep every step, then every second one, and so on as the run grows long."""
        step = self._latest[0] + 1 if self._latest else 0
        self._latest = step, progress
        if step % self._stride == 0:
            self._frames.append(self._latest)
        room = _KEPT_ENTRIES // (progress.step.members * self._rank)
        if len(self._frames) > min(max(room, _FEWEST_FRAMES), _MOST_FRAMES):
            self._frames, self._stride = self._frames[::2], 2 * self._stride

    def at(self, step: int) -> tuple[int, Ensemble]:
        """The last step up to this one that was kept, and its best ensemble."""
        if self.result and step >= len(self.result.history) - 1:
            return len(self.result.history) - 1, self.result.ensemble
        frames = [*self._frames, *filter(None, [self._latest])]
        kept, progress = frames[bisect_right(frames, step, key=lambda frame: frame[0]) - 1]
        return kept, progress.ensemble


class RunLog:
    """Runs on one state, and the value that their errors are measured from.

    `kind` is "runs" for the user's own, "study" for F × CR, or "scan" for the scan over k.
    """

    def __init__(self, state: State, measure: Measure, base: float) -> None:
        self.state, self.measure, self.base = state, measure, base
        self.kind = "runs"
        self.runs: list[Run] = []
        self._exact: float | None = None
        self._best_known: list[float] = []

    @property
    def goal(self) -> Goal:
        unit = self.measure.unit(self.base)
        if self._exact is not None:
            return Goal(self._exact, True, unit)
        values = [*self._best_known, *(run.history[-1].value for run in self.runs)]
        return Goal((max if self.measure.maximise else min)(values), False, unit)

    def perform(self, run: Run, on_step: Callable[[], bool]) -> Result:
        """Solve. `on_step` is called after each step, and stops the run by returning True."""
        if reference := references.recognise(self.state, measure=self.measure, base=self.base):
            self._exact = reference.value

        def callback(progress: Progress) -> bool:
            run.note(progress)
            return on_step()

        return self._solve(run.settings, run.seed, callback)

    def find_goal(self, stopped: Callable[[], bool]) -> None:
        """Without a closed form, get a default solve's value to measure the errors from."""
        if self._exact is not None or self._best_known or stopped():
            return
        for run in self.runs:
            settings, result = run.settings, run.result
            complete = result and result.stop_reason is StopReason.CONVERGED
            if result and complete and replace(settings, generations=None) == Settings():
                self._best_known.append(result.value)
                return
        result = self._solve(Settings(), 0, lambda _: stopped())
        if not stopped():
            self._best_known.append(result.value)

    def _solve(self, settings: Settings, seed: int, callback: Any) -> Result:
        problem: dict[str, Any] = {"measure": self.measure, "base": self.base}
        return solve(self.state, settings=settings, seed=seed, callback=callback, **problem)
