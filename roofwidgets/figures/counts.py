"""Counts beside their fit, and intervals beside the truth."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..tomography.findings import Estimate
from . import style

_MOST_LABELS = 40
# Room for this many intervals, so that a short pile grows without moving.
_FEWEST_PLACES = 20


def counts_figure(found: Estimate) -> go.Figure:
    """Each row as it was measured, with its counting error, and as the fitted state expects it."""
    counts = found.counts
    labels, places = [style.escape(label) for label in counts.labels], [*range(len(counts.labels))]
    errors = np.sqrt(counts.values) if counts.errors is None else counts.errors
    is_small = len(places) <= _MOST_LABELS
    shared = {"x": places, "customdata": labels, "hovertemplate": "%{customdata}: %{y:.6~g}"}
    measured = {
        "type": "bar",
        "name": "measured",
        "y": counts.values.tolist(),
        "marker": {"color": style.faded(style.SKY, 0.7)},
        "error_y": {
            "array": errors.tolist(),
            "visible": counts.has_statistics and is_small,
            "color": style.GREY,
            "thickness": 1,
            "width": 0,
        },
    }
    fitted = {
        "type": "scatter",
        "name": "fitted",
        "mode": "markers",
        "y": found.fitted.tolist(),
        "marker": {"color": style.INK, "size": 5 if is_small else 3, "symbol": "diamond"},
        "cliponaxis": False,
    }
    ticks = {"tickvals": places, "ticktext": labels, "tickangle": -90, "tickfont": {"size": 10}}
    title = "counts" if counts.has_statistics else "rate"
    return style.figure(
        [shared | measured, shared | fitted],
        showlegend=True,
        xaxis={"showgrid": False, "fixedrange": True, **ticks} if is_small else style.axis("row"),
        yaxis=style.axis(title if counts.errors is None else "Pauli value", fixedrange=True),
    )


def pile_figure(pile: Sequence[Estimate], truth: float) -> go.Figure:
    """The interval of each experiment, against the true value."""
    numbered = list(enumerate(pile, 1))
    held = [(number, found) for number, found in numbered if found.allows(truth)]
    missed = [(number, found) for number, found in numbered if not found.allows(truth)]
    ends = [0.5, max(len(pile), _FEWEST_PLACES) + 0.5]
    line = {
        "type": "scatter",
        "name": "true value",
        "mode": "lines",
        "x": ends,
        "y": [truth, truth],
        "line": {"color": style.GREEN, "dash": "dash"},
        "hoverinfo": "skip",
    }
    label = pile[0].result.ensemble.measure.symbol
    return style.figure(
        [
            line,
            _intervals(held, "holds it", style.BLUE, "circle"),
            _intervals(missed, "misses it", style.VERMILION, "x"),
        ],
        showlegend=True,
        xaxis=style.axis("experiment", range=ends, showgrid=False, fixedrange=True),
        yaxis=style.axis(style.quantity(label, pile[0].unit), zeroline=False, fixedrange=True),
    )


def _intervals(
    numbered: list[tuple[int, Estimate]], name: str, colour: str, symbol: str
) -> dict[str, Any]:
    values = np.array([found.value for _, found in numbered])
    ends = np.reshape([found.interval or () for _, found in numbered], (-1, 2))
    return {
        "type": "scatter",
        "name": name,
        "mode": "markers",
        "x": [number for number, _ in numbered],
        "y": values.tolist(),
        "customdata": ends.tolist(),
        "marker": {"color": colour, "symbol": symbol, "size": 7},
        "error_y": {
            "array": (ends[:, 1] - values).tolist(),
            "arrayminus": (values - ends[:, 0]).tolist(),
            "color": colour,
            "width": 0,
        },
        "hovertemplate": "%{y:.4f} in %{customdata[0]:.4f} to %{customdata[1]:.4f}<extra></extra>",
    }
