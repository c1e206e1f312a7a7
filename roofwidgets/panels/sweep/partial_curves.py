"""The work of a sweep panel, which can be left and taken up again."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...density import State
from ...references import recognise
from ...results import Result
from ...results.curve import Curve
from ...results.samples import SweepPoint
from ...sweeps.chains import chains
from ...sweeps.problem import SweepProblem
from ...sweeps.schedule import check_workers, solve_chains
from .plan import Plan

_SECONDS_TO_LOOK_AHEAD = 0.5
_SECONDS_OF_OLD_CURVES = 0.2
# Each frame sends the whole figure, so a long sweep gets no more frames than a short one.
_FRAMES = 24
_SECONDS_BETWEEN_SLOW_FRAMES = 2.0


class PartialCurves:
    """A plan's curves, as far as they are known. It keeps numbers, and no states or ensembles."""

    def __init__(self, plan: Plan, n_jobs: int | None, **options: Any) -> None:
        check_workers(n_jobs)
        self.plan = plan
        self.options = options
        labelled = plan.problems(**options)
        self.problems = [problem for _, problem in labelled]
        self.curves = [
            Curve(problem.parameters.values(), label, plan.vary) for label, problem in labelled
        ]
        self.total = sum(map(len, self.problems))
        #: What the bounds are to be proven to, once that has been asked for.
        self.width: float | None = None
        self._unproven = [np.zeros(len(problem), dtype=bool) for problem in self.problems]
        self._n_jobs = n_jobs
        self._looked_ahead = False
        self._unshown, self._shown_at = 0, 0.0

    @property
    def finished(self) -> int:
        return sum(int(curve.finished.sum()) for curve in self.curves)

    @property
    def unproven(self) -> int:
        """How many points still wait for the proof that was asked for."""
        return sum(int(waiting.sum()) for waiting in self._unproven)

    def ask_for_proofs(self, width: float) -> None:
        self.width = width
        self.problems = [replace(problem, width=width) for problem in self.problems]
        self._unproven = [~(each.upper_bounds - each.lower_bounds <= width) for each in self.curves]

    def solve_one(
        self, state: State, cancelled: Callable[[], bool], show: Callable[[], object]
    ) -> Result | None:
        """Solve the chosen state. If that is slow, `show` takes down an older plan's curves."""
        patience = time.monotonic() + _SECONDS_OF_OLD_CURVES

        def watch(_progress: object) -> bool:
            nonlocal patience
            if time.monotonic() > patience:
                patience = math.inf
                show()
            return cancelled()

        try:
            return SweepProblem({}, {}, self.options, self.width).result(state, None, watch)
        except ValueError:
            return None  # The sweep's points fail in the same way, and they say why.

    def advance(self, cancelled: Callable[[], bool], show: Callable[[], object]) -> None:
        """Solve the points that are missing, and call `show` now and then."""
        pairs = list(zip(self.curves, self.problems, strict=True))
        if not self._looked_ahead:
            for curve, problem in pairs:
                _look_ahead(curve, problem, _SECONDS_TO_LOOK_AHEAD / len(pairs), cancelled)
            self._looked_ahead = not cancelled()
            show()
        for number, problem in enumerate(self.problems):
            # No ensembles were kept to start from, so a chain that was cut short is solved again.
            done = self.curves[number].finished & ~self._unproven[number]
            missing = [c for c in chains([len(problem)], {}) if not done[list(c.indices)].all()]
            if missing and not cancelled():
                receive = partial(self._receive, number, problem, show)
                solve_chains(problem, missing, receive, cancelled, self._n_jobs)

    def _receive(
        self, number: int, problem: SweepProblem, show: Callable[[], object], point: SweepPoint
    ) -> None:
        curve = self.curves[number]
        if point.result:
            curve.record_comparisons(point.index, point.result)
        curve.record(point)
        self._unproven[number][point.index] = problem.width != self.width
        self._unshown += 1
        overdue = time.monotonic() - self._shown_at > _SECONDS_BETWEEN_SLOW_FRAMES
        if overdue or self._unshown * _FRAMES >= self.total:
            self._unshown, self._shown_at = 0, time.monotonic()
            show()


def _look_ahead(
    curve: Curve, problem: SweepProblem, seconds: float, cancelled: Callable[[], bool]
) -> None:
    """Fill in the closed form before the solver gets there, if that is quick."""
    measure, base = problem.option("measure"), problem.option("base")
    deadline = time.perf_counter() + seconds
    for index in problem.parameters:
        if cancelled() or time.perf_counter() > deadline:
            return
        # A point that fails here fails in the sweep too, which reports it.
        with suppress(Exception):
            if reference := recognise(problem.state(index), measure=measure, base=base):
                curve.references[index] = reference.value
