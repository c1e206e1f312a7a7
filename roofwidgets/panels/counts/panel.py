"""Counts, read or simulated, with their state and interval."""

from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

import ipywidgets as w
import traitlets

from ...figures.counts import counts_figure, pile_figure
from ...figures.state import density_matrix
from ...publish.inputs import Buttons, Input, Slider
from ...roof import solve
from ...solver.settings import checked_seed
from ...states.catalogue import FAMILIES
from ...tomography.counts import Counts, check_shots
from ...tomography.estimation import check_level
from ...tomography.findings import ZERO, Estimate
from ...tomography.letters import check_size
from ...widgets import markup
from ...widgets.controls import (
    button,
    column,
    dropdown,
    row,
    set_choices,
    set_class,
    set_visible,
    stack,
    toolbar,
)
from ...widgets.export import figure_download
from ...widgets.plot import Plot
from ...widgets.runner import Request
from ..base.estimating import estimate_for
from ..base.family_panel import FamilyPanel
from ..base.sliders import Sliders
from ..base.sourced import SourcedState
from ..state.summary import estimate_facts
from .upload import CountsUpload

# The families whose every state is within the limit for counts.
_FAMILIES = ("werner", "decohered_bell", "bell_mixture", "gibbs", "isotropic", "ghz_w", "random")
_OWN = "own"
_SHOTS = (10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000)
_MANY, _MOST_EXPERIMENTS = 20, 201


