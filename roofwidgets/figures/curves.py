"""A sweep's curves: the solver's points on the reference line, with their errors below."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from ..results.curve import Curve
from ..results.summary import DRAFT_DECIMALS
from . import style

Trace = dict[str, Any]

SYMBOLS = ("circle", "square", "diamond", "x", "cross", "hexagon", "star", "pentagon")
#: A log axis cannot show zero, and doubles near one differ by no less.
SMALLEST_ERROR = 1e-16

_OVERLAYS = {
    "negativity": ("negativities", "negativity (no unit)", "dash", style.ORANGE),
    "eigen": ("eigen_averages", "eigen-ensemble's average", "dot", style.GREEN),
}
# Without this, a curve that is zero throughout would be blown up to show its rounding noise.
_HEIGHT = {"autorangeoptions": {"include": [0, 1e-3]}}
_NO_ESTIMATE = {
    "text": "A draft has no estimate of its error.",
    "showarrow": False,
    "xref": "paper",
    "yref": "paper",
    "y": 0.11,
    "yanchor": "middle",
}
_WITHOUT_ERRORS = {
    "xaxis": {"anchor": "y"},
    "yaxis": {"domain": [0, 1]},
    "yaxis2": {"visible": False},
    "annotations": [],
}
_BARE = {"showgrid": False, "zeroline": False, "tickmode": "auto"}
_EXTRA_LOOKS = (
    (style.PURPLE, "dashdot"),
    (style.YELLOW, "longdash"),
    (style.SKY, "longdashdot"),
    (style.VERMILION, "solid"),
)
_PROVEN = "line-ew-open"
_TRANSITION_SYMBOLS = {"birth": "triangle-up", "death": "triangle-down"}


class Overlay(NamedTuple):
    """A line over each curve. With `own_scale`, it is read off an axis on the right."""

    label: str
    curves: Sequence[Curve]
    own_scale: bool = False


def curves_figure(
    curves: Sequence[Curve],
    parameter: str,
    quantity: str,
    unit: str,
    overlays: Collection[str] = (),
    picked: tuple[Any, float] | None = None,
    extras: Sequence[Overlay] = (),
) -> go.Figure:
    """Draw curves over one parameter. Each solver's point has its curve's index as customdata.

    `overlays` may hold "negativity" and "eigen". `picked` is a point to ring.
    """
    several = len(curves) > 1
    traces = [
        trace
        for number, curve in enumerate(curves)
        for trace in _curve_traces(curve, number, several, overlays)
    ]
    traces += _extra_traces(extras, several)
    traces += _transition_traces(curves)
    if several:
        traces += _keys(traces)
    if picked is not None:
        traces.append(ring(*picked))
    title, right = style.escape(parameter), {}
    if scaled := [each.label for each in extras if each.own_scale]:
        name = style.quantity(scaled[0] if len(scaled) == 1 else "overlays", "", 26)
        right["yaxis3"] = style.axis(name, overlaying="y", side="right", anchor="x", **_BARE)
    return style.figure(
        traces,
        xaxis=style.axis(title, anchor="y2", zeroline=False, **_span(curves)),
        yaxis=style.axis(style.quantity(quantity, unit, 26), domain=[0.29, 1], **_HEIGHT),
        yaxis2=style.axis("error", domain=[0, 0.22], anchor="x", **_decades(traces)),
        legend={"traceorder": "normal"},
        showlegend=True,
        annotations=[_NO_ESTIMATE] if _are_all_unchecked(curves) else [],
        meta={"printed": _WITHOUT_ERRORS},
        uirevision=f"{title} {quantity} {unit} {_span(curves)}",
        **right,
    )


def without_errors(figure: go.Figure) -> go.Figure:
    """Take the strip of errors out of a `curves_figure`."""
    figure.data = [trace for trace in figure.data if trace.meta != style.SCREEN_ONLY]
    figure.layout.annotations = []
    return figure.update_layout(_WITHOUT_ERRORS)


def timeline_figure(curve: Curve, parameter: str, quantity: str, unit: str, now: int) -> go.Figure:
    """One curve as far as it is known, with a line at the point `now`. Drafts are hollow."""
    x, draft_value = _positions(curve), f"%{{y:.{DRAFT_DECIMALS}f}} (draft)"
    line = {
        "type": "scatter",
        "x": x,
        "y": curve.values,
        "mode": "lines+markers",
        "line": {"color": style.BLUE, "width": 1.5},
        "marker": {"size": 5, "symbol": np.where(curve.drafts, "circle-open", "circle").tolist()},
        "hovertemplate": [
            f"%{{x}}<br>{draft_value if is_draft else '%{y:.6f}'}<extra></extra>"
            for is_draft in curve.drafts
        ],
    }
    mark = {"type": "line", "x0": x[now], "x1": x[now], "yref": "paper", "y0": 0, "y1": 1}
    return style.figure(
        [line, ring(x[now], curve.values[now])],
        title={"text": style.with_unit(style.escape(quantity[:1].upper() + quantity[1:]), unit)},
        xaxis=style.axis(
            style.escape(parameter), zeroline=False, fixedrange=True, **_span([curve])
        ),
        yaxis={"fixedrange": True, **_HEIGHT},
        shapes=[
            mark | {"name": style.SCREEN_ONLY, "line": {"color": style.VERMILION, "width": 1.5}}
        ],
        showlegend=False,
        margin={"l": 36},
    )


def _are_all_unchecked(curves: Sequence[Curve]) -> bool:
    """Whether there are only drafts, and some have no closed form to be compared with."""
    lacking = any((curve.drafts & np.isnan(curve.references)).any() for curve in curves)
    return lacking and not any(curve.finished.any() for curve in curves)


def _positions(curve: Curve) -> Any:
    if curve.is_numeric:
        return curve.parameters.astype(float)
    return np.array([style.escape(value) for value in curve.parameters], dtype=object)


def _curve_traces(
    curve: Curve, number: int, several: bool, overlays: Collection[str]
) -> Iterator[Trace]:
    x, colour = _positions(curve), style.colour(number)
    shared = {"type": "scatter", "x": x, "showlegend": not several}
    if several:
        shared["legendgroup"] = f"curve {number}"
    marker = {"color": colour, "symbol": SYMBOLS[number % len(SYMBOLS)]}

    def line(name: str, y: np.ndarray, **look: Any) -> Trace:
        return shared | {"name": name, "y": y, "mode": "lines", "line": look, "hoverinfo": "skip"}

    def errors(name: str, y: np.ndarray, **look: Any) -> Trace:
        return shared | {
            "name": name,
            "y": np.maximum(y, SMALLEST_ERROR),
            "yaxis": "y2",
            "meta": style.SCREEN_ONLY,
            "mode": "markers",
            "marker": marker | {"size": 4} | look,
            "hovertemplate": f"{name}: %{{y:.1e}}<extra></extra>",
        }

    unreferenced = np.isfinite(curve.values) & np.isnan(curve.references)
    if unreferenced.any() or curve.witnessed.any():
        yield shared | _band(x, curve, colour)
    if np.isfinite(curve.references).sum() > 1:
        yield line("closed form", curve.references, color=style.faded(colour, 0.7), width=1.5)
    for overlay, (field, name, dash, own_colour) in _OVERLAYS.items():
        if overlay in overlays:
            shade = colour if several else own_colour
            yield line(name, getattr(curve, field), color=shade, width=1.5, dash=dash)
    name = style.escape(curve.label) or "solver"
    look: dict[str, Any] = {"size": 5 if several else 7}
    hover: Any = "%{x}<br>%{y:.9f}" + ("" if several else "<extra></extra>")
    if curve.drafts.any():
        hover = np.where(
            curve.drafts, hover.replace(".9f}", f".{DRAFT_DECIMALS}f}} (draft)"), hover
        )
        look["opacity"] = np.where(curve.drafts & curve.finished.any(), 0.45, 1)
        name += " (draft)"
    yield shared | {
        "name": name,
        "y": curve.values,
        "mode": "markers",
        "marker": marker | look,
        "customdata": [number] * len(x),
        "hovertemplate": hover,
        "showlegend": True,
        "legendrank": 1,
    }
    if np.isfinite(error := abs(curve.values - curve.references)).any():
        yield errors("|solver − closed form|", error) | {"showlegend": False}
    if np.isfinite(gaps := np.where(unreferenced, curve.gaps, np.nan)).any():
        yield errors("estimated error", gaps, symbol="circle-open", size=5)
    if curve.witnessed.any():
        widths = curve.upper_bounds - curve.lower_bounds
        yield errors("proven error, at most", widths, symbol=_PROVEN, size=9)


def _extra_traces(extras: Sequence[Overlay], several: bool) -> Iterator[Trace]:
    for count, extra in enumerate(extras):
        colour, dash = _EXTRA_LOOKS[count % len(_EXTRA_LOOKS)]
        name = style.escape(extra.label)
        if extra.own_scale:
            name += " (right axis)"
        if any(curve.drafts.any() for curve in extra.curves):
            name += ", draft"
        for number, curve in enumerate(extra.curves):
            shade = style.colour(number) if several else colour
            yield {
                "type": "scatter",
                "name": name,
                "x": _positions(curve),
                "y": curve.values,
                "yaxis": "y3" if extra.own_scale else "y",
                "mode": "lines",
                "line": {"color": shade, "dash": dash, "width": 1.5},
                "hoverinfo": "skip",
                "showlegend": not several,
            }


def _band(x: np.ndarray, curve: Curve, colour: str) -> Trace:
    """One outline for each unbroken run of solved points."""
    solved = np.flatnonzero(np.isfinite(curve.values))
    outline_x: list[Any] = []
    outline_y: list[Any] = []
    for run in np.split(solved, np.flatnonzero(np.diff(solved) > 1) + 1):
        outline_x += [*x[run], *x[run[::-1]], None]
        outline_y += [*curve.upper_bounds[run], *curve.lower_bounds[run[::-1]], None]
    return {
        "name": "between the proven bounds",
        "x": outline_x,
        "y": outline_y,
        "mode": "lines",
        "fill": "toself",
        "fillcolor": style.faded(colour, 0.2),
        "line": {"color": style.faded(colour, 0.4), "width": 1},
        "hoverinfo": "skip",
    }


def _keys(traces: Sequence[Trace]) -> list[Trace]:
    """A grey legend entry for each kind of line or mark, as the colours stand for the curves."""
    keys = {}
    for trace in traces:
        key = {"type": "scatter", "name": trace["name"], "x": [None], "y": [None]}
        if "fill" in trace:
            key |= {"mode": "lines", "line": {"color": style.faded(style.GREY, 0.3), "width": 10}}
        elif trace["mode"] == "lines":
            key |= {"mode": "lines", "line": trace["line"] | {"color": style.GREY}}
        elif trace["marker"]["symbol"] in ("circle-open", _PROVEN, *_TRANSITION_SYMBOLS.values()):
            key |= {"mode": "markers", "marker": trace["marker"] | {"color": style.GREY}}
        else:
            continue
        keys[trace["name"]] = key
    return list(keys.values())


def _transition_traces(curves: Sequence[Curve]) -> Iterator[Trace]:
    found = [
        (transition.kind, curve.parameters[transition.index : transition.index + 2], number)
        for number, curve in enumerate(curves)
        if curve.is_numeric
        for transition in curve.transitions()
    ]
    for kind, symbol in _TRANSITION_SYMBOLS.items():
        if marks := [(ends.astype(float), number) for each, ends, number in found if each == kind]:
            several = len(curves) > 1
            colours = [style.colour(number) for _, number in marks] if several else style.VERMILION
            yield {
                "type": "scatter",
                "name": f"sudden {kind}",
                "x": [ends.mean() for ends, _ in marks],
                "y": [0] * len(marks),
                "text": ["sudden {} between {:.4g} and {:.4g}".format(kind, *e) for e, _ in marks],
                "mode": "markers",
                "marker": {
                    "symbol": symbol,
                    "size": 12,
                    "color": colours,
                    "line": {"color": style.INK, "width": 1},
                },
                "hoverinfo": "text",
                "showlegend": not several,
            }


def ring(x: Any, y: float) -> Trace:
    return {
        "type": "scatter",
        "name": "chosen state",
        "meta": style.SCREEN_ONLY,
        "showlegend": False,
        "x": [style.escape(x) if isinstance(x, str) else x],
        "y": [y],
        "mode": "markers",
        "marker": {"symbol": "circle-open", "size": 15, "color": style.INK, "line": {"width": 2}},
        "hoverinfo": "skip",
        "cliponaxis": False,
    }


def _span(curves: Sequence[Curve]) -> dict[str, Any]:
    """The whole range from the first frame on, so that the axis stays still as points arrive."""
    if not all(curve.is_numeric for curve in curves):
        return {"type": "category"}
    x = np.concatenate([[], *(curve.parameters.astype(float) for curve in curves)])
    x = x[np.isfinite(x)]
    if len(x) == 0 or x.min() == x.max():
        return {}
    margin = 0.02 * (x.max() - x.min())
    return {"range": [float(x.min() - margin), float(x.max() + margin)]}


def _decades(traces: Sequence[Trace]) -> dict[str, Any]:
    errors = np.concatenate([[1e-10], *(t["y"] for t in traces if t.get("yaxis") == "y2")])
    top = int(np.ceil(np.log10(errors[np.isfinite(errors)].max())))
    step = 3 if top <= -10 else 5
    return {"type": "log", "range": [-16.8, top + 0.8], "tick0": -16, "dtick": step}
