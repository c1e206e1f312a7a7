"""The cursor: the one state of a sweep that is chosen."""

from contextlib import suppress
from typing import Any, NamedTuple

from ..base.sourced import SourcedState, family_state
from .plan import Plan


class Cursor(NamedTuple):
    """A state, its `parameter` on the axis, and `where` it is in words.

    For states of the user's own, `place` counts through the `points` of all the curves.
    With nothing to choose, `where` is empty and the state only keeps the panel's trait valid.
    """

    plan: Plan
    sourced: SourcedState
    parameter: Any = None
    where: str = ""
    place: int = 0
    points: int = 0


def first_cursor(plan: Plan, measure: Any, otherwise: SourcedState | None = None) -> Cursor:
    """A family's state at the plan's values, or one of the user's that can be built."""
    if plan.family:
        return on_family(plan, family_state(plan.family, plan.values, measure, **plan.intake))
    problems = plan.problems()
    count = len(problems[0][1]) if problems else 0
    for place in (count // 2, 0, count - 1) if count else ():
        # The sweep meets the same error, and reports it with its parameter.
        with suppress(Exception):
            return at_point(plan, place, measure)
    points = sum(len(problem) for _, problem in problems)
    return Cursor(plan, otherwise or family_state("dephased_qubits", {}), points=points)


def on_family(plan: Plan, chosen: SourcedState) -> Cursor:
    """The state of the plan's family at its values, which is built already."""
    named = [name for name in (*plan.swept, plan.compare and plan.compare[0]) if name]
    where = ", ".join(plan.describe(name, plan.values[name]) for name in named)
    label = plan.family.label if plan.family else ""
    return Cursor(plan, chosen, plan.values.get(plan.vary), where or label)


def at_point(plan: Plan, place: int, measure: Any) -> Cursor:
    """The state at a point, counted through all the curves."""
    problems = plan.problems()
    points = [
        (curve, index)
        for curve, (_, problem) in enumerate(problems)
        for index in problem.parameters
    ]
    curve, index = points[place]
    label, problem = problems[curve]
    parameter = problem.parameters[index]
    if plan.family:
        values = plan.values_of_curve(curve) | {plan.vary: parameter}
        return first_cursor(plan.changed(values=values), measure)
    where = ", ".join(filter(None, [plan.describe(plan.vary, parameter), label]))
    sourced = SourcedState.of(problem.state(index, measure=measure))
    return Cursor(plan, sourced, parameter, where, place, len(points))
