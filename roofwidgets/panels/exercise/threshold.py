"""The task of finding where along a parameter a resource dies, or is born."""

import contextlib
import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import ipywidgets as w

from ... import references
from ...density import State, state_and_measure
from ...figures.tries import tries_figure
from ...publish.inputs import Input, Slider
from ...results import Result
from ...roof import solve
from ...teaching.threshold import Threshold, find_thresholds
from ...widgets import markup
from ...widgets.controls import column, row, slider
from ...widgets.plot import Plot
from ...widgets.runner import Request
from ..base.follower import Follower, draft_text
from .receipt import fingerprint
from .task import Host, Task, Verdict, finite

_VERBS = {"death": "dies", "birth": "is born"}
# What the solver leaves of a separable state stays well below this.
_NOTHING = 1e-7


class _Probe(NamedTuple):
    value: float
    is_alive: bool


class _Overtaken(Exception):
    """A newer request has come."""


class ThresholdTask(Task):
    def __init__(
        self,
        state: Callable[[float], Any],
        between: tuple[float, float],
        event: str = "death",
        parameter: str = "t",
        tolerance: float | None = None,
    ) -> None:
        if not callable(state) or hasattr(state, "dims"):
            raise ValueError(
                "With between=, the first argument must be a function from the parameter to a "
                "state, such as lambda t: rw.states.dephased_qubits(0.7, t)."
            )
        if not isinstance(between, tuple | list) or len(between) != 2:
            raise ValueError(f"between must be two numbers, (low, high), but is {between!r:.60}.")
        low, high = (finite("Each end of between", end) for end in between)
        if not low < high:
            raise ValueError(f"between={between!r} must have its lower end first.")
        if event not in tuple(_VERBS):
            raise ValueError(f'event={event!r} is not known. Choose "death" or "birth".')
        self._function, self._between, self._event = state, (low, high), event
        self._name = str(parameter)
        self._tolerance = finite(
            "tolerance",
            float(f"{(high - low) / 100:.1g}") if tolerance is None else tolerance,
            True,
        )
        self._decimals = max(0, math.ceil(-math.log10(min(self._tolerance, (high - low) / 50) / 2)))
        self.state = state(low)

    def build(self, host: Host) -> w.Widget:
        self._host, self._follower = host, Follower()
        self._measured: tuple[Any, float] | None = None
        low, high = self._between
        digits = {"readout_format": f".{self._decimals}f"}
        self._slider = slider(self._name, low, low, high, 10.0**-self._decimals, **digits)
        host.control("parameter", self._slider, self._move)
        self._plot = Plot("The values that you have tried", height=220)
        self._facts = w.HTML()
        return row(column(self._slider, self._facts), column(self._plot, width=380, grow=2))

    @property
    def _quantity(self) -> str:
        """A user's function may measure anything."""
        return self.measure.quantity.replace("value", "resource")

    def question(self) -> str:
        return (
            f"Find a {self._name} at which {self._quantity} {_VERBS[self._event]} as "
            f"{self._name} grows, to within {self._tolerance:g}."
        )

    def inputs(self, answer: Any) -> list[Input]:
        # Enough that one of them is within the tolerance.
        low, high = self._between
        least = min(401, math.ceil((high - low) / self._tolerance) + 1)
        return [Slider("parameter", [self._slider], least=least, most=max(least, 121))]

    def _state_at(self, parameter: float) -> State:
        return state_and_measure(self._function(parameter), self.measure, **self._host.reading)[0]

    def _move(self) -> None:
        self._host.clear_feedback()
        self._host.set_state(self._state_at(self._slider.value))

    def refresh(self) -> bool:
        measured = (self.problem.measure, self.problem.base)
        if is_new := measured != self._measured:
            self._measured = measured
            # Every move restarts the search for the answer, which goes on from these.
            self._probes: dict[float, _Probe] = {}
            self._tried: dict[float, float] = {}
            self._revealed = False
        self._draw()
        return is_new

    def work_out(self, request: Request) -> list[Threshold] | None:
        known, here = self._probes, self._slider.value
        measure, base = self.measure, self.problem.base
        options: dict[str, Any] = {"measure": measure, "base": base}

        def probe(parameter: float) -> _Probe:
            if parameter not in known:
                state = self._state_at(parameter)
                if parameter == here:
                    on_draft = partial(request.publish, self._show_draft)
                    result = self._follower.follow(state, request, on_draft, **options)
                else:
                    result = solve(state, callback=lambda _: request.stopped, **options)
                if result is None or request.stopped:
                    raise _Overtaken
                # Near a threshold the value is too small to trust, and the proof is not.
                proven = measure.bipartite and references.proven_entangled(state)
                known[parameter] = _Probe(result.value, proven or result.value > _NOTHING)
            return known[parameter]

        with contextlib.suppress(_Overtaken):
            request.publish(self._record, here, probe(here).value)
            found = find_thresholds(
                lambda parameter: probe(parameter).is_alive, *self._between, self._tolerance / 50
            )
            if not any(each.dies == (self._event == "death") for each in found):
                raise ValueError(
                    f"No {self._event} of {self._quantity} was found for {self._name} from "
                    "{:g} to {:g}. Choose another range or event.".format(*self._between)
                )
            return found
        return None

    def _show_draft(self, draft: Result) -> None:
        self._facts.value = markup.facts({self.measure.label: draft_text(draft)})

    def _record(self, parameter: float, value: float) -> None:
        self._tried[parameter] = value
        self._draw()

    def _draw(self) -> None:
        here, unit = self._slider.value, self.unit
        curve = {at: probe.value for at, probe in list(self._probes.items()) if self._revealed}
        self._plot.figure = tries_figure(
            self._name, self._between, self.measure.label, unit, self._tried, here, curve
        )
        value = markup.amount(self._tried[here], unit) if here in self._tried else "–"
        self._facts.value = markup.facts({self.measure.label: value})

    def attempt(self) -> tuple[str, None]:
        return f"{self._slider.value:.{self._decimals}f}", None

    def resume(self, answer: str, position: Any) -> None:
        self._slider.value = finite("The stored answer", float(answer))

    def identity(self) -> str:
        # Many evolutions start from the same state, and end in the same one.
        return fingerprint(self._state_at(sum(self._between) / 2))

    def mark(self, answer: list[Threshold], attempts: int) -> Verdict:
        name, here, dies = self._name, self._slider.value, self._event == "death"
        wanted = [each.parameter for each in answer if each.dies == dies]
        nearest = min(wanted, key=lambda parameter: abs(parameter - here))
        if abs(nearest - here) <= self._tolerance:
            self._revealed = True
            self._draw()
            place = f"{name} = {nearest:.{self._decimals}f}"
            return Verdict(True, f"{self._quantity.capitalize()} {_VERBS[self._event]} at {place}.")
        way = f"Try a {'larger' if nearest > here else 'smaller'} {name}."
        if any(abs(each.parameter - here) <= self._tolerance for each in answer):
            other = _VERBS["birth" if dies else "death"]
            return Verdict(False, f"That is a threshold, but here {self._quantity} {other}. {way}")
        passed = [each for each in answer if each.parameter < here]
        if not passed[-1].dies if passed else answer[0].dies:
            why = f"There is {self._quantity} here, and nearby too."
            if self._tried.get(here, 1) < 1e-2:
                why += " Small is not zero: read the number, not the plot."
        else:
            why = f"There is no {self._quantity} here, but none nearby either: find the edge."
        return Verdict(False, f"{why} {way}")
