"""The panel that draws the entanglement along one parameter, or as a map over two."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import traitlets

from ...density import State
from ...proofs.certificate import why_no_proof
from ...publish import inputs
from ...results import Result
from ...solver.settings import Settings, checked_seed
from ...widgets.controls import button, set_visible, toolbar
from ...widgets.export import Download, figure_download
from ...widgets.plot import Click
from ...widgets.runner import Request
from ..base.panel import Panel
from ..base.sourced import SourcedState, take_reading
from . import pictures
from .cursor import Cursor, at_point, first_cursor, on_family
from .form import OWN, Form
from .overlays import OverlayControls, read_overlays
from .partial_curves import PartialCurves
from .partial_map import PartialMap
from .partial_sweep import PartialSweep, Viewer
from .plan import Plan, source_of
from .presets import first_plan, preset_plan
from .view import View

_PROVEN_WIDTH = 1e-3
# Up to this rank a full solve takes milliseconds, so the chosen state needs no draft.
_QUICK_RANK = 4
# Of each slider of a map in a recording, where every pair of positions takes a solve.
_RECORDED_POSITIONS = 11
_CLICK_HINT = "Click a point to move the ring to its state."
_OVERLAY_HINT = f"{_CLICK_HINT} Overlay the negativity: do both vanish together?"
_MAP_HINT = "Click a cell to open its state. Drag a box to zoom in and solve anew."


class SweepPanel(Panel):
    """Draw the roof along a parameter, over its closed form, or as a map over two.

    Parameters
    ----------
    family
        A function of `states` or its name, a function of your own, a list of states, the result
        of `qutip.mesolve`, or a dictionary of your own from each curve's label.
    parameters
        The values to sweep. By default a family's whole range, or 0 to 1 for your function. For a
        map, a dictionary from each name to its values, with which your function is called.
    vary
        The parameter to sweep, or a list of two for a map. For a curve through states of your
        own, the name on the axis.
    values
        The family's parameters, or keywords for your function.
    compare
        A second parameter and its values, one for each curve: ``("c", [1, 0.7])``.
    preset
        In place of all the above, an entry of the Preset menu, such as "Figure 2".
    overlays
        What to draw over a curve: "negativity", "eigen" for the eigen-ensemble's average, "e_ops"
        for those of a run, another measure, an operator, or a function from a state to a number.
        A dictionary gives each of the last three a label.
    draft
        Stop after the drafts, until Run is pressed.
    settings, seed, n_jobs
        As for `sweep`.
    **options
        `dims`, `part`, `keep`, `repair`, `measure` and `base`, as for `solve`. `synchronous=True`
        computes in the caller's thread. `controls` lists the controls to show, from "preset",
        "family", "vary", "against", "compare", "parameters", "range", "height", "overlays",
        "also", "run", "prove", "measure", "unit" and "export".

    Attributes
    ----------
    family, values, measure, base
        Traits that can be assigned, observed and linked.
    state, result
        Traits: the state that was clicked or that `values` gives, and its `Result`.

    Examples
    --------
    >>> panel = SweepPanel("werner", [0, 0.5, 1], values={"p": 1}, synchronous=True)
    >>> round(panel.result.value, 9)
    1.0
    >>> panel.close()
    """

    family = traitlets.Any()
    values = traitlets.Any()
    result = traitlets.Any(read_only=True)

    def __init__(
        self,
        family: Any = None,
        parameters: Iterable[Any] | Mapping[str, Iterable[Any]] | None = None,
        *,
        vary: str | Sequence[str] = "",
        values: Mapping[str, Any] | None = None,
        compare: tuple[str, Iterable[Any]] | None = None,
        preset: str = "",
        overlays: Any = (),
        draft: bool = False,
        settings: Settings | None = None,
        seed: int = 0,
        n_jobs: int | None = None,
        **options: Any,
    ) -> None:
        intake, subject = take_reading(options), options.get("subject")
        if subject and vary and not (family := subject.problem.sourced.family):
            raise ValueError("vary needs a family, or a function with sliders, not one state.")
        asked = {"parameters": parameters, "vary": vary, "values": values, "compare": compare}
        plan = first_plan(preset, source=family, intake=intake, **asked)
        named, extras = read_overlays(overlays)
        if "e_ops" in named and not plan.expectations():
            raise ValueError('The overlay "e_ops" needs the result of a run that was given e_ops.')
        self._solving: dict[str, Any] = {"settings": settings, "seed": checked_seed(seed)}
        self._n_jobs, self._refines, self._paused = n_jobs, not draft, False
        self._traced = self._work_on(plan, self._solving)
        if subject:
            self._cursor = self._cursor_of(subject.problem.sourced, plan)
        else:
            self._cursor = first_cursor(plan, options.get("measure"))
        super().__init__(self._cursor.sourced, **options)
        self._suggests_overlay = "negativity" not in named and self._is_offered("overlays")
        self._own: Plan | None = None
        self._form = form = Form(lambda slider: self._watch(slider, self._slide))
        self._overlays = OverlayControls(named, extras)
        self._view = view = View()
        self._plot, self._status, self._facts = view.plot, view.status, view.facts
        self._connect()
        self._run = self._watch(button("Run", "Solve what is missing, or all again"), self._resume)
        self._cancel = self._watch(button("Cancel", "Keep the points so far"), self._pause)
        buttons = self._control("run", toolbar(self._run, self._cancel))
        self._prove = self._control("prove", button("Prove it"), self._ask_for_proofs)
        self._unzoom = self._watch(button("Zoom out", "Go back to the whole map"), self._zoom_out)
        set_visible(self._unzoom, False)

        self._show(self._cursor)
        self.observe(self._on_family_or_values, ["family", "values"])
        self.observe(self._on_busy, "busy")
        self._lay_out(
            toolbar(form.preset, form.family, form.vary, form.against, form.compare),
            toolbar(form.parameters, self._overlays.switches),
            view.plots,
            toolbar(view.facts, toolbar(self._unzoom, self._prove, buttons).add_class("rw-right")),
            view.status,
            advanced=[form.range.box, form.height.box, self._overlays.menu],
            exports=[
                Download("Data (CSV)", "sweep.csv", self._csv),
                self._result_download(),
                figure_download("sweep.html", self._plot),
            ],
        )

    def _connect(self) -> None:
        """Name the controls of the form and the overlays, and say what each does."""
        form, overlays = self._form, self._overlays
        self._control("preset", form.preset, self._choose_preset)
        self._control("family", form.family, self._choose_family)
        for name in ("vary", "against"):
            self._control(name, getattr(form, name), lambda: self._change(**form.read_axes()))
        for name in ("compare", "parameters"):
            self._control(name, getattr(form, name))
        self._watch(form.compared, lambda: self._change(compare=form.first_comparison()))
        self._watch(form.compared_values, lambda: self._change(compare=form.read_comparison()))
        for each in self._control("range", form.range.box).children:
            self._watch(each, lambda: self._change(parameters=form.range.read()))
        for each in self._control("height", form.height.box).children:
            self._watch(
                each, lambda: self._change(against=(form.against.value, form.height.read()))
            )
        self._watch(form.point, self._step)
        self._control("overlays", overlays.switches)
        for each in overlays.built_in.values():
            self._watch(each, self._draw)
        for each in (*overlays.own.values(), self._control("also", overlays.menu)):
            self._watch(each, self._start)
        self._plot.on_click(self._guard()(self._clicked))
        self._plot.on_zoom(self._guard()(self._zoom))

    # Choosing the sweep, and a state on it

    def _show(self, cursor: Cursor) -> None:
        """Make the controls and the traits agree with a cursor."""
        plan = cursor.plan
        if plan.source is not None and not isinstance(plan.source, str):
            self._own = plan
        self._cursor = cursor
        with self._quietly():
            self._form.show(plan, bool(self._own) or plan.source is None)
            self._form.point.max = max(1, cursor.points)
            self._form.point.value = cursor.place + 1
        with self.hold_trait_notifications():
            self.family, self.values = plan.source, dict(plan.values)

    def _open(self, cursor: Cursor) -> None:
        self._show(cursor)
        if cursor.sourced is self._sourced:
            self._refresh()
        else:
            self._subject.change(sourced=cursor.sourced)

    def _adopt(self, plan: Plan) -> None:
        measure = self.measure
        self._subject.build(
            plan.family, lambda: first_cursor(plan, measure, self._sourced), self._open
        )

    def _go_to(self, place: int) -> None:
        plan, measure = self._cursor.plan, self.measure
        self._subject.build(plan.family, lambda: at_point(plan, place, measure), self._open)

    def _cursor_of(self, chosen: SourcedState, plan: Plan) -> Cursor:
        """The sweep through a state that another panel chose. It keeps `plan` if it can."""
        if chosen.family is None:
            return Cursor(Plan.of(None), chosen)
        plan = plan if plan.family is chosen.family else Plan.of(chosen.family)
        return on_family(plan.changed(values=chosen.values, intake=chosen.reading), chosen)

    def _change(self, **changes: Any) -> None:
        self._adopt(self._cursor.plan.changed(**changes))

    def _choose_preset(self) -> None:
        if name := self._form.preset.value:
            self._adopt(preset_plan(name))

    def _choose_family(self) -> None:
        name = self._form.family.value
        self._adopt((self._own or Plan.of(None)) if name == OWN else Plan.of(name))

    def _mutable_parts(self) -> list[Any]:
        parts = [self._form, self._overlays, self._view, *self._traced.parts()]
        return [*super()._mutable_parts(), *parts]

    def _inputs(self) -> Iterator[inputs.Input]:
        yield from super()._inputs()
        for name, box in (self._overlays.built_in | self._overlays.own).items():
            yield inputs.Selector(name, [box])
        plan = self._cursor.plan
        # Any other slider takes a whole sweep for each of its positions.
        for each in self._form.sliders.inputs(usual=lambda name: name in plan.swept):
            if plan.against and isinstance(each, inputs.Slider):
                each.most = _RECORDED_POSITIONS
            yield each
        yield inputs.Slider("point", [self._form.point])

    def _slide(self) -> None:
        self._change(values=self._form.sliders.values)

    def _step(self) -> None:
        self._go_to(self._form.point.value - 1)

    def _clicked(self, click: Click) -> None:
        problems, curve = self._traced.problems, click.customdata
        if isinstance(self._traced, PartialMap):
            values = pictures.values_at(self._traced, click.x, click.y)
            self._change(values=self._cursor.plan.values | values)
        elif curve in range(len(problems)) and click.point in problems[curve].parameters:
            self._go_to(sum(map(len, problems[:curve])) + click.point)

    def _zoom(self, box: list[Any]) -> None:
        if isinstance(self._traced, PartialMap):
            self._adopt(pictures.zoomed(self._traced, self._cursor.plan, box))

    def _zoom_out(self) -> None:
        if whole := self._cursor.plan.unzoomed:
            self._change(parameters=whole[0], against=whole[1], unzoomed=None)

    def _plan_for(self, source: Any) -> Plan:
        plan = self._cursor.plan
        if plan.is_of(source):
            return plan
        # One function of the user's takes over the range and the options of another.
        if callable(source) and callable(plan.source):
            axes = dict(filter(None, [(plan.vary, plan.parameters), plan.against]))
            parameters = axes if plan.model else plan.parameters
            return Plan.asked(source, parameters, plan.swept, intake=plan.intake)
        return Plan.of(source)

    @traitlets.validate("family")
    def _validate_family(self, proposal: Any) -> Any:
        return self._plan_for(source_of(proposal.value)).source

    @traitlets.validate("values")
    def _validate_values(self, proposal: Any) -> dict[str, Any]:
        plan = self._plan_for(source_of(self.family))
        return dict(plan.changed(values=plan.values | dict(proposal.value)).values)

    def _on_family_or_values(self, _change: Any) -> None:
        """Follow `family` and `values`, of which both may have been assigned at once."""
        plan = self._cursor.plan
        new_values = not plan.has_values(self.values)
        if self.comm is not None and (new_values or not plan.is_of(self.family)):
            with self._guard():
                plan = self._plan_for(self.family)
                self._adopt(plan.changed(values=self.values) if new_values else plan)

    # Solving and showing

    def _refresh(self) -> None:
        if self._sourced is not self._cursor.sourced and self._is_tab:
            self._show(self._cursor_of(self._sourced, self._cursor.plan))
        plan, has_cut = self._cursor.plan, self._measure.bipartite
        self._overlays.offer(not plan.against, has_cut, bool(plan.expectations()))
        set_visible(self._prove, not plan.against)
        set_visible(self._unzoom, bool(plan.unzoomed))
        hint = _OVERLAY_HINT if self._suggests_overlay and has_cut else _CLICK_HINT
        self._set_hint(_MAP_HINT if plan.against else hint)
        options = self._solving | {"measure": self._measure, "base": self.base}
        if not plan.draws_the_same(self._traced.plan) or options != self._traced.options:
            self._traced, self._paused = self._work_on(plan, options), False
        self._runner.abandon()
        self.set_trait("result", None)
        self._view.forget_chosen()
        self._start()

    def _work_on(self, plan: Plan, options: dict[str, Any]) -> PartialSweep:
        kind = PartialMap if plan.against else PartialCurves
        return kind(plan, self._n_jobs, self._refines, **options)

    def _start(self) -> None:
        traced, paused = self._traced, self._paused
        chosen = self._cursor.where or self.state is not self._cursor.sourced.state
        state: State | None = self.state if chosen and self.result is None else None
        if isinstance(traced, PartialCurves):
            traced.overlay(self._overlays.extras)

        def work(request: Request) -> None:
            viewer = Viewer(lambda: request.stopped, lambda: request.stream(self._draw))
            if state is not None and state.rank > _QUICK_RANK:
                if draft := traced.solve_one(state, viewer, draft=True):
                    request.publish(self._show_result, draft)
                if not paused:
                    traced.sketch(viewer)
                request.publish(self._draw)
                if request.stopped:
                    return  # The draft says more than a solve that ends at once would.
            if state is not None and (found := traced.solve_one(state, viewer)):
                request.publish(self._show_result, found)
            if not paused:
                traced.advance(viewer)

        self._runner.submit(work, lambda _: self._draw())

    def _pause(self) -> None:
        self._paused = True
        self._runner.cancel()

    def _resume(self) -> None:
        if (traced := self._traced).finished == traced.total and not traced.unproven:
            self._traced = self._work_on(traced.plan, traced.options)
        elif traced.finished + traced.drafted == traced.total:
            traced.refines = True
        self._paused = False
        self._start()

    def _ask_for_proofs(self) -> None:
        if isinstance(self._traced, PartialCurves):
            self._traced.ask_for_proofs(_PROVEN_WIDTH)
        self._paused, self._prove.disabled = False, True
        self._refresh()

    def _on_busy(self, change: Any) -> None:
        self._run.disabled, self._cancel.disabled = change.new, not change.new
        set_visible(self._cancel, not self._runner.synchronous)

    def _show_result(self, result: Result) -> None:
        is_here = self.state is self._cursor.sourced.state
        self._view.show_chosen(result, self._cursor.where if is_here else None)
        if not result.draft:
            self.set_trait("result", result)

    def _draw(self) -> None:
        traced, refusal = self._traced, why_no_proof(self.state, self._measure)
        self._prove.disabled = bool(refusal or traced.width or not traced.total)
        self._prove.tooltip = refusal or f"Prove each point to within {_PROVEN_WIDTH}"
        self._view.draw(traced, self._cursor, self._overlays.named, self._paused)

    def _csv(self) -> str | None:
        return pictures.as_csv(self._traced, self._overlays.named)
