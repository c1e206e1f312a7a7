"""Keeps widgets from talking to a page."""

import uuid
from collections.abc import Callable
from typing import Any

import ipywidgets as w
import traitlets

_Comm: Any = object
if isinstance(w.Widget.comm, traitlets.Instance):  # ipywidgets 7 insists on this class.
    from ipykernel.comm import Comm as _Comm


class Silent(_Comm):
    """Stands in for a widget's comm. The widget counts as open, and sends nothing."""

    kernel = None

    def __init__(self, comm_id: str | None = None) -> None:
        self.comm_id = comm_id or uuid.uuid4().hex

    def _ignore(self, *_arguments: Any, **_options: Any) -> None:
        pass

    on_msg = send = close = _ignore


def open_silently(widget: w.Widget) -> None:
    """Call this on a widget that is under construction, and no page will hear of it."""
    widget.get_state()  # Makes its layout and style, as opening would.
    widget.comm = Silent(widget._model_id)


def on_construction(callback: Callable[[w.Widget], object] | None) -> Any:
    """Have `callback` get each new widget before it opens. Returns the one that it replaces."""
    before = w.Widget._widget_construction_callback
    w.Widget.on_widget_constructed(callback)
    return before
