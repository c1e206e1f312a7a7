"""A complex matrix as a picture, and the basis in which a state is small enough to draw."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..density import State
from ..measures import Measure
from . import style

MAX_SIDE = 32
_MAX_SIDE_WITH_NUMBERS = 6
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Basis(NamedTuple):
    """A state's factor √λⱼ|vⱼ⟩ (n × r) on the kets named by `labels`, and what was left out."""

    factor: np.ndarray
    labels: list[str]
    note: str

    @property
    def is_partial(self) -> bool:
        """Whether some of the state lies on kets that were left out."""
        return bool(np.linalg.norm(self.factor) < 1 - 1e-9)


def subscript(number: int) -> str:
    return str(number).translate(_SUBSCRIPTS)


def most_populated(factor: np.ndarray, count: int) -> np.ndarray:
    """The indices, in order, of the kets that hold most of the state."""
    return np.sort(np.argsort(-np.linalg.norm(factor, axis=1), kind="stable")[:count])


def shown_basis(state: State, measure: Measure | None = None) -> Basis:
    """The caller's basis for a small state; else the reduced form, or its most populated kets."""
    # Only a measure across a cut is blind to the change of basis that the reduced form makes.
    has_cut = bool(state.part) and (measure is None or measure.bipartite)
    reduced = has_cut and np.prod(state.dims) > MAX_SIDE and state.core.shape[1:] != state.sides
    factor = state.core.reshape(state.rank, -1).T if reduced else state.factor
    dims = state.core.shape[1:] if reduced else state.dims
    notes = ["reduced from {} × {} to {} × {}".format(*state.sides, *dims)] if reduced else []

    kept = np.arange(len(factor))
    if len(factor) > MAX_SIDE:
        kept = most_populated(factor, MAX_SIDE)
        notes.append(f"the {MAX_SIDE} most populated of {len(factor)} kets")

    digits = zip(*np.unravel_index(kept, dims), strict=True)
    if reduced:
        labels = [f"|a{subscript(a)}b{subscript(b)}⟩" for a, b in digits]
    else:
        separator = "," if max(dims) > 10 else ""
        labels = [f"|{separator.join(map(str, each))}⟩" for each in digits]
    return Basis(factor[kept], labels, ", ".join(notes))


def complex_text(entry: complex, decimals: int = 2, separator: str = "") -> str:
    """A number without the part that rounds to zero."""
    # Rounding twice keeps noise from splitting equal entries, such as 0.175, two ways.
    real, imaginary = (round(round(part, 12), decimals) for part in (entry.real, entry.imag))
    if real and imaginary:
        text = f"{real:g}{separator}{imaginary:+g}i"
    else:
        text = f"{imaginary:g}i" if imaginary else f"{real:zg}"
    return text.replace("-", "−")


def ket_text(basis: Basis, row: np.ndarray, decimals: int = 3) -> str:
    """The ket that a mixer's row makes, as its largest terms, with a phase that reads easily."""
    amplitudes = basis.factor @ row
    visible = np.flatnonzero(abs(amplitudes).round(decimals))
    if not len(visible):
        return "…" if basis.is_partial else "0"
    largest = visible[np.argsort(-abs(amplitudes[visible]).round(9), kind="stable")]
    amplitudes = amplitudes * np.exp(-1j * np.angle(amplitudes[min(largest[:2])]))
    # Complex coefficients are twice as wide.
    kept = np.sort(largest[: 2 if amplitudes.imag.round(decimals).any() else 4])
    terms = []
    for index in kept:
        number = complex_text(amplitudes[index], decimals)
        number = f"({number})" if {"+", "−"} & set(number[1:]) else number
        terms.append(("" if number == "1" else number) + basis.labels[index])
    if basis.is_partial or len(kept) < len(visible):
        terms.append("…")
    return " + ".join(terms).replace("+ −", "− ")


