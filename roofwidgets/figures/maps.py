"""A sweep over two parameters: a heat map, with the edge of the entangled region."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..results.grid import Grid
from ..results.samples import Samples
from ..results.summary import DRAFT_DECIMALS
from . import style

Trace = dict[str, Any]

# These show on every colour of the scale, and on light and dark pages.
_EDGE_COLOUR = "#ff5a4f"
_CURSOR_COLOUR = "rgba(255,255,255,0.85)"
_MARK_COLOUR = "#b8b8b8"
# What lies across an edge from the cells that are proven entangled.
_EDGES = {
    "separable": ("edge of entanglement", "solid"),
    "undecided": ("edge so far", "dot"),
}
# Without these, a map that is zero throughout would be coloured by its errors.
_LEAST_RANGE, _LEAST_RANGE_OF_DRAFTS = 1e-3, 1e-2


class MapAxis:
    """Where the values of one axis are drawn: in rising order, and each in the middle of a cell.

    `order` lists their places on the grid, `centres` their positions, and `borders` those of the
    lines between and around them.
    """

    def __init__(self, grid: Grid, name: str) -> None:
        values, self.values = grid.array(name), grid.axes[name]
        self.labels: list[str] | None = None
        self.order = np.arange(len(values))
        self.centres = self.order.astype(float)
        if grid.is_numeric(name) and _are_distinct(values.astype(float)):
            self.order = np.argsort(values)
            self.centres = values[self.order].astype(float)
        else:
            self.labels = [style.escape(value) for value in values]
        self.is_logarithmic = _is_geometric(self.centres)
        if self.is_logarithmic:
            self.borders = np.exp(_borders(np.log(self.centres)))
        else:
            self.borders = _borders(self.centres)

    def position(self, value: Any) -> float:
        """Where a value of the parameter is drawn."""
        if self.labels is None:
            return float(value)
        return self.values.index(value) if value in self.values else -1

    def nearest(self, position: float) -> int:
        """The place on the grid of the cell at a position, or of the nearest one."""
        return int(self.order[np.searchsorted(self.borders[1:-1], position)])

    def layout(self, title: str) -> dict[str, Any]:
        """The axis for plotly. It spans all the cells, however few are solved."""
        ends = self.borders[[0, -1]]
        axis = style.axis(style.escape(title), showgrid=False, zeroline=False, ticks="outside")
        if self.is_logarithmic:
            return axis | {"type": "log", "range": np.log10(ends).tolist()}
        if self.labels is not None:
            axis |= {"tickvals": self.centres.tolist(), "ticktext": self.labels}
        return axis | {"range": ends.tolist()}


def map_figure(
    samples: Samples,
    titles: Sequence[str],
    quantity: str,
    unit: str,
    stand_ins: np.ndarray | None = None,
    cursor: Sequence[Any] | None = None,
) -> go.Figure:
    """The heat map of a grid with two axes, of which the first runs across.

    `stand_ins` has for each point the index of the one to paint there, while the map is coarse.
    `cursor` has the two values at which to draw a cross.
    """
    if not len(samples.grid):
        return style.message("This map has no points.")
    across, up = (MapAxis(samples.grid, name) for name in samples.grid.names)
    painted = np.arange(len(samples.grid)) if stand_ins is None else stand_ins
    axes = {"xaxis": across.layout(titles[0]), "yaxis": up.layout(titles[1])}
    return style.figure(
        _map_traces(samples, painted, across, up, quantity, unit),
        shapes=_cross(across.position(cursor[0]), up.position(cursor[1])) if cursor else [],
        showlegend=True,
        margin={"t": 48},
        # A zoom by hand lasts until the axes change.
        uirevision=str(axes),
        **axes,
    )


def cuts_figure(
    samples: Samples, places: Sequence[int], titles: Sequence[str], held: Sequence[str], unit: str
) -> go.Figure:
    """The row and the column of a map through one cell. `held` has its two values in words."""
    indices = np.arange(len(samples.grid)).reshape(samples.grid.shape)
    cuts, captions = (indices[:, places[1]], indices[places[0]]), _captions(samples)
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    for side, (suffix, domain) in enumerate((("", [0.62, 1]), ("2", [0, 0.38]))):
        axis, x, y = MapAxis(samples.grid, samples.grid.names[side]), f"x{suffix}", f"y{suffix}"
        cut = cuts[side][axis.order]
        lowest, highest = _span(samples.values[cut], samples.drafts[cut].any())
        heights = [lowest - 0.06 * (highest - lowest), highest + 0.06 * (highest - lowest)]
        note = f"at {style.escape(held[1 - side])}"
        if samples.drafts[cut].any():
            note += " (rings are drafts)"
        symbols = np.where(samples.drafts[cut], "circle-open", "circle").tolist()
        traces.append(
            {
                "type": "scatter",
                "x": axis.centres,
                "y": samples.values[cut],
                "xaxis": x,
                "yaxis": y,
                "mode": "lines+markers",
                "connectgaps": not samples.failed[cut].any(),
                "line": {"color": style.BLUE, "width": 1},
                "marker": {"size": 5, "symbol": symbols},
                "text": captions[cut].tolist(),
                "hovertemplate": "%{x}<br>%{text}<extra></extra>",
            }
        )
        fixed = {"fixedrange": True}
        layout[f"xaxis{suffix}"] = axis.layout(titles[side]) | fixed | {"anchor": y}
        layout[f"yaxis{suffix}"] = style.axis(unit, domain=domain, range=heights, anchor=x) | fixed
        corner = {"xref": f"{x} domain", "x": 0, "yref": f"{y} domain", "y": 1, "yanchor": "bottom"}
        layout["annotations"].append({"text": note, "showarrow": False} | corner)
        here = axis.position(axis.values[places[side]])
        line = {"type": "line", "line": {"color": style.GREY, "width": 1}, "y0": 0, "y1": 1}
        line["name"] = style.SCREEN_ONLY
        layout["shapes"].append(line | {"xref": x, "x0": here, "x1": here, "yref": f"{y} domain"})
    return style.figure(traces, showlegend=False, uirevision=str(layout), **layout)


def _cross(x: float, y: float) -> list[dict[str, Any]]:
    line = {
        "type": "line",
        "name": style.SCREEN_ONLY,
        "line": {"color": _CURSOR_COLOUR, "width": 1},
    }
    return [
        line | {"x0": x, "x1": x, "yref": "y domain", "y0": 0, "y1": 1},
        line | {"y0": y, "y1": y, "xref": "x domain", "x0": 0, "x1": 1},
    ]


def _span(values: np.ndarray, is_draft: Any) -> tuple[float, float]:
    """The range to draw. It starts at zero, unless a user's measure goes below that."""
    known = values[np.isfinite(values)]
    lowest = float(known.min(initial=0))
    least = _LEAST_RANGE_OF_DRAFTS if is_draft else _LEAST_RANGE
    return lowest, float(known.max(initial=lowest + least))


