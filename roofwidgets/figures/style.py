"""The look that all figures share, and a cheap way to make one."""

import html
import textwrap
from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE = "#1f83c4"
ORANGE = "#e69f00"
GREEN = "#009e73"
VERMILION = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
YELLOW = "#c7b800"
GREY = "#8c8c8c"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, YELLOW, GREY)
# Around an ensemble, members are orange, their average ink, the roof and the solver blue, and
# separable states green. The entries of a matrix keep clear of those: from −π to π, by phase.
# Without red and green an eye still has blue against yellow, and light against dark. So the real
# axis takes the first, and the imaginary axis the second.
VIOLET = "#8a6fd0"
PHASES = ("#a3b500", "#84dfe0", VIOLET, "#94214d", "#a3b500")
PHASE_KEY = {"positive": VIOLET, "negative": PHASES[0], "+i": PHASES[3], "−i": PHASES[1]}

# In a panel, the plot view swaps these two for the theme's text and background colours.
# Elsewhere they stay: a grey that reads on light and dark pages, and white.
INK = "#777778"
PAPER = "#fffffe"

# A saved picture leaves out each trace with this `meta` and each shape with this `name`. It also
# applies the changes to the layout that stand in ``layout.meta["printed"]``.
SCREEN_ONLY = "screen"

CLEAR = "rgba(0,0,0,0)"
GRID = "rgba(128,128,128,0.2)"
AXIS = "rgba(128,128,128,0.6)"
SEQUENTIAL = "Viridis"

_AXIS = {
    "gridcolor": GRID,
    "linecolor": AXIS,
    "zerolinecolor": AXIS,
    "automargin": True,
    "exponentformat": "power",
    "title": {"standoff": 6},
}
# WebGL blends translucent lines badly.
_SCENE_AXIS = {"gridcolor": GREY, "zerolinecolor": GREY, "showspikes": False}
# Plotly's own template would add 7 kB to every repaint.
_TEMPLATE = {
    "layout": {
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "colorway": list(PALETTE),
        "font": {"color": INK, "size": 12, "family": "system-ui, sans-serif"},
        "title": {"font": {"size": 13}, "x": 0, "xref": "paper", "xanchor": "left"},
        "margin": {"l": 48, "r": 12, "t": 32, "b": 40},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": CLEAR},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": PAPER, "bordercolor": GREY, "font": {"color": INK}},
        "modebar": {"bgcolor": CLEAR, "color": GREY, "activecolor": INK},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "scene": {"xaxis": _SCENE_AXIS, "yaxis": _SCENE_AXIS, "zaxis": _SCENE_AXIS},
    }
}


def figure(traces: Iterable[dict[str, Any]] = (), **layout: Any) -> go.Figure:
    """A figure in the shared look, from plain dictionaries.

    Plotly's validation would take most of a repaint, so it is skipped. Write plotly.js's own
    nested form: ``{"type": "bar", "marker": {"color": BLUE}}``, ``title={"text": ...}``.
    """
    layout = {"template": _TEMPLATE, "uirevision": "kept", **layout}
    made = go.Figure({"data": list(traces), "layout": layout}, _validate=False)
    # Whoever goes on to edit the figure gets plotly's usual checks and shorthands.
    for piece in (made, made.layout, *made.data):
        piece._validate = True
    return made


def message(text: str) -> go.Figure:
    """An empty figure that says why it is empty."""
    note = {"text": text, "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    return figure(xaxis={"visible": False}, yaxis={"visible": False}, annotations=[note])


def axis(title: str, **options: Any) -> dict[str, Any]:
    """An axis with a title."""
    return {"title": {"text": title}, **options}


def colour(index: int) -> str:
    """The colour of the curve or ensemble member with this index."""
    return PALETTE[index % len(PALETTE)]


def faded(hex_colour: str, opacity: float) -> str:
    """A palette colour made translucent, for bands and fills."""
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red},{green},{blue},{opacity:.3g})"


def escape(text: object) -> str:
    """A user's text, made inert as plotly markup, as a hover template and as LaTeX."""
    return html.escape(str(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")


def with_unit(label: str, unit: str) -> str:
    """A quantity's name, followed by its unit if it has one."""
    return f"{label} ({unit})" if unit else label


def quantity(label: str, unit: str, width: int = 22) -> str:
    """A measure's label and unit as the title of an axis, on lines of at most `width` letters."""
    return "<br>".join(map(escape, textwrap.wrap(with_unit(label, unit), width)))
