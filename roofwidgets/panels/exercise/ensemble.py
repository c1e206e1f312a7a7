"""The task of mixing an ensemble until its average reaches a target, or it passes a check."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np

from ... import states
from ...results import Ensemble, Result, decompose
from ...teaching.disc import has_disc
from ...teaching.moves import best_turn, mixer_from
from ...widgets import markup
from ...widgets.runner import Request
from ..hjw.panel import HJWPanel
from ..roof.panel import RoofPanel
from .task import Host, Task, Verdict, finite

_MOVES = ("members", "angle", "phase", "add", "undo", "eigen", "random", "landscape", "meter")
_DISC_MOVES = ("undo", "eigen")
_MARGIN = 0.01
# Larger kets are not written into an answer sheet.
_MOST_AMPLITUDES = 256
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
        picture: str | None = None,
    ) -> None:
        if picture not in (None, "disc"):
            raise ValueError(f'picture={picture!r} is not known. An exercise can use "disc".')
        self._on_disc = picture == "disc"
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
        moves = _DISC_MOVES if self._on_disc else _MOVES
        make: Any = partial(HJWPanel, step="mix")
        if self._on_disc:
            self._check_disc()
            make = partial(RoofPanel, picture="disc")
        self._panel: HJWPanel | RoofPanel = make(
            problem.sourced.state,
            start=self._start,
            measure=problem.measure,
            base=problem.base,
            controls=[name for name in moves if host.is_offered(name)],
            synchronous=host.synchronous,
        )
        for name in moves:
            host.control(name, self._panel.controls[name])
        self._panel.observe(lambda _: host.clear_feedback(), "ensemble")
        return self._panel

    def _check_disc(self) -> None:
        if self._on_disc and not has_disc(self.problem.sourced.state, self.measure):
            raise ValueError(
                "The disc needs two qubits of rank 2, and a measure such as formation or "
                "concurrence. Choose such a state, or leave out picture=."
            )

    def question(self) -> str:
        move = "Drag the members round the rim" if self._on_disc else "Mix the members"
        if self._check and self._target is None:
            return f"{move} until the ensemble passes the check."
        if self._target is None:
            margin = self._amount(_MARGIN)
            return f"{move} until their average is within {margin} of the best."
        side = "over" if self.measure.maximise else "under"
        return f"{move} until their average is {side} {self._amount(self._target)}."

    def refresh(self) -> bool:
        self._check_disc()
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

    def attempt(self) -> tuple[str, Any]:
        ensemble = self._panel.ensemble
        assert ensemble is not None
        # Kets, since a mixer depends on the eigenvectors that this machine has chosen.
        members = None
        if len(ensemble.state.factor) <= _MOST_AMPLITUDES:
            vectors = ensemble.mixer @ ensemble.state.factor.T
            members = np.stack([vectors.real, vectors.imag], axis=-1).tolist()
        return f"{ensemble.average:z.4f}", members

    def resume(self, answer: str, position: Any) -> None:
        if position is None:
            return
        state = self.problem.sourced.state
        vectors = np.array(position, dtype=float, ndmin=3) @ [1, 1j]
        weights = np.linalg.norm(vectors, axis=1) ** 2
        members = [(p, ket) for p, ket in zip(weights, vectors, strict=True) if p > 0]
        self._panel.ensemble = decompose(
            state, mixer_from(state, members), measure=self.problem.measure, base=self.problem.base
        )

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
        if self._on_disc:
            if attempts == 1:
                return "Drag one end of the chord, and watch the average in the side view."
            return "The roof is made of level beams. Lay the chord along the one through ρ."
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
