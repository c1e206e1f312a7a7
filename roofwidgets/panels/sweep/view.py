"""What a sweep panel shows: its plots, and the lines below them."""

from collections.abc import Collection

import ipywidgets as w

from ...results import Result
from ...widgets.controls import row, set_class, set_visible
from ...widgets.plot import Plot
from . import pictures, report
from .cursor import Cursor
from .partial_curves import PartialCurves
from .partial_map import PartialMap
from .partial_sweep import PartialSweep

_CURVES = "The roof along the parameter, with its error below"
_MAP = "The roof over two parameters, with the edge of the entangled region"
_CURVES_HEIGHT, _MAP_HEIGHT = 360, 420


class View:
    """`plot` has the curves or the map, and `cuts` the two curves through a map's cursor."""

    def __init__(self) -> None:
        self.plot = Plot(_CURVES, _CURVES_HEIGHT)
        self.plot.layout.flex = "3 1 380px"
        self.cuts = Plot("The two curves through the cursor", _MAP_HEIGHT)
        self.cuts.layout.flex = "2 1 260px"
        set_visible(self.cuts, False)
        self.plots = row(self.plot, self.cuts)
        self.status, self.facts = w.HTML(), w.HTML(_dom_classes=["rw-chosen"])
        self._is_stale = True
        self._ringed: float | None = None

    def show_chosen(self, result: Result, where: str | None) -> None:
        """Describe the chosen state. `where` is None if it does not lie on the sweep."""
        self.facts.value = report.chosen_point(result, where or "from another panel")
        self._is_stale, self._ringed = False, None if where is None else result.value
        set_class(self.facts, "rw-stale", False)

    def forget_chosen(self) -> None:
        """Fade the description, until the next frame or the next state's value."""
        self._is_stale, self._ringed = True, None
        set_class(self.facts, "rw-stale", True)

    def draw(
        self, traced: PartialSweep, cursor: Cursor, overlays: Collection[str], paused: bool
    ) -> None:
        self.status.value = report.progress(traced, paused, overlays)
        if self._is_stale:
            self.facts.value = ""
        set_visible(self.cuts, isinstance(traced, PartialMap))
        if isinstance(traced, PartialMap):
            self.plot.label, self.plot.height = _MAP, _MAP_HEIGHT
            self.plot.figure, self.cuts.figure = pictures.of_map(traced, cursor.plan.values)
        elif isinstance(traced, PartialCurves):
            self.plot.label, self.plot.height = _CURVES, _CURVES_HEIGHT
            picked = None if self._ringed is None else (cursor.parameter, self._ringed)
            self.plot.figure = pictures.of_curves(traced, overlays, picked)
            self.cuts.figure = None
