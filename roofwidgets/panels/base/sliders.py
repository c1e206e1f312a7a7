"""A control for each parameter of a family."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import ipywidgets as w

from ...publish.inputs import Input, Selector, Slider
from ...states.family import Family, Parameter, value_text
from ...widgets.controls import described, discard, dropdown, int_slider, move_to, slider

# For all the sliders of a user's function together.
_SLOW_FRAMES = 121


class Sliders(w.Box):
    """A family's sliders, ahead of the widgets `after`. `adopt` gets each name and control."""

    def __init__(
        self, adopt: Callable[[str, w.Widget], object], *looks: str, after: Sequence[w.Widget] = ()
    ) -> None:
        super().__init__(after, _dom_classes=looks)
        self.by_name: dict[str, Any] = {}
        self._adopt, self._after = adopt, after
        self._family: Family | None = None
        self._shown: dict[str, Any] = {}
        self._wanted: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        return self.by_name[name]

    @property
    def values(self) -> dict[str, Any]:
        """Where the hand left each slider. One that another has pushed aside can so come back."""
        for name, each in self.by_name.items():
            if each.value != self._shown[name]:
                self._wanted[name] = self._shown[name] = each.value
        return dict(self._wanted)

    def inputs(self, usual: Callable[[str], bool] = lambda _: True) -> Iterator[Input]:
        """The sliders as a recording's inputs. `usual` says which are recorded by default."""
        for name, each in self.by_name.items():
            if isinstance(each, w.Dropdown):
                yield Selector(name, [each], usual=usual(name))
            elif self._family and self._family.slow:
                most = round(_SLOW_FRAMES ** (1 / min(2, len(self.by_name))))
                yield Slider(name, [each], most=most, usual=usual(name))
            else:
                yield Slider(name, [each], usual=usual(name))

    def show(self, family: Family | None, values: Mapping[str, Any]) -> None:
        is_from_here = family and family is self._family and family.clamp(self._wanted) == values
        if not is_from_here:
            self._wanted = (
                {each.name: values[each.name] for each in family.parameters} if family else {}
            )
        if family is not self._family:
            self._family, old = family, self.by_name.values()
            self.by_name = {
                each.name: _control(each) for each in (family.parameters if family else ())
            }
            for name, each in self.by_name.items():
                self._adopt(name, each)
            self.children = [*self.by_name.values(), *self._after]
            discard(*old)
        for name, each in self.by_name.items():
            if each.has_trait("options"):
                each.value = values[name]
            else:
                move_to(each, values[name])
        self._shown = {name: each.value for name, each in self.by_name.items()}


def _control(parameter: Parameter) -> w.Widget:
    label, default, low, high = parameter.label, parameter.default, parameter.low, parameter.high
    if parameter.choices:
        options = [(value_text(each), each) for each in parameter.choices]
        if parameter.ordered:
            return w.SelectionSlider(options=options, **described(label))
        return dropdown(label, options)
    if parameter.integer:
        return int_slider(
            label, int(default), int(low), int(high), step=max(1, int(parameter.step))
        )
    decimals = max(2, -math.floor(math.log10(parameter.step)))
    return slider(label, default, low, high, parameter.step, readout_format=f".{decimals}f")
