"""Writes down what a tree of widgets shows, as the Parts of player_controls.js."""

import html
import json
import re
from collections.abc import Collection
from typing import Any

import ipywidgets as w

from ..widgets import markup
from ..widgets.controls import Fold
from ..widgets.plot import Plot
from ..widgets.script import ScriptWidget
from .inputs import MENUS, SLIDERS, SWITCHES, is_panel, is_shown, shown_widgets
from .mathml import with_mathml
from .outputs import output_html

#: The class of a widget that speaks of what only a kernel can do.
LIVE_ONLY = "rw-live-only"

_SHORTEST_SHARED = 100
_TEXTS = (w.Text, w.Textarea, w.IntText, w.FloatText, w.BoundedIntText, w.BoundedFloatText)
_CONTROLS = (*SLIDERS, *MENUS, *SWITCHES, *_TEXTS, w.Button)
_BOXES = {w.VBox: "widget-vbox", w.HBox: "widget-hbox", w.GridBox: "widget-gridbox"}
_STYLED = [name for name in w.Layout.class_trait_names(sync=True) if not name.startswith("_")]
_LIVE_TRAITS = {*w.DOMWidget.class_trait_names(), "_anywidget_id", "_id", "_library"}
_compact = json.JSONEncoder(separators=(",", ":")).encode


class Pool:
    """Holds each long value once. Elsewhere it stands as {"$": its index}."""

    def __init__(self) -> None:
        self._indices: dict[str, int] = {}

    def shared(self, value: Any) -> Any:
        """The value with its long parts, or all of it, replaced by references."""
        if isinstance(value, dict):
            value = {name: self.shared(each) for name, each in value.items()}
        elif isinstance(value, list | tuple):
            if value and isinstance(value[0], dict | list | tuple):
                value = [self.shared(each) for each in value]
        elif not isinstance(value, str):
            return value
        if len(text := _compact(value)) < _SHORTEST_SHARED:
            return value
        return {"$": self._indices.setdefault(text, len(self._indices))}

    def to_json(self) -> str:
        return f"[{','.join(self._indices)}]"


