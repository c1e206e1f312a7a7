"""Watch the search."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import ipywidgets as w
import traitlets

from ...figures import search, style
from ...figures.ensemble import members
from ...figures.population import population_figure
from ...publish.inputs import Buttons, Input, Slider
from ...solver.settings import Settings, checked_seed, checked_settings
from ...teaching.population import population_of
from ...widgets.controls import (
    button,
    checkbox,
    column,
    dropdown,
    int_slider,
    row,
    set_choices,
    set_visible,
    toolbar,
)
from ...widgets.export import Download, figure_download
from ...widgets.plot import Click, Plot
from ...widgets.runner import Request
from ..base.panel import Panel
from ..base.sourced import family_state, take_reading
from . import experiments, report
from .form import SettingsForm
from .runs import Run, RunLog

# Far more than the solver needs, so that there is some evolution to watch.
_FIRST_SETTINGS = Settings(generations=64)
_MOST_OVERLAID = 6
_SECONDS_BETWEEN_FRAMES = 0.25
# Each sentence is given only if the controls that it speaks of are shown.
_HINTS: dict[str, dict[str, set[str]]] = {
    "runs": {
        "Change a setting and press Run to compare.": {"run"},
        "Drag Step to watch the ensemble form.": {"scrub"},
    },
    "study": {
        "Which F does best? Does CR matter as much? Click a curve to see its ensemble.": set()
    },
    "scan": {
        "How many members are enough?": set(),
        "Scan the three Bell states too, where k = r fails.": {"example"},
    },
}


class SolverPanel(Panel):
    """Run the solver with your own settings, watch it converge, and compare runs.

    Parameters
    ----------
    state
        Anything that `as_state` takes. By default the paper's first example.
    settings, seed
        The starting values of the controls. A setting that has no control keeps its value.
    **options
        `dims`, `part`, `repair`, `measure` and `base`, as for `solve`. `synchronous=True`
        computes in the caller's thread. `controls` lists the controls to show, from "example",
        "method", "generations", "k", "weight", "crossover", "population", "projection", "seed",
        "run", "overlay", "studies", "scrub", "measure", "unit" and "export".

    Attributes
    ----------
    state, measure, base
        Traits that can be assigned, observed and linked. A change starts a new run.
    result
        A trait: the `Result` of the run on show, or None while it is running.

    Examples
    --------
    >>> panel = SolverPanel(settings=Settings(method="bfgs"), synchronous=True)
    >>> round(panel.result.value, 9)
    0.55004776
    >>> panel.close()
    """

    result = traitlets.Any(read_only=True)

    def __init__(
        self, state: Any = None, *, settings: Settings | None = None, seed: int = 0, **options: Any
    ) -> None:
        checked_settings(settings)
        seed = checked_seed(seed)
        if state is None:
            reading = take_reading(options)
            family, values = next(iter(experiments.EXAMPLES.values()))
            state = family_state(family, values, options.get("measure"), **reading)
        super().__init__(state, **options)
        self._log: RunLog = RunLog(self.state, self._measure, self.base)
        self._chosen = 0

        self._form = SettingsForm(settings or _FIRST_SETTINGS, seed, self.state.rank)
        setting = {name: self._control(name, each) for name, each in self._form.widgets.items()}
        examples = [("choose…", ""), *((name, name) for name in experiments.EXAMPLES)]
        self._menu = self._control("example", dropdown("Example", examples), self._choose_example)
        self._run = self._watch(button("Run", primary=True), self._run_once)
        self._cancel = self._watch(button("Cancel", "Keep the best so far"), self._runner.cancel)
        set_visible(self._cancel, not self._runner.synchronous)
        self._overlay = self._control("overlay", checkbox("Keep earlier runs", True))
        self._studies = (
            self._watch(button("F × CR study", "Evolution alone, 16 ways"), self._run_study),
            self._watch(button("Scan k", "One run for each k from r to r + 8"), self._run_scan),
        )
        self._which = self._watch(dropdown("Show", []), self._choose_from_menu)
        self._step = self._watch(int_slider("Step", 0, 0, 0), self._draw)
        self._step.add_class("rw-long")
        self._curves = Plot("The error of each run against its steps, on a log scale", height=310)
        self._members = Plot("The members of the ensemble at the chosen step", height=310)
        self._population = Plot("The population on the landscape of all mixers", height=310)
        self._population_box = column(self._population, width=280, grow=2)
        set_visible(self._population_box, False)
        self._curves.on_click(self._guard()(self._clicked))
        self._facts = w.HTML(_dom_classes=["rw-tiles"])

        self.observe(self._on_busy, "busy")
        self._lay_out(
            toolbar(self._menu, setting["method"], setting["generations"], setting["k"]),
            toolbar(
                setting["weight"],
                setting["crossover"],
                toolbar(
                    self._control("run", toolbar(self._run, self._cancel)),
                    self._overlay,
                    self._control("studies", toolbar(*self._studies)),
                ),
            ),
            row(
                column(self._curves, width=370, grow=4),
                self._population_box,
                column(self._members, width=220),
            ),
            self._control("scrub", toolbar(self._which, self._step)),
            self._facts,
            advanced=[setting[name] for name in ("population", "projection", "seed")],
            exports=[
                Download("Data (CSV)", "history.csv", self._csv),
                self._result_download(),
                figure_download("solver.html", self._curves, self._population, self._members),
            ],
        )

    # Running

    def _refresh(self) -> None:
        with self._quietly():
            self._menu.value = experiments.name_of(self._sourced)
        if self.state is not self._log.state:
            self._form.fit(self.state.rank)
        self._log = RunLog(self.state, self._measure, self.base)
        self._run_once()

    def _choose_example(self) -> None:
        if name := self._menu.value:
            self._subject.go(*experiments.EXAMPLES[name])

    def _run_once(self) -> None:
        self._start("runs", [self._form.settings])

    def _run_study(self) -> None:
        self._start("study", experiments.study_settings(self._form.settings))

    def _run_scan(self) -> None:
        sizes = experiments.scan_sizes(self.state)
        self._start("scan", [replace(self._form.settings, k=k) for k in sizes])

    def _start(self, kind: str, planned: Sequence[Settings]) -> None:
        self._runner.abandon()
        log, seed = self._log, self._form.seed
        keep = kind == log.kind == "runs" and self._overlay.value
        log.runs = [run for run in log.runs if keep and run.result][1 - _MOST_OVERLAID :]
        log.kind = kind
        self.set_trait("result", None)
        hints = (text for text, needs in _HINTS[kind].items() if all(map(self._is_offered, needs)))
        self._set_hint(" ".join(hints))
        next_frame = time.monotonic() + _SECONDS_BETWEEN_FRAMES

        def perform(request: Request, run: Run) -> None:
            def on_step() -> bool:
                nonlocal next_frame
                if time.monotonic() > next_frame:
                    request.stream(self._follow, run)
                    next_frame = time.monotonic() + _SECONDS_BETWEEN_FRAMES
                return request.stopped

            run.result = log.perform(run, on_step)
            if kind == "runs":
                run.population = population_of(run.result, lambda: request.stopped)
            request.publish(self._enlist, run)

        def work(request: Request) -> None:
            try:
                for settings in planned:
                    perform(request, Run(settings, seed, log.state.rank))
                    if request.stopped:
                        break
                    log.find_goal(lambda: request.stopped)
            finally:
                request.publish(self._finish)

        self._runner.submit(work)

    def _enlist(self, run: Run) -> None:
        if run not in self._log.runs:
            self._log.runs.append(run)

    def _follow(self, run: Run) -> None:
        self._enlist(run)
        self._choose(len(self._log.runs) - 1)

    def _finish(self) -> None:
        self._log.runs = [run for run in self._log.runs if run.result]
        self._choose(len(self._log.runs) - 1)

    def _on_busy(self, change: Any) -> None:
        self._cancel.disabled = not change.new
        self._which.disabled = self._step.disabled = change.new

    # Showing

    def _clicked(self, click: Click) -> None:
        if not self.busy and click.customdata in range(len(self._log.runs)):
            self._choose(click.customdata, None if self._log.kind == "scan" else round(click.x))

    def _mutable_parts(self) -> list[Any]:
        return [*super()._mutable_parts(), self._log]

    def _inputs(self) -> Iterator[Input]:
        yield from super()._inputs()
        yield Buttons("studies", self._studies, resets=("scrub",))
        yield Slider("scrub", [self._step], most=61)

    def _choose_from_menu(self) -> None:
        self._choose(self._which.value)

    def _choose(self, index: int, step: int | None = None) -> None:
        """Put a run on show, by default at its last step."""
        runs, self._chosen = self._log.runs, index
        names = search.labels([run.track for run in runs]) if runs else []
        choices = [(name, number) for number, name in enumerate(names)]
        with self._quietly():
            set_choices(self._which, choices)
            self._which.value = index if runs else None
            self._step.max = len(runs[index].history) - 1 if runs else 0
            self._step.value = self._step.max if step is None else step
        self._draw()
        self.set_trait("result", runs[index].result if runs else None)

    def _draw(self) -> None:
        log, chosen = self._log, self._chosen
        if not log.runs:
            self._curves.figure, self._members.figure = style.message("No run to show."), None
            self._facts.value = ""
            set_visible(self._population_box, False)
            return
        run, goal, tracks = (
            log.runs[chosen],
            log.goal,
            [each.track for each in log.runs],
        )
        step, ensemble = run.at(self._step.value)
        if log.kind == "study":
            self._curves.figure = search.study(tracks, goal, experiments.CROSSOVERS, chosen, step)
        elif log.kind == "scan":
            sizes = experiments.scan_sizes(log.state)
            self._curves.figure = search.scan(tracks, goal, sizes, chosen)
        else:
            self._curves.figure = search.overlaid(tracks, goal, chosen, step)
        self._members.figure = members(ensemble, name=f"average at step {step}")
        # While a run is under way the last picture's place is kept, so that nothing jumps.
        if run.result:
            set_visible(self._population_box, run.population is not None)
        crowd = run.population and population_figure(run.population, step, goal.unit)
        self._population.figure = crowd
        self._facts.value = report.facts(run, tracks[chosen].history[step], ensemble, goal)

    def _csv(self) -> str | None:
        return report.history_csv(self._log.runs) if self._log.runs else None
