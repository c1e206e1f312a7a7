"""The panel that steps through the Schrödinger-HJW theorem, and then hands the mixer over."""

from collections.abc import Iterator, Sequence
from typing import Any

import ipywidgets as w
import numpy as np
import plotly.graph_objects as go

from ...figures import ensemble as bars
from ...figures import equation, style
from ...figures.matrix import Basis, shown_basis
from ...publish.inputs import Input, Selector
from ...results import Ensemble
from ...solver.settings import Settings
from ...teaching.charlie import Axis, axis_of
from ...teaching.moves import angle_scan, random_averages
from ...widgets import markup
from ...widgets.controls import button, column, row, set_class, set_visible, stack, toolbar
from ...widgets.plot import Click, Plot
from ...widgets.runner import Request
from ...widgets.timer import Timer
from ..mixing import MixingPanel
from .charlie import CharlieView
from .lesson import STEPS, Lesson
from .members import members_table
from .meter import meter, standing

_MIX, _CHARLIE = len(STEPS) + 1, len(STEPS) + 2
_NAMED_STEPS = {"mix": _MIX, "charlie": _CHARLIE}
_FIRST_WITH_MIXER = 3
_TURN = (
    "<p>A turn mixes two members, φᵢ = √pᵢ ψᵢ, and keeps ρ.</p>"
    '<div class="rw-turn">'
    "φ<sub>{0}</sub> → cos θ φ<sub>{0}</sub> + e<sup>iα</sup> sin θ φ<sub>{1}</sub><br>"
    "φ<sub>{1}</sub> → cos θ φ<sub>{1}</sub> − e<sup>−iα</sup> sin θ φ<sub>{0}</sub></div>"
)


