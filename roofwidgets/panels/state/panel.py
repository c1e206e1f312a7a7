"""Build a state, or bring your own, and see its entanglement."""

import math
import time
from collections.abc import Mapping
from typing import Any

import ipywidgets as w
import traitlets

from ...figures.state import density_matrix, spectrum
from ...intake import State
from ...results import Result
from ...states.catalogue import FAMILIES
from ..base import markup
from ..base.export import Copy, figure_download, result_download
from ..base.follower import Follower
from ..base.panel import Panel
from ..base.plot import Plot
from ..base.recipe import Recipe, family_name, recipe
from ..base.runner import Job
from ..base.widgets import button, column, dropdown, row, set_class, set_visible
from . import summary
from .family import FamilyControls
from .own import OwnState

_FIRST_FAMILY = "dephased_qubits"
_OWN = "Your own state"
# Up to this dimension, drawing is quick enough for the slider's own handler. The browser then
# sends the next position only when this one is drawn, so a drag never outruns the picture.
_QUICK_DIMENSION = 64
_SECONDS_BEFORE_PROGRESS = 0.5


class StatePanel(Panel):
    """Build a state with sliders, or paste or upload one, and see its entanglement.

    Parameters
    ----------
    state
        A state of your own: anything that `as_state` takes.
    family
        In its place, the name of a function of `states`. By default "dephased_qubits".
    values
        Starting values of the family's parameters.
    **options
        `dims`, `part`, `repair`, `measure` and `base`, as for `solve`. `synchronous=True`
        computes in the caller's thread. `controls` lists the controls to show, from "family",
        "presets", "parameters" (or single parameters by name), "measure", "unit" and "export".

    Attributes
    ----------
    state, family, values, measure, base
        Traits that can be assigned, observed and linked. `family` is None for your own state.
    result
        A trait: the solver's `Result` for this state, or None while it is being found.

    Examples
    --------
    >>> panel = StatePanel(family="werner", values={"p": 1}, controls=["p"], synchronous=True)
    >>> round(panel.result.value, 9)
    1.0
    >>> panel.close()
    """

    family = traitlets.Any()
    values = traitlets.Any()
    result = traitlets.Any()

    def __init__(
        self,
        state: Any = None,
        *,
        family: Any = None,
        values: Mapping[str, float] | None = None,
        **options: Any,
    ) -> None:
        if state is not None and (family is not None or values):
            raise ValueError("Give either a state, or a family and its values, not both.")
        first = recipe(family or _FIRST_FAMILY, values or {}) if state is None else None
        super().__init__(first.state if first else state, **options)
        # With dims= or part=, a family's state is no longer the one that its sliders build.
        if first is None or first.state is not self.state:
            first = Recipe(None, {}, self.state)
        self._recipe = first
        self._drawn: State | None = None
        self._follower = Follower()
        self._last_own: State | None = None  # Kept, so that a look at a family does not lose it.
        self._only: set[str] | None = None
        if self._shown and (named := self._shown & first.values.keys()):
            self._only = None if "parameters" in self._shown else named
            self._shown = self._shown | {"parameters"}
        if self._shown and "parameters" in self._shown:
            self._shown = self._shown | first.values.keys()

        menu = [*((each.label, name) for name, each in FAMILIES.items()), (_OWN, _OWN)]
        self._menu = self._control("family", dropdown("State", menu), self._choose_family)
        self._menu.add_class("rw-wide")
        self._builder = FamilyControls(self._adopt_slider)
        self._control("parameters", self._builder.parameters)
        self._control("presets", self._builder.presets, self._choose_preset)
        self._own = OwnState(options.get("repair"))
        self._own.paste.on_msg(self._guard()(self._receive))
        for each in (self._own.variable, self._own.dims, self._own.part, self._own.repair):
            self._watch(each, self._read)
        if not self._is_offered("family"):
            self._own.add_class("rw-withheld")

        self._matrix = Plot("The density matrix", height=300)
        self._spectrum = Plot("The eigenvalues of the density matrix", height=196)
        self._facts = w.HTML(_dom_classes=["rw-pairs"])
        self._answer = w.HTML(_dom_classes=["rw-answer"])
        self._stop = self._watch(button("Stop here"), self._runner.cancel)
        self._code = Copy("Copy as code")

        self._open(first, "the state you gave")
        self.observe(self._on_family_or_values, ["family", "values"])
        pictures = row(
            column(self._matrix, width=280, grow=3).add_class("rw-square"),
            column(self._spectrum, self._facts, width=170),
        )
        self._lay_out(
            row(
                column(self._menu, self._builder, self._own, width=250, grow=2),
                column(pictures, self._answer, self._stop, width=470, grow=3),
            ),
            exports=[
                self._code,
                result_download(lambda: self.result),
                figure_download("state.html", self._matrix, self._spectrum),
            ],
        )

    # Choosing the state

    def _open(self, chosen: Recipe, origin: str | None = None) -> None:
        """Make the controls and the three traits agree. `origin` names a state from elsewhere."""
        self._recipe = chosen
        with self._quietly():
            self._menu.value = chosen.family or _OWN
            if chosen.family:
                self._builder.show(FAMILIES[chosen.family], chosen.values)
                for name in [name for name, each in self.controls.items() if each.comm is None]:
                    del self.controls[name]
                code = f"rho = {FAMILIES[chosen.family].code(**chosen.values)}"
            else:
                code = summary.code_for(chosen.state)
                self._last_own = chosen.state
                if origin:
                    self._own.hold(chosen.state, origin)
        self._code.text = f"import roofwidgets as rw\n\n{code}"
        set_visible(self._builder, chosen.family is not None)
        set_visible(self._own, chosen.family is None)
        self._set_hint(self._advice())
        with self.hold_trait_notifications():
            self.family, self.values, self.state = chosen.family, dict(chosen.values), chosen.state

    def _advice(self) -> str:
        if self._recipe.family is None:
            offered = self._is_offered("family")
            return "Paste a ket or a density matrix and press Read, or upload a file." * offered
        if not self._recipe.values:
            return "Compare the negativity with the proven lower bound."
        if self._is_offered("parameters"):
            return "Drag a slider to find where the entanglement ends. Can you tell from ρ alone?"
        return ""

    def _adopt_slider(self, name: str, slider: w.Widget) -> None:
        self._control(name, slider, self._slide)
        set_visible(slider, self._only is None or name in self._only)

    def _slide(self) -> None:
        self._open(recipe(self.family, self._builder.values))

    def _choose_family(self) -> None:
        self.family = None if self._menu.value == _OWN else self._menu.value

    def _choose_preset(self) -> None:
        if name := self._builder.presets.value:
            self._open(recipe(self.family, FAMILIES[self.family].presets[name]))

    def _receive(self, _box: Any, content: dict[str, Any], buffers: list[Any]) -> None:
        with self._quietly():
            self._own.receive(content["name"], content["size"], buffers)
        self._read()

    def _read(self) -> None:
        if state := self._own.read():
            self._open(Recipe(None, {}, state))

    @traitlets.validate("family")
    def _validate_family(self, proposal: Any) -> str | None:
        return None if proposal.value is None else family_name(proposal.value)

    @traitlets.validate("values")
    def _validate_values(self, proposal: Any) -> dict[str, float]:
        return self._completed(self.family, proposal.value)

    def _completed(self, family: str | None, values: Mapping[str, float]) -> dict[str, float]:
        """The values with the rest of the family's, once they are known to build a state."""
        current = self._recipe.values if family == self._recipe.family else {}
        if values == current:
            return dict(values)
        if family is None:
            raise ValueError("Your own state has no parameters. Set `family` first.")
        return recipe(family, current | dict(values)).values

    def _on_family_or_values(self, _change: Any) -> None:
        """Follow the two traits, of which both may have been assigned at once."""
        new_values = self.values != self._recipe.values
        if self.comm is None or (self.family == self._recipe.family and not new_values):
            return
        with self._guard():
            if self.family:
                self._open(recipe(self.family, self.values if new_values else {}))
            elif self._last_own:
                self._open(Recipe(None, {}, self._last_own))
            else:
                self._open(Recipe(None, {}, self.state), "the last state")
                self._last_own = None

    # Showing it

    def _refresh(self) -> None:
        state, measure, base = self.state, self._measure, self.base
        if state is not self._recipe.state:
            self._open(Recipe(None, {}, state), "the state you gave")
        self._runner.abandon()
        self.result = None
        set_class(self._answer, "rw-stale", True)
        set_visible(self._stop, False)
        if state is not self._drawn and math.prod(state.dims) <= _QUICK_DIMENSION:
            self._draw(state, *_pictures(state))

        def work(job: Job) -> Result:
            if state is not self._drawn:
                job.publish(self._draw, state, *_pictures(state))
            patience = time.monotonic() + _SECONDS_BEFORE_PROGRESS

            def report(progress: Any) -> bool:
                if time.monotonic() > patience:
                    job.stream(self._show_progress, progress.value)
                return job.stopped

            try:
                return self._follower.solve(state, measure=measure, base=base, callback=report)
            except Exception:
                job.publish(self._show_answer, summary.headline(measure, "not computed"))
                raise

        self._runner.submit(work, self._show_result)

    def _draw(self, state: State, matrix: Any, eigenvalues: Any, facts: str) -> None:
        self._drawn = state
        self._matrix.figure, self._spectrum.figure, self._facts.value = matrix, eigenvalues, facts

    def _show_progress(self, value: float) -> None:
        best = summary.bounded(markup.amount(value, self._unit), self._measure)
        self._show_answer(summary.headline(self._measure, best, "Still searching…"), final=False)

    def _show_result(self, result: Result) -> None:
        self._show_answer(summary.result_facts(result, self._measure))
        self.result = result

    def _show_answer(self, answer: str, final: bool = True) -> None:
        self._answer.value = answer
        set_class(self._answer, "rw-stale", False)
        set_visible(self._stop, not final and not self._runner.synchronous)


def _pictures(state: State) -> tuple[Any, Any, str]:
    return density_matrix(state), spectrum(state), summary.state_facts(state)
