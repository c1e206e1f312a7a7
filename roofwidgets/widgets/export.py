"""Ways to take something out of a panel. A file is built only when it is asked for."""

from collections.abc import Callable, Sequence

import plotly.graph_objects as go
import traitlets

from .plot import Plot
from .script import ScriptWidget, script

_NOTHING_YET = "There is nothing to export yet. Let the panel finish, then try again."


class Download(ScriptWidget):
    """A button that saves what `build` returns. None means that there is nothing yet."""

    _esm = script("widgets/download.js")
    description = traitlets.Unicode().tag(sync=True)

    def __init__(self, label: str, filename: str, build: Callable[[], str | bytes | None]) -> None:
        super().__init__(description=label)
        self.filename = filename
        self._build = build

    def contents(self) -> bytes:
        """The file, as it would be saved now."""
        data = self._build()
        if data is None:
            raise ValueError(_NOTHING_YET)
        return data.encode() if isinstance(data, str) else data

    def deliver(self) -> None:
        self.send({"filename": self.filename}, [self.contents()])


class PictureButtons(ScriptWidget):
    """Buttons that save their panel's pictures as SVG or PNG. The page makes the file."""

    _esm = script("widgets/picture_buttons.js")
    stem = traitlets.Unicode().tag(sync=True)

    def __init__(self, stem: str) -> None:
        super().__init__(stem=stem, _dom_classes=["rw-picture-buttons"])


class Copy(ScriptWidget):
    """Shows `text`, with a button that copies it."""

    _esm = script("widgets/copy.js")
    description = traitlets.Unicode().tag(sync=True)
    text = traitlets.Unicode().tag(sync=True)

    def __init__(self, label: str) -> None:
        super().__init__(description=label, _dom_classes=["rw-copy"])


def standalone_html(figures: Sequence[go.Figure]) -> str:
    """A page that shows the figures with no kernel and no network."""
    plots = "".join(
        figure.to_html(
            include_plotlyjs=index == 0,
            full_html=False,
            validate=False,
            default_height="460px",
            config={"displaylogo": False},
        )
        for index, figure in enumerate(figures)
    )
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>roofwidgets</title>'
        f'<body style="max-width:900px;margin:auto">{plots}</body></html>'
    )


def figure_download(filename: str, *plots: Plot) -> Download:
    """A button that saves what the plots show as one offline page."""
    return page_download(filename, lambda: [plot.figure for plot in plots])


def page_download(filename: str, draw: Callable[[], Sequence[go.Figure | None]]) -> Download:
    """A button that saves the figures that `draw` gives as one offline page."""

    def build() -> str | None:
        figures = [figure for figure in draw() if figure is not None]
        return standalone_html(figures) if figures else None

    return Download("Figure (HTML)", filename, build)
