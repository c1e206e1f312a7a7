"""The roof as geometry: the Bloch ball, the tetrahedron, and the view from the side."""

from itertools import combinations, product
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..results.ensemble import Ensemble
from ..teaching.disc import disc_of
from ..teaching.geometry import (
    BELL_CORNERS,
    BELL_NAMES,
    Scenery,
    is_qubit,
    pictures_of,
    scenery_of,
    why_no_picture,
)
from . import style
from .disc import along_the_line, from_above
from .ensemble import check_ensemble, ket_label, measure_axis
from .points import ensemble_traces, scatter, segments

_VISIBLE_GAP = 1e-7
_VISIBLE_WEIGHT = 1e-6
_OCTAHEDRON = np.vstack([np.eye(3), -np.eye(3)])
_QUBIT_KETS = ("|+⟩", "|+i⟩", "|0⟩", "|−⟩", "|−i⟩", "|1⟩")


def roof_geometry(ensemble: Ensemble, picture: str | None = None) -> go.Figure:
    """Draw an ensemble as points whose centre of mass is ρ.

    Parameters
    ----------
    ensemble
        From `decompose`, a result or a panel.
    picture
        "ball" for a qubit or any state of rank 2, "tetrahedron" for a mixture of Bell states, or
        "curve" for an isotropic state. By default the first that fits. "disc" is the slice of the
        ball that `RoofPanel` shows for two qubits.

    Raises
    ------
    ValueError
        If the state has no such picture.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> roof_geometry(rw.decompose(rw.states.decohered_bell(0.5, 0.3))).data[0].type
    'surface'
    """
    picture = _checked_picture(ensemble, picture)
    if picture == "disc":
        return from_above(disc_of(ensemble.state, ensemble.mixer), ensemble)
    return (side_view if picture == "curve" else solid_view)(
        scenery_of(ensemble, picture), ensemble
    )


def roof_profile(ensemble: Ensemble, picture: str | None = None) -> go.Figure:
    """Draw the pure states and the roof from the side, with the members and their average.

    The arguments are those of `roof_geometry`.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> drawn = roof_profile(rw.decompose(rw.states.isotropic(0.95)))
    >>> round(next(drawn.select_traces({"name": "roof"})).y[-1], 3)
    1.585
    """
    picture = _checked_picture(ensemble, picture)
    if picture == "disc":
        return along_the_line(disc_of(ensemble.state, ensemble.mixer), ensemble)
    return side_view(scenery_of(ensemble, picture), ensemble)


def _checked_picture(ensemble: Ensemble, picture: str | None) -> str:
    check_ensemble(ensemble)
    possible = pictures_of(ensemble.state, ensemble.measure)
    if not possible:
        raise ValueError(why_no_picture(ensemble.state, ensemble.measure))
    if picture is not None and picture not in possible:
        raise ValueError(f"This state has no picture {picture!r}. Choose from {possible}.")
    return picture or next(each for each in possible if each != "disc")


def solid_view(scenery: Scenery, ensemble: Ensemble) -> go.Figure:
    """The ball or the tetrahedron, with the ensemble in it."""
    if scenery.sphere is not None:
        backdrop, eye = _ball(scenery, scenery.sphere, ensemble), {"x": 0.35, "y": -1.25, "z": 0.35}
    else:
        backdrop, eye = _tetrahedron(), {"x": 0.48, "y": -1.6, "z": 0.43}
    hidden = {"visible": False, "range": [-1.3, 1.3]}
    scene = {"xaxis": hidden, "yaxis": hidden, "zaxis": hidden, "aspectmode": "cube"}
    return style.figure(
        backdrop + ensemble_traces(ensemble, scenery.points_of(ensemble), "ρ"),
        scene=scene | {"camera": {"eye": eye}, "uirevision": scenery.picture},
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        legend={"y": 0, "yanchor": "bottom"},
    )