class HJWPanel(MixingPanel):
    """Eight steps from ρ to its best ensemble, and then the mixer in your own hands.

    Parameters
    ----------
    state
        Anything that `as_state` takes. By default, a decohered Bell-like state.
    step
        Where to open: 1 to 8, "mix" for mixing by hand, or "charlie" to make the ensemble by
        measuring the system that purifies ρ.
    start
        The first ensemble: "eigen", "random", "best", an `Ensemble`, a mixer, or a list of
        (probability, ket) pairs. By default, the eigen-ensemble with two members turned by 15°.
    seed
        For the random ensembles and the solver.
    settings
        For the solver. By default it is given 20 seconds at most.
    **options
        `measure`, `base`, `dims`, `part` and `repair` as for `solve`; `synchronous`; and
        `controls`, which to show of "steps", "members", "angle", "phase", "add", "undo", "eigen",
        "random", "best", "meter", "landscape", "measure", "unit" and "export".

    Attributes
    ----------
    state, measure, base
        Traits, which may be assigned or linked.
    ensemble
        The `Ensemble` on show. Assigning one also assigns its state, measure and base.
    result
        The solver's `Result`, or None until it has come.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> panel = HJWPanel(rw.states.bell_mixture([0.8, 0.2, 0, 0]), step="mix", start="eigen")
    >>> round(panel.ensemble.average, 4)
    1.0
    >>> panel.controls["angle"].value = 45
    >>> round(panel.ensemble.average, 4)
    0.469
    >>> panel.close()
    """

    def __init__(
        self,
        state: Any = None,
        *,
        step: int | str = 1,
        start: Any = None,
        seed: int = 0,
        settings: Settings | None = None,
        **options: Any,
    ) -> None:
        if step not in (*range(1, _MIX), *_NAMED_STEPS):
            raise ValueError(f'step={step!r} is not known. Choose from 1 to 8, "mix" or "charlie".')
        super().__init__(state, start, seed, settings, **options)
        self._in_exercise = False
        self._target: float | None = None
        navigation = self._make_navigation(_NAMED_STEPS[step] if isinstance(step, str) else step)
        self._text = w.HTMLMath(_dom_classes=["rw-lesson"])
        self._meter = self._control("meter", w.HTML())
        self._rebuilt_note = w.HTML()
        self._main = Plot("The ensemble")
        self._beside = Plot("The ensemble")
        self._landscape = Plot("The average at each angle of this turn", height=215)
        self._rebuilt = Plot("The members' shares, which add up to ρ", height=190)
        self._landscape.on_click(self._guard()(self._jump_to_angle))
        self._rule, self._table = w.HTML(), w.HTML()
        self._charlie = CharlieView()
        self._charlie.observe(self._guard()(self._follow_axis), "move")
        self._turning = stack(self._rule, self._members, self._angle, self._phase)
        self._editing = toolbar(*self._edits)
        self._jumping = toolbar(*self._jumps)
        self._beside_box = column(self._beside, width=220)
        self._landscape_box = self._control("landscape", column(self._landscape, width=200))
        self._below = stack(self._rebuilt, self._rebuilt_note)
        self._score = stack(self._table, self._meter)
        moves = toolbar(self._editing, self._jumping)
        self._words = column(self._text, self._turning, moves, self._score, width=300)
        pictures = row(column(self._main, width=200), self._beside_box, self._landscape_box)
        self._pictures = column(pictures, self._below, width=420, grow=2)
        body = stack(self._charlie, row(self._words, self._pictures))
        set_class(body, "rw-paged", self._is_offered("steps"))
        self._finish(navigation, body, filename="ensemble.html")
        self.observe(self._on_busy, "busy")

    # Moving through the steps

    def _make_navigation(self, step: int) -> w.Widget:
        self._steps = w.ToggleButtons(options=self._step_names(), value=step)
        self._back = self._watch(button("◂ Back", "The step before"), lambda: self._go(-1))
        self._next = self._watch(button("Next ▸", "The step after", True), lambda: self._go(1))
        self._play = w.ToggleButton(description="Play", tooltip="Move on every few seconds")
        self._timer = Timer(7.0)
        self._watch(self._steps, self._on_step)
        self._watch(self._play, self._on_play)
        self._timer.on_msg(self._guard()(self._on_beat))
        player = toolbar(self._back, self._next, self._play, self._timer)
        return self._control("steps", toolbar(player, self._steps).add_class("rw-steps"))

    def _inputs(self) -> Iterator[Input]:
        yield Selector("steps", [self._steps, self._back, self._next])
        yield from super()._inputs()

    def _step_names(self) -> list[tuple[str, int]]:
        names = [f"{number} {name}" for number, name in enumerate(STEPS, 1)]
        if self._measure.maximise:
            names[-1] = names[-1].replace("Minimum", "Maximum")
        if not self._measure.bipartite:
            names = [name.replace("Schmidt", "Measure") for name in names]
        names += ["Mix by hand", "Charlie"]
        return [(name, number) for number, name in enumerate(names, 1)]

    def _go(self, by: int) -> None:
        self._steps.value = min(max(self._steps.value + by, 1), _CHARLIE)

    def _on_step(self) -> None:
        if self._steps.value >= len(STEPS):
            self._play.value = False
        self._draw()

    def _on_play(self) -> None:
        if self._play.value and self._steps.value >= len(STEPS):
            with self._quietly():
                self._steps.value = 1
            self._draw()
        self._play.description = "Pause" if self._play.value else "Play"
        self._timer.running = self._play.value

    def _on_beat(self, *_: Any) -> None:
        if self._play.value:
            self._go(1)

    def _jump_to_angle(self, click: Click) -> None:
        if click.trace == 0:
            self._angle.value = click.x

    def _follow_axis(self, _change: Any) -> None:
        angle = self._charlie.take_move()["angle"]
        if self.state.rank == 2:
            self._moves.follow(Axis(angle, self._charlie.phase).position)
            self._moved()

    # In an exercise

    def serve_exercise(self, target: float | None) -> None:
        """Leave all hints and verdicts to an exercise, and draw its target."""
        self._in_exercise, self._target = True, target
        if self.ensemble is not None:
            self._draw()

    def _levels(self) -> dict[str, float]:
        """The lines across the landscape."""
        # Whoever hides the meter does not want the answer given away here.
        result = self.result if self._is_offered("meter") else None
        levels = {"solver": result.value if result else None, "target": self._target}
        return {name: level for name, level in levels.items() if level is not None}

    @property
    def _tells_value(self) -> bool:
        return self._is_offered("meter")

    # Drawing

    def _figures(self) -> Sequence[go.Figure | None]:
        if self._steps.value == _CHARLIE:
            return [bars.members(self._current)]
        return [plot.figure for plot in (self._main, self._beside, self._landscape, self._rebuilt)]

    def _forget(self) -> None:
        self._record: float | None = None
        self._random_averages: np.ndarray | None = None
        self._basis: Basis = shown_basis(self.state, self._measure)
        if (names := self._step_names()) != list(self._steps.options):
            with self._quietly():
                step = self._steps.value
                self._steps.options = names
                self._steps.value = step

    def _prepare(self, request: Request, ensemble: Ensemble) -> bool:
        def keep(averages: np.ndarray) -> None:
            self._random_averages = averages
            if self._steps.value == len(STEPS):
                self._draw()

        request.publish(keep, random_averages(ensemble, self._seed))
        return True

    def _draw(self) -> None:
        ensemble, step = self._current, self._steps.value
        if self.position.by_hand:
            tried = [ensemble.average] + ([] if self._record is None else [self._record])
            self._record = max(tried) if ensemble.measure.maximise else min(tried)
        mixing, measuring = step == _MIX, step == _CHARLIE
        self._back.disabled, self._next.disabled = step == 1, measuring
        self._words.layout.flex = "1 1 300px" if mixing else "2 1 440px"
        for part in (self._rule, self._score, self._below, self._landscape_box):
            set_visible(part, mixing)
        # A qubit's measurement is set by its axis, and a larger one only by turns.
        for part in (self._turning, self._editing):
            set_visible(part, mixing or (measuring and self.state.rank > 2))
        set_visible(self._jumping, step >= _FIRST_WITH_MIXER)
        set_visible(self._text, step < _MIX)
        set_visible(self._charlie, measuring)
        set_visible(self._pictures, not measuring)
        self._main.height = self._beside.height = 215 if mixing else 340
        self._set_hint("" if self._in_exercise else self._suggestion(step))
        if measuring:
            self._charlie.show(ensemble, self._basis, axis_of(self.position))
            return
        if mixing:
            self._draw_mixing(ensemble)
            return
        lesson = Lesson(ensemble, self._basis, self.result or self._draft, self._random_averages)
        page = lesson.page(step)
        self._text.value = page.html(lesson.caption(step))
        self._show_figures(page.title, *page.figures or [style.message("Searching…")])
        self._landscape.figure = self._rebuilt.figure = None

    def _show_figures(self, label: str, main: go.Figure, beside: go.Figure | None = None) -> None:
        self._main.label = self._beside.label = label
        # One square matrix in a wide plot would stand far from its key.
        self._main.layout.max_width = "370px" if self._steps.value == 1 else "none"
        self._main.figure, self._beside.figure = main, beside
        set_visible(self._beside_box, beside is not None)

    def _draw_mixing(self, ensemble: Ensemble) -> None:
        position, basis = self.position, equation.narrowed(self._basis)
        self._text.value = ""
        self._rule.value = _TURN.format(*(index + 1 for index in position.pair))
        self._table.value = members_table(ensemble, self._basis, position.pair)
        members = bars.members(ensemble, picked=position.pair)
        self._show_figures("The members, and their average", members)
        if self._is_offered("landscape"):
            if scan := angle_scan(ensemble, position):
                figure = bars.landscape(ensemble, scan, position.angle, self._levels())
            elif position.can_turn:
                figure = style.message("Too large to scan<br>every angle.")
            else:
                figure = style.message("A turn takes two members.<br>Add one.")
            self._landscape.figure = figure
        self._rebuilt.figure = equation.rebuilt(ensemble, basis, position.pair)
        error = max(equation.rebuild_error(ensemble, basis), 1e-16)
        shown = f" Shown: {basis.note}." if basis.note else ""
        note = f"The shares pᵢ|ψᵢ⟩⟨ψᵢ| move, and their sum stays ρ (to within {error:.0e}).{shown}"
        key = markup.colour_key("Area is size, and colour is phase:", style.PHASE_KEY)
        self._rebuilt_note.value = key + markup.soft(note)
        self._show_meter()

    def _on_busy(self, _change: Any) -> None:
        if self._own is not None:
            self._show_meter()

    def _show_meter(self) -> None:
        ensemble, result = self._current, self.result
        found = result or self._draft
        best = found.value if found else None
        values = {"Now": ensemble.average, "Your best": self._record, "Solver": best}
        top = bars.steady_range(ensemble, best or 0, self._record or 0)[1]
        verdict = "" if self._in_exercise else standing(self._record, result, self.busy)
        self._meter.value = meter(values, ensemble.unit, top, self._solver_text()) + verdict

    def _suggestion(self, step: int) -> str:
        if step == _CHARLIE:
            move = "drag his axis" if self.state.rank == 2 else "change the mixer"
            return f"Charlie holds the system that purifies ρ. Fire shots, {move}, and fire again."
        if step == _MIX and not self.position.can_turn:
            move = "Add a member and turn it. " if self._is_offered("add") else ""
            return f"{move}Can any ensemble change the average of a pure state?"
        if step == _MIX:
            goal = "high" if self._measure.maximise else "low"
            sliders = ", then the ".join(filter(self._is_offered, ("angle", "phase")))
            question = f"How {goal} can the average go while ρ stays?"
            return f"Drag the {sliders}. {question}" if sliders else ""
        if step >= _FIRST_WITH_MIXER and self._is_offered("random"):
            return "Press Random for another mixer. What changes in this step, and what stays?"
        return "Press Next to go from ρ to the best average." if self._is_offered("steps") else ""
