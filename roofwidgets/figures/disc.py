"""The disc as still figures: from above, and along its separable line."""

import numpy as np
import plotly.graph_objects as go

from ..results.ensemble import Ensemble
from ..teaching.disc import Disc
from . import style
from .ensemble import measure_axis
from .points import ensemble_traces, scatter

_PURE = {"color": style.GREY, "width": 5}
_PRODUCT = {"color": style.GREEN, "size": 10}
_OFF_THE_DISC = "The members lie off the disc."


def from_above(disc: Disc, ensemble: Ensemble) -> go.Figure:
    """The rim of pure states, the separable line, and the members around ρ."""
    turn = np.linspace(0, 2 * np.pi, 121)
    traces = [scatter(_on_rim(turn), "pure states", "lines", line=_PURE, showlegend=True)]
    if disc.line is not None:
        look = {"marker": _PRODUCT, "line": {"color": style.GREEN, "width": 3}, "showlegend": True}
        traces.append(scatter(_on_rim(disc.product_angles), "separable", "lines+markers", **look))
    places = disc.places_of(ensemble.mixer)
    hidden = {"visible": False, "range": [-1.2, 1.2], "fixedrange": True}
    return style.figure(
        traces + ensemble_traces(ensemble, places, "ρ", disc.centre),
        xaxis=hidden,
        yaxis=hidden | {"scaleanchor": "x"},
        annotations=_note(places),
    )


def along_the_line(disc: Disc, ensemble: Ensemble) -> go.Figure:
    """The side view along the separable line, in which the roof is the top of the wall."""
    angles, heights = disc.wall(ensemble)
    line = disc.line or 0
    wall = np.column_stack([np.cos(angles) - line, heights])
    places = disc.places_of(ensemble.mixer)
    tops = (
        None if places is None else np.column_stack([places[:, 0] - line, ensemble.entanglements])
    )
    average = np.array([disc.centre[0] - line, ensemble.average])
    traces = [
        scatter(wall, "pure states", "lines", line=_PURE, showlegend=True),
        scatter(wall, "roof", "lines", line={"color": style.BLUE, "width": 2}, showlegend=True),
        *ensemble_traces(ensemble, tops, "average", average),
    ]
    return style.figure(
        traces,
        xaxis=style.axis("distance from the separable line", fixedrange=True),
        yaxis=measure_axis(ensemble),
        annotations=_note(places),
    )


def _on_rim(angles: np.ndarray) -> np.ndarray:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _note(places: np.ndarray | None) -> list[dict]:
    where = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 1, "showarrow": False}
    return [{"text": _OFF_THE_DISC, **where}] if places is None else []