def _map_traces(
    samples: Samples, painted: np.ndarray, across: MapAxis, up: MapAxis, quantity: str, unit: str
) -> list[Trace]:
    """The cells, the edges and the marks."""

    def cells(flat: np.ndarray) -> np.ndarray:
        return flat.reshape(samples.grid.shape)[np.ix_(across.order, up.order)]

    is_draft = samples.drafts.any()
    lowest, highest = _span(samples.values, is_draft)
    title = style.quantity(quantity, unit, 40) + (", draft" if is_draft else "")
    heat = {
        "type": "heatmap",
        "name": "draft" if is_draft else "solver",
        "x": across.centres,
        "y": up.centres,
        "z": cells(samples.values[painted]).T,
        "zmin": lowest,
        "zmax": highest,
        "text": cells(_captions(samples)).T.tolist(),
        "hovertemplate": "%{x}, %{y}<br>%{text}<extra></extra>",
        "colorscale": style.SEQUENTIAL,
        "colorbar": {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0},
    }
    verdicts = cells(samples.verdicts)
    traces = [heat, *_edges(cells(samples.verdicts[painted]), across, up)]
    for name, marked, look in (
        ("undecided", verdicts == "undecided", {"size": 2.5}),
        ("gap open", cells(samples.open_gaps), {"symbol": "circle-open"}),
        ("failed", cells(samples.failed), {"symbol": "x", "color": style.VERMILION}),
    ):
        if marked.any():
            columns, rows = np.nonzero(marked)
            marker = {"color": _MARK_COLOUR, "size": 6} | look
            traces.append(_scatter(name, across.centres[columns], up.centres[rows], marker=marker))
    return traces


def _captions(samples: Samples) -> np.ndarray:
    """What each cell says under the pointer. A draft shows only the digits that it has."""
    captions = np.full(len(samples.grid), "not solved", dtype=object)
    for index in np.flatnonzero(np.isfinite(samples.values)).tolist():
        value, verdict = samples.values[index], samples.verdicts[index]
        text = f"{value:z.{DRAFT_DECIMALS}f} (draft)" if samples.drafts[index] else f"{value:z.9f}"
        captions[index] = f"{text}, {verdict}" if verdict else text
    # A panel's solving thread may add to the errors meanwhile.
    for index, error in samples.errors.copy().items():
        captions[index] = f"failed: {style.escape(error[:80])}"
    return captions


def _edges(verdicts: np.ndarray, across: MapAxis, up: MapAxis) -> Iterator[Trace]:
    """The borders between cells that are proven entangled and solved cells that are not."""
    inside, xs, ys = verdicts == "entangled", across.borders, up.borders
    for verdict, (name, dash) in _EDGES.items():
        outside = verdicts == verdict
        x: list[float | None] = []
        y: list[float | None] = []
        for i, j in np.argwhere(inside[:-1] & outside[1:] | outside[:-1] & inside[1:]):
            x += [xs[i + 1], xs[i + 1], None]
            y += [ys[j], ys[j + 1], None]
        for j, i in np.argwhere(inside.T[:-1] & outside.T[1:] | outside.T[:-1] & inside.T[1:]):
            x += [xs[i], xs[i + 1], None]
            y += [ys[j + 1], ys[j + 1], None]
        if x:
            line = {"color": _EDGE_COLOUR, "width": 2, "dash": dash}
            yield _scatter(name, x, y, mode="lines", line=line)


def _scatter(name: str, x: Any, y: Any, **look: Any) -> Trace:
    trace = {"type": "scatter", "name": name, "x": x, "y": y, "mode": "markers"}
    return trace | {"hoverinfo": "skip"} | look


def _are_distinct(numbers: np.ndarray) -> bool:
    return bool(np.isfinite(numbers).all()) and len(set(numbers.tolist())) == len(numbers)


def _is_geometric(centres: np.ndarray) -> bool:
    """Whether rising numbers have equal ratios and span a decade, as those of `geomspace` do."""
    if len(centres) < 3 or not 0 < 10 * centres[0] <= centres[-1]:
        return False
    return bool(np.allclose(centres[1:] / centres[:-1], centres[1] / centres[0], rtol=1e-3))


def _borders(centres: np.ndarray) -> np.ndarray:
    """Midway between the centres, as plotly draws its cells."""
    if len(centres) == 1:
        return centres[0] + np.array([-0.5, 0.5])
    middles = (centres[:-1] + centres[1:]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])