def matrix_traces(
    matrix: np.ndarray,
    rows: Sequence[str],
    columns: Sequence[str],
    *,
    scale: float | None = None,
    axes: str = "",
    key: bool = False,
    numbers: bool | None = None,
) -> list[dict[str, Any]]:
    """Each entry as a square: its area is the modulus, and its colour the phase.

    An entry of modulus `scale` (by default the largest) fills its cell. `axes` is a subplot's
    suffix, such as "2"; `key` adds the key to the colours; `numbers` prints the entries, which by
    default only a small matrix does.
    """
    if numbers is None:
        numbers = max(matrix.shape) <= _MAX_SIDE_WITH_NUMBERS
    opacity = 0.62 if numbers else 1  # Pale enough to print on.
    moduli = np.abs(matrix)
    scale = scale or float(moduli.max()) or 1.0
    row, column = np.nonzero(moduli > 1e-6 * scale)
    entries = matrix[row, column].astype(complex)
    sides = (0.94 * np.sqrt(np.minimum(np.abs(entries) / scale, 1))).round(4)
    where = {"xaxis": f"x{axes}", "yaxis": f"y{axes}", "showlegend": False}
    squares = {
        "type": "bar",
        "x": column.tolist(),
        "y": sides.tolist(),
        "base": (row - sides / 2).round(5).tolist(),
        "width": sides.tolist(),
        "offset": (-sides / 2).tolist(),
        "marker": {
            "color": (np.angle(entries) / np.pi).round(4).tolist(),
            "colorscale": [[i / 4, style.faded(c, opacity)] for i, c in enumerate(style.PHASES)],
            "cmin": -1,
            "cmax": 1,
            "line": {"width": 0},
            "showscale": key,
            "colorbar": {
                "title": {"text": "phase", "font": {"size": 11}},
                "tickvals": [-1, -0.5, 0, 0.5, 1],
                "ticktext": ["−", "−i", "+", "+i", "−"],
                "thickness": 8,
                "len": 0.7,
                "xpad": 2,
                "outlinewidth": 0,
            },
        },
        "hovertext": [
            f"{rows[i]}, {columns[j]}: {complex_text(entry, 4)}"
            for i, j, entry in zip(row.tolist(), column.tolist(), entries.tolist(), strict=True)
        ],
        "hoverinfo": "text",
        **where,
    }
    if not numbers:
        return [squares]
    printed = {
        "type": "scatter",
        "mode": "text",
        "x": column.tolist(),
        "y": row.tolist(),
        "text": [complex_text(entry, separator="<br>") for entry in entries.tolist()],
        "textfont": {"size": 11 if max(matrix.shape) <= 4 else 9},
        "hoverinfo": "skip",
        **where,
    }
    return [squares, printed]


def matrix_axes(
    rows: Sequence[str], columns: Sequence[str], axes: str = ""
) -> dict[str, dict[str, Any]]:
    """The layout entries for `matrix_traces`: square cells, with the first row on top."""

    def along(labels: Sequence[str]) -> dict[str, Any]:
        step = -(-len(labels) // 16)
        return {
            "tickvals": list(range(0, len(labels), step)),
            "ticktext": list(labels[::step]),
            "tickfont": {"size": 12 if len(labels) <= 6 else 10},
            "minor": {"tickvals": [i - 0.5 for i in range(1, len(labels))], "showgrid": True,
                      "gridcolor": style.GRID},
            "showgrid": False,
            "showline": True,
            "mirror": True,
            "linecolor": style.GRID,
            "zeroline": False,
            "fixedrange": True,
            "constrain": "domain",
        }  # fmt: skip

    return {
        f"xaxis{axes}": along(columns)
        | {"range": [-0.5, len(columns) - 0.5], "anchor": f"y{axes}"},
        f"yaxis{axes}": along(rows)
        | {"range": [len(rows) - 0.5, -0.5], "anchor": f"x{axes}", "scaleanchor": f"x{axes}"},
    }


def bras(kets: Sequence[str]) -> list[str]:
    """The labels of a density matrix's columns."""
    return [f"⟨{ket[1:-1]}|" for ket in kets]
