"""With ROOFWIDGETS_STATIC=1, has a kernel display recordings in place of live widgets."""

from collections.abc import Iterator
from typing import Any

import ipywidgets as w
import plotly.graph_objects as go
import plotly.io
from IPython import get_ipython
from IPython.display import publish_display_data
from plotly.io.base_renderers import MimetypeRenderer

from ..widgets.controls import descendants, discard
from ..widgets.plot import Library, Plot
from ..widgets.script import ScriptWidget, Style
from . import page
from .comms import Silent, on_construction, open_silently
from .outputs import fill_in_kernel
from .recorder import Recording, TooLarge, record, still

_FIGURE_HEIGHT = 400


class _Publisher(MimetypeRenderer):
    """Displays widgets and plotly figures as recordings."""

    #: Whether a plot has been displayed, and whether plotly.js has. plotly copies its renderers,
    #: so these belong to the class.
    has_plots = has_library = False

    def display(self, widget: w.Widget) -> None:
        if not any(isinstance(each, ScriptWidget) for each in (widget, *descendants(widget))):
            _display_as_usual(widget)
            return
        try:
            recording = record(widget)
        except TooLarge as error:
            publish_display_data({"text/plain": str(error)})
            recording = still(widget)
        publish_display_data(self._bundle(recording, _summary(widget)))

    def to_mimebundle(self, fig_dict: dict[str, Any]) -> dict[str, str]:
        """What plotly displays for a figure."""
        figure = go.Figure(fig_dict)
        plot = Plot("A figure", height=figure.layout.height or _FIGURE_HEIGHT)
        plot.figure = figure
        box = w.VBox([Style(), plot], _dom_classes=["rw-panel"])
        try:
            return self._bundle(still(box), "A figure. Run this cell to see it.")
        finally:
            discard(box)

    def _bundle(self, recording: Recording, summary: str) -> dict[str, str]:
        _Publisher.has_plots |= recording.has_plots
        return {"text/html": page.fragment(recording, summary), "text/plain": summary}


def _send_library(_cell: Any) -> None:
    """Display plotly.js once, after a cell has run, when no Output widget can swallow it."""
    if _Publisher.has_plots and not _Publisher.has_library:
        _Publisher.has_library = True
        publish_display_data({"text/html": page.library(), "text/plain": ""})


def display_recordings() -> None:
    """From now on, IPython shows panels, boxes around them and figures as recordings."""
    if (shell := get_ipython()) is None:
        return
    publisher = _Publisher()
    shell.display_formatter.ipython_display_formatter.for_type(w.Widget, publisher.display)
    plotly.io.renderers["roofwidgets"] = publisher
    plotly.io.renderers.default = "roofwidgets"
    shell.events.register("post_run_cell", _send_library)
    on_construction(_keep_off_the_page)


def _keep_off_the_page(widget: w.Widget) -> None:
    """Open a widget silently. Saved in the notebook, it would make the page call on a CDN."""
    is_plain = widget._model_module in ("@jupyter-widgets/base", "@jupyter-widgets/controls")
    if is_plain or isinstance(widget, ScriptWidget | Library | w.Output):
        open_silently(widget)
    if isinstance(widget, w.Output):
        fill_in_kernel(widget)


def _summary(widget: w.Widget) -> str:
    if hasattr(widget, "to_html"):
        return repr(widget)
    return "\n".join(filter(None, map(_summary, getattr(widget, "children", ()))))


def _display_as_usual(widget: w.Widget) -> None:
    """Display a widget that holds no panel, as ipywidgets itself would."""
    for each in _with_parts(widget, set()):
        if isinstance(each.comm, Silent):
            each.comm = None
            each.open()
    view = {"application/vnd.jupyter.widget-view+json": widget.get_view_spec()}
    publish_display_data({"text/plain": f"{widget!r:.110}"} | view)


def _with_parts(value: Any, seen: set[w.Widget]) -> Iterator[w.Widget]:
    """A widget, after all those that its state refers to."""
    if isinstance(value, w.Widget) and value not in seen:
        seen.add(value)
        yield from _with_parts([getattr(value, name) for name in value.keys], seen)
        yield value
    elif isinstance(value, list | tuple | dict):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _with_parts(each, seen)
