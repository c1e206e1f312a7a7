"""A light view of a plotly figure.

Each of plotly's own FigureWidgets sends the whole of plotly.js. Here a page gets it once.
"""

import gzip
from collections.abc import Callable
from typing import Any, NamedTuple

import anywidget
import ipywidgets
import plotly.graph_objects as go
import traitlets
from plotly.offline import get_plotlyjs

from .script import ScriptWidget, script


class Click(NamedTuple):
    """A clicked point: the indices of its trace and of itself, and its data."""

    trace: int
    point: Any
    x: Any = None
    y: Any = None
    z: Any = None
    customdata: Any = None


class Library(anywidget.AnyWidget):
    """Holds plotly.js for all the plots of a kernel. It is never displayed."""

    _esm = "export default {};"
    source = traitlets.Bytes().tag(sync=True)
    _shared: "Library | None" = None

    @classmethod
    def shared(cls) -> "Library":
        if cls._shared is None or cls._shared.comm is None:
            cls._shared = cls(source=gzip.compress(get_plotlyjs().encode(), compresslevel=1))
        return cls._shared


class Plot(ScriptWidget):
    """Shows whatever is assigned to `figure`, as wide as its container.

    Parameters
    ----------
    label
        What the plot shows, for screen readers.
    height
        In pixels.
    """

    works_offline = True
    _esm = script("widgets/plot.js")
    _library = traitlets.Instance(Library).tag(sync=True, **ipywidgets.widget_serialization)
    _json = traitlets.Unicode().tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)
    height = traitlets.Int().tag(sync=True)

    def __init__(self, label: str, height: int = 300) -> None:
        super().__init__(
            label=label, height=height, _library=Library.shared(), _dom_classes=["rw-plot"]
        )
        self._figure: go.Figure | None = None

    @property
    def figure(self) -> go.Figure | None:
        """The figure on show. Not a trait, since comparing two figures costs more than drawing."""
        return self._figure

    @figure.setter
    def figure(self, figure: go.Figure | None) -> None:
        self._figure = figure
        self._json = "" if figure is None else figure.to_json(validate=False)

    def on_click(self, handler: Callable[[Click], object]) -> None:
        """Call `handler` with each point that is clicked."""
        self.on_msg(lambda _plot, sent, _buffers: None if "box" in sent else handler(Click(**sent)))

    def on_zoom(self, handler: Callable[[list[Any]], object]) -> None:
        """Call `handler` with each box that is dragged: the new range of x and of y, or None."""
        self.on_msg(lambda _plot, sent, _buffers: handler(sent["box"]) if "box" in sent else None)
