"""The eight steps from ρ to its roof, each with its formula in the state's own numbers."""

import html
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from ...figures import ensemble as bars
from ...figures import equation, latex, style
from ...figures.matrix import Basis
from ...figures.state import density_matrix, spectrum
from ...results import Ensemble, Result
from ...results.summary import DRAFT_DECIMALS
from ...solver.history import CUT_SHORT
from ...widgets import markup

_MOST_LINES = 4


class Page(NamedTuple):
    """One step: plain text before and after the lines of a formula, and one or two figures."""

    title: str
    before: str
    formula: list[str]
    after: str
    figures: list[go.Figure]

    def html(self, caption: str) -> str:
        formula = html.escape(latex.aligned(self.formula), quote=False)
        return (
            f"{markup.heading(self.title)}<p>{markup.escape(self.before)}</p>"
            f'<div class="rw-formula">\\({formula}\\)</div>'
            f"<p>{markup.escape(self.after)}</p>{markup.soft(caption)}"
        )


@dataclass(frozen=True)
class Lesson:
    """The data that the steps show. The last two fields are None until they are computed."""

    ensemble: Ensemble
    basis: Basis
    result: Result | None
    random_averages: np.ndarray | None

    def page(self, step: int) -> Page:
        return list(STEPS.values())[step - 1](self)

    def caption(self, step: int) -> str:
        """A remark for a step that shows only some of the state's kets."""
        note = (self.basis if step == 1 else equation.narrowed(self.basis)).note
        return f"Shown: {note}." if note and step in (1, 2, 4, 5) else ""

    def ket(self, amplitudes: np.ndarray) -> str:
        """A ket as its few largest terms. Complex coefficients are twice as wide."""
        kets = [latex.ket(label) for label in self.basis.labels]
        most = 2 if amplitudes.imag.round(3).any() else 3
        return latex.combination(amplitudes, kets, most=most, partial=self.basis.is_partial)

    @property
    def present(self) -> list[int]:
        return np.flatnonzero(self.ensemble.probabilities > 1e-12).tolist()

    def amount(self, value: float) -> str:
        return latex.number(value, 4) + latex.with_unit(self.ensemble.unit)


def _lines(indices: Iterable[int], line: Callable[[int, str], str]) -> list[str]:
    """A line for each of the first few indices. `line` also gets the subscript to print."""
    indices = list(indices)
    shown = indices if len(indices) <= _MOST_LINES else indices[: _MOST_LINES - 1]
    more = [rf"&\quad\text{{and {len(indices) - len(shown)} more}}"] if shown != indices else []
    return [line(index, f"{{{index + 1}}}") for index in shown] + more


def _first(count: int, terms: list[str], dots: str) -> list[str]:
    """The first few terms, and dots if there are more."""
    return terms if len(terms) <= count else [*terms[:count], dots]


def _fresh(figure: go.Figure) -> go.Figure:
    """A figure that takes no axis over from the step before."""
    figure.layout.uirevision = False
    return figure


def _state(lesson: Lesson) -> Page:
    state, (factor, labels, _) = lesson.ensemble.state, lesson.basis
    measure, rho = lesson.ensemble.measure, factor @ factor.conj().T
    outer = [rf"{latex.ket(a)}\langle {latex.inside(b)}|" for a in labels for b in labels]
    largest = np.argsort(-abs(rho.ravel()).round(9), kind="stable")
    terms = [place for place in largest[:5] if rho.flat[place].round(3)]
    lines = [
        (r"\rho ={} &" if row == 0 else "& {}+ ")
        + rf"{latex.number(rho.flat[place])}\,{outer[place]}"
        for row, place in enumerate(terms[:4])
    ] or [r"\rho ={} &"]
    lines = [line.replace("+ -", "- ") for line in lines]
    if len(terms) > 4 or lesson.basis.is_partial:
        lines[-1] += r" + \cdots"
    purity = rf"\operatorname{{tr}} \rho^2 ={{}} & {latex.number((state.eigenvalues**2).sum())}"
    after = (
        "Its purity tr ρ² is below 1, so it is a mixture of kets. We know how to measure a ket's "
        f"{measure.quantity}. But of which kets is ρ a mixture?"
        if state.rank > 1
        else "Its purity tr ρ² is 1, so it is a single ket. Every step will give that ket back."
    )
    before = f"The system has {np.prod(state.dims)} levels, and this density matrix."
    if measure.bipartite:
        sides = "Side A has {} levels and side B has {}.".format(*state.sides)
        before = f"{sides} They share this density matrix."
    return Page("Start from ρ", before, [*lines, purity], after, [_fresh(density_matrix(state))])


