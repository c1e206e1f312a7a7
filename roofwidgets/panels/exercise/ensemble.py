"""The task of mixing an ensemble until its average reaches a target, or it passes a check."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

from ... import states
from ...results import Ensemble, Result
from ...teaching.moves import best_turn
from ...widgets import markup
from ...widgets.runner import Request
from ..hjw.panel import HJWPanel
from .task import Host, Task, Verdict, finite

_MOVES = ("members", "angle", "phase", "add", "undo", "eigen", "random", "landscape", "meter")
_MARGIN = 0.01
# A turn that gains less than this is no help to a student.
_WORTHWHILE = 1e-4
_ROUNDING = 1e-9


class EnsembleTask(Task):
    def __init__(
        self,
        state: Any,
        target: float | None = None,
        check: Callable[[Ensemble], Any] | None = None,
        start: Any = "eigen",
    ) -> None:
        if check is not None and not callable(check):
            raise ValueError(
                "check must be a function from an Ensemble to a complaint, or to None."
            )
        if state is None:
            # Two Bell states whose even mixture is separable.
            state = states.bell_mixture([0.5, 0.5, 0, 0])
            if target is None and check is None:
                target = _MARGIN
            if isinstance(start, str) and start == "eigen":
                start = [(0.5, [1, 0, 0, 1]), (0.5, [1, 0, 0, -1])]
        if isinstance(start, str) and start not in ("eigen", "random"):
            raise ValueError(
                f'start={start!r} is no start for an exercise. Use "eigen" or "random".'
            )
        self.state, self._check, self._start = state, check, start
        self._target = None if target is None else finite("target", target)

    def build(self, host: Host) -> w.Widget:
        problem, self._is_offered = self.problem, host.is_offered
        self._panel = HJWPanel(
            problem.sourced.state,
            step="mix",
            start=self._start,
            measure=problem.measure,
            base=problem.base,
            controls=[name for name in _MOVES if host.is_offered(name)],
            synchronous=host.synchronous,
        )
        for name in _MOVES:
            host.control(name, self._panel.controls[name])
        self._panel.observe(lambda _: host.clear_feedback(), "ensemble")
        return self._panel

    def question(self) -> str:
        if self._check and self._target is None:
            return "Mix the members until the ensemble passes the check."
        if self._target is None:
            margin = self._amount(_MARGIN)
            return f"Mix the members until their average is within {margin} of the best."
        side = "over" if self.measure.maximise else "under"
        return f"Mix the members until their average is {side} {self._amount(self._target)}."

    def refresh(self) -> bool:
        panel, problem = self._panel, self.problem
        panel.state = problem.sourced.state
        panel.measure, panel.base = problem.measure, problem.base
        panel.serve_exercise(self._target)
        return True

    def work_out(self, request: Request) -> Result | None:
        self._panel.wait()
        result = self._panel.result
        if result is None:  # The panel is showing the reason.
            return None
        if self._target is not None and self._shortfall(result.value, self._target) > _ROUNDING:
            raise ValueError(
                f"The target {self._amount(self._target)} is out of reach: the solver's best "
                f"is {self._amount(result.value)}. Set another target, or leave it out."
            )
        return result

    def mark(self, answer: Result, attempts: int) -> Verdict:
        ensemble = self._panel.ensemble
        assert ensemble is not None  # Without one there is no answer to mark against.
        reached = f"Your average is {markup.amount(ensemble.average, ensemble.unit, 4)}"
        if self._target is not None or self._check is None:
            margin = -_MARGIN if ensemble.measure.maximise else _MARGIN
            target = answer.value + margin if self._target is None else self._target
            if self._shortfall(ensemble.average, target) > _ROUNDING:
                advice = self._advice(ensemble, answer, attempts)
                return Verdict(False, f"{reached}, {self._miss(ensemble, answer)}. {advice}")
        if self._check:
            complaint = self._check(ensemble)
            if not isinstance(complaint, str | None):
                raise ValueError(
                    f"check returned {complaint!r:.40}. It must return None for a right ensemble, "
                    "and otherwise a sentence that says what is wrong."
                )
            if complaint:
                return Verdict(False, complaint)
        best = f"The solver's best is {markup.amount(answer.value, answer.unit, 4)}."
        return Verdict(True, f"{reached}, and the members still add up to the same ρ. {best}")

    def _miss(self, ensemble: Ensemble, best: Result) -> str:
        """The distance from the number that the question names, and that the meter shows."""
        goal = best.value if self._target is None else self._target
        miss = markup.amount(self._shortfall(ensemble.average, goal), self.unit, 4)
        side = "below" if self.measure.maximise else "above"
        return f"which is {miss} {side} the {'best' if self._target is None else 'target'}"

    def _shortfall(self, value: float, target: float) -> float:
        return target - value if self.measure.maximise else value - target

    def _amount(self, value: float) -> str:
        return f"{round(value, 9):z.4g} {self.unit}".rstrip()

    def _advice(self, ensemble: Ensemble, best: Result, attempts: int) -> str:
        """Which pair to turn; and how far, from the second miss on."""
        turn = best_turn(ensemble, self._panel.position)
        if turn is None or self._shortfall(ensemble.average, turn.average) < _WORTHWHILE:
            needed = int((best.ensemble.probabilities > _ROUNDING).sum())
            stuck = "No single turn that was tried helps much"
            can_jump = self._is_offered("random")
            if len(ensemble) < needed and self._is_offered("add"):
                # Turns alone seldom leave the valley that the fewer members have settled in.
                then = (
                    "press Random to mix it in" if can_jump else "turn it with each of the others"
                )
                return f"{stuck}, and the solver uses {needed} members. Add one, and {then}."
            jump = ", or press Random and go down another slope" if can_jump else ""
            return f"{stuck}. Move the sliders in their finest steps{jump}."
        first, second = (index + 1 for index in turn.pair)
        reach = markup.amount(turn.average, ensemble.unit, 3)
        advice = f"Turning member {first} with member {second} can bring it to {reach}."
        if attempts > 1:
            return (
                f"{advice} Try an angle near {turn.angle:z.0f}° and a phase near {turn.phase:.0f}°."
            )
        return advice
