"""What the sweep panel writes under its plot."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from ...figures.curves import SMALLEST_ERROR
from ...results import Result
from ...results.curve import Curve
from ...results.samples import Samples
from ...widgets import markup
from ..state.summary import bounds_text, value_text
from .partial_curves import PartialCurves
from .partial_map import PartialMap
from .partial_sweep import PartialSweep

_MOST_TRANSITIONS = 3


def progress(traced: PartialSweep, paused: bool, overlays: Collection[str]) -> str:
    """How far the sweep is, how well it agrees with a closed form, and what went wrong."""
    if not traced.total:
        return ""
    sentences = [_count(traced, paused), _agreement(traced.samples)]
    failures = _failures(traced, traced.samples, "")
    if isinstance(traced, PartialCurves):
        sentences += _of_curves(traced, overlays)
        for label, curves in (traced.roofs() | traced.functions()).items():
            failures += _failures(traced, curves, f"Overlay {label}: ")
    elif isinstance(traced, PartialMap) and not traced.exists.all():
        sentences.append("In the blank part, the parameters make no state.")
    sentences.append(max(traced.samples, key=lambda samples: samples.noise).noise_note)
    for name in sorted(traced.limited):
        sentences.append(f"{name} is held at its limit where the chosen value makes no state.")
    return markup.soft(" ".join(filter(None, sentences))) + failures


def chosen_point(result: Result, where: str) -> str:
    """One line about the chosen state."""
    if result.reference:
        evidence = f"{result.reference.name}: {markup.amount(result.reference.value)}"
    else:
        evidence = f"proven bounds: {bounds_text(result)}"
    value = value_text(result, result.ensemble.measure)
    if result.draft:
        evidence = ""
    verdict = f"&emsp;({result.verdict})" if result.ensemble.measure.bipartite else ""
    return (
        f'<b>{markup.escape(where)}</b>&emsp;<b class="rw-value">{markup.escape(value)}</b>'
        f"&emsp;{markup.escape(evidence)}{verdict}"
    )


def _count(traced: PartialSweep, paused: bool) -> str:
    finished, drafted = traced.finished, traced.drafted
    text = f"{finished + drafted} of {traced.total} points"
    if paused and finished < traced.total:
        text = f"Stopped at {text}"
    if not drafted:
        return f"{text}."
    return f"{text}, {drafted} of them still drafts." if finished else f"{text}, as drafts."


def _agreement(sweeps: Sequence[Samples]) -> str:
    """How the finished points compare with their closed forms."""
    solved = [(each, np.isfinite(each.values) & ~each.drafts) for each in sweeps]
    errors = np.concatenate([abs(each.values - each.references)[at] for each, at in solved])
    if any(each.drafts.any() for each in sweeps) or not len(errors):
        return ""
    if unknown := int(np.isnan(errors).sum()):
        return f"No closed form fits {unknown} of them: only the bounds are proven."
    largest = max(errors.max(), SMALLEST_ERROR)
    return f"Within {largest:.0e} of the closed form.".replace("e-", "e−")


def _of_curves(traced: PartialCurves, overlays: Collection[str]) -> Iterator[str]:
    curves = traced.curves
    if traced.width:
        widths = np.concatenate([curve.upper_bounds - curve.lower_bounds for curve in curves])
        narrow = np.sum(widths <= traced.width)
        proven = f"The proven bounds are within {traced.width:g} at {narrow} points"
        yield f"{proven}, with {traced.unproven} to go." if traced.unproven else f"{proven}."
    if len(curves) == 1 and curves[0].is_numeric:
        yield from _transitions(curves[0])
    if "eigen" in overlays and any(curve.is_degenerate for curve in curves):
        yield "Where eigenvalues repeat, the eigen-ensemble is one choice among many."


def _transitions(curve: Curve) -> Iterator[str]:
    intervals: dict[str, list[str]] = {}
    for each in curve.transitions():
        ends = curve.parameters[each.index : each.index + 2]
        intervals.setdefault(each.kind, []).append("{:.3g} to {:.3g}".format(*ends))
    for kind, found in intervals.items():
        more = ", …" if len(found) > _MOST_TRANSITIONS else "."
        yield f"Sudden {kind}: {', '.join(found[:_MOST_TRANSITIONS])}{more}"


def _failures(traced: PartialSweep, sweeps: Sequence[Samples], heading: str) -> str:
    # The solving thread may add to the errors meanwhile.
    failures = [(each, *error) for each in sweeps for error in sorted(each.errors.copy().items())]
    if not failures:
        return ""
    samples, index, error = failures[0]
    point = (traced.plan.describe(*pair) for pair in samples.grid.keywords(index).items())
    where = ", ".join(filter(None, [samples.label, *point]))
    count = f"{len(failures)} points failed, first" if len(failures) > 1 else "1 point failed,"
    return markup.note(f"{heading}{count} at {where}: {error:.400}", "warning")