def _spectrum(lesson: Lesson) -> Page:
    state, factor = lesson.ensemble.state, lesson.basis.factor

    def line(j: int, index: str) -> str:
        value = state.eigenvalues[j]
        vector = lesson.ket(factor[:, j] / np.sqrt(value))
        return rf"\lambda_{index} &= {latex.weight(value)},\quad |v_{index}\rangle = {vector}"

    return Page(
        "Diagonalise it",
        "The eigenvectors give a first recipe for ρ: prepare vⱼ with probability λⱼ.",
        [
            r"\rho &= \textstyle\sum_j \lambda_j\,|v_j\rangle\langle v_j|",
            *_lines(range(state.rank), line),
        ],
        f"A list of kets with probabilities is an ensemble; this is the eigen-ensemble. Its size "
        f"is the rank, r = {state.rank}. Nothing says that an ensemble's kets must be orthogonal.",
        [
            _fresh(spectrum(state)),
            equation.eigenvectors(lesson.ensemble, equation.narrowed(lesson.basis)),
        ],
    )


def _mixer(lesson: Lesson) -> Page:
    mixer = lesson.ensemble.mixer
    members, rank = mixer.shape
    most = 3 if mixer.imag.round(2).any() else 4
    corner = mixer[: _MOST_LINES + 1, : most + 1]
    cells = [[latex.number(entry, 2).strip("()") for entry in row] for row in corner]
    rows = [" & ".join(_first(most, row, r"\cdots")) for row in cells]
    entries = r" \\ ".join(_first(_MOST_LINES, rows, r"\vdots"))
    return Page(
        "Choose a mixer",
        f"Take any matrix U whose r columns are orthonormal. It has a row for each member of the "
        f"new ensemble: here k = {members}, and r = {rank}.",
        [rf"U &= \begin{{pmatrix}} {entries} \end{{pmatrix}}", r"U^\dagger U &= 1"],
        "The Schrödinger-HJW theorem says that every such U gives an ensemble of ρ, and that "
        "every ensemble of ρ comes from one.",
        [equation.mixer(lesson.ensemble)],
    )


def _unnormalised(lesson: Lesson) -> Page:
    mixer, factor = lesson.ensemble.mixer, lesson.basis.factor
    return Page(
        "Mix the eigenvectors",
        "Scale each eigenvector by √λⱼ. Row i of U says how much of each goes into φᵢ.",
        [
            r"|\varphi_i\rangle &= \textstyle\sum_j U_{ij} \sqrt{\lambda_j}\,|v_j\rangle",
            *_lines(
                range(len(mixer)),
                lambda i, index: rf"|\varphi_{index}\rangle &= {lesson.ket(factor @ mixer[i])}",
            ),
        ],
        "In the sum of the |φᵢ⟩⟨φᵢ|, U meets U† and drops out. So that sum is ρ, whichever "
        "mixer you chose.",
        [equation.unnormalised(lesson.ensemble, equation.narrowed(lesson.basis))],
    )


def _members(lesson: Lesson) -> Page:
    ensemble = lesson.ensemble

    def line(i: int, index: str) -> str:
        p = ensemble.probabilities[i]
        ket = lesson.ket(lesson.basis.factor @ ensemble.mixer[i] / np.sqrt(p))
        return rf"p_{index} &= {latex.weight(p)},\quad |\psi_{index}\rangle = {ket}"

    return Page(
        "Read off probabilities and kets",
        "The φᵢ are not normalised. Each one's squared length is its probability, and its "
        "direction is its ket.",
        [
            r"p_i &= \langle\varphi_i|\varphi_i\rangle,\quad"
            r" |\psi_i\rangle = |\varphi_i\rangle / \sqrt{p_i}",
            *_lines(lesson.present, line),
        ],
        "Prepare ψᵢ with probability pᵢ and forget which you made. No experiment can tell the "
        "outcome from ρ.",
        [bars.probabilities(ensemble), equation.kets(ensemble, equation.narrowed(lesson.basis))],
    )


