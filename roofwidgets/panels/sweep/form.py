"""The controls that describe a sweep."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import ipywidgets as w
import numpy as np

from ...states.catalogue import FAMILIES
from ...states.family import value_text
from ...widgets.controls import dropdown, int_slider, set_choices, set_visible, toolbar
from ..base.sliders import Sliders
from .plan import MOST_CURVES, POINTS, Plan, grid
from .presets import PRESETS, name_of

OWN = "Your own states"
_MOST_POINTS = 1000


class Form:
    """Shows a `Plan`, and reads the user's changes back. `adopt` is given each new slider."""

    def __init__(self, adopt: Callable[[w.Widget], object]) -> None:
        self.preset = dropdown("Preset", [("choose…", ""), *((name, name) for name in PRESETS)])
        self.family = dropdown("State", [])
        self.vary = dropdown("Sweep", [])
        self.compared = dropdown("Curves for", [])
        self.compared_values = w.Text(description="at", continuous_update=False)
        self.compared_values.add_class("rw-list")
        self.compare = toolbar(self.compared, self.compared_values)
        self.low, self.high = (w.FloatText(description=name) for name in ("From", "to"))
        self.count = w.BoundedIntText(POINTS, min=2, max=_MOST_POINTS, description="Points")
        self.range = toolbar(self.low, self.high, self.count)
        self.point = int_slider("Point", 1, 1, 1)
        self.sliders = self.parameters = Sliders(
            lambda _, slider: adopt(slider), "rw-toolbar", "rw-parameters", after=[self.point]
        )
        self._plan: Plan | None = None

    def show(self, plan: Plan, offer_own: bool) -> None:
        family = plan.family
        menu = [(each.label, name) for name, each in FAMILIES.items()] + [(OWN, OWN)] * offer_own
        _select(self.family, menu, family.name if family and family.listed else OWN)
        self.preset.value = name_of(plan)
        self.sliders.show(family, plan.values)
        self._plan = plan

        named = [(each.label, each.name) for each in family.parameters] if family else []
        compared, listed = plan.compare if plan.compare and family else ("", ())
        others = [("one curve", ""), *(pair for pair in named if pair[1] != plan.vary)]
        _select(self.vary, named, plan.vary if named else None)
        _select(self.compared, others, compared)
        self.compared_values.value = ", ".join(
            f"{value:.12g}" if isinstance(value, float) else value_text(value) for value in listed
        )
        for name, each in self.sliders.by_name.items():
            set_visible(each, name != compared)

        points = plan.parameters or ()
        ranged = (
            bool(family or callable(plan.source))
            and len(points) > 0
            and not self._choices(plan.vary)
        )
        if ranged := ranged and all(isinstance(each, Real) for each in points):
            self.low.value, self.high.value = round(points[0], 6), round(points[-1], 6)
            self.count.value = len(points)
        set_visible(self.vary, bool(named))
        set_visible(self.compare, len(named) > 1)
        set_visible(self.compared_values, bool(compared))
        set_visible(self.range, ranged)
        set_visible(self.point, family is None and plan.source is not None)

    def _choices(self, name: str) -> tuple[Any, ...]:
        family = self._plan and self._plan.family
        return family.parameter(name).choices if family and name else ()

    def read_range(self) -> tuple[float, ...]:
        if not 0 < self.high.value - self.low.value < np.inf:
            raise ValueError("The sweep must end above where it starts. Change From or to.")
        return grid(self.low.value, self.high.value, self.count.value)

    def read_comparison(self) -> tuple[str, list[Any]]:
        text, name = self.compared_values.value, self.compared.value
        named = {value_text(each): each for each in self._choices(name)}
        words = (
            [each.strip() for each in text.split(",")] if named else text.replace(",", " ").split()
        )
        try:
            return name, [named[each] if each in named else float(each) for each in words]
        except ValueError:
            raise ValueError("List a number for each curve, such as 0.5, 0.7, 1.") from None

    def first_comparison(self) -> tuple[str, list[Any]] | None:
        """The present value of the chosen parameter, with three more across its range."""
        if not (name := self.compared.value):
            return None
        if choices := self._choices(name):
            return name, list(choices[:MOST_CURVES])
        slider = self.sliders.by_name[name]
        spread = [slider.value, *np.linspace(slider.min, slider.max, 4)[1:]]
        whole = isinstance(slider, w.IntSlider)
        return name, sorted({round(each) if whole else float(value_text(each)) for each in spread})


def _select(menu: w.Dropdown, choices: list[tuple[str, str]], value: str | None) -> None:
    set_choices(menu, choices)
    menu.value = value
