"""Where a state's entanglement lives: the value of each pair of its subsystems."""

from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import Any

import plotly.graph_objects as go

from ..density import State, StateError, as_state
from ..measures import Measure, resolve
from ..roof import solve
from . import style

Pair = tuple[int, int]


def pair_map(state: Any, *, measure: Any = "formation", base: float = 2) -> go.Figure:
    """Draw the entanglement of every pair of subsystems, with the others traced out.

    Each pair is solved, so this takes a while for many or large subsystems.

    Parameters
    ----------
    state
        Anything that `as_state` takes.
    measure, base
        As for `solve`.

    Examples
    --------
    >>> import qutip
    >>> round(pair_map(qutip.w_state(3)).data[0].z[0][2], 6)
    0.550048
    """
    checked, chosen = as_state(state), resolve(measure)
    return map_of(dict(pair_values(checked, chosen, base)), len(checked.dims), chosen, base)


def pair_values(
    state: State, measure: Measure, base: float, stopped: Callable[[], bool] = bool
) -> Iterator[tuple[Pair, float]]:
    """Each pair's value in turn. A pair that is too large to solve is left out."""
    for pair in combinations(range(len(state.dims)), 2):
        try:
            result = solve(
                state, keep=pair, measure=measure, base=base, callback=lambda _: stopped()
            )
        except StateError:
            continue
        if stopped():
            return
        yield pair, result.value


def map_of(
    values: Mapping[Pair, float], count: int, measure: Measure, base: float, ringed: Any = None
) -> go.Figure:
    """The map of the pairs that are known so far, with a frame around the pair `ringed`."""
    cells = [[values.get((min(a, b), max(a, b))) for b in range(count)] for a in range(count)]
    axis: dict[str, Any] = {
        "dtick": 1 + count // 13,
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }
    axis |= {"title": {"text": "subsystem"}, "constrain": "domain"}
    frames = [
        {"type": "rect", "x0": x - 0.5, "x1": x + 0.5, "y0": y - 0.5, "y1": y + 0.5}
        | {"line": {"color": style.VERMILION, "width": 3}}
        for x, y in ([ringed, ringed[::-1]] if ringed else [])
    ]
    heatmap = {
        "type": "heatmap",
        "z": cells,
        "zmin": 0,
        "zmax": max([1e-3, *values.values()]),
        "colorscale": style.SEQUENTIAL,
        "colorbar": {"thickness": 10, "title": {"text": measure.unit(base)}},
        "xgap": 2,
        "ygap": 2,
        "hoverongaps": False,
        "texttemplate": "%{z:.2f}" if count <= 6 else "",
        "hovertemplate": "subsystems %{y} and %{x}: %{z:.6f}<extra></extra>",
    }
    return style.figure(
        [heatmap],
        title={"text": f"Each pair's {style.escape(measure.label)}"},
        xaxis=axis,
        yaxis=axis | {"autorange": "reversed", "scaleanchor": "x"},
        shapes=frames,
    )
