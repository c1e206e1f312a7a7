"""Build a state, or bring your own, and see its entanglement."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import ipywidgets as w
import traitlets

from ...density import State
from ...figures.state import density_matrix, spectrum
from ...measures import resolve
from ...proofs.certificate import prove
from ...publish.inputs import Input
from ...results import Progress, Result
from ...solver.history import CUT_SHORT, StopReason
from ...states.catalogue import FAMILIES
from ...tomography.counts import Counts
from ...widgets import markup
from ...widgets.controls import button, column, dropdown, row, set_choices, set_class, set_visible
from ...widgets.export import Copy, figure_download
from ...widgets.plot import Plot
from ...widgets.runner import PAGE_LOCK, Request
from ..base.estimating import estimate_for
from ..base.family_panel import FamilyPanel
from ..base.follower import Follower, proven_at_rest
from ..base.subject import Problem
from . import summary
from .cut import CutControls
from .family import FamilyControls
from .own import OwnState
from .proof import ProofControls
from .timeline import Timeline

_FIRST_FAMILY = "dephased_qubits"
_OWN = "Your own state"
# Up to this dimension, drawing is quick enough for the slider's own handler. The browser then
# sends the next position only when this one is drawn, so a drag never outruns the picture.
_QUICK_DIMENSION = 64
_SECONDS_BEFORE_PROGRESS = 0.3
# How long the digits wait for a draft of the curve, and how long a draft shows before the search.
_SECONDS_FOR_THE_CURVE = 2.0
_SECONDS_OF_A_DRAFT = 1.5
_SECONDS_BEFORE_STOP = 0.5
_CONTROLS = {"family", "presets", "parameters", "play", "cut", "prove", "measure", "unit", "export"}


class StatePanel(FamilyPanel):
    """Build a state with sliders, or paste or upload one, and see its entanglement.

    Parameters
    ----------
    state
        A state of your own: anything that `as_state` takes. Or a function of keywords that returns
        one, the result of a qutip solver, a list of states, or `Counts`.
    sliders
        For a function, each parameter's ``(min, max)``, ``(min, max, step)`` or list of choices.
    family
        In its place, the name of a function of `states`. By default "dephased_qubits".
    values
        Starting values of the parameters. That of a result is "t", and that of a list "index".
    **options
        `dims`, `part`, `keep`, `repair`, `measure` and `base`, as for `solve`. `synchronous=True`
        computes in the caller's thread. `controls` lists the controls to show, from "family",
        "presets", "parameters" (or single parameters by name), "play", "cut", "prove", "measure",
        "unit" and "export".

    Attributes
    ----------
    state, family, values, measure, base
        Traits that can be assigned, observed and linked. `family` is None for a single state.
    result
        A trait: the solver's `Result` for this state, or None while it is being found. It is
        never a draft.

    Examples
    --------
    >>> panel = StatePanel(family="werner", values={"p": 1}, controls=["p"], synchronous=True)
    >>> round(panel.result.value, 9)
    1.0
    >>> panel.close()
    """

    #: The draft on show, for the Explorer's bar. It never becomes `result`.
    _draft = traitlets.Any()

    def __init__(
        self,
        state: Any = None,
        *,
        sliders: Mapping[str, Any] | None = None,
        family: Any = None,
        values: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> None:
        super().__init__(state, family, values, sliders, _FIRST_FAMILY, **options)
        #: The state in the pictures, and whether its facts are those of a cut.
        self._drawn: tuple[State | None, bool] = None, False
        self._held: State | None = None
        self._follower = Follower()
        self._only: set[str] | None = None
        if self._shown and (named := self._shown & self.values.keys()):
            self._only = None if "parameters" in self._shown else named
            self._shown = self._shown | {"parameters"}
        if self._shown and "parameters" in self._shown:
            self._shown = self._shown | self.values.keys()

        self._menu = self._control("family", dropdown("State", []), self._choose_family)
        self._menu.add_class("rw-wide")
        self._builder = FamilyControls(self._adopt_slider)
        self._control("parameters", self._builder.sliders)
        self._control("presets", self._builder.presets, self._choose_preset)
        self._own = OwnState(self._sourced.reading.get("repair"))
        self._own.paste.on_msg(self._guard()(self._receive))
        for each in self._own.options:
            self._watch(each, self._read)
        if not self._is_offered("family"):
            self._own.add_class("rw-withheld")
        self._timeline = timeline = Timeline(self._subject.slide)
        self._control("play", timeline.play, timeline.toggle)
        timeline.timer.on_msg(self._guard()(lambda *_: timeline.advance()))
        timeline.plot.on_click(self._guard()(timeline.open_point))
        self._cut = self._control("cut", CutControls(self._choose_cut, self._watch))
        self._cut.plot.on_click(self._guard()(self._cut.open_pair))

        self._matrix = Plot("The density matrix", height=300)
        self._spectrum = Plot("The eigenvalues of the density matrix", height=196)
        self._facts = w.HTML(_dom_classes=["rw-pairs"])
        self._answer = w.HTML(_dom_classes=["rw-answer"])
        self._stop = self._watch(button("Stop here"), self._runner.cancel)
        self._proof = ProofControls()
        self._control("prove", self._proof)
        self._watch(self._proof.button, self._prove)
        self._code = Copy("Copy as code")

        self._show_source()
        pictures = row(
            column(self._matrix, width=280, grow=3).add_class("rw-square"),
            column(self._spectrum, self._facts, width=170),
        )
        self._lay_out(
            row(
                column(self._menu, self._builder, timeline, self._own, width=250, grow=2),
                column(pictures, self._answer, self._proof, self._stop, width=470, grow=3),
            ),
            self._cut,
            exports=[
                self._code,
                self._result_download(),
                figure_download("state.html", self._matrix, self._spectrum),
            ],
        )

    # Choosing the state

    def _show_source(self) -> None:
        """Bring the controls in line with the state and its source."""
        chosen, model = self._sourced, self._subject.model
        menu: list[tuple[str, Any]] = [(each.label, name) for name, each in FAMILIES.items()]
        menu += [(model.family.label, model.family)] if model and model.family else []
        with self._quietly():
            set_choices(self._menu, [*menu, (_OWN, _OWN)])
            self._menu.value = self.family or _OWN
            if chosen.family:
                self._builder.show(chosen.family, self._subject.slider_values)
                for name in [name for name, each in self.controls.items() if each.comm is None]:
                    del self.controls[name]
            elif chosen.whole is not self._held:
                is_given = chosen is self._subject.own and chosen.state is not self._drawn[0]
                name = "the state you gave" if is_given else "the last state"
                self._own.hold(chosen.whole, name, chosen.counts)
                self._held = chosen.whole
        self._own.describe_for(self._measure)
        self._code.text = f"import roofwidgets as rw\n\n{summary.code_of(chosen)}"
        set_visible(self._builder, chosen.family is not None)
        set_visible(self._own, chosen.family is None)
        self._set_hint(summary.hint(chosen, self._measure, self._is_offered))

    def _adopt_slider(self, name: str, slider: w.Widget) -> None:
        self._watch(slider, lambda: self._subject.slide(self._builder.sliders.values))
        # A user's parameter may have the name of one of the panel's own controls.
        if name not in _CONTROLS:
            self._control(name, slider)
        set_visible(slider, self._only is None or name in self._only)

    def _mutable_parts(self) -> list[Any]:
        return [*super()._mutable_parts(), self._timeline.curve]

    def _inputs(self) -> Iterator[Input]:
        yield from super()._inputs()
        steps = self._sourced.family and self._sourced.family.steps
        for each in self._builder.sliders.inputs():
            if steps and each.name == steps.name:
                each.widgets = [*each.widgets, self._timeline.play]
            yield each

    def _choose_family(self) -> None:
        self.family = None if self._menu.value == _OWN else self._menu.value

    def _choose_preset(self) -> None:
        if (name := self._builder.presets.value) and (family := self._sourced.family):
            self._subject.slide(family.presets[name])

    def _choose_cut(self, keep: list[int], part: list[int]) -> None:
        self._subject.change(sourced=self._sourced.cut(keep, part))

    def _receive(self, _box: Any, content: dict[str, Any], buffers: list[Any]) -> None:
        with self._quietly():
            self._own.receive(content["name"], content["size"], buffers)
        self._read()

    def _read(self) -> None:
        if sourced := self._own.read(self.measure):
            self._held = sourced.whole
            self._subject.change(sourced=sourced)

    # Showing it

    def _refresh(self) -> None:
        problem, state, measure, base = self._problem, self.state, self._measure, self.base
        self._runner.abandon()
        self._draft = None
        self.set_trait("result", None)
        self._show_source()
        self._timeline.show(self._sourced, measure, base)
        if self._is_offered("cut"):
            self._cut.show(self._sourced, measure, base)
        self._proof.offer(None)
        set_class(self._answer, "rw-stale", True)
        set_visible(self._stop, False)
        shown = state, measure.bipartite and bool(state.part)
        if shown != self._drawn and math.prod(state.dims) <= _QUICK_DIMENSION:
            self._draw(shown, *_pictures(*shown))

        def work(request: Request) -> None:
            if shown != self._drawn:
                request.publish(self._draw, shown, *_pictures(*shown))
            if counts := problem.sourced.counts_of_state:
                self._estimate(request, counts, problem)
                return
            try:
                result = self._solve(request, problem)
            except Exception:
                request.publish(self._show_answer, summary.headline(measure, "not computed"))
                raise
            if result:
                request.publish(self._show_result, result)
                self._tighten(request, result)
                self._fill_in(request)

        self._runner.submit(work)

    def _solve(self, request: Request, problem: Problem) -> Result | None:
        """Show a draft, and then search for the digits."""
        measure = resolve(problem.measure)
        patience = time.monotonic() + _SECONDS_BEFORE_PROGRESS

        def on_step(progress: Progress) -> None:
            if time.monotonic() > patience:
                request.stream(self._show_progress, progress.value, request.seconds)

        def on_draft(draft: Result) -> None:
            nonlocal patience
            answer = summary.draft_facts(draft, measure)
            with PAGE_LOCK:
                # In a drag the next state has always come by now, and its draft will follow.
                if not request.stale or self._has_slid_from(problem):
                    self._show_answer(answer)
                    self._draft = draft
            request.publish(self._timeline.note, draft)
            self._timeline.fill(request, draft=True, seconds=_SECONDS_FOR_THE_CURVE)
            patience = time.monotonic() + _SECONDS_OF_A_DRAFT

        state = problem.sourced.state
        return self._follower.follow(
            state, request, on_draft, on_step, measure=measure, base=problem.base
        )

    def _estimate(self, request: Request, counts: Counts, problem: Problem) -> None:
        """Show the interval of counts, in place of the bounds of their most likely state."""

        def show_stage(stage: str) -> None:
            self._show_answer(summary.headline(self._measure, "", stage))

        if found := estimate_for(request, counts, problem, show_stage):
            request.publish(self._show_answer, summary.estimate_facts(found))
            request.publish(self.set_trait, "result", found.result)
            self._fill_in(request)

    def _has_slid_from(self, problem: Problem) -> bool:
        """Whether nothing but the values of the parameters has changed since `problem`."""
        then, now = problem.sourced, self._sourced
        if (
            self.comm is None
            or then.family is None
            or problem._replace(sourced=now) != self._problem
        ):
            return False
        return then.family is now.family and then.reading == now.reading

    def _tighten(self, request: Request, result: Result) -> None:
        """Once the controls rest, spend a moment on the bounds of a state that has no formula."""
        if result.reference or not request.in_background:
            return
        self._timeline.fill(request, draft=True, seconds=_SECONDS_FOR_THE_CURVE)
        proof = proven_at_rest(result, request)
        if proof.lower_bound > result.lower_bound:
            request.publish(self._show_result, proof)

    def _fill_in(self, request: Request) -> None:
        """Solve for the curve and for the map of pairs, as far as they are not yet known."""
        self._timeline.fill(request, draft=True)
        if self._is_offered("cut") and not request.stopped:
            self._cut.fill(request)
        self._timeline.fill(request, draft=False)

    def _prove(self) -> None:
        result, width, seconds = self.result, self._proof.width, self._proof.seconds
        if result is None:
            return
        self._proof.begin(result)

        def work(request: Request) -> None:
            def report(lower: float, upper: float) -> bool:
                request.stream(self._show_bounds, lower, upper, request.seconds)
                return request.stopped

            proof = prove(result, width, seconds, report)
            # A proof that is cut short takes nothing from a search that had converged.
            if proof.stop_reason is not StopReason.CONVERGED:
                proof = replace(proof, stop_reason=result.stop_reason)
            request.publish(self._show_result, proof, True)
            self._fill_in(request)

        self._runner.submit(work)

    def _draw(self, shown: tuple[State, bool], matrix: Any, eigenvalues: Any, facts: str) -> None:
        self._drawn = shown
        self._matrix.figure, self._spectrum.figure, self._facts.value = matrix, eigenvalues, facts

    def _show_progress(self, value: float, seconds: float) -> None:
        best = summary.bounded(markup.amount(value, self._unit), self._measure)
        self._show_answer(summary.headline(self._measure, best, "Still searching…"))
        self._offer_stop(seconds)

    def _show_bounds(self, lower: float, upper: float, seconds: float) -> None:
        self._proof.show(lower, upper)
        self._offer_stop(seconds)

    def _offer_stop(self, seconds: float) -> None:
        set_visible(self._stop, seconds > _SECONDS_BEFORE_STOP and not self._runner.synchronous)

    def _show_result(self, result: Result, is_proof: bool = False) -> None:
        (self._proof.finish if is_proof else self._proof.offer)(result)
        self._show_answer(summary.result_facts(result, self._measure))
        if result.stop_reason not in CUT_SHORT:
            self._timeline.note(result)
        self.set_trait("result", result)

    def _show_answer(self, answer: str) -> None:
        self._answer.value = answer
        set_class(self._answer, "rw-stale", False)
        set_visible(self._stop, False)


def _pictures(state: State, has_cut: bool) -> tuple[Any, Any, str]:
    return density_matrix(state), spectrum(state), summary.state_facts(state, has_cut)
