"""What the state panel writes about a state and its roof."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from ... import references
from ...density import State
from ...density.cutoff import CUTOFF_NOTE
from ...measures import Measure
from ...results import Result
from ...results.summary import DRAFT_DECIMALS
from ...solver.history import StopReason
from ...tomography.findings import Estimate
from ...widgets import markup
from ..base.follower import draft_text
from ..base.sourced import SourcedState
from .cut import has_cuts

_MOST_ENTRIES_IN_CODE = 1024
_PASTE = "Paste a ket, a density matrix or counts and press Read, or upload a file."
_VERDICTS = {
    "entangled": "Proven entangled across the cut.",
    "separable": "Separable across the cut: the solver found a mixture of product states.",
    "undecided": "Not proven entangled, and no mixture of product states was found.",
}


def hint(sourced: SourcedState, measure: Measure, is_offered: Callable[[str], bool]) -> str:
    """What to try, with the controls that are offered."""
    quantity = measure.quantity
    if sourced.family is None and has_cuts(sourced, measure):
        return "Click the map below to see one pair alone." if is_offered("cut") else ""
    if sourced.family is None:
        return _PASTE if is_offered("family") else ""
    if not sourced.values:
        return "Compare the negativity with the proven lower bound." if measure.bipartite else ""
    if sourced.family.steps and is_offered("play"):
        return f"Press Play, or click a point of the curve. When is the {quantity} largest?"
    if is_offered("parameters"):
        return f"Drag a slider to find where the {quantity} ends. Can you tell from ρ alone?"
    return ""


def state_facts(state: State, has_cut: bool) -> str:
    purity = markup.amount(float(np.sum(state.eigenvalues**2)), digits=4)
    facts = {"rank": state.rank, "purity": purity}
    if not has_cut:
        return markup.facts({"dimension": math.prod(state.dims), **facts})
    negativity = references.negativity(state)
    return markup.facts(
        {
            "cut A × B": "{} × {}".format(*state.sides),
            **facts,
            "negativity": "too large" if math.isnan(negativity) else f"{negativity:.4f}",
        }
    )


def headline(measure: Measure, value: str, remark: str = "") -> str:
    """The roof's value, in large type."""
    title = measure.label[:1].upper() + measure.label[1:]
    return (
        f'<div class="rw-headline"><span>{markup.escape(title)}</span>'
        f"<b>{markup.escape(value)}</b>{markup.soft(remark)}</div>"
    )


def value_text(result: Result, measure: Measure) -> str:
    """The value, marked as a mere bound if the search did not finish."""
    if result.draft:
        return draft_text(result)
    amount = markup.amount(result.value, result.unit)
    return amount if result.stop_reason is StopReason.CONVERGED else bounded(amount, measure)


def bounded(amount: str, measure: Measure) -> str:
    return f"{'≥' if measure.maximise else '≤'} {amount}"


def result_facts(result: Result, measure: Measure) -> str:
    remark = ""
    if result.verdict and measure.bipartite:
        remark = f"Undecided: {result.doubt}." if result.doubt else _VERDICTS[result.verdict]
    if result.stop_reason is not StopReason.CONVERGED:
        remark = f"The search stopped before it converged. {remark}"
    tiles = _known(result)
    if result.reference:
        tiles["solver − closed form"] = _tiny(result.value - result.reference.value)
    elif result.gap is not None:
        tiles["estimated error"] = _tiny(result.gap)
    return _answer(result, measure, remark, tiles)


def draft_facts(draft: Result, measure: Measure) -> str:
    """As `result_facts`, with fewer decimals. A small value is no verdict."""
    remark = "The digits follow when the controls rest."
    if measure.bipartite and draft.verdict in ("entangled", "separable"):
        remark = f"{_VERDICTS[draft.verdict]} {remark}"
    tiles = _known(draft, DRAFT_DECIMALS) | {"estimated error": "not checked"}
    return _answer(draft, measure, remark, tiles)


def estimate_facts(found: Estimate, more: Mapping[str, str] | None = None) -> str:
    """What counts say, with `more` tiles. Their verdict comes from the interval."""
    (_, value), *tiles = found.facts.items()
    remark = "Of the most likely state. The interval is a statistical estimate, not a proof."
    if found.interval is None:
        remark = f"Of the most likely state. {found.notes[-1]}"
    return (
        headline(found.result.ensemble.measure, value, remark)
        + markup.facts({**dict(tiles), **(more or {})})
        + markup.note(" ".join(found.doubts), "warning")
    )


def _known(result: Result, decimals: int = 6) -> dict[str, str]:
    """What theorems say. Beside an exact value, wider bounds would only read as doubt."""
    if reference := result.reference:
        return {f"exact value: {reference.name}": markup.amount(reference.value)}
    return {"proven bounds": bounds_text(result, decimals), "closed form": "none known"}


def _answer(result: Result, measure: Measure, remark: str, tiles: dict[str, str]) -> str:
    hints = [note for note in result.notes if note.startswith(CUTOFF_NOTE)]
    cutoff = markup.note(" ".join(hints), "warning")
    return headline(measure, value_text(result, measure), remark) + markup.facts(tiles) + cutoff


def bounds_text(result: Result, decimals: int = 6) -> str:
    return "{} to {}".format(*outwards(result.lower_bound, result.upper_bound, decimals))


def outwards(lower: float, upper: float, decimals: int = 6) -> tuple[str, str]:
    """Bounds that are rounded so that they still hold."""
    steps = np.round(np.array([lower, upper]) * 10.0**decimals, max(0, 13 - decimals))
    low, high = np.floor(steps[0]) / 10**decimals, np.ceil(steps[1]) / 10**decimals
    return markup.amount(low, "", decimals).replace("-inf", "−∞"), markup.amount(high, "", decimals)


def _tiny(difference: float) -> str:
    return f"{difference:.0e}".replace("-", "−") if difference else "0"


def code_of(chosen: SourcedState) -> str:
    """Python that rebuilds a state: by name if its family is one of the catalogue."""
    if not (chosen.family and chosen.family.listed and chosen.state.part):
        return _written_out(chosen.state)
    options = "".join(f", {name}={value!r}" for name, value in chosen.reading.items())
    code = f"rho = {chosen.family.code(**chosen.values)}"
    return f"{code}\nrho = rw.as_state(rho{options})" if options else code


def _written_out(state: State) -> str:
    if state.rank * math.prod(state.dims) > _MOST_ENTRIES_IN_CODE:
        return (
            "# Too large to write out: save it with the Result button, then\n"
            'rho = rw.load_result("result.npz").state'
        )
    kets = (state.factor / np.sqrt(state.eigenvalues)).T
    kets = kets if kets.imag.any() else kets.real
    part = f"    part={list(state.part)},\n" if state.part else ""
    rows = "".join(f"        {ket!r},\n" for ket in kets.tolist())
    return (
        f"rho = rw.State.from_ensemble(\n    {state.eigenvalues.tolist()!r},\n"
        f"    [\n{rows}    ],\n    dims={list(state.dims)},\n{part})"
    )
