"""The play button of a run or a list of states, and its curve."""

import math
from collections.abc import Callable
from typing import Any

import ipywidgets as w
import numpy as np

from ...figures.curves import timeline_figure
from ...measures import Measure
from ...results import Result
from ...results.curve import Curve
from ...results.samples import SweepPoint
from ...widgets import markup
from ...widgets.controls import set_visible, stack, toolbar
from ...widgets.plot import Click, Plot
from ...widgets.runner import Request
from ...widgets.timer import Timer
from ..base.follower import Follower
from ..base.sourced import SourcedState


class Timeline(w.VBox):
    """Play and the curve, for a family that has steps. `step` moves the panel to new values."""

    def __init__(self, step: Callable[[dict[str, Any]], object]) -> None:
        self.play = w.ToggleButton(description="Play", tooltip="Step through the states")
        self.timer = Timer(0.15)
        self.plot = Plot("The value at each step, with the present one marked", height=230)
        self._notes = w.HTML()
        self._step = step
        self._key: tuple[Any, ...] = ()
        self.curve, self._now = Curve([]), 0
        super().__init__([stack(toolbar(self.play, self.timer), self.plot, self._notes)])

    def show(self, sourced: SourcedState, measure: Measure, base: float) -> None:
        self._sourced, self._measure, self._base = sourced, measure, base
        self._steps = steps = sourced.family.steps if sourced.family else None
        set_visible(self, steps is not None)
        if (key := (sourced.family, sourced.reading, measure, base)) != self._key:
            self._key, self.curve = key, Curve(steps.choices if steps else [])
        if steps is None:
            self.play.value = self.timer.running = False
            return
        self._now = steps.choices.index(sourced.values[steps.name])
        self._draw()

    def toggle(self) -> None:
        self.timer.running = self.play.value
        self.play.description = "Pause" if self.play.value else "Play"
        if self.play.value and self._now == len(self.curve.parameters) - 1:
            self._go_to(0)

    def advance(self) -> None:
        """One beat of Play, which waits for a draft of each value."""
        if self.play.value and self.curve.reached[self._now]:
            if self._now == len(self.curve.parameters) - 1:
                self.play.value = False
                return
            try:
                self._go_to(self._now + 1)
            except ValueError:
                self.play.value = False
                raise

    def open_point(self, click: Click) -> None:
        if click.trace == 0:
            self._go_to(click.point)

    def _go_to(self, index: int) -> None:
        if self._steps:
            self._step({self._steps.name: self._steps.choices[index]})

    def note(self, result: Result) -> None:
        """Take the draft or the finished solve of the present state."""
        if self._steps and not (result.draft and self.curve.reached[self._now]):
            self.curve.record(SweepPoint(self._now, None, result), evidence=())
            self._draw()

    def fill(self, request: Request, draft: bool, seconds: float = math.inf) -> None:
        """Draft or solve the steps that lack it, from the present one on, for about so long."""
        sourced, steps, curve, follower = self._sourced, self._steps, self.curve, Follower()
        if request.stopped or steps is None or sourced.family is None:
            return
        solve, measure = follower.draft if draft else follower.digits, self._measure
        options = {"measure": measure, "base": self._base, "callback": lambda _: request.stopped}
        deadline = request.seconds + seconds
        missing = np.flatnonzero(~(curve.reached if draft else curve.finished)).tolist()
        for index in sorted(missing, key=lambda index: index < self._now):
            try:
                step = {steps.name: steps.choices[index]}
                state = sourced.at(sourced.family, step, measure).state
                point = SweepPoint(index, None, solve(state, **options))
            except ValueError as error:
                point = SweepPoint(index, None, error=str(error))
            if request.stopped:
                break
            request.publish(curve.record, point, ())
            request.stream(self._draw)
            if request.seconds > deadline:
                break
        if missing:
            request.publish(self._draw)

    def _draw(self) -> None:
        curve, measure = self.curve, self._measure
        label = self._steps.label if self._steps else ""
        unit = measure.unit(self._base)
        self.plot.figure = timeline_figure(curve, label, measure.label, unit, self._now)
        notes = markup.soft(curve.noise_note)
        if drafts := curve.drafts.sum():
            notes += markup.soft(f"Hollow points are drafts: {drafts} of {len(curve.drafts)}.")
        if errors := list(curve.errors.values()):
            notes += markup.note(f"{len(errors)} of the states failed: {errors[0]:.400}", "warning")
        self._notes.value = notes
