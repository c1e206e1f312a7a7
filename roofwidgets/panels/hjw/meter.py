"""The student's best average beside the solver's."""

from collections.abc import Mapping

from ...results import Result
from ...solver.history import CUT_SHORT
from ...widgets import markup

# What the sliders' steps allow.
_LEVEL = 5e-4


def meter(values: Mapping[str, float | None], unit: str, top: float, solver: str) -> str:
    """A bar and a number for each value. None has a dash, and the solver's has its own text."""
    rows = []
    for name, value in values.items():
        text = "–" if value is None else markup.amount(value, unit, 4)
        if name == "Solver":
            text = solver
        share = 0 if value is None else min(max(value / top, 0), 1)
        rows.append(
            f'<div data-fact="{name}"><span>{name}</span>'
            f'<div><div style="width:{share:.1%}"></div></div><b>{markup.escape(text)}</b></div>'
        )
    return f'<div class="rw-meter">{"".join(rows)}</div>'


def standing(record: float | None, result: Result | None, searching: bool) -> str:
    """A sentence on how far the student's `record` is from the solver's answer."""
    if result is None:
        return markup.note("The solver is searching." if searching else "")
    if result.state.rank == 1:
        return markup.note("ρ is pure: every member is the same ket, however you mix.")
    cut_short = " It was stopped early." if result.stop_reason in CUT_SHORT else ""
    if record is None:
        return markup.note(f"Only your own moves count towards your best.{cut_short}")
    maximise = result.ensemble.measure.maximise
    behind = result.value - record if maximise else record - result.value
    if abs(behind) <= _LEVEL:
        return markup.note(f"You are level with the solver.{cut_short}", "good")
    amount = markup.amount(abs(behind), result.unit, 4)
    if behind < 0:
        return markup.note(f"You beat the solver by {amount}.{cut_short}", "good")
    return markup.note(f"The solver is {amount} {'higher' if maximise else 'lower'}.{cut_short}")