def _ball(scenery: Scenery, sphere: np.ndarray, ensemble: Ensemble) -> list[dict[str, Any]]:
    x, y, z, values = sphere.round(3).tolist()
    unlit = {"highlight": False}
    title = {
        "text": style.quantity(ket_label(ensemble.measure), ensemble.unit, 36),
        "side": "right",
    }
    surface = {
        "type": "surface",
        "x": x,
        "y": y,
        "z": z,
        "surfacecolor": values,
        "cmin": min(0.0, float(sphere[3].min())),
        "cmax": max(1e-3, float(sphere[3].max())),
        "colorscale": style.SEQUENTIAL,
        "colorbar": {"title": title, "thickness": 10, "len": 0.8, "outlinewidth": 0},
        # Faint enough that a solid inside the ball stands out.
        "opacity": 0.2 if ensemble.measure.free_shape == "octahedron" else 0.5,
        "lighting": {"ambient": 1, "diffuse": 0, "specular": 0},
        "contours": {"x": unlit, "y": unlit, "z": unlit},
        "hoverinfo": "skip",
    }
    pole = scenery.axis
    names, free = {"v₁": _OCTAHEDRON[2], "v₂": _OCTAHEDRON[5]}, []
    if is_qubit(ensemble.state):
        names, free = dict(zip(_QUBIT_KETS, _OCTAHEDRON, strict=True)), _free_states(ensemble)
    # Two names at one place would be printed over each other.
    near = [name for name, place in names.items() if place @ pole > 0.98]
    names = {name: place for name, place in names.items() if name not in near}
    names[" ≈ ".join(dict.fromkeys([scenery.pole_name, *near]))] = pole
    places = [each * (1.29 if each[2] < -0.9 else 1.14) for each in names.values()]
    sides = ["middle right" if place[0] > 0.5 else "middle left" for place in places]
    labels = zip(names, sides, strict=True)
    padded = [f"{name}    " if "left" in side else f" {name}" for name, side in labels]
    text = {"text": padded, "textposition": sides}
    axis = segments([(pole, -pole)], "axis", style.GREY, 2)
    return [surface, *free, axis, scatter(places, "poles", "text", **text)]


def _free_states(ensemble: Ensemble) -> list[dict[str, Any]]:
    """The states of a qubit on which the roof is zero."""
    shape, name = ensemble.measure.free_shape, f"no {ensemble.measure.quantity}"
    if shape == "axis":
        return [segments([_OCTAHEDRON[2::3]], name, style.GREEN, 7) | {"showlegend": True}]
    return _octahedron(name) if shape == "octahedron" else []


def _octahedron(name: str) -> list[dict[str, Any]]:
    faces = np.array(list(product((0, 3), (1, 4), (2, 5))))
    octahedron = {
        "type": "mesh3d",
        "name": name,
        **dict(zip("xyzijk", [*_OCTAHEDRON.T.tolist(), *faces.T.tolist()], strict=True)),
        "color": style.GREEN,
        "opacity": 0.3,
        "flatshading": True,
        "showlegend": True,
        "hoverinfo": "skip",
    }
    ridges = [(a, b) for a, b in combinations(_OCTAHEDRON, 2) if a @ b == 0]
    return [octahedron, segments(ridges, "ridges", style.GREEN, 4)]


def _tetrahedron() -> list[dict[str, Any]]:
    names = {"text": BELL_NAMES, "textposition": "middle center", "textfont": {"size": 14}}
    ends = 1.3 * np.eye(3)
    axes = {"text": ["⟨XX⟩", "⟨YY⟩", "⟨ZZ⟩"], "textfont": {"color": style.GREY}}
    sides = ["middle right", "middle right", "top center"]
    return [
        segments([(0 * end, end) for end in ends], "axes", style.GREY, 1),
        scatter(ends, "correlations", "text", textposition=sides, **axes),
        *_octahedron("separable mixtures"),
        segments(list(combinations(BELL_CORNERS, 2)), "edges", style.GREY, 2),
        scatter(BELL_CORNERS * [1.2, 1, 1], "corners", "text", **names),
    ]


def _overlap_axis(scenery: Scenery) -> dict[str, Any]:
    name = "fidelity F with" if scenery.picture == "curve" else "weight of"
    return style.axis(f"{name} {scenery.pole_name}", zeroline=False, fixedrange=True)


