"""Controls and boxes in the shared look, alike on ipywidgets 7 and 8."""

import html
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

import ipywidgets as w
import traitlets


def row(*children: w.Widget) -> w.Box:
    """Columns or plots side by side, which wrap when the page is narrow."""
    return w.Box(children, _dom_classes=["rw-row"])


def column(*children: w.Widget, width: int = 300, grow: float = 1) -> w.Box:
    """A stack for a `row`. It wraps below `width` pixels, and takes `grow` shares of the rest."""
    return w.VBox(children, _dom_classes=["rw-column"], layout={"flex": f"{grow} 1 {width}px"})


def stack(*children: w.Widget) -> w.Box:
    """Widgets one above the other, anywhere but directly in a `row`."""
    return w.VBox(children, _dom_classes=["rw-column"])


def toolbar(*children: w.Widget) -> w.Box:
    """Buttons and small controls on a line, which wraps."""
    return w.Box(children, _dom_classes=["rw-toolbar"])


class Fold(w.VBox):
    """A toolbar folded away under its title. An Accordion cannot be opened by keyboard."""

    def __init__(self, title: str, *children: w.Widget) -> None:
        self.toggle = w.ToggleButton(description=title)
        self.content = toolbar(*children)
        super().__init__([self.toggle, self.content], _dom_classes=["rw-fold"])
        self.toggle.observe(lambda change: set_class(self, "rw-open", change.new), "value")


class _ExactSlider(w.FloatSlider):
    """A slider that keeps a value, such as 1/3, that Python sets between two steps.

    The browser moves the handle to the nearest step and reports that as if the user had done it.
    The report may come late, after Python has set another value.
    """

    def __init__(self, **options: Any) -> None:
        self._reported: float | None = None
        self._unanswered: deque[float] = deque(maxlen=32)
        super().__init__(**options)

    @traitlets.observe("value")
    def _remember(self, change: Any) -> None:
        if change.new != self._reported:
            self._unanswered.append(change.new)

    def set_state(self, sync_data: dict[str, Any]) -> None:
        if (value := sync_data.get("value")) is not None:
            reach = 0.501 * self.step
            late = [each for each in self._unanswered if 0 < abs(value - each) <= reach]
            if late:
                self._unanswered.remove(late[0])
            if late or abs(value - self.value) <= reach:
                return
            self._unanswered.clear()
        self._reported = value
        super().set_state(sync_data)


def described(label: str) -> dict[str, Any]:
    """The keywords that give a control this label as text. ipywidgets 7 reads labels as HTML."""
    escaped = html.escape(label, quote=False)
    can_choose = escaped != label and hasattr(w.FloatSlider, "description_allow_html")
    return {"description": escaped} | ({"description_allow_html": True} if can_choose else {})


def slider(
    label: str, value: float, low: float, high: float, step: float, **options: Any
) -> w.FloatSlider:
    options.setdefault("readout_format", ".3f" if step < 0.01 else ".2f")
    return _ExactSlider(value=value, min=low, max=high, step=step, **described(label), **options)


def int_slider(label: str, value: int, low: int, high: int, **options: Any) -> w.IntSlider:
    return w.IntSlider(value=value, min=low, max=high, **described(label), **options)


def move_to(control: w.Widget, value: float) -> None:
    """Set a slider, and widen it if Python asks for a value beyond its usual range."""
    control.min, control.max = min(control.min, value), max(control.max, value)
    control.value = value


def dropdown(label: str, choices: Iterable[Any], **options: Any) -> w.Dropdown:
    """A menu. `choices` are values, or pairs of a label and a value."""
    return w.Dropdown(options=list(choices), **described(label), **options)


def set_choices(menu: w.Widget, choices: Iterable[Any]) -> None:
    """Change a menu's options only if they differ, since assigning them resets its value."""
    if list(menu.options) != (choices := list(choices)):
        menu.options = choices


def checkbox(label: str, value: bool = False) -> w.Checkbox:
    return w.Checkbox(value=value, description=label, indent=False)


def button(label: str, tooltip: str = "", primary: bool = False) -> w.Button:
    style = "primary" if primary else ""
    return w.Button(description=label, tooltip=tooltip or label, button_style=style)


def set_class(widget: w.DOMWidget, name: str, present: bool) -> None:
    (widget.add_class if present else widget.remove_class)(name)


def set_visible(widget: w.DOMWidget, visible: bool) -> None:
    set_class(widget, "rw-hidden", not visible)


def descendants(widget: w.Widget) -> Iterator[w.Widget]:
    """Everything inside a box, at any depth."""
    for child in getattr(widget, "children", ()):
        yield child
        yield from descendants(child)


def discard(*widgets: w.Widget) -> None:
    """Close widgets with their children, layouts and styles, which ipywidgets leaves open."""
    for widget in widgets:
        if widget.comm is None:
            continue
        owned = [getattr(widget, name) for name in ("layout", "style") if widget.has_trait(name)]
        children = getattr(widget, "children", ())
        widget.close()
        discard(*children, *owned)
