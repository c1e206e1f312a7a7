"""The members of an ensemble, written out."""

import numpy as np

from ...figures.matrix import Basis, ket_text, subscript
from ...figures.style import with_unit
from ...results import Ensemble
from ...widgets import markup

_MOST_ROWS = 4


def members_table(ensemble: Ensemble, basis: Basis, pair: tuple[int, int]) -> str:
    """The ket, probability and value of the `pair` and the heaviest others, and the average."""
    heaviest = np.argsort(-ensemble.probabilities, kind="stable").tolist()
    wanted = [index for index in dict.fromkeys([*pair, *heaviest]) if index < len(ensemble)]
    rows = []
    for index in sorted(wanted[:_MOST_ROWS]):
        probability = ensemble.probabilities[index]
        row = ensemble.mixer[index] / np.sqrt(max(probability, 1e-300))
        ket = f"= {ket_text(basis, row)}" if probability > 1e-12 else "is empty"
        value = f"{ensemble.entanglements[index]:z.4f}"
        rows.append(_row("td", f"ψ{subscript(index + 1)} {ket}", f"{probability:.3f}", value))
    if more := len(wanted[_MOST_ROWS:]):
        rows.append(_row("td", f"and {more} more", "", ""))
    head = _row("th", "member", "p", with_unit(ensemble.measure.symbol, ensemble.unit))
    foot = _row("td", "average", "", f"{ensemble.average:z.4f}")
    return (
        f'<table class="rw-members"><thead>{head}</thead>'
        f"<tbody>{''.join(rows)}</tbody><tfoot>{foot}</tfoot></table>"
    )


def _row(tag: str, *cells: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{markup.escape(cell)}</{tag}>' for cell in cells)}</tr>"