def side_view(scenery: Scenery, ensemble: Ensemble, best: float | None = None) -> go.Figure:
    """The measure against the overlap with the pole. `best` is the solver's value for ρ."""

    def along(heights: np.ndarray, name: str, **options: Any) -> dict[str, Any]:
        return scatter(np.column_stack([scenery.overlaps, heights]), name, "lines", **options)

    edge = {"color": style.GREY, "width": 1.5}
    band = {"fill": "tonexty", "fillcolor": style.faded(style.GREY, 0.16), "showlegend": True}
    overlaps = scenery.overlaps_of(ensemble)
    traces = [
        along(scenery.highest, "highest", line=edge),
        along(scenery.lowest, "pure states", line=edge, **band),
        along(scenery.roof, "roof", line={"color": style.BLUE, "width": 2.5}, showlegend=True),
        *ensemble_traces(ensemble, np.column_stack([overlaps, ensemble.entanglements]), "average"),
    ]
    spanned = np.flatnonzero(scenery.lowest - scenery.roof > _VISIBLE_GAP)
    if scenery.picture != "ball" and len(spanned):
        ends = np.clip([spanned[0] - 1, spanned[-1] + 1], 0, len(scenery.roof) - 1)
        line = {"color": style.VERMILION, "width": 3}
        bridge = np.column_stack([scenery.overlaps, scenery.roof])[ends]
        traces.insert(3, scatter(bridge, "straight", "lines", line=line, showlegend=True))
    if best is not None:
        ring = {"symbol": "circle-open", "size": 16, "color": style.BLUE, "line": {"width": 2}}
        place = [[ensemble.probabilities @ overlaps, best]]
        traces.append(scatter(place, "solver", "markers", marker=ring, showlegend=True))
    low, high = min(0.0, float(scenery.lowest.min())), float(scenery.highest.max())
    span = max(high - low, 0.01)
    return style.figure(
        traces,
        xaxis=_overlap_axis(scenery) | {"range": [-0.1, 1.1]},
        yaxis=measure_axis(ensemble) | {"range": [low - 0.06 * span, high + 0.14 * span]},
        legend={"traceorder": "normal", "font": {"size": 11}},
        uirevision=scenery.picture,
    )


def shortfall(scenery: Scenery, ensemble: Ensemble) -> go.Figure:
    """How far the pure-state curve stands from the roof, which `side_view` can hardly show."""
    edge = scenery.highest if ensemble.measure.maximise else scenery.lowest
    gap = abs(edge - scenery.roof)
    bent = gap.max() > _VISIBLE_GAP
    fill = {"fill": "tozeroy", "fillcolor": style.faded(style.GREY, 0.16)}
    line = {"color": style.GREY, "width": 2}
    top = max(1.3 * float(gap.max()), 1e-3)
    here = float(np.linalg.norm(scenery.pole) ** 2)
    present = ensemble.probabilities > _VISIBLE_WEIGHT
    mark = {"line": {"color": style.INK, "dash": "dot"}, "text": ["", "ρ"]}
    traces = [
        scatter(np.column_stack([scenery.overlaps, gap]), "gap", "lines", line=line, **fill),
        scatter(
            [[here, 0], [here, 0.92 * top]], "ρ", "lines+text", textposition="top center", **mark
        ),
        scatter(
            [[overlap, 0] for overlap in scenery.overlaps_of(ensemble)[present]],
            "the members' fidelities",
            "markers",
            marker={"symbol": "triangle-up", "size": 11, "color": style.ORANGE},
            showlegend=True,
        ),
    ]
    # The curve leaves the roof over a short stretch only, and the plot is given to that.
    first, last = scenery.overlaps[gap > _VISIBLE_GAP][[0, -1]] if bent else (0, 1)
    margin = (0.25 if bent else 0.02) * float(last - first)
    title = "Magnified: the band's edge above the roof" if bent else "The curve is the roof"
    return style.figure(
        traces,
        title={"text": title},
        xaxis=_overlap_axis(scenery) | {"range": [float(first) - margin, float(last) + margin]},
        yaxis=measure_axis(ensemble, "difference")
        | {"range": [-0.05 * top, top], "fixedrange": True},
        legend={"x": 0.02, "y": 0.98, "yanchor": "top"},
    )
