"""What an Exercise needs of each kind of task."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import ipywidgets as w

from ... import measures
from ...density import State
from ...publish.inputs import Input
from ...widgets.runner import Request
from ..base.subject import Problem
from .receipt import fingerprint


class Host(NamedTuple):
    """All that a task may ask of its exercise."""

    #: The dims, part, keep and repair with which to read a state.
    reading: dict[str, Any]
    synchronous: bool
    is_offered: Callable[[str], bool]
    #: Names a widget for ``controls=``, and takes the handler of its changes if there is one.
    control: Callable[..., object]
    #: Says that the student has changed their attempt.
    clear_feedback: Callable[[], None]
    set_state: Callable[[State], None]


class Verdict(NamedTuple):
    right: bool
    text: str


class Task(ABC):
    """One kind of exercise. Its constructor checks the arguments, and opens no widget."""

    #: The state to open on.
    state: Any
    #: What the exercise is about now. It is set before each `refresh`.
    problem: Problem

    @property
    def measure(self) -> measures.Measure:
        return measures.resolve(self.problem.measure)

    @property
    def unit(self) -> str:
        return self.measure.unit(self.problem.base)

    @abstractmethod
    def build(self, host: Host) -> w.Widget:
        """Make what the student works with."""

    @abstractmethod
    def question(self) -> str:
        """What to ask, if the instructor has not said."""

    def refresh(self) -> bool:
        """Follow `problem`, and say whether that makes it a new question."""
        return True

    def inputs(self, answer: Any) -> list[Input]:
        """Its own controls that work in a recording."""
        return []

    @abstractmethod
    def work_out(self, request: Request) -> Any:
        """Compute the answer, off the kernel's thread."""

    @abstractmethod
    def mark(self, answer: Any, attempts: int) -> Verdict:
        """Judge what the student has done. `attempts` counts this one too."""

    @abstractmethod
    def attempt(self) -> tuple[str, Any]:
        """What the student has done, for a sheet: as text, and as JSON if that is not enough."""

    @abstractmethod
    def resume(self, answer: str, position: Any) -> None:
        """Put the controls where they were at an `attempt`."""

    def identity(self) -> str:
        """What tells it from another task in the same words."""
        return fingerprint(self.problem.sourced.state)


def finite(name: str, value: Any, positive: bool = False) -> float:
    """An instructor's number, checked."""
    if not isinstance(value, Real) or not math.isfinite(value) or (positive and value <= 0):
        kind = "a number above 0" if positive else "a finite real number"
        raise ValueError(f"{name} must be {kind}, but is {value!r:.60}.")
    return float(value)