class Camera:
    """Takes the frames of one recording. Most of each is shared with the others."""

    def __init__(self, root: w.Widget) -> None:
        self.pool = Pool()
        self.has_plots = False
        self._root = root
        self._keys: dict[w.Widget, int] = {}
        self._last: dict[tuple[w.Widget, str], tuple[Any, Any]] = {}
        self._working: Collection[w.Widget] = ()

    def key(self, widget: w.Widget) -> int:
        """The number by which the player knows a widget from frame to frame."""
        return self._keys.setdefault(widget, len(self._keys))

    def frame(self, working: Collection[w.Widget]) -> Any:
        """What shows now. Of the controls, those in `working` can be used."""
        self._working = working
        return self.pool.shared(self._part(self._root, None))

    def _part(self, widget: w.Widget, panel: w.Widget | None) -> dict[str, Any] | None:
        if not is_shown(widget) or LIVE_ONLY in widget._dom_classes:
            return None
        if isinstance(widget, w.Box):
            own = self._box(widget, panel)
        elif isinstance(widget, ScriptWidget):
            own = self._script(widget) if widget.works_offline else None
        elif isinstance(widget, _CONTROLS):
            own = _control(widget) if widget in self._working else _fixed(widget)
        else:
            own = self._text(widget, panel)
        if own is None:
            return None
        layout = {name: getattr(widget.layout, name) for name in _STYLED}
        style = {name.replace("_", "-"): value for name, value in layout.items() if value}
        return {"key": self.key(widget), "classes": widget._dom_classes, "style": style} | own

    def _box(self, box: w.Box, panel: w.Widget | None) -> dict[str, Any] | None:
        children = box.children
        if isinstance(box, Fold):
            inside = box.content.children
            children = [each for each in inside if each in self._working]
        parts = [self._part(child, box if is_panel(box) else panel) for child in children]
        if is_panel(box) and panel is None:
            parts.append({"key": -1 - self.key(box), "kind": "notice"})
        if not any(parts):
            return None
        look = next((name for kind, name in _BOXES.items() if isinstance(box, kind)), "")
        return {"kind": "box", "look": look, "children": list(filter(None, parts))}

    def _script(self, widget: ScriptWidget) -> dict[str, Any]:
        self.has_plots |= isinstance(widget, Plot)
        names = (name for name in widget.keys if name not in _LIVE_TRAITS)
        values = {name: getattr(widget, name) for name in names} | widget.for_readers()
        traits = {name: self._trait(widget, name, value) for name, value in values.items()}
        return {"kind": "script", "traits": traits}

    def _trait(self, widget: ScriptWidget, name: str, value: Any) -> Any:
        last, shared = self._last.get((widget, name), (None, None))
        if value is not last:
            # As one text, a figure could share nothing with the next.
            shared = self.pool.shared(json.loads(value or "{}") if name == "_json" else value)
            self._last[widget, name] = value, shared
        return shared

    def _text(self, widget: w.Widget, panel: w.Widget | None) -> dict[str, Any] | None:
        if isinstance(widget, w.HTMLMath):
            text = with_mathml(widget.value)
        elif isinstance(widget, w.HTML):
            is_hint = widget is getattr(panel, "_hint", None)
            text = "" if is_hint and self._asks_too_much(widget.value, panel) else widget.value
        elif isinstance(widget, w.Label):
            text = markup.escape(widget.value)
        elif shown := "".join(map(output_html, getattr(widget, "outputs", ()))):
            return {"kind": "output", "html": shown}
        else:
            text = markup.soft(f"A widget ({type(widget).__name__}) shows here in the notebook.")
        return {"kind": "html", "html": text} if text else None

    def _asks_too_much(self, hint: str, panel: Any) -> bool:
        """Whether a hint speaks of clicks on a plot, or of a control that is left out."""
        shown = [each for each in shown_widgets(panel) if isinstance(each, _CONTROLS)]
        words = ["click", "Click", "Paste", "example"]
        if not any(isinstance(each, SLIDERS) and each in self._working for each in shown):
            words.append("slider")
        for each in shown:
            if each not in self._working and not isinstance(each, MENUS):
                words += re.findall(r"\w{3,}", each.description)[:1]
        return any(re.search(rf"\b{word}\b", hint) for word in words)


def _label(control: Any) -> str:
    is_html = getattr(control, "description_allow_html", True) and isinstance(
        control, SLIDERS + MENUS
    )
    return html.unescape(control.description) if is_html else control.description


def _readout(control: Any) -> str:
    if hasattr(control, "options"):
        return control.label or ""
    try:
        return format(control.value, getattr(control, "readout_format", ""))
    except ValueError:  # Some of the browser's formats are not Python's.
        return f"{control.value:g}"


def _control(control: Any) -> dict[str, Any]:
    common = {"label": _label(control), "disabled": control.disabled}
    if isinstance(control, SLIDERS):
        value = control.index if hasattr(control, "options") else control.value
        return common | {"kind": "slider", "value": value, "text": _readout(control)}
    if isinstance(control, MENUS):
        kind = "menu" if isinstance(control, w.Dropdown) else "toggles"
        return common | {"kind": kind, "value": control.index, "options": control._options_labels}
    if isinstance(control, SWITCHES):
        kind = "switch" if isinstance(control, w.Checkbox) else "latch"
        return common | {"kind": kind, "value": int(control.value)}
    if isinstance(control, w.Button):
        return common | {"kind": "button", "text": control.tooltip, "look": control.button_style}
    return common | {"kind": "entry", "text": control.placeholder}


def _fixed(control: Any) -> dict[str, Any] | None:
    """The label and value of a slider or menu that does not work in the recording."""
    if isinstance(control, SLIDERS) or (isinstance(control, w.Dropdown) and control.value):
        return {"kind": "fixed", "label": _label(control), "text": _readout(control)}
    return None
