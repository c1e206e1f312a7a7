"""The controls that describe a sweep."""

from collections.abc import Callable, Sequence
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


class Range:
    """The two ends of an axis, and its number of points."""

    def __init__(self, start: str) -> None:
        self.low, self.high = (w.FloatText(description=name) for name in (start, "to"))
        self.count = w.BoundedIntText(POINTS, min=2, max=_MOST_POINTS, description="Points")
        self.box = toolbar(self.low, self.high, self.count)

    def show(self, points: Sequence[Any]) -> None:
        """Show these points, or hide if they are no numbers."""
        is_range = len(points) > 0 and all(isinstance(each, Real) for each in points)
        set_visible(self.box, is_range)
        if is_range:
            self.low.value, self.high.value = round(points[0], 6), round(points[-1], 6)
            self.count.value = len(points)

    def read(self) -> tuple[float, ...]:
        if not 0 < self.high.value - self.low.value < np.inf:
            raise ValueError("The sweep must end above where it starts. Change From or to.")
        return grid(self.low.value, self.high.value, self.count.value)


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
        self.against = dropdown("Map against", [])
        self.range, self.height = Range("From"), Range("Upwards from")
        self.point = int_slider("Point", 1, 1, 1)
        self.sliders = self.parameters = Sliders(
            lambda _, slider: adopt(slider), "rw-toolbar", "rw-parameters", after=[self.point]
        )
        self._plan: Plan | None = None

    def show(self, plan: Plan, offer_own: bool) -> None:
        family = plan.family
        menu = [(each.label, name) for name, each in FAMILIES.items()]
        if offer_own:
            menu.append((OWN, OWN))
        _select(self.family, menu, family.name if family and family.listed else OWN)
        self.preset.value = name_of(plan)
        self.sliders.show(family, plan.values)
        self._plan = plan

        named = [(each.label, each.name) for each in family.parameters] if family else []
        compared, listed = plan.compare if plan.compare and family else ("", ())
        others = [pair for pair in named if pair[1] != plan.vary]
        against, heights = plan.against or ("", ())
        _select(self.vary, named, plan.vary if named else None)
        _select(self.compared, [("one curve", ""), *others], compared)
        _select(self.against, [("nothing", ""), *others], against)
        self.compared_values.value = ", ".join(
            f"{value:.12g}" if isinstance(value, float) else value_text(value) for value in listed
        )
        for name, each in self.sliders.by_name.items():
            set_visible(each, name != compared)

        is_ranged = (family or callable(plan.source)) and not self._choices(plan.vary)
        self.range.show((plan.parameters or ()) if is_ranged else ())
        self.height.show(() if self._choices(against) else heights)
        set_visible(self.vary, bool(named))
        set_visible(self.against, len(named) > 1)
        set_visible(self.compare, len(named) > 1 and not against)
        set_visible(self.compared_values, bool(compared))
        set_visible(self.point, family is None and plan.source is not None)

    def _choices(self, name: str) -> tuple[Any, ...]:
        family = self._plan and self._plan.family
        return family.parameter(name).choices if family and name else ()

    def read_axes(self) -> dict[str, Any]:
        """How the menus "Sweep" and "Map against" change the plan. Both ranges start afresh."""
        plan, vary, against = self._plan, self.vary.value, self.against.value
        assert plan
        if against == vary:
            against = plan.vary
        is_compared = plan.compare and plan.compare[0] != vary and not against
        return {
            "vary": vary,
            "parameters": None,
            "against": (against, None) if against else None,
            "compare": plan.compare if is_compared else None,
            "unzoomed": None,
        }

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
