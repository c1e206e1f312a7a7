"""What the sweep panel writes under its plot."""

from collections.abc import Collection, Iterator

import numpy as np

from ...figures.curves import SMALLEST_ERROR
from ...results import Result
from ...results.curve import Curve
from ...widgets import markup
from ..state.summary import bounds_text, value_text
from .partial_curves import PartialCurves

_MOST_TRANSITIONS = 3


def progress(traced: PartialCurves, paused: bool, overlays: Collection[str]) -> str:
    """How far the sweep is, how well it agrees with a closed form, and what went wrong."""
    if not traced.total:
        return ""
    curves = traced.curves
    stopped = paused and traced.finished < traced.total
    sentences = [f"{'Stopped at ' * stopped}{traced.finished} of {traced.total} points."]
    values = np.concatenate([curve.values for curve in curves])
    errors = abs(values - np.concatenate([curve.references for curve in curves]))
    if unknown := int((np.isfinite(values) & np.isnan(errors)).sum()):
        sentences.append(f"No closed form fits {unknown} of them: only the bounds are proven.")
    elif np.isfinite(errors).any():
        largest = max(np.nanmax(errors), SMALLEST_ERROR)
        sentences.append(f"Within {largest:.0e} of the closed form.".replace("e-", "e−"))
    if traced.width:
        widths = np.concatenate([curve.upper_bounds - curve.lower_bounds for curve in curves])
        narrow = np.sum(widths <= traced.width)
        proven = f"The proven bounds are within {traced.width:g} at {narrow} points"
        sentences.append(proven + f", with {traced.unproven} to go" * bool(traced.unproven) + ".")
    if len(curves) == 1 and curves[0].is_numeric:
        sentences += _transitions(curves[0])
    sentences.append(max(curves, key=lambda curve: curve.noise).noise_note)
    for name in sorted(traced.plan.limited()):
        sentences.append(f"{name} is held at its limit where the chosen value makes no state.")
    if "eigen" in overlays and any(curve.is_degenerate for curve in curves):
        sentences.append("Where eigenvalues repeat, the eigen-ensemble is one choice among many.")
    return markup.soft(" ".join(filter(None, sentences))) + _failures(traced)


def chosen_point(result: Result, where: str) -> str:
    """One line about the chosen state."""
    if result.reference:
        evidence = f"{result.reference.name}: {markup.amount(result.reference.value)}"
    else:
        evidence = f"proven bounds: {bounds_text(result)}"
    value = value_text(result, result.ensemble.measure)
    verdict = f"&emsp;({result.verdict})" * result.ensemble.measure.bipartite
    return (
        f'<b>{markup.escape(where)}</b>&emsp;<b class="rw-value">{markup.escape(value)}</b>'
        f"&emsp;{markup.escape(evidence)}{verdict}"
    )


def _transitions(curve: Curve) -> Iterator[str]:
    intervals: dict[str, list[str]] = {}
    for each in curve.transitions():
        ends = curve.parameters[each.index : each.index + 2]
        intervals.setdefault(each.kind, []).append("{:.3g} to {:.3g}".format(*ends))
    for kind, found in intervals.items():
        more = ", …" * (len(found) > _MOST_TRANSITIONS)
        yield f"Sudden {kind}: {', '.join(found[:_MOST_TRANSITIONS])}{more or '.'}"


def _failures(traced: PartialCurves) -> str:
    failures = [
        f"{curve.label + ', ' * bool(curve.label)}"
        f"{traced.plan.describe(traced.plan.vary, curve.parameters[index])}: {error}"
        for curve in traced.curves
        for index, error in sorted(curve.errors.copy().items())
    ]
    if not failures:
        return ""
    count = (
        "1 point failed, at" if len(failures) == 1 else f"{len(failures)} points failed, first at"
    )
    return markup.note(f"{count} {failures[0]:.400}", "warning")
