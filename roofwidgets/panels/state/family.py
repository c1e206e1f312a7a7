"""The controls for a family."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as w

from ...states.family import Family
from ...widgets import markup
from ...widgets.controls import set_choices, set_visible, stack
from ..base.sliders import Sliders


class FamilyControls(w.VBox):
    """A family's description, a slider for each parameter, and its presets.

    `adopt` is called with the name of each new slider and the slider itself.
    """

    def __init__(self, adopt: Callable[[str, w.Widget], object]) -> None:
        self.sliders = Sliders(adopt, "widget-vbox", "rw-column")
        self.presets = w.ToggleButtons(_dom_classes=["rw-presets"])
        self._about = w.HTML()
        super().__init__([stack(self._about, self.sliders, self.presets)])

    def show(self, family: Family, values: Mapping[str, Any]) -> None:
        self.sliders.show(family, values)
        self._about.value = markup.soft(family.description)
        set_choices(self.presets, family.presets)
        set_visible(self.presets, bool(family.presets))
        matching = (
            name
            for name, preset in family.presets.items()
            if all(math.isclose(values[key], value) for key, value in family.clamp(preset).items())
        )
        self.presets.value = next(matching, None)
