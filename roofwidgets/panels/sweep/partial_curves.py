"""The work on a panel's curves: closed forms, then drafts, overlays and the full solves."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...measures import Measure
from ...references import recognise
from ...results.curve import Curve
from ...results.samples import SweepPoint
from ...sweeps.chains import Chain, chains, paths
from ...sweeps.problem import SweepProblem
from .overlays import Extra
from .partial_sweep import PartialSweep, Viewer
from .plan import Plan

_SECONDS_TO_LOOK_AHEAD = 0.5
# So many points with a closed form, or without one, stand for a curve.
_TELLING_POINTS = 4


class PartialCurves(PartialSweep):
    """A plan's `curves`, and what is drawn over them."""

    def __init__(self, plan: Plan, n_jobs: int | None, refines: bool, **options: Any) -> None:
        super().__init__(plan, n_jobs, refines, **options)
        self.samples = self.curves = self._empty_curves()
        #: The overlays that are wanted, by their labels.
        self.extras: Mapping[str, Extra] = {}
        self._roofs: dict[str, PartialCurves] = {}
        self._functions: dict[str, list[Curve]] = {}
        self._unproven = [np.zeros(len(problem), dtype=bool) for problem in self.problems]
        self._wants_drafts: list[bool] | None = None

    @property
    def unproven(self) -> int:
        return sum(int(waiting.sum()) for waiting in self._unproven)

    def parts(self) -> list[Any]:
        lines = [curve for curves in self._functions.values() for curve in curves]
        roofs = [part for roof in self._roofs.values() for part in roof.parts()]
        return [*super().parts(), *lines, *roofs]

    def ask_for_proofs(self, width: float) -> None:
        self.width, self.refines = width, True
        self.problems = [replace(problem, width=width) for problem in self.problems]
        self._unproven = [~(each.upper_bounds - each.lower_bounds <= width) for each in self.curves]

    def overlay(self, extras: Mapping[str, Extra]) -> None:
        """Say which overlays are wanted. What is known of the others is kept."""
        self.extras = extras
        for label, extra in extras.items():
            if not isinstance(extra, Measure):
                self._functions.setdefault(label, self._empty_curves())
            elif label not in self._roofs:
                options = self.options | {"measure": extra}
                self._roofs[label] = PartialCurves(self.plan, self.n_jobs, True, **options)

    def roofs(self) -> dict[str, list[Curve]]:
        """The curves of each other measure that is wanted."""
        return {label: roof.curves for label, roof in self._roofs.items() if label in self.extras}

    def functions(self) -> dict[str, list[Curve]]:
        """The curves of each of the user's functions that is wanted."""
        return {label: each for label, each in self._functions.items() if label in self.extras}

    def sketch(self, viewer: Viewer) -> None:
        if self._wants_drafts is None:
            seconds = _SECONDS_TO_LOOK_AHEAD / max(1, len(self.curves))
            pairs = zip(self.curves, self.problems, strict=True)
            fits = [_look_ahead(*pair, seconds, viewer.cancelled) for pair in pairs]
            if viewer.cancelled():
                return
            # Where a closed form is on show already, drafts would only hold up the digits.
            self._wants_drafts = [not (each and self.refines) for each in fits]
            viewer.show()
        for number, curve in enumerate(self.curves):
            if self._wants_drafts[number]:
                missing = paths(np.flatnonzero(~curve.reached), draft=True)
                self._solve(number, (Chain(tuple(path)) for path in missing), viewer, draft=True)

    def advance(self, viewer: Viewer) -> None:
        self.sketch(viewer)
        for label, curves in self.functions().items():
            for curve, problem in zip(curves, self.problems, strict=True):
                _evaluate(self.extras[label], curve, problem, viewer.cancelled)
            viewer.show()
        others = [self._roofs[label] for label in self.roofs()]
        for other in others:
            other.refines = self.refines
            other.sketch(viewer)
        if self.refines:
            for each in (self, *others):
                each._refine(viewer)

    def _refine(self, viewer: Viewer) -> None:
        for number, curve in enumerate(self.curves):
            done = curve.finished & ~self._unproven[number]
            # No finished ensemble is kept to start from, so a chain that was cut is solved again.
            missing = (c for c in chains(curve.grid.shape, {}) if not done[list(c.indices)].all())
            self._solve(number, missing, viewer, draft=False)

    def _record(self, number: int, point: SweepPoint, problem: SweepProblem) -> None:
        if point.result:
            self.curves[number].record_comparisons(point.index, point.result)
        self.curves[number].record(point)
        self._unproven[number][point.index] = problem.width != self.width

    def _empty_curves(self) -> list[Curve]:
        pairs = zip(self.labels, self.problems, strict=True)
        return [Curve(each.parameters.values(), label, self.plan.vary) for label, each in pairs]


def _look_ahead(
    curve: Curve, problem: SweepProblem, seconds: float, cancelled: Callable[[], bool]
) -> bool:
    """Fill in the closed form before the solver gets there, and say whether it seems to fit all."""
    measure, base = problem.option("measure"), problem.option("base")
    deadline = time.perf_counter() + seconds
    fitted = unfitted = 0
    for index in problem.parameters:
        if cancelled() or time.perf_counter() > deadline or unfitted >= _TELLING_POINTS:
            return not unfitted and fitted >= _TELLING_POINTS
        # A point that fails here fails in the sweep too, which reports it.
        with suppress(Exception):
            if reference := recognise(problem.state(index), measure=measure, base=base):
                curve.references[index] = reference.value
                fitted += 1
            else:
                unfitted += 1
    return not unfitted


def _evaluate(
    function: Any, curve: Curve, problem: SweepProblem, cancelled: Callable[[], bool]
) -> None:
    """Fill a curve with a user's function of each state."""
    for index in np.flatnonzero(~curve.reached).tolist():
        if cancelled():
            return
        try:
            curve.values[index] = complex(function(problem.given(index))).real
        except Exception as error:
            curve.record(problem.failure(index, error))
