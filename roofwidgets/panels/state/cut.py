"""The choice of the cut: a button for each subsystem, and the map of the pairs."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as w

from ...figures.pairs import Pair, map_of, pair_values
from ...measures import MEASURES, Measure
from ...publish.frames import LIVE_ONLY
from ...widgets import markup
from ...widgets.controls import button, column, discard, row, set_class, set_visible, toolbar
from ...widgets.plot import Click, Plot
from ...widgets.runner import Request
from ..base.sourced import SourcedState

_PLACES = {"A": "on side A", "B": "on side B", "out": "traced out"}
_NEXT = {"A": "B", "B": "out", "out": "A"}
_HOW = "Click a subsystem to move it to A, to B or out. Click a cell of the map to open that pair."


def has_cuts(sourced: SourcedState, measure: Measure) -> bool:
    """Whether there are several cuts to choose from, and the result would depend on the choice."""
    return len(sourced.whole.dims) > 2 and measure.has_verdict


class CutControls(w.VBox):
    """The cut's buttons and map. They call ``choose(keep, part)``; `watch` adds a handler."""

    def __init__(self, choose: Callable[[list[int], list[int]], object], watch: Callable) -> None:
        self.buttons = toolbar()
        self.plot = Plot("The entanglement of each pair of subsystems", height=290)
        self._words = w.HTML()
        self._choose, self._watch = choose, watch
        self._places: list[str] = []
        self._problem: tuple[Any, ...] = ()
        self._values: dict[Pair, float] = {}
        self._ringed: list[int] = []
        self._complete = self._is_needed = False
        side = column(
            w.HTML(markup.heading("The cut")), self.buttons, self._words, width=250, grow=2
        )
        picture = column(self.plot.add_class("rw-square"), width=470, grow=3)
        super().__init__([row(side.add_class(LIVE_ONLY), picture)])

    def show(self, sourced: SourcedState, measure: Measure, base: float) -> None:
        dims, is_needed = sourced.whole.dims, has_cuts(sourced, measure)
        problem = sourced.whole, measure if measure.bipartite else MEASURES["formation"], base
        if (problem, is_needed) != (self._problem, self._is_needed):
            self._problem, self._is_needed = problem, is_needed
            self._values, self._complete = {}, not is_needed
            set_class(self.plot, "rw-stale", True)
        set_visible(self, is_needed)
        if not is_needed:
            return
        if len(dims) != len(old := self.buttons.children):
            made = [self._watch(button("…"), partial(self._move, n)) for n in range(len(dims))]
            self.buttons.children = made
            discard(*old)
        side_a, side_b = sourced.sides
        self._places = [
            "A" if n in side_a else "B" if n in side_b else "out" for n in range(len(dims))
        ]
        self._ringed = side_a + side_b if len(side_a + side_b) == 2 else []
        self._label()
        if self._complete:
            self._draw(self._values)

    def fill(self, request: Request) -> None:
        """Solve the pairs, unless that is done."""
        if self._complete:
            return
        values, (whole, measure, base) = {}, self._problem
        for pair, value in pair_values(whole, measure, base, lambda: request.stopped):
            values[pair] = value
            if request.seconds > 0.5:
                request.stream(self._draw, dict(values))
        request.publish(self._draw, values, not request.stopped)

    def open_pair(self, click: Click) -> None:
        if click.x != click.y:
            self._choose([int(click.y), int(click.x)], [int(click.y)])

    def _draw(self, values: dict[Pair, float], complete: bool | None = None) -> None:
        whole, measure, base = self._problem
        self._values, self._complete = values, complete or self._complete
        self.plot.figure = map_of(values, len(whole.dims), measure, base, self._ringed)
        set_class(self.plot, "rw-stale", False)

    def _move(self, number: int) -> None:
        self._places[number] = _NEXT[self._places[number]]
        self._label()
        if {"A", "B"} <= set(self._places):
            kept = [n for n, place in enumerate(self._places) if place != "out"]
            self._choose(kept, [n for n in kept if self._places[n] == "A"])

    def _label(self) -> None:
        dims = self._problem[0].dims
        for n, (each, place) in enumerate(zip(self.buttons.children, self._places, strict=True)):
            each.description = f"{n}: {place}"
            each.tooltip = f"Subsystem {n}, of dimension {dims[n]}, is {_PLACES[place]}"
            each._dom_classes = [f"rw-side-{place.lower()}"]
        words = markup.soft(_HOW)
        if lacking := " and ".join(side for side in "AB" if side not in self._places):
            warning = f"Nothing is on side {lacking} yet, so the last cut is still shown."
            words += markup.note(warning, "warning")
        self._words.value = words