def _schmidt(lesson: Lesson) -> Page:
    ensemble = lesson.ensemble
    measure, base = ensemble.measure, ensemble.base
    formula = measure.latex_formula or ("m(q)" if measure.bipartite else r"m(\psi_i)")
    formula = formula.replace(r"\log", r"\ln" if base == math.e else rf"\log_{{{base:g}}}")
    first = rf"{measure.symbol}_i &= \textstyle {formula}"

    def value(i: int, index: str) -> str:
        return rf"{measure.symbol}_{index} &= {lesson.amount(ensemble.entanglements[i])}"

    if not measure.bipartite:
        kets = equation.kets(ensemble, equation.narrowed(lesson.basis))
        return Page(
            "Each member's value",
            f"Each member is pure, so its {measure.quantity} is worked out from the whole ket.",
            [first, *_lines(lesson.present, value)],
            measure.lesson_remark
            if measure.latex_formula
            else f"This leads to the {measure.label}.",
            [kets, bars.entanglements(ensemble)],
        )

    def line(i: int, index: str) -> str:
        weights = [latex.number(q) for q in ensemble.schmidt[i, :4]]
        listed = r",\ ".join(_first(3, weights, r"\ldots"))
        return rf"{value(i, index)},\quad q = ({listed})"

    if measure.latex_formula:
        after = (
            "A single weight of 1 is a product state, with E = 0. The more evenly the weights are "
            "spread, the more entangled the ket."
        )
    else:
        after = f"For the {measure.label}, the measure m is a function of these weights alone."
    return Page(
        "Each member's value",
        "Each member is pure. Trace out one side: the eigenvalues of what is left are its Schmidt "
        "weights q.",
        [first, *_lines(lesson.present, line)],
        after,
        [bars.schmidt_weights(ensemble), bars.entanglements(ensemble)],
    )


def _average(lesson: Lesson) -> Page:
    ensemble, present, symbol = lesson.ensemble, lesson.present, lesson.ensemble.measure.symbol
    pairs = [(ensemble.probabilities[i], ensemble.entanglements[i]) for i in present[:5]]
    terms = [rf"{latex.number(p)} \times {latex.number(value)}" for p, value in pairs]
    terms = _first(4, terms, r"\cdots")
    rest = [r"&\quad {}+ " + " + ".join(terms[2:])] if terms[2:] else []
    return Page(
        "Average over the members",
        "Weigh each member's value by its probability. In the picture, that is the coloured area.",
        [
            rf"\bar {symbol} &= \textstyle\sum_i p_i {symbol}_i",
            "&= " + " + ".join(terms[:2]),
            *rest,
            f"&= {lesson.amount(ensemble.average)}",
        ],
        "Another mixer gives the same ρ, but as a rule another average. So this number describes "
        "the recipe, and not yet the state."
        if ensemble.state.rank > 1
        else "For a pure state every mixer gives this same average.",
        [bars.members(ensemble)],
    )


def _roof(lesson: Lesson) -> Page:
    ensemble, result = lesson.ensemble, lesson.result
    measure, symbol = ensemble.measure, ensemble.measure.symbol
    extreme, word = ("max", "largest") if measure.maximise else ("min", "smallest")
    formula = [rf"{symbol}(\rho) &= \textstyle\{extreme}_U \sum_i p_i {symbol}_i"]
    figures = []
    if lesson.random_averages is not None:
        best = None if result is None or result.draft else result.value
        figures.append(bars.among_random(ensemble, lesson.random_averages, best))
    if result is None:
        formula.append(r"&= \ ?")
        after = "The solver has no answer yet."
    elif result.draft:
        amount = latex.number(result.value, DRAFT_DECIMALS) + latex.with_unit(result.unit)
        formula.append(rf"&\approx {amount}\quad\text{{(solver's draft)}}")
        after = "That is a draft. The solver is still searching for the digits."
    else:
        source = "solver, stopped early" if result.stop_reason in CUT_SHORT else "solver"
        formula.append(rf"&\approx {lesson.amount(result.value)}\quad\text{{({source})}}")
        figures.append(
            bars.members(result.ensemble, name="the solver's ensemble", colour=style.BLUE)
        )
        meaning = (
            "It is what A and B can get if whoever holds the purification of ρ helps them."
            if measure.maximise
            else "Whatever an ensemble has beyond it was never needed to make ρ."
        )
        after = f"{meaning} Now mix by hand, and see how near you can come."
    formula.append(rf"\bar {symbol} &= {lesson.amount(ensemble.average)}\quad\text{{(yours)}}")
    before = f"The {measure.label} is the {word} average that any mixer gives."
    if not measure.maximise:
        before += " Such a minimum is called a convex roof."
    return Page(f"Take the {extreme}imum", before, formula, after, figures)


#: Each step's name on its button, and what writes it.
STEPS: dict[str, Callable[[Lesson], Page]] = {
    "ρ": _state,
    "Spectrum": _spectrum,
    "Mixer": _mixer,
    "φᵢ": _unnormalised,
    "Kets": _members,
    "Schmidt": _schmidt,
    "Average": _average,
    "Minimum": _roof,
}
