"""Follow the entanglement along a parameter."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import ipywidgets as w
import traitlets

from ...density import State
from ...figures import style
from ...figures.curves import curves_figure
from ...proofs.certificate import why_no_proof
from ...publish import inputs
from ...results import Result
from ...results.table import samples_as_csv
from ...solver.settings import Settings, checked_seed
from ...widgets.controls import button, checkbox, set_class, set_visible, toolbar
from ...widgets.export import Download, figure_download
from ...widgets.plot import Click, Plot
from ...widgets.runner import Request
from ..base.panel import Panel
from ..base.sourced import SourcedState, take_reading
from . import report
from .choice import Choice, at_point, first_choice, on_family
from .form import OWN, Form
from .partial_curves import PartialCurves
from .plan import Plan, source_of
from .presets import PRESETS, first_plan

_OVERLAYS = {"negativity": "Negativity", "eigen": "Eigen-ensemble"}
_PROVEN_WIDTH = 1e-3
_CLICK_HINT = "Click a point to move the ring to its state."
_OVERLAY_HINT = " Overlay the negativity: do both vanish together?"
_NOTHING_TO_SWEEP = "This state has no parameter to sweep.<br>Choose a preset or another state."


class SweepPanel(Panel):
    """Draw the roof along a parameter, point by point, over its closed form.

    Parameters
    ----------
    family
        A function of `states` or its name, a function of your own, a list of states, the result
        of `qutip.mesolve`, or a dictionary of your own from each curve's label.
    parameters
        The values to sweep. By default a family's whole range, or 0 to 1 for your function.
    vary
        The parameter to sweep. For states of your own, the name on the axis.
    values
        The family's parameters, or keywords for your function.
    compare
        A second parameter and its values, one for each curve: ``("c", [1, 0.7])``.
    preset
        In place of all the above, an entry of the Preset menu, such as "Figure 2".
    overlays
        What to draw besides: "negativity", and "eigen" for the eigen-ensemble's average.
    settings, seed, n_jobs
        As for `sweep`.
    **options
        `dims`, `part`, `keep`, `repair`, `measure` and `base`, as for `solve`. `synchronous=True`
        computes in the caller's thread. `controls` lists the controls to show, from "preset",
        "family", "vary", "compare", "parameters", "range", "overlays", "run", "prove", "measure",
        "unit" and "export".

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
        parameters: Iterable[Any] | None = None,
        *,
        vary: str = "",
        values: Mapping[str, Any] | None = None,
        compare: tuple[str, Iterable[Any]] | None = None,
        preset: str = "",
        overlays: Iterable[str] = (),
        settings: Settings | None = None,
        seed: int = 0,
        n_jobs: int | None = None,
        **options: Any,
    ) -> None:
        intake = take_reading(options)
        asked = {"parameters": parameters, "vary": vary, "values": values, "compare": compare}
        plan = first_plan(preset, source=family, intake=intake, **asked)
        overlays = {overlays} if isinstance(overlays, str) else set(overlays)
        if unknown := overlays - _OVERLAYS.keys():
            raise ValueError(f"There is no overlay {min(unknown)!r}. Choose negativity or eigen.")
        self._solving: dict[str, Any] = {"settings": settings, "seed": checked_seed(seed)}
        subject = options.get("subject")
        self._traced = PartialCurves(plan, n_jobs, **self._solving)
        if subject:
            self._choice = self._choice_of(subject.problem.sourced, plan)
        else:
            self._choice = first_choice(plan, options.get("measure"))
        super().__init__(self._choice.sourced, **options)
        self._suggests_overlay = "negativity" not in overlays and self._is_offered("overlays")
        self._n_jobs, self._paused = n_jobs, False
        self._own: Plan | None = None

        self._form = form = Form(lambda slider: self._watch(slider, self._slide))
        self._control("preset", form.preset, self._choose_preset)
        self._control("family", form.family, self._choose_family)
        self._control("vary", form.vary, self._choose_vary)
        for name in ("compare", "parameters", "range"):
            self._control(name, getattr(form, name))
        self._watch(form.compared, lambda: self._change(compare=form.first_comparison()))
        self._watch(form.compared_values, lambda: self._change(compare=form.read_comparison()))
        for each in form.range.children:
            self._watch(each, lambda: self._change(parameters=form.read_range()))
        self._watch(form.point, self._step)
        self._overlays = {
            name: self._watch(checkbox(label, name in overlays), self._draw)
            for name, label in _OVERLAYS.items()
        }
        self._run = self._watch(button("Run", "Solve what is missing, or all again"), self._resume)
        self._cancel = self._watch(button("Cancel", "Keep the points so far"), self._pause)
        buttons = self._control("run", toolbar(self._run, self._cancel))
        self._prove = self._control("prove", button("Prove it"), self._ask_for_proofs)
        buttons = toolbar(self._prove, buttons).add_class("rw-right")
        self._plot = Plot("The roof along the parameter, with its error below", height=360)
        self._plot.on_click(self._guard()(self._clicked))
        self._status, self._facts = w.HTML(), w.HTML(_dom_classes=["rw-chosen"])

        self._show(self._choice)
        self.observe(self._on_family_or_values, ["family", "values"])
        self.observe(self._on_busy, "busy")
        self._lay_out(
            toolbar(form.preset, form.family, form.vary, form.compare),
            toolbar(form.parameters, self._control("overlays", toolbar(*self._overlays.values()))),
            self._plot,
            toolbar(self._facts, buttons),
            self._status,
            advanced=[form.range],
            exports=[
                Download("Data (CSV)", "sweep.csv", self._csv),
                self._result_download(),
                figure_download("sweep.html", self._plot),
            ],
        )

    # Choosing the sweep, and a state on it

    def _show(self, choice: Choice) -> None:
        """Make the controls and the traits agree with a choice."""
        plan = choice.plan
        if plan.source is not None and not isinstance(plan.source, str):
            self._own = plan
        self._choice = choice
        with self._quietly():
            self._form.show(plan, bool(self._own) or plan.source is None)
            self._form.point.max = max(1, choice.points)
            self._form.point.value = choice.place + 1
        with self.hold_trait_notifications():
            self.family, self.values = plan.source, dict(plan.values)

    def _open(self, choice: Choice) -> None:
        self._show(choice)
        if choice.sourced is self._sourced:
            self._refresh()
        else:
            self._subject.change(sourced=choice.sourced)

    def _adopt(self, plan: Plan) -> None:
        measure = self.measure
        self._subject.build(
            plan.family, lambda: first_choice(plan, measure, self._sourced), self._open
        )

    def _go_to(self, place: int) -> None:
        plan, measure = self._choice.plan, self.measure
        self._subject.build(plan.family, lambda: at_point(plan, place, measure), self._open)

    def _choice_of(self, chosen: SourcedState, plan: Plan) -> Choice:
        """The sweep through a state that another panel chose. It keeps `plan` if it can."""
        if chosen.family is None:
            return Choice(Plan.of(None), chosen)
        plan = plan if plan.family is chosen.family else Plan.of(chosen.family)
        return on_family(plan.changed(values=chosen.values, intake=chosen.reading), chosen)

    def _change(self, **changes: Any) -> None:
        self._adopt(self._choice.plan.changed(**changes))

    def _choose_preset(self) -> None:
        if name := self._form.preset.value:
            self._adopt(Plan.of(**PRESETS[name]))

    def _choose_family(self) -> None:
        name = self._form.family.value
        self._adopt((self._own or Plan.of(None)) if name == OWN else Plan.of(name))

    def _choose_vary(self) -> None:
        vary, compare = self._form.vary.value, self._choice.plan.compare
        clash = compare and compare[0] == vary
        self._change(vary=vary, parameters=None, compare=None if clash else compare)

    def _mutable_parts(self) -> list[Any]:
        return [*super()._mutable_parts(), self._form, self._traced, *self._traced.curves]

    def _inputs(self) -> Iterator[inputs.Input]:
        yield from super()._inputs()
        for name, box in self._overlays.items():
            yield inputs.Selector(name, [box])
        # Any other slider takes a whole sweep for each of its positions.
        yield from self._form.sliders.inputs(usual=lambda name: name == self._choice.plan.vary)
        yield inputs.Slider("point", [self._form.point])

    def _slide(self) -> None:
        self._change(values=self._form.sliders.values)

    def _step(self) -> None:
        self._go_to(self._form.point.value - 1)

    def _clicked(self, click: Click) -> None:
        problems, curve = self._traced.problems, click.customdata
        if curve in range(len(problems)) and click.point in problems[curve].parameters:
            self._go_to(sum(map(len, problems[:curve])) + click.point)

    def _plan_for(self, source: Any) -> Plan:
        plan = self._choice.plan
        if plan.is_of(source):
            return plan
        # One function of the user's takes over the range and the options of another.
        if callable(source) and callable(plan.source):
            return Plan.of(source, plan.parameters, vary=plan.vary, intake=plan.intake)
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
        plan = self._choice.plan
        new_values = not plan.has_values(self.values)
        if self.comm is not None and (new_values or not plan.is_of(self.family)):
            with self._guard():
                plan = self._plan_for(self.family)
                self._adopt(plan.changed(values=self.values) if new_values else plan)

    # Solving and showing

    def _refresh(self) -> None:
        if self._sourced is not self._choice.sourced and self._is_tab:
            self._show(self._choice_of(self._sourced, self._choice.plan))
        set_visible(self._overlays["negativity"], has_cut := self._measure.bipartite)
        self._set_hint(_CLICK_HINT + _OVERLAY_HINT * (self._suggests_overlay and has_cut))
        options = self._solving | {"measure": self._measure, "base": self.base}
        plan, traced = self._choice.plan, self._traced
        if not plan.draws_the_same(traced.plan) or options != traced.options:
            self._traced, self._paused = PartialCurves(plan, self._n_jobs, **options), False
        self._runner.abandon()
        self.set_trait("result", None)
        set_class(self._facts, "rw-stale", True)
        self._start()

    def _start(self) -> None:
        traced, paused = self._traced, self._paused
        chosen = self._choice.where or self.state is not self._choice.sourced.state
        state: State | None = self.state if chosen and self.result is None else None

        def work(request: Request) -> None:
            if state is not None:
                found = traced.solve_one(
                    state, lambda: request.stopped, lambda: request.stream(self._draw)
                )
                if found:
                    request.publish(self._show_result, found)
            if not paused:
                traced.advance(lambda: request.stopped, lambda: request.stream(self._draw))

        self._runner.submit(work, lambda _: self._draw())

    def _pause(self) -> None:
        self._paused = True
        self._runner.cancel()

    def _resume(self) -> None:
        if (traced := self._traced).finished == traced.total and not traced.unproven:
            self._traced = PartialCurves(traced.plan, self._n_jobs, **traced.options)
        self._paused = False
        self._start()

    def _ask_for_proofs(self) -> None:
        self._traced.ask_for_proofs(_PROVEN_WIDTH)
        self._paused, self._prove.disabled = False, True
        self._refresh()

    def _on_busy(self, change: Any) -> None:
        self._run.disabled, self._cancel.disabled = change.new, not change.new
        set_visible(self._cancel, not self._runner.synchronous)

    def _show_result(self, result: Result) -> None:
        where = (
            self._choice.where if self.state is self._choice.sourced.state else "from another panel"
        )
        self._facts.value = report.chosen_point(result, where)
        set_class(self._facts, "rw-stale", False)
        self.set_trait("result", result)

    def _draw(self) -> None:
        traced, choice = self._traced, self._choice
        overlays = [name for name, box in self._overlays.items() if box.value]
        overlays = [name for name in overlays if name != "negativity" or self._measure.bipartite]
        self._status.value = report.progress(traced, self._paused, overlays)
        refusal = why_no_proof(self.state, self._measure)
        self._prove.disabled = bool(refusal or traced.width or not traced.total)
        self._prove.tooltip = refusal or f"Prove each point to within {_PROVEN_WIDTH}"
        if self.result is None:
            self._facts.value = ""
        if not traced.curves:
            self._plot.figure = style.message(_NOTHING_TO_SWEEP)
            return
        ringed = self.result is not None and self.state is choice.sourced.state
        self._plot.figure = curves_figure(
            traced.curves,
            traced.plan.axis_title,
            self._measure.label,
            self._unit,
            overlays,
            (choice.parameter, self.result.value) if ringed else None,
        )

    def _csv(self) -> str | None:
        traced = self._traced
        if not traced.finished:
            return None
        return samples_as_csv(traced.curves, self._unit)