class CountsPanel(FamilyPanel):
    """Simulate a tomography, or bring its counts, and see the state and the interval.

    Parameters
    ----------
    state, sliders, family, values
        The source to simulate, as for `StatePanel`. Or, as `state`, the `Counts` to show.
    shots
        The copies that are measured in each basis.
    level, seed
        The confidence of the intervals, and the seed of the first experiment.
    **options
        As for `StatePanel`. `controls` lists the controls to show, from "family", "parameters",
        "shots", "repeat", "upload", "measure", "unit" and "export".

    Attributes
    ----------
    state, family, values, measure, base, shots
        Traits that can be assigned, observed and linked. `state` is the source, or the most likely
        state of your counts, and the trait `result` is its roof.
    estimates
        A trait: the `Estimate` of your counts, or one for each experiment so far.

    Examples
    --------
    >>> panel = CountsPanel(family="werner", values={"p": 0.9}, shots=1000, synchronous=True)
    >>> panel.repeat(2)
    >>> [found.verdict for found in panel.estimates]
    ['entangled', 'entangled', 'entangled']
    >>> panel.close()
    """

    shots = traitlets.Any()
    estimates = traitlets.Any((), read_only=True)

    def __init__(
        self,
        state: Any = None,
        *,
        sliders: Mapping[str, Any] | None = None,
        family: Any = None,
        values: Mapping[str, Any] | None = None,
        shots: int = 100,
        level: float = 0.95,
        seed: int = 0,
        **options: Any,
    ) -> None:
        check_shots(shots)
        check_level(level)
        self._level, self._seed = level, checked_seed(seed)
        super().__init__(state, family, values, sliders, _FAMILIES[0], **options)
        self.shots = shots
        #: What the estimates are of, and how many have been asked for.
        self._piled: tuple[Any, Any] = None, None
        self._wanted = 1

        self._menu = self._control("family", dropdown("Source", []), self._choose_source)
        self._menu.add_class("rw-wide")
        self._sliders = Sliders(self._adopt_slider, "widget-vbox", "rw-column")
        self._control("parameters", self._sliders)
        self._shots = w.SelectionSlider(options=_labelled(_SHOTS), description="shots per basis")
        self._control("shots", self._shots, lambda: setattr(self, "shots", self._shots.value))
        self._once = self._watch(button("Repeat", "Run the experiment again"), self.repeat)
        self._many = button(f"Repeat {_MANY} times", primary=True)
        self._watch(self._many, lambda: self.repeat(_MANY))
        repeats = self._control("repeat", toolbar(self._once, self._many))
        self._experiment = stack(self._sliders, self._shots, repeats)
        self._upload = self._control("upload", CountsUpload())
        self._upload.paste.on_msg(self._guard()(self._receive))
        self._watch(self._upload.sheet, self._read)
        self._mend = self._watch(button("Use the convention that fits"), self._take_better)

        self._answer, self._stage, self._tally = w.HTML(), w.HTML(), w.HTML()
        self._bars = Plot("Measured and fitted counts", height=260)
        self._matrix = Plot("The most likely density matrix", height=260)
        self._pile = Plot("The interval of each experiment, and the true value", height=220)
        self._repeats = stack(self._pile, self._tally)
        self._findings = column(
            self._answer, toolbar(self._mend), self._repeats, self._stage, width=420, grow=5
        )
        self.observe(self._guard()(lambda _: self._refresh()), "shots")
        self._lay_out(
            row(
                column(self._menu, self._experiment, self._upload, width=250, grow=2),
                self._findings,
            ),
            row(column(self._bars, width=420, grow=5), column(self._matrix, width=250, grow=2)),
            exports=[figure_download("counts.html", self._bars, self._matrix, self._pile)],
        )

    def repeat(self, times: int = 1) -> None:
        """Run the simulated experiment again, and add its interval to the pile."""
        if self._sourced.counts_of_state:
            raise ValueError("Your own counts cannot be repeated. Choose a source to simulate.")
        if not isinstance(times, Integral) or times < 1:
            raise ValueError(f"times={times!r:.60}: times must be a whole number, 1 or more.")
        with self._guard():
            self._wanted = min(self._wanted + times, _MOST_EXPERIMENTS)
            self._refresh()

    @traitlets.validate("shots")
    def _validate_shots(self, proposal: Any) -> int:
        check_shots(proposal.value)
        return int(proposal.value)

    # Choosing the counts

    def _choose_source(self) -> None:
        self._upload.report.value = ""
        self.family = None if self._menu.value == _OWN else self._menu.value

    def _adopt_slider(self, _name: str, slider: w.Widget) -> None:
        self._watch(slider, lambda: self._subject.slide(self._sliders.values))

    def _receive(self, _box: Any, content: dict[str, Any], buffers: list[Any]) -> None:
        with self._quietly():
            self._upload.receive(content["name"], buffers)
        self._read()

    def _read(self) -> None:
        if counts := self._upload.read():
            self._subject.change(sourced=SourcedState.of(counts))

    def _take_better(self) -> None:
        self._subject.change(sourced=SourcedState.of(self.estimates[-1].better_counts))

    def _show_source(self) -> None:
        """Bring the controls in line with the source."""
        chosen, own, model = self._sourced, self._subject.own, self._subject.model
        names = dict.fromkeys([*_FAMILIES, *([self.family] if self.family in FAMILIES else [])])
        menu: list[tuple[str, Any]] = [(FAMILIES[name].label, name) for name in names]
        if model and model.family:
            menu.append((model.family.label, model.family))
        if own:
            menu.append(("Your own counts" if own.counts else "Your own state", _OWN))
        with self._quietly():
            set_choices(self._menu, menu)
            self._menu.value = self.family or _OWN
            self._sliders.show(chosen.family, self._subject.slider_values)
            set_choices(self._shots, _labelled({*_SHOTS, self.shots}))
            self._shots.value = self.shots
        is_simulated = chosen.counts_of_state is None
        set_visible(self._experiment, is_simulated)
        set_visible(self._repeats, is_simulated)
        self._once.disabled = self._many.disabled = self._wanted == _MOST_EXPERIMENTS
        if not is_simulated:
            self._set_hint("Compare each bar with its diamond. Does any miss by more than chance?")
        elif self._is_offered("repeat"):
            self._set_hint("Repeat the experiment. How often does the interval miss the truth?")

    # Estimating

    def _refresh(self) -> None:
        problem, shots = self._problem, self.shots
        self._runner.abandon()
        if self._piled != (problem, shots):
            # A pile that is run again with other shots can be seen to shrink.
            is_same_source = self._piled[0] is problem
            self._wanted = min(self._wanted, 1 + _MANY) if is_same_source else 1
            self._piled = problem, shots
            self.set_trait("estimates", ())
            self.set_trait("result", None)
            set_class(self._findings, "rw-stale", True)
            set_visible(self._mend, False)
        self._show_source()
        state, counts = problem.sourced.state, problem.sourced.counts_of_state
        check_size(state.dims, 0)
        pile, truth, wanted = self.estimates, self.result, self._wanted

        def work(request: Request) -> None:
            nonlocal pile, truth
            if truth is None and counts is None:
                options = {"measure": problem.measure, "base": problem.base}
                truth = solve(state, callback=lambda _: request.stopped, **options)
            while len(pile) < wanted:
                drawn = counts or Counts.simulate(state, shots, seed=self._seed + len(pile))
                found = estimate_for(request, drawn, problem, self._show_stage, self._level)
                if found is None:
                    break
                pile = (*pile, found)
                request.stream(self._show, pile, truth or found.result)
            if pile:
                request.publish(self._show, pile, truth or pile[0].result)

        self._runner.submit(work)

    def _show_stage(self, stage: str) -> None:
        self._stage.value = markup.soft(stage)

    def _show(self, pile: tuple[Estimate, ...], truth: Any) -> None:
        if pile is self.estimates:
            return
        found = pile[-1]
        if self._sourced.counts_of_state:
            self._answer.value = estimate_facts(found) + markup.soft(" ".join(found.counts.notes))
        else:
            true_value = markup.amount(truth.value, truth.unit, found.decimals)
            self._answer.value = estimate_facts(found, {"True value": true_value})
            self._pile.figure = pile_figure(pile, truth.value)
            self._tally.value = markup.note(_tally(pile, truth.value))
        self._bars.figure = counts_figure(found)
        self._matrix.figure = density_matrix(found.state).update_layout(title_text="Most likely ρ")
        self._stage.value = ""
        set_visible(self._mend, bool(self._sourced.counts_of_state and found.better_counts))
        set_class(self._findings, "rw-stale", False)
        self.set_trait("result", truth)
        self.set_trait("estimates", pile)

    # Publishing

    def _inputs(self) -> Iterator[Input]:
        yield from super()._inputs()
        yield from self._sliders.inputs(usual=lambda _: False)
        yield Slider("shots", [self._shots])
        yield Buttons("repeat", [self._many])
        yield Buttons("convention", [self._mend])

    def _summary(self) -> str:
        if counts := self._sourced.counts_of_state:
            return f"CountsPanel: your own counts, {counts.size}."
        return f"{super()._summary()} Each basis is measured {self.shots} times."


def _labelled(shots: Iterable[int]) -> list[tuple[str, int]]:
    return [(str(each), each) for each in sorted(shots)]


def _tally(pile: tuple[Estimate, ...], truth: float) -> str:
    held = sum(found.allows(truth) for found in pile)
    text = f"{held} of {len(pile)} intervals hold the true value."
    if len(pile) == 1:
        return f"This interval {'holds' if held else 'misses'} the true value."
    if pile[0].verdict is None:
        return text
    fits = sum(found.value > ZERO for found in pile)
    verdicts = sum(found.verdict == "entangled" for found in pile)
    return f"{text} Entangled fits: {fits}. Verdicts of entangled: {verdicts}."
