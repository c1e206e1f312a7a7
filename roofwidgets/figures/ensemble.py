"""Pictures of an ensemble's members, and of how its average compares with others."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..measures import Measure
from ..results.ensemble import Ensemble
from . import style
from .matrix import subscript

_MOST_BARS = 24
_MOST_WEIGHTS = 6
# These figures take turns in one plot, which must not carry an axis over from the last.
_FRAME: dict[str, Any] = {"margin": {"l": 44, "r": 16, "t": 28, "b": 38}, "uirevision": False}
_LINES = {"solver": (style.BLUE, "dash"), "target": (style.GREEN, "dot")}


def check_ensemble(ensemble: object) -> None:
    if not isinstance(ensemble, Ensemble):
        raise TypeError(
            f"An Ensemble is needed here, not a {type(ensemble).__name__}. Use decompose(state), "
            "or the `ensemble` of a result or a panel."
        )


def ket_label(measure: Measure) -> str:
    """What the measure is called for a ket or an average. "Of formation" names the roof alone."""
    return re.sub(r"^convex.roof (of )?| of (formation|assistance)$", "", measure.label)


def measure_axis(ensemble: Ensemble, name: str = "") -> dict[str, Any]:
    """An axis in the ensemble's unit, named after its measure unless it has another `name`."""
    title = style.quantity(name or ket_label(ensemble.measure), ensemble.unit)
    return style.axis(title, fixedrange=True)


def steady_range(ensemble: Ensemble, *values: float) -> list[float]:
    """A range that holds any member, so that the axis stays still while they move."""
    measure, top = ensemble.measure, 1.0
    if measure.bipartite and (side := min(*ensemble.state.core.shape[1:], 64)) > 1:
        flat = np.eye(side, dtype=complex)[None] / np.sqrt(side)
        top = float(measure.weighted(flat)[0]) * measure.scale(ensemble.base)
    elif measure.whole:
        # The coherence of an even superposition. Magic stays below 1 − 1/d too.
        size = math.prod(ensemble.state.dims)
        top = math.log(size, ensemble.base) if measure.entropic else 1 - 1 / size
    shown = [0, top, *ensemble.entanglements.tolist(), *values]
    span = max(shown) - min(shown)
    return [min(shown) - 0.03 * span, max(shown) + 0.12 * span]


def _level(name: str, value: float, ends: list[float]) -> dict[str, Any]:
    colour, dash = _LINES.get(name, (style.INK, "solid"))
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": ends,
        "y": [value, value],
        "line": {"color": colour, "dash": dash, "width": 2},
        "hoverinfo": "skip",
    }


def members(
    ensemble: Ensemble,
    *,
    name: str = "average",
    picked: Sequence[int] | None = None,
    colour: str = style.ORANGE,
) -> go.Figure:
    """The members as bars under their average's line. All but the `picked` ones are faded."""
    probabilities, count = ensemble.probabilities, len(ensemble)
    strong = range(count) if picked is None else picked
    colours = [style.faded(colour, 0.85 if i in strong else 0.35) for i in range(count)]
    middles = probabilities.cumsum() - probabilities / 2
    bars = {
        "type": "bar",
        "name": "members",
        "showlegend": False,
        "x": middles.tolist(),
        "y": ensemble.entanglements.tolist(),
        "width": probabilities.tolist(),
        "marker": {
            "color": colours,
            "line": {"color": style.PAPER, "width": 2 if count <= 8 else 1 if count <= 64 else 0},
        },
        "customdata": [[index + 1, p] for index, p in enumerate(probabilities.tolist())],
        "hovertemplate": "member %{customdata[0]}: p = %{customdata[1]:.4f}, "
        f"{ensemble.measure.symbol} = %{{y:.4f}}<extra></extra>",
    }
    # Text of its own, since a product state has no bar to carry a label.
    wide = np.flatnonzero(probabilities > (0.03 if count < 10 else 0.08)).tolist()
    labels = {
        "type": "scatter",
        "mode": "markers+text",
        # An unseen marker lifts the text clear of the average's line.
        "marker": {"size": 7, "color": style.CLEAR},
        "x": middles[wide].tolist(),
        "y": ensemble.entanglements[wide].tolist(),
        "text": [f"ψ{subscript(index + 1)}" for index in wide],
        "textposition": "top center",
        "cliponaxis": False,
        "showlegend": False,
        "hoverinfo": "skip",
    }
    return style.figure(
        [bars, _level(name, ensemble.average, [0, 1]), labels],
        showlegend=True,
        xaxis=style.axis("probability, end to end", range=[0, 1], fixedrange=True, showgrid=False),
        yaxis=measure_axis(ensemble) | {"range": steady_range(ensemble)},
        **_FRAME,
    )


def ensemble_members(ensemble: Ensemble) -> go.Figure:
    """Draw each member as wide as its probability and as tall as its entanglement.

    The coloured area is then the ensemble's average, which a line marks.

    Parameters
    ----------
    ensemble
        From `decompose`, a result or a panel.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> bars = ensemble_members(rw.decompose(rw.states.bell_mixture([0.8, 0.2, 0, 0]))).data[0]
    >>> [round(p, 6) for p in bars.width], [round(e, 6) for e in bars.y]
    ([0.8, 0.2], [1.0, 1.0])
    """
    check_ensemble(ensemble)
    return members(ensemble)


