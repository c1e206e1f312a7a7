"""A plane under the pure states, seen from its edge."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..results import Ensemble, Result
from ..teaching.plane import Plane, plane_of
from . import style
from .ensemble import measure_axis
from .points import ensemble_traces, scatter

# With more members than this, their spokes would hide the pure states.
_MOST_SPOKES = 16
# A member with no more than this probability may lie outside the picture.
_FAINT = 0.01


def witness_plane(proof: Result) -> go.Figure:
    """Random kets from the range of ρ, each at ⟨ψ|W|ψ⟩ and at its entanglement.

    The witness W is then the diagonal. No ket is below it, and the members' average height above
    it is the width of the proof. A member's area grows with its probability.

    Parameters
    ----------
    proof
        What `certify` returned.
    """
    if not isinstance(proof, Result) or proof.plane is None:
        raise ValueError("There is no witness here. Give the result of certify(solve(state)).")
    plane = plane_of(proof)
    members, weights = plane.best_points

    def dots(name: str, points: np.ndarray, **marker: Any) -> dict[str, Any]:
        x, y = points.T
        return {"name": name, "x": x, "y": y, "mode": "markers", "marker": marker}

    sample = dots("random kets", plane.kets, size=3, color=style.faded(style.GREY, 0.6))
    sizes = 2 + 12 * np.sqrt(weights / weights.max())
    best = dots("best members", members, size=sizes, opacity=1, color=style.ORANGE)
    ends = [0, float(max(sample["y"].max(), best["y"].max()))]
    line = {"name": "the plane", "x": ends, "y": ends, "mode": "lines"}
    rho = {"name": "ρ", "x": [proof.lower_bound], "y": [proof.value], "mode": "markers"}
    span = [-0.3 * ends[1], 1.05 * ends[1]]
    return style.figure(
        [
            sample | {"hoverinfo": "skip"},
            line | {"line": {"color": style.BLUE}},
            best,
            rho | {"marker": {"symbol": "diamond", "size": 11, "color": style.VERMILION}},
        ],
        xaxis=style.axis(style.with_unit("⟨ψ|W|ψ⟩", proof.unit), range=span),
        yaxis=style.axis(style.with_unit("entanglement", proof.unit)),
        height=380,
    )


def edge_view(plane: Plane, ensemble: Ensemble) -> go.Figure:
    """The plane with the pure states and the best members, and any ensemble among them."""
    best, weights = plane.best_points
    points = plane.points_of(ensemble)
    # The plane falls steeply towards the faint eigenvectors, so a few kets are left off the edge.
    within = np.percentile(plane.kets[:, 0], [5, 95])
    kept = np.r_[points[ensemble.probabilities > _FAINT], best[weights > _FAINT / len(best)]]
    low = min(plane.kets[:, 1].min(), kept[:, 1].min(), 0.0)
    top = max(plane.kets[:, 1].max(), kept[:, 1].max(), 0.01)
    span = top - low
    across = [min(*within, *kept[:, 0], low) - 0.08 * span, max(*within, *kept[:, 0]) + 0.12 * span]
    grey = {"size": 3, "color": style.faded(style.GREY, 0.5)}
    ring = {"symbol": "circle-open", "size": 9, "color": style.BLUE, "line": {"width": 1.5}}
    line = {"color": style.BLUE, "width": 2, "dash": "solid" if plane.is_proven else "dash"}
    name = "plane, proven" if plane.is_proven else "plane, estimated"
    spokes, members, average = ensemble_traces(ensemble, points, "average")
    if len(members["x"]) > _MOST_SPOKES:
        spokes["line"] = {"color": style.faded(style.ORANGE, 0.25), "width": 1}
    upright = [[plane.height, low - span], [plane.height, top + span]]
    return style.figure(
        [
            scatter(plane.kets.round(4), "pure states", "markers", marker=grey, showlegend=True),
            scatter(upright, "ρ", "lines", line={"color": style.INK, "width": 1, "dash": "dot"}),
            scatter(np.c_[across, across], name, "lines", line=line, showlegend=True),
            spokes,
            members,
            scatter(best, "best members", "markers", marker=ring, showlegend=True),
            average | {"marker": average["marker"] | {"line": {"color": style.PAPER, "width": 1}}},
        ],
        xaxis=style.axis(style.with_unit("⟨ψ|W|ψ⟩", ensemble.unit), range=across, fixedrange=True),
        yaxis=measure_axis(ensemble) | {"range": [low - 0.08 * span, top + 0.14 * span]},
        legend={"font": {"size": 11}},
        uirevision="plane",
    )


def clearances(plane: Plane, ensemble: Ensemble) -> go.Figure:
    """Each member's distance from the plane times its probability. They sum to the average's."""
    heights, values = plane.points_of(ensemble).T
    sign = -1 if ensemble.measure.maximise else 1
    shares = sign * ensemble.probabilities * (values - heights)
    # With no least range, a best ensemble's rounding would fill the plot.
    top = max(1.1 * float(shares.max()), 0.05 * abs(plane.best.average), 1e-3)
    bars = {
        "type": "bar",
        "name": "members",
        "x": list(range(1, len(shares) + 1)),
        "y": shares.round(6).tolist(),
        "marker": {"color": style.ORANGE},
        "hovertemplate": "member %{x}: %{y:.4f}<extra></extra>",
    }
    ticks = {"dtick": 1} if len(shares) <= _MOST_SPOKES else {}
    return style.figure(
        [bars],
        title={"text": f"The average is {shares.sum():.4f} from the plane".replace("-0.0000", "0")},
        xaxis=style.axis("member", fixedrange=True, **ticks),
        yaxis=measure_axis(ensemble, "probability × distance")
        | {"range": [min(-0.03 * top, 1.1 * float(shares.min())), top]},
        showlegend=False,
    )
