"""The kinds of control that a recording can answer to."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from numbers import Real
from typing import Any

import ipywidgets as w

SLIDERS = (w.FloatSlider, w.IntSlider, w.SelectionSlider)
MENUS = (w.Dropdown, w.ToggleButtons, w.RadioButtons)
SWITCHES = (w.Checkbox, w.ToggleButton)
_DRAWS = 3


@dataclass(eq=False)
class Input:
    """A control to record. One that is not `usual` is recorded only if ``vary=`` names it."""

    name: str
    widgets: Sequence[Any]
    usual: bool = field(default=True, kw_only=True)

    @property
    def present(self) -> Any:
        """The value that it has now."""
        return None

    def values(self) -> list[Any]:
        """The values to record, with the present one among them."""
        raise NotImplementedError

    def set(self, value: Any) -> None:
        """Move the control to a value, as a student would."""
        raise NotImplementedError

    def details(self) -> dict[str, Any]:
        """Further fields for the player."""
        return {}


class Selector(Input):
    """A menu or a switch. Two more widgets are its buttons for back and forward."""

    @property
    def present(self) -> Any:
        widget = self.widgets[0]
        return widget.index if isinstance(widget, MENUS) else int(widget.value)

    def values(self) -> list[Any]:
        widget = self.widgets[0]
        indices = range(len(widget.options) if isinstance(widget, MENUS) else 2)
        return list(dict.fromkeys([*indices, self.present]))

    def set(self, value: Any) -> None:
        if isinstance(widget := self.widgets[0], MENUS):
            widget.index = value
        else:
            widget.value = bool(value)


@dataclass(eq=False)
class Buttons(Input):
    """Buttons of which only the last press matters. It undoes the sliders named in `resets`.

    The button `dice` gives something new each time, and goes round a few of its draws. A value is
    a button's label, with a + for each further press.
    """

    resets: Sequence[str] = ()
    dice: w.Button | None = None

    def values(self) -> list[Any]:
        presses = [(each, _DRAWS if each is self.dice else 1) for each in self.widgets]
        return [None, *(each.description + "+" * n for each, most in presses for n in range(most))]

    def set(self, value: Any) -> None:
        button = next(each for each in self.widgets if each.description == value.rstrip("+"))
        for _ in range(1 + value.count("+")):
            button.click()

    def details(self) -> dict[str, Any]:
        return {"resets": self.resets}


@dataclass(eq=False)
class CheckButton(Buttons):
    """A button that judges the other inputs. It is left out if it never finds them right."""

    is_right: Callable[[], bool] = field(kw_only=True)


@dataclass(eq=False)
class Entry(Input):
    """A box for a number, whose effect changes only where that crosses one of the `edges`."""

    edges: Sequence[float]

    def values(self) -> list[Any]:
        first, *_, last = edges = sorted(self.edges)
        between = [(low + high) / 2 for low, high in pairwise(edges)]
        numbers = [first - 1 - abs(first), *between, last + 1 + abs(last)]
        return [None, "", *map(repr, numbers)]

    def set(self, value: Any) -> None:
        self.widgets[0].value = value

    def details(self) -> dict[str, Any]:
        return {"edges": sorted(self.edges)}


@dataclass(eq=False)
class Slider(Input):
    """A slider, recorded at `least` to `most` positions unless the user lists them.

    The values of a SelectionSlider are its indices. A second widget is a switch that plays it.
    """

    least: int = 11
    most: int = 121
    positions: list[Any] = field(default_factory=list, init=False)

    @property
    def present(self) -> Any:
        return getattr(self.widgets[0], self._trait)

    @property
    def count(self) -> int:
        """How many positions the live slider has."""
        low, high, step = self._range
        return math.floor((high - low) / step + 1e-9) + 1

    def values(self) -> list[Any]:
        return sorted({self.present, *self.positions})

    def set(self, value: Any) -> None:
        setattr(self.widgets[0], self._trait, value)

    def spread(self, about: int) -> None:
        """Record about so many of the live slider's positions, with both ends."""
        low, _, step = self._range
        last = self.count - 1
        stride = max(1, math.ceil(last / max(1, about - 1)))
        # Even steps pass through the round values, where the interesting things happen.
        even = (each for each in range(stride, stride * 3 // 2 + 1) if last % each == 0)
        stride = max(even, key=lambda each: math.gcd(last // each, 4), default=stride)
        spots = (low + index * step for index in (*range(0, last, stride), last))
        self._place(each if isinstance(each, int) else float(f"{each:.12g}") for each in spots)

    def restrict(self, given: Any) -> None:
        """Record the values that a user has listed."""
        listed = list(given) if isinstance(given, Iterable) else []
        if not listed or not all(isinstance(each, Real) for each in listed):
            raise ValueError(
                f"vary[{self.name!r}] must list the numbers to record, as range(0, 91, 5) or "
                f"np.linspace(0, 1, 21) do. It is {given!r:.60}."
            )
        widget, indices = self.widgets[0], self._trait == "index"
        stored = [value for _, value in widget.options] if indices else [widget.min, widget.max]
        if outside := [each for each in listed if not min(stored) <= each <= max(stored)]:
            raise ValueError(
                f"The slider {self.name!r} runs from {min(stored):g} to {max(stored):g}, so "
                f"{outside[0]:g} cannot be recorded. Keep vary within that range."
            )
        if indices:
            self._place(min(range(len(stored)), key=lambda i: abs(stored[i] - x)) for x in listed)
        else:
            self._place(map(round if isinstance(widget, w.IntSlider) else float, listed))

    def _place(self, values: Iterable[Any]) -> None:
        step = self._range[2]
        self.positions = [each for each in values if abs(each - self.present) > 1e-6 * step]

    @property
    def _trait(self) -> str:
        return "index" if isinstance(self.widgets[0], w.SelectionSlider) else "value"

    @property
    def _range(self) -> tuple[Any, Any, Any]:
        widget = self.widgets[0]
        if self._trait == "index":
            return 0, len(widget.options) - 1, 1
        return widget.min, widget.max, widget.step or (widget.max - widget.min) / 100 or 1


def is_panel(widget: w.Widget) -> bool:
    """Whether a box says, in `_inputs`, which of its controls work in a recording."""
    return hasattr(widget, "_inputs")


def is_shown(widget: w.Widget) -> bool:
    return {"rw-hidden", "rw-withheld"}.isdisjoint(getattr(widget, "_dom_classes", ()))


def shown_widgets(widget: w.Widget) -> Iterator[w.Widget]:
    if is_shown(widget):
        yield widget
        for child in getattr(widget, "children", ()):
            yield from shown_widgets(child)


def inputs_of(root: w.Widget) -> list[Input]:
    """The inputs that can be used now: those of panels, and a user's own controls around them."""
    usable = {each for each in shown_widgets(root) if not getattr(each, "disabled", False)}
    found = []
    for each in _listed(root, False):
        if isinstance(each, Buttons):
            each.widgets = [button for button in each.widgets if button in usable]
        if each.widgets and each.widgets[0] in usable:
            found.append(each)
    return found


def _listed(widget: w.Widget, is_in_panel: bool) -> Iterator[Input]:
    if is_panel(widget):
        yield from widget._inputs()
    elif not is_in_panel and isinstance(widget, SLIDERS + MENUS + SWITCHES):
        yield (Slider if isinstance(widget, SLIDERS) else Selector)(widget.description, [widget])
    for child in filter(is_shown, getattr(widget, "children", ())):
        yield from _listed(child, is_in_panel or is_panel(widget))
