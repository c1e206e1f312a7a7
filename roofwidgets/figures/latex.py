"""Numbers, kets and ensembles as LaTeX."""

import re
from collections.abc import Sequence

import numpy as np

from ..results.ensemble import Ensemble
from ..teaching.mixing import with_plain_phases
from .ensemble import check_ensemble
from .matrix import shown_basis

_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def number(value: complex, decimals: int = 3) -> str:
    """A number without the part that rounds to zero, in brackets if it has both parts."""
    real, imaginary = (
        f"{part:z.{decimals}f}".rstrip("0").rstrip(".") for part in (value.real, value.imag)
    )
    if imaginary == "0":
        return real
    return f"{imaginary}i" if real == "0" else f"({real}+{imaginary}i)".replace("+-", "-")


def weight(value: float) -> str:
    """A probability, which must not look like zero unless it is."""
    if value == 0 or value >= 1e-3:
        return number(value)
    digits, power = f"{value:.0e}".split("e")
    return rf"{digits}\times 10^{{{int(power)}}}"


def inside(label: str) -> str:
    """A basis label in LaTeX, without its bar and bracket."""
    return re.sub("[₀-₉]+", lambda found: f"_{{{found[0].translate(_DIGITS)}}}", label[1:-1])


def ket(label: str) -> str:
    return rf"|{inside(label)}\rangle"


def combination(
    coefficients: Sequence[complex] | np.ndarray,
    symbols: Sequence[str],
    decimals: int = 3,
    most: int | None = None,
    partial: bool = False,
) -> str:
    """A sum of the `most` largest terms. It ends in dots if it is `partial` or leaves any out."""
    values = np.asarray(coefficients, dtype=complex)
    visible = np.flatnonzero(values.round(decimals))
    kept = np.sort(visible[np.argsort(-abs(values[visible]).round(9), kind="stable")][:most])
    terms = [rf"{number(values[index], decimals)}\,{symbols[index]}" for index in kept]
    if partial or len(kept) < len(visible):
        terms.append(r"\cdots")
    return " + ".join(terms).replace("+ -", "- ") or "0"


def aligned(lines: Sequence[str]) -> str:
    return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"


def ensemble_latex(ensemble: Ensemble, decimals: int = 4) -> str:
    r"""Write each member's probability, ket and entanglement, and their average, as LaTeX.

    The text is an ``aligned`` environment of amsmath, to be put in a displayed formula. A state
    with more than 32 rows is written in its reduced form, and the last line says so. Each ket's
    overall phase is chosen to make its largest amplitude positive.

    Parameters
    ----------
    ensemble
        From `decompose`, a result or a panel.
    decimals
        How many to keep.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> print(ensemble_latex(rw.decompose([0.6, 0, 0, 0.8]), decimals=2))
    \begin{aligned}
    p_{1} &= 1, & E_{1} &= 0.94, & |\psi_{1}\rangle &= 0.6\,|00\rangle + 0.8\,|11\rangle \\
    && \textstyle\sum_i p_i E_i &= 0.94\ \text{ebits}
    \end{aligned}
    """
    check_ensemble(ensemble)
    if not isinstance(decimals, int) or decimals < 1:
        raise ValueError(f"decimals={decimals!r} must be a whole number, 1 or more.")
    basis = shown_basis(ensemble.state, ensemble.measure)
    factor, labels, note = basis
    kets = [ket(label) for label in labels]
    partial = basis.is_partial
    vectors = with_plain_phases(ensemble.mixer @ factor.T)
    lines, symbol = [], ensemble.measure.symbol
    for index in np.flatnonzero(ensemble.probabilities > 0):
        probability, i = ensemble.probabilities[index], f"{{{index + 1}}}"
        amplitudes = vectors[index] / np.sqrt(probability)
        lines.append(
            rf"p_{i} &= {number(probability, decimals)}, & "
            rf"{symbol}_{i} &= {number(ensemble.entanglements[index], decimals)}, & "
            rf"|\psi_{i}\rangle &= {combination(amplitudes, kets, decimals, partial=partial)}"
        )
    average = number(ensemble.average, decimals) + with_unit(ensemble.unit)
    remark = rf" && \text{{({note.replace('×', 'by')})}}" if note else ""
    return aligned([*lines, rf"&& \textstyle\sum_i p_i {symbol}_i &= {average}{remark}"])


def with_unit(unit: str) -> str:
    """A unit in LaTeX, to follow a number."""
    return rf"\ \text{{{unit}}}" if unit else ""
