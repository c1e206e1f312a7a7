"""Pictures of a state."""

import math
from typing import Any

import plotly.graph_objects as go

from ..density import as_state
from . import style
from .matrix import MAX_SIDE, bras, matrix_axes, matrix_traces, shown_basis, subscript


def density_matrix(state: Any) -> go.Figure:
    """Draw ρ with a square for each entry: its area is the modulus, and its colour the phase.

    A state with more than 32 rows is drawn in its reduced form, and the title says so.

    Parameters
    ----------
    state
        Anything that `as_state` takes.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> density_matrix(rw.states.werner(0.7)).layout.yaxis.ticktext
    ('|00⟩', '|01⟩', '|10⟩', '|11⟩')
    """
    factor, kets, note = shown_basis(as_state(state))
    title = "Density matrix ρ" + (f'<br><span style="font-size:11px">{note}</span>' if note else "")
    return style.figure(
        matrix_traces(factor @ factor.conj().T, kets, bras(kets), key=True),
        title={"text": title, "x": 0.5, "xanchor": "center"},
        margin={"l": 36, "r": 44, "t": 46 if note else 30, "b": 24},
        **matrix_axes(kets, bras(kets)),
    )


def spectrum(state: Any) -> go.Figure:
    """Draw the eigenvalues of ρ, largest first, up to 32 of them.

    Parameters
    ----------
    state
        Anything that `as_state` takes.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> [round(value, 3) for value in spectrum(rw.states.werner(0.6)).data[0].y]
    [0.7, 0.1, 0.1, 0.1]
    """
    state = as_state(state)
    eigenvalues = state.eigenvalues[:MAX_SIDE].tolist()
    # Empty slots keep the bars still while a small state's rank changes.
    eigenvalues += [0.0] * (min(4, math.prod(state.dims)) - len(eigenvalues))
    few = len(eigenvalues) <= 6
    bars = {
        "type": "bar",
        "x": [f"λ{subscript(index + 1)}" for index in range(len(eigenvalues))],
        "y": eigenvalues,
        "marker": {"color": style.VIOLET},
        "texttemplate": "%{y:.2~f}" if few else "",
        "textposition": "outside",
        "cliponaxis": False,
        "hovertemplate": "%{x} = %{y:.6g}<extra></extra>",
    }
    title = "Eigenvalues" + (f" ({MAX_SIDE} of {state.rank})" if state.rank > MAX_SIDE else "")
    return style.figure(
        [bars],
        title={"text": title, "x": 0.5, "xanchor": "center"},
        xaxis={"fixedrange": True, "tickangle": 0, "dtick": -(-len(eigenvalues) // 6)},
        yaxis={"fixedrange": True, "range": [0, 1.08 if few else 1.08 * eigenvalues[0]]},
        margin={"l": 32, "r": 4, "t": 30, "b": 24},
    )
