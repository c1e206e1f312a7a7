"""The task of working out a number."""

import math
from collections.abc import Mapping
from typing import Any

import ipywidgets as w

from ...publish.inputs import Entry, Input
from ...widgets import markup
from ...widgets.controls import toolbar
from ...widgets.runner import Request
from .task import Host, Task, Verdict, finite


class NumberTask(Task):
    def __init__(
        self,
        state: Any,
        answer: Any,
        tolerance: float = 0.005,
        mistakes: Mapping[str, Any] | None = None,
    ) -> None:
        if state is None:
            raise ValueError("With answer=, give the state that the question is about.")
        if not isinstance(mistakes, Mapping | None):
            raise ValueError("mistakes must be a dict from each explanation to its wrong answer.")
        self.state, self._answer, self._mistakes = state, answer, dict(mistakes or {})
        self._tolerance = finite("tolerance", tolerance, positive=True)
        for each in (answer, *self._mistakes.values()):
            if not callable(each):
                finite("An answer that is no function", each)

    def build(self, host: Host) -> w.Widget:
        # Sent in one piece, so that no keystroke can still be on its way when Enter checks it.
        self._entry = w.Text(
            description="Your answer",
            placeholder="0.25 or 1/4",
            continuous_update=False,
        )
        host.control("answer", self._entry, host.clear_feedback)
        precision = w.HTML(markup.soft(f"to within {self._tolerance:g}"))
        return toolbar(self._entry, precision).add_class("rw-guess")

    def question(self) -> str:
        return f"Give the answer to within {self._tolerance:g}."

    def work_out(self, request: Request) -> tuple[float, dict[str, float]]:
        state = self.problem.sourced.state

        def value_of(given: Any) -> float:
            return finite("The computed answer", given(state) if callable(given) else given)

        return value_of(self._answer), {why: value_of(x) for why, x in self._mistakes.items()}

    def inputs(self, answer: tuple[float, dict[str, float]] | None) -> list[Input]:
        if answer is None:
            return []
        right, mistakes = answer
        marked = [right, right * math.log(2), right / math.log(2), *mistakes.values()]
        edges = {value + side * self._tolerance for value in marked for side in (-1, 1)}
        return [Entry("answer", [self._entry], edges=list(edges))]

    def attempt(self) -> tuple[str, None]:
        return self._entry.value, None

    def resume(self, answer: str, position: Any) -> None:
        self._entry.value = answer

    def mark(self, answer: tuple[float, dict[str, float]], attempts: int) -> Verdict:
        right, mistakes = answer
        guess = _read_number(self._entry.value)

        def near(value: float) -> bool:
            return abs(guess - value) <= self._tolerance

        if near(right):
            return Verdict(True, f"The computed answer is {round(right, 9):z.6g}.")
        for explanation, value in mistakes.items():
            if near(value):
                return Verdict(False, str(explanation))
        # Among small numbers, this factor could be met by chance.
        telling = abs(right) > 10 * self._tolerance
        if (
            telling
            and self.measure.entropic
            and (near(right * math.log(2)) or near(right / math.log(2)))
        ):
            return Verdict(False, "You are off by a factor of ln 2. Did you mix up nats and ebits?")
        side = "high" if guess > right else "low"
        return Verdict(False, f"That is too {side}, by more than {self._tolerance:g}.")


def _read_number(text: str) -> float:
    """A decimal or a fraction, with a point or a comma."""
    above, slash, below = text.replace(",", ".").replace("−", "-").partition("/")
    try:
        number = float(above) / (float(below) if slash else 1)
    except (ValueError, ZeroDivisionError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError("Type a number, as a decimal or a fraction, and check again.")
    return number