def _by_member(title: str, traces: list[dict[str, Any]], count: int, **layout: Any) -> go.Figure:
    shown = min(count, _MOST_BARS)
    ticks = {"tick0": 1, "dtick": -(-shown // 8), "tickangle": 0}
    return style.figure(
        [{"type": "bar", "x": list(range(1, shown + 1)), **trace} for trace in traces],
        title={"text": title + (f" (first {shown})" if shown < count else "")},
        xaxis=style.axis("member", fixedrange=True, range=[0.4, shown + 0.6], **ticks),
        **_FRAME,
        **layout,
    )


def _member_bars(values: np.ndarray) -> dict[str, Any]:
    return {
        "y": values[:_MOST_BARS].tolist(),
        "marker": {"color": style.ORANGE},
        "texttemplate": "%{y:.3~f}" if len(values) <= 5 else "",
        "textposition": "outside",
        "cliponaxis": False,
        "hovertemplate": "member %{x}: %{y:.6g}<extra></extra>",
    }


def probabilities(ensemble: Ensemble) -> go.Figure:
    """Each member's probability."""
    top = 1 if len(ensemble) <= 5 else float(ensemble.probabilities.max())
    yaxis = {"range": [0, 1.1 * top], "fixedrange": True}
    bars = _member_bars(ensemble.probabilities)
    return _by_member("Probabilities pᵢ", [bars], len(ensemble), yaxis=yaxis)


def entanglements(ensemble: Ensemble) -> go.Figure:
    """Each member's entanglement."""
    yaxis = measure_axis(ensemble) | {"range": steady_range(ensemble)}
    bars = _member_bars(ensemble.entanglements)
    return _by_member(
        f"Each member's {ensemble.measure.symbol}ᵢ", [bars], len(ensemble), yaxis=yaxis
    )


def schmidt_weights(ensemble: Ensemble) -> go.Figure:
    """Each member's Schmidt weights, stacked with the largest at the bottom."""
    weights = ensemble.schmidt[:_MOST_BARS].T
    layers = {f"q{subscript(n + 1)}": row for n, row in enumerate(weights[:_MOST_WEIGHTS])}
    if len(weights) > _MOST_WEIGHTS:
        layers["the rest"] = weights[_MOST_WEIGHTS:].sum(axis=0)
    traces = [
        {
            "name": name,
            "y": row.tolist(),
            "marker": {
                "color": style.faded(style.ORANGE, 0.75 / (1 + depth)),
                "line": {"color": style.PAPER, "width": 1},
            },
            "text": [f"{q:.3f}" if q > 0.06 and len(row) <= 5 else "" for q in row],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "textfont": {"color": style.INK},
            "hovertemplate": f"member %{{x}}: {name} = %{{y:.6g}}<extra></extra>",
        }
        for depth, (name, row) in enumerate(layers.items())
    ]
    layout = {"barmode": "stack", "showlegend": False}
    yaxis = {"range": [0, 1.02], "fixedrange": True}
    return _by_member("Schmidt weights q", traces, len(ensemble), yaxis=yaxis, **layout)


def landscape(
    ensemble: Ensemble,
    scan: tuple[np.ndarray, np.ndarray],
    angle: float,
    levels: Mapping[str, float],
) -> go.Figure:
    """The average at each angle of the present turn, with the "solver" or "target" as levels."""
    angles, averages = scan
    curve = {
        "type": "scatter",
        "mode": "lines",
        "x": angles.tolist(),
        "y": averages.tolist(),
        "line": {"color": style.INK, "width": 1.5},
        "showlegend": False,
        "hovertemplate": "%{x}°: %{y:.4f}<extra></extra>",
    }
    here = {
        "type": "scatter",
        "mode": "markers",
        "x": [angle],
        "y": [ensemble.average],
        "marker": {"color": style.INK, "size": 11, "symbol": "diamond"},
        "showlegend": False,
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    shown = [*averages.tolist(), ensemble.average, *levels.values()]
    room = max(0.08 * float(np.ptp(shown)), 0.005)
    return style.figure(
        [curve, here, *(_level(name, value, [-90, 90]) for name, value in levels.items())],
        showlegend=True,
        legend={"font": {"size": 11}},
        xaxis=style.axis("angle θ (°)", range=[-90, 90], dtick=45, tickangle=0, fixedrange=True),
        yaxis=measure_axis(ensemble, "average")
        | {"range": [min(shown) - room, max(shown) + room], "zeroline": False},
        **_FRAME,
    )


def among_random(ensemble: Ensemble, averages: np.ndarray, best: float | None) -> go.Figure:
    """Where an ensemble's average and the solver's stand among those of random ensembles."""
    marks = [("yours", ensemble.average, style.INK, "solid")]
    if best is not None:
        marks.append(("solver", best, *_LINES["solver"]))
    shown = [*averages.tolist(), *(mark[1] for mark in marks)]
    room = max(0.05 * float(np.ptp(shown)), 0.005)
    ends = (min(shown) - room, max(shown) + room)
    counts, edges = np.histogram(averages.round(9), bins=33, range=ends)
    bars = {
        "type": "bar",
        "x": ((edges[:-1] + edges[1:]) / 2).tolist(),
        "y": counts.tolist(),
        "marker": {"color": style.faded(style.GREY, 0.6)},
        "showlegend": False,
        "hovertemplate": "%{y} near %{x:.3f}<extra></extra>",
    }
    lines = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": [value, value],
            "y": [0, 1.05 * int(counts.max())],
            "line": {"color": colour, "dash": dash, "width": 2.5},
            "hoverinfo": "skip",
        }
        for name, value, colour, dash in marks
    ]
    return style.figure(
        [bars, *lines],
        bargap=0.05,
        showlegend=True,
        xaxis=measure_axis(ensemble, "average") | {"range": list(ends), "zeroline": False},
        yaxis=style.axis(f"count, of {len(averages)} random ensembles", fixedrange=True),
        **_FRAME,
    )
